import { statSync } from 'node:fs';
import { dirname, extname, isAbsolute, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { Failure } from '../base/errors.js';
import { expandHome, findFile } from '../base/paths.js';
import { decodeText, readLimited } from '../base/text-file.js';
import { compileCommo } from './commo/compile.js';
import { type Source, SOURCE_SIZE_LIMIT } from './diagnostics.js';
import { compileKermit } from './kermit/compile.js';
import type { Dialect, Program } from './program.js';
import { compileRbcomm } from './rbcomm/compile.js';
import { keyNamed } from './rbcomm/key-names.js';

import { compileWinqvt } from './winqvt.js';

const COMPILERS: Record<Dialect, (source: Source) => Program> = {
  rbcomm: compileRbcomm,
  commo: compileCommo,
  kermit: compileKermit,
  winqvt: compileWinqvt,
};

export const DIALECTS = Object.keys(COMPILERS) as Dialect[];

const FORMAT_VERSION = 1;
const HEADER = /^RBCOMM-MACROS (\d+)(?: (\w+) ([\da-f]{8}))?.*\n/;

function checksum(text: string): string {
  return crc32(text).toString(16).padStart(8, '0');
}

/** The contents of a .RBM: a header, then the checked source in a standard form with its includes in place. */
export function compiledForm({ dialect, text }: Program): string {
  return `RBCOMM-MACROS ${FORMAT_VERSION} ${dialect} ${checksum(text)}\n${text}`;
}

/** Both languages use .MAC, and either may hold the other's marks in a comment or string. */
export function dialectOf({ path, text }: Source): Dialect {
  if (/^\.(tak|ksc|ini)$/i.test(extname(path))) return 'kermit';
  if (
    /^[ \t]*(\S+[ \t]+)?(\{|MULTI)[ \t]*(;.*)?$/im.test(text) &&
    /^[ \t]*(\}|END)[ \t]*(;.*)?$/im.test(text)
  )
    return 'rbcomm';
  // One line of functions may be bound to a key, as in: F1 {send hello|}
  const isBinding = (line: string): boolean =>
    keyNamed(/^\s*(\S+)\s+\{(?!:)/.exec(line)?.[1] ?? '') !== undefined;
  return text.split('\n').some((line) => /^[^";{]*\{(:|[a-z]{4}|\})/i.test(line) && !isBinding(line))
    ? 'commo'
    : 'rbcomm';
}

export function compile(source: Source, dialect = dialectOf(source)): Program {
  const program = COMPILERS[dialect](source);
  program.files.unshift(source.path);
  return program;
}

/** Reads source or a .RBM. Throws a Failure that lists every error. */
export function loadProgram(path: string, dialect?: Dialect): Program {
  const text = decodeText(readLimited(path, SOURCE_SIZE_LIMIT));
  const header = HEADER.exec(text);
  if (!header) {
    if (!/\.rbm$/i.test(path)) return compile({ path, text }, dialect);
    throw new Failure(
      `${path} was not compiled by this program (a DOS .RBM cannot be read); run "rbcomm compile" on its .MAC source.`,
    );
  }
  const [{ length }, version, stored, sum] = header;
  if (Number(version) !== FORMAT_VERSION) {
    throw new Failure(
      `${path} is in version ${version} of the .RBM format; upgrade rbcomm, or compile its source again.`,
    );
  }
  const body = `${text.slice(length).trimEnd()}\n`;
  if (sum !== checksum(body) || !DIALECTS.includes(stored as Dialect))
    throw new Failure(`${path} is damaged; compile its source again.`);
  return compile({ path, text: `\n${body}` }, stored as Dialect);
}

/** The file that a name means: in any letter case and, without an extension, the .MAC before the .RBM. */
export function findMacroFile(name: string, folders: readonly string[], beside = ''): string | undefined {
  const path = expandHome(name);
  for (const folder of isAbsolute(path) ? [''] : [...(beside ? [dirname(beside)] : []), ...folders]) {
    const found = (extname(path) ? [''] : ['.MAC', '.RBM', ''])
      .flatMap((extension) => findFile(join(folder, path + extension)) ?? [])
      .filter((file) => !statSync(file).isDirectory());
    if (found.length > 0) return found[0];
  }
  return undefined;
}
