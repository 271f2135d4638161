import { rawByte } from '../../base/encodings.js';
import { Failure } from '../../base/errors.js';
import { nearestWord } from '../../base/format.js';
import type { Routine } from '../scheduler.js';
import type { Kermit } from './interpreter.js';

export type Action = (kermit: Kermit, rest: string) => Routine | void;

/** A keyword: either more keywords follow, or it runs with the rest of the line. With both, the keywords are optional. */
export interface Command {
  /** Its names, then after a bar the abbreviations that it wins although they are ambiguous: "send|s". */
  names: string;
  help: string;
  keywords?: Command[];
  run?: Action;
}

export function command(names: string, help: string, what: Action | Command[]): Command {
  return Array.isArray(what) ? { names, help, keywords: what } : { names, help, run: what };
}

/** Keywords that each stand for a value. */
export function values<T>(
  table: Record<string, T>,
  use: (kermit: Kermit, value: T) => Routine | void,
): Command[] {
  return Object.entries(table).map(([names, value]) => command(names, '', (kermit) => use(kermit, value)));
}

export function namesOf({ names }: Command): string[] {
  return names.split('|')[0].split(' ');
}

export function firstWord(text: string): [string, string] {
  const [, word, rest] = /^\s*(\S*)\s*(.*)$/s.exec(text)!;
  return [word, rest];
}

export function beginningWith(word: string, commands: readonly Command[]): Command[] {
  return commands.filter((known) => namesOf(known).some((name) => name.startsWith(word.toLowerCase())));
}

/** Follows keywords as far as they go. Throws a Failure that says what would be right. */
export function resolve(text: string, root: Command): { command: Command; rest: string } {
  let [found, rest, path] = [root, text.trim(), ''];
  while (found.keywords && (rest || !found.run)) {
    const [word, after] = firstWord(rest);
    const { keywords } = found;
    const exact = keywords.find(({ names }) => names.split(/[ |]/).includes(word.toLowerCase()));
    const matches = exact ? [exact] : beginningWith(word, keywords);
    if (word && matches.length === 1) {
      [found, rest, path] = [matches[0], after, `${path}${namesOf(matches[0])[0].toUpperCase()} `];
      continue;
    }
    if (found.run) break;
    const choices = (matches.length > 0 ? matches : keywords).map((known) => namesOf(known)[0]).join(', ');
    if (!word) throw new Failure(`${path}needs one of: ${choices}.`);
    if (matches.length > 1) throw new Failure(`${path}${word} could be any of: ${choices}.`);
    const near = nearestWord(word, keywords.flatMap(namesOf));
    const cure = near
      ? `; did you mean ${near}?`
      : path && keywords.length < 12
        ? `; give one of: ${choices}.`
        : '.';
    throw new Failure(`There is no command called ${path}${word.slice(0, 40)}${cure}`);
  }
  return { command: found, rest };
}

/** Without the braces or quotes that keep blanks. */
export function unwrapped(text: string): string {
  return /^(\{.*\}|".*")$/s.test(text) ? text.slice(1, -1) : text;
}

export function wordsIn(text: string): string[] {
  return (text.match(/\{[^}]*\}|"[^"]*"|\S+/g) ?? []).map(unwrapped);
}

/** With backslash codes converted: \13, \o15, \x0d and \{13} are all a carriage return. */
export function stringIn(text: string): string {
  return unwrapped(text).replace(
    /\\(?:\{(d?\d{1,3}|o[0-7]{1,3}|x[\da-f]{1,2})\}|(d?\d{1,3}|o[0-7]{1,3}|x[\da-f]{2})|(.))/gi,
    (_, braced?: string, bare?: string, other?: string) => {
      const code = (braced ?? bare)?.toLowerCase();
      return code
        ? rawByte(parseInt(code.replace(/^[dox]/, ''), { o: 8, x: 16 }[code[0]] ?? 10) & 255)
        : other!;
    },
  );
}

export function numberIn(text: string, min: number, max: number): number {
  if (/^\d+(\.\d+)?$/.test(text) && +text >= min && +text <= max) return Number(text);
  throw new Failure(`Give a number from ${min} to ${max}${text && `, not ${text.slice(0, 40)}`}.`);
}

/** A decimal number, a backslash code, ^X or the character itself. */
export function characterIn(text: string): number {
  if (/^\^.$/.test(text)) return text.charCodeAt(1) & 0x1f;
  const character = /^\d+$/.test(text) ? String.fromCharCode(numberIn(text, 0, 127)) : stringIn(text);
  if (character.length !== 1 || character > '\x7f')
    throw new Failure('Give one ASCII character, or its number.');
  return character.charCodeAt(0);
}

export function required(text: string, what: string): string {
  if (!text) throw new Failure(`Give ${what}.`);
  return unwrapped(text);
}
