import { existsSync, readdirSync, statfsSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type * as Glob from 'tinyglobby';
import { attempt, Failure } from './errors.js';
import { loadPackage } from './packages.js';
import { expandHome, findFile } from './paths.js';
import { splitWords } from './substitute.js';
import { readTextFile } from './text-file.js';
import { formatDateTime, formatSize } from './format.js';

const LIST_SIZE_LIMIT = 16 << 20;

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
}

/** Files, and folders if asked, that match a wildcard. As on DOS, `*.*` is everything and case matters last. */
export function matchWildcard(spec: string, onlyFiles = true): string[] {
  if (!/[*?[]/.test(spec)) return [];
  const { globSync } = loadPackage('tinyglobby') as typeof Glob;
  const path = spec.replaceAll('\\', '/').replace(/(^|\/)\*\.\*$/, '$1*');
  let cwd = dirname(path);
  while (/[*?[]/.test(cwd) && !existsSync(cwd)) cwd = dirname(cwd);
  const pattern = cwd === '.' && !path.startsWith('./') ? path : path.slice(cwd.length).replace(/^\//, '');
  const folder = findFile(cwd) ?? cwd;
  const search = (caseSensitiveMatch: boolean): string[] =>
    globSync(pattern.replace(/[(){}!]/g, '\\$&'), {
      cwd: folder,
      onlyFiles,
      caseSensitiveMatch,
      expandDirectories: false,
    });
  const exact = search(true);
  return (exact.length > 0 ? exact : search(false)).sort().map((name) => join(folder, name));
}

/** What one name stands for: a file, the files in a folder, or a wildcard's matches. */
function filesOf(spec: string): string[] {
  return attempt(`read ${spec}`, () => {
    const found = findFile(expandHome(spec));
    if (!found) return matchWildcard(expandHome(spec));
    if (!statSync(found).isDirectory()) return [found];
    const paths = readdirSync(found).map((name) => join(found, name));
    return paths.filter((path) => !basename(path).startsWith('.') && isFile(path)).sort();
  });
}

/** A line that is itself a file's name, blanks and all, or else several names. */
export function specsOnLine(line: string): string[] {
  return findFile(expandHome(line.trim())) ? [line.trim()] : splitWords(line);
}

function listedFiles(list: string): string[] {
  const lines = readTextFile(findFile(list) ?? list, LIST_SIZE_LIMIT).split('\n');
  return lines.flatMap((line, index) =>
    (line.trim() ? specsOnLine(line) : []).flatMap((spec) => {
      const files = filesOf(spec);
      if (files.length === 0) throw new Failure(`${list}:${index + 1}:1: No file matches ${spec}.`);
      return files;
    }),
  );
}

/** The files that names, wildcards, folders and `@list` files stand for, each once. A spec with none is an error. */
export function expandFileSpecs(specs: readonly string[]): string[] {
  const files = specs.flatMap((spec) => {
    const found =
      spec.startsWith('@') && !existsSync(spec) ? listedFiles(expandHome(spec.slice(1))) : filesOf(spec);
    if (found.length === 0) throw new Failure(`No file matches ${spec}.`);
    return found;
  });
  return [...new Set(files)];
}

/** The files that one name or wildcard matches. A folder's name matches nothing. */
export function matchingFiles(spec: string): string[] {
  const found = findFile(expandHome(spec));
  return found ? [found].filter(isFile) : matchWildcard(expandHome(spec));
}

/** The files and folders in a folder, or that match a wildcard. */
export function listFiles(spec: string): string[] {
  const found = findFile(expandHome(spec));
  if (!found) return matchWildcard(expandHome(spec), false).map((path) => path.replace(/\/$/, ''));
  return attempt(`read ${spec}`, () =>
    statSync(found).isDirectory()
      ? readdirSync(found)
          .sort()
          .map((name) => join(found, name))
      : [found],
  );
}

/** A line for each file with its size, time and name. */
export function describeFiles(spec: string, isShown: (path: string) => boolean = () => true): string {
  const lines = listFiles(spec)
    .filter((path) => existsSync(path) && isShown(path))
    .map((path) => {
      const stats = statSync(path);
      return `${String(stats.isDirectory() ? 'folder' : stats.size).padStart(12)}  ${formatDateTime(stats.mtime)}  ${basename(path)}\n`;
    });
  return lines.join('') || 'No files.\n';
}

export function describeSpace(folder: string): string {
  const { bavail, bsize } = attempt(`read ${folder}`, () => statfsSync(folder));
  return `${formatSize(bavail * bsize)} free`;
}
