import { existsSync, mkdirSync, readdirSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, delimiter, dirname, join } from 'node:path';
import envPaths from 'env-paths';
import { attempt } from './errors.js';

export function configFolder(): string {
  return envPaths('rbcomm', { suffix: '' }).config;
}

/** Expands a leading `~`, as a shell would have. */
export function expandHome(path: string): string {
  return path.replace(/^~(?=$|[/\\])/, () => homedir());
}

/** The existing file that a name written on DOS or Windows means: any letter case, either slash. */
export function findFile(name: string): string | undefined {
  if (existsSync(name)) return name;
  const path = name.replaceAll('\\', '/');
  const folder = dirname(path) === path ? undefined : findFile(dirname(path));
  try {
    const wanted = basename(path).toLowerCase();
    const entries = folder === undefined ? [] : readdirSync(folder);
    const entry =
      entries.find((e) => e === basename(path)) ?? entries.find((e) => e.toLowerCase() === wanted);
    return entry && join(folder!, entry);
  } catch {
    return undefined;
  }
}

/** After a crash the file is whole, old or new. Only its owner can read it. A symbolic link is kept. */
export function writeAtomically(path: string, text: string | Uint8Array): void {
  attempt(`write ${path}`, () => {
    mkdirSync(dirname(path), { recursive: true });
    const real = existsSync(path) ? realpathSync(path) : path;
    const temporary = `${real}.${process.pid}.tmp`;
    try {
      writeFileSync(temporary, text, { mode: 0o600, flush: true });
      renameSync(temporary, real);
    } finally {
      rmSync(temporary, { force: true });
    }
  });
}

export function isInstalled(program: string): boolean {
  if (/[/\\]/.test(program)) return existsSync(program);
  return (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, program)));
}

/** A path that a user or macro wrote: the existing file that it means, or else a new one in the folder that it means. */
export function localPath(name: string): string {
  const path = expandHome(name);
  const slashed = process.platform === 'win32' ? path : path.replaceAll('\\', '/');
  return findFile(path) ?? join(findFile(dirname(slashed)) ?? dirname(slashed), basename(slashed));
}
