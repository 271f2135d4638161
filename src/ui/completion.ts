import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expandHome } from '../base/paths.js';
import type { Question } from '../base/questions.js';

export interface FolderItem {
  name: string;
  isFolder: boolean;
}

/** Folders first. Empty if it cannot be read. */
export function itemsIn(folder: string): FolderItem[] {
  const isFolder = (name: string): boolean => {
    try {
      return statSync(join(folder, name)).isDirectory();
    } catch {
      return false;
    }
  };
  try {
    return readdirSync(folder, { withFileTypes: true })
      .map((item) => ({
        name: item.name,
        isFolder: item.isSymbolicLink() ? isFolder(item.name) : item.isDirectory(),
      }))
      .sort(
        (a, b) =>
          Number(b.isFolder) - Number(a.isFolder) || (a.name.toLowerCase() < b.name.toLowerCase() ? -1 : 1),
      );
  } catch {
    return [];
  }
}

/** A typed path's folder, with its final slash, and the name begun after it. */
export function splitPath(text: string): [string, string] {
  const at = text.lastIndexOf('/') + 1;
  return [text.slice(0, at), text.slice(at)];
}

export function beginningWith(begun: string, items: readonly FolderItem[]): FolderItem[] {
  return items.filter(
    ({ name }) =>
      name.toLowerCase().startsWith(begun.toLowerCase()) && (begun !== '' || !name.startsWith('.')),
  );
}

/** A path completed as far as that is certain, and the names that could follow. */
export function completePath(text: string, base = '.'): { line: string; help: string } {
  const [folder, begun] = splitPath(text);
  const place = expandHome(folder).startsWith('/') ? expandHome(folder) : join(base, folder);
  const names = beginningWith(begun, itemsIn(place)).map(({ name, isFolder }) =>
    isFolder ? `${name}/` : name,
  );
  let common = names[0] ?? '';
  for (const name of names) while (!name.startsWith(common)) common = common.slice(0, -1);
  return {
    line: common.length >= begun.length && names.length > 0 ? folder + common : text,
    help: names.length > 1 ? names.slice(0, 40).join(' ') : '',
  };
}

/** What Tab, or a question mark, makes of a line; undefined if the key means nothing for this question. */
export function assistance(
  { assist, kind }: Question,
  label: string,
  line: string,
): { line: string; help: string } | undefined {
  if (label === 'Tab') return (assist ?? (kind === 'path' ? completePath : undefined))?.(line);
  return label === '?' && assist && !line.endsWith('\\') ? { line, help: assist(line).help } : undefined;
}
