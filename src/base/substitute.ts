import { Failure } from './errors.js';
import { formatTime, twoDigits } from './format.js';

/** Values for RBcomm's `%` letters. Date, time, folder, environment and slashes need none. */
export type Substitutions = Partial<Record<string, string>>;

const REFERENCE = /%([VI])([^%]*)%?|%(.)/gs;

/** The prompts of the `%Iprompt%` references in `template`, for the caller to ask first. */
export function promptsIn(template: string): string[] {
  return [...template.matchAll(REFERENCE)].filter((match) => match[1] === 'I').map((match) => match[2]);
}

/** Expands `%` references. The answer to `%Iprompt%` is `values['I' + prompt]`. An unknown letter stays as it is. */
export function substitute(template: string, values: Substitutions, now = new Date()): string {
  const all: Substitutions = {
    d: [now.getMonth() + 1, now.getDate(), now.getFullYear() % 100].map(twoDigits).join('-'),
    t: formatTime(now),
    D: process.cwd(),
    w: '-',
    '%': '%',
    ...values,
  };
  let result = '';
  let copied = 0;
  for (const match of template.matchAll(REFERENCE)) {
    const [reference, kind, name, letter] = match;
    result += template.slice(copied, match.index);
    copied = match.index + reference.length;
    if (kind === 'V') result += process.env[name] ?? '';
    else if (kind === 'I') result += all[`I${name}`] ?? '';
    else if (letter === '/' || letter === '\\') result += /[/\\]$/.test(result) ? '' : letter;
    else result += all[letter] ?? reference;
  }
  return result + template.slice(copied);
}

/** Splits at blanks. Quotes at the start of a word keep its blanks, and a `%Iprompt%` is never split. */
export function splitWords(line: string): string[] {
  return [...line.matchAll(/"([^"]*)"(?=\s|$)|'([^']*)'(?=\s|$)|(?:%%|%V[^%\s]*%|%I[^%]*%|\S)+/g)].map(
    (match) => match[1] ?? match[2] ?? match[0],
  );
}

/**
 * A program and its arguments. The command is split before anything is substituted, so no value becomes
 * more than one argument; a word with `%F` is repeated for each file.
 */
export function commandWords(
  command: string,
  values: Substitutions,
  files: readonly string[] = [],
): string[] {
  const words = splitWords(command).flatMap((word) =>
    word.replaceAll('%%', '').includes('%F')
      ? files.map((file) => substitute(word, { ...values, F: file }))
      : [substitute(word, values)],
  );
  if (!words[0]) throw new Failure('The command is empty.');
  return words;
}
