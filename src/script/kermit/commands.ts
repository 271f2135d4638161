import { Failure } from '../../base/errors.js';
import { localPath } from '../../base/paths.js';
import { readTextFile } from '../../base/text-file.js';
import { describePlace, Diagnostics, parseWith, type Source, SOURCE_SIZE_LIMIT } from '../diagnostics.js';
import { Matcher } from '../matcher.js';

import type { Routine } from '../scheduler.js';
import {
  beginningWith,
  type Command,
  command,
  firstWord,
  namesOf,
  numberIn,
  required,
  resolve,
  stringIn,
  unwrapped,
} from './command.js';
import { connect } from './connect.js';
import { FILE_COMMANDS } from './file-commands.js';
import type { Kermit } from './interpreter.js';
import { SET_COMMANDS, SHOW } from './set-commands.js';

export interface CommandLine {
  text: string;
  line: number;
  column: number;
}

/** Commands separated by commas, as in a macro or after -C. */
export function splitCommands(text: string): string[] {
  return (unwrapped(text).match(/(\\.|\{[^}]*\}|[^,])+/g) ?? []).map((part) => part.trim()).filter(Boolean);
}

/** A file's commands, once they are all known to be commands. Throws a CompileError that lists those that are not. */
export function readCommands(source: Source, macros: Iterable<string> = []): CommandLine[] {
  const diagnostics = new Diagnostics();
  const known = new Set(macros);
  const lines = parseWith<CommandLine[]>('kermit', source.text);
  for (const line of lines) {
    try {
      for (let text: string | undefined = line.text; text && !known.has(firstWord(text)[0].toLowerCase());) {
        const { command: found, rest } = resolve(text, ROOT);
        if (found.names === 'define') known.add(firstWord(rest)[0].toLowerCase());
        text = CONDITIONS.includes(found) ? splitCommands(rest)[0] : undefined;
      }
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      diagnostics.error({ source, ...line }, error.message);
    }
  }
  diagnostics.throwIfAny();
  return lines;
}

export function* executeAll(kermit: Kermit, texts: readonly string[]): Routine {
  for (const text of texts) if (!kermit.leaving) yield* kermit.execute(text, ROOT);
}

export function* take(kermit: Kermit, source: Source): Routine {
  for (const line of readCommands(source, kermit.macros.keys())) {
    if (!kermit.leaving) yield* kermit.execute(line.text, ROOT, `${describePlace({ source, ...line })}: `);
    yield* kermit.engine.runtime.breathe();
  }
  if (kermit.leaving === 'file') kermit.leaving = undefined;
}

function* input(kermit: Kermit, rest: string): Routine {
  const { engine, input: how } = kermit;
  const [first, after] = firstWord(rest);
  const timed = /^-?\d+(\.\d+)?$/.test(first);
  const seconds = Math.min(timed ? Number(first) : how.seconds, 1e6);
  const wanted = stringIn(timed ? after : rest);
  const matcher = new Matcher<true>(how.observesCase ? 'exact' : 'caseless').add(engine.encode(wanted), true);
  if (!wanted) return yield* engine.runtime.sleep(seconds > 0 ? seconds * 1000 : Infinity);
  kermit.succeeded =
    (yield* engine.runtime.listen(matcher, seconds > 0 ? seconds * 1000 : Infinity)) !== undefined;
  engine.runtime.uncheckedTimeout = !kermit.succeeded || kermit.uncheckedFailure;
  if (!kermit.succeeded && how.quitsOnTimeout) kermit.leaving = 'file';
}

const CONDITIONS = Object.entries({ success: true, failure: false }).map(([name, wanted]) =>
  command(name, 'the command to run', function* (kermit, rest) {
    kermit.uncheckedFailure = kermit.engine.runtime.uncheckedTimeout = false;
    if (kermit.succeeded === wanted)
      yield* executeAll(kermit, rest.startsWith('{') ? splitCommands(rest) : [required(rest, 'a command')]);
  }),
);

function describe(commands: readonly Command[]): string {
  const names = commands.map((known) => namesOf(known)[0]);
  if (commands.length > 14 || commands.every(({ help }) => !help))
    return [...new Set(names)].sort().join(' ');
  return commands.map(({ help }, n) => `${names[n].padEnd(18)}${help}`).join('\n');
}

/** What may come next in a line, and the line completed as far as that is certain. */
export function assist(line: string): { line: string; help: string } {
  const begun = /\S*$/.exec(line)![0];
  const before = line.slice(0, line.length - begun.length);
  let found = ROOT;
  try {
    for (const word of before.split(/\s+/).filter(Boolean)) {
      const keywords = found.keywords?.map((known) => ({ ...known, keywords: undefined, run() {} }));
      if (keywords)
        found =
          found.keywords![
            keywords.indexOf(
              resolve(word, { ...found, keywords, run: undefined }).command as (typeof keywords)[0],
            )
          ];
    }
  } catch (error) {
    return { line, help: (error as Failure).message };
  }
  if (!found.keywords) return { line, help: found.help || 'Press Enter.' };
  const matches = beginningWith(begun, found.keywords);
  const only =
    matches.length === 1 && namesOf(matches[0]).find((name) => name.startsWith(begun.toLowerCase()));
  return {
    line: only ? `${before}${only} ` : line,
    help: describe(matches) || 'No keyword begins like that.',
  };
}

export const ROOT: Command = command('', '', [
  ...FILE_COMMANDS,
  command('set', 'change a setting', SET_COMMANDS),
  SHOW,
  command('connect|c', 'the terminal', connect),
  command('hangup', 'end the call', ({ engine }) => engine.do(engine.commands.hangUp())),
  command('robust', 'settings for a bad line', (kermit) =>
    kermit.set({
      kermitPacket: 90,
      kermitWindow: 1,
      kermitStreaming: 'off',
      kermitCheck: 3,
      kermitPrefixing: 'all',
    }),
  ),
  command('input|in', 'seconds, and the text to wait for', input),
  command('output|o', 'text to send; \\13 is a carriage return', ({ engine }, rest) =>
    engine.do(engine.commands.sendPaced(stringIn(rest))),
  ),
  command('pause', 'seconds to wait', ({ engine }, rest) =>
    engine.runtime.sleep(numberIn(rest || '1', 0, 1e6) * 1000),
  ),
  command('clear', 'forget what has been received and not sent', ({ engine }) => {
    engine.runtime.forgetUnheard();
    engine.commands.discardReceived();
    engine.commands.discardUnsent();
  }),
  command('echo', 'text to show', (kermit, rest) => kermit.print(stringIn(rest))),
  command('comment', 'does nothing', () => {}),
  command('if', 'run a command if the last one succeeded, or failed', CONDITIONS),
  command('define', 'a name, and commands separated by commas', ({ macros }, rest) => {
    const [name, body] = firstWord(required(rest, 'a name'));
    if (body) macros.set(name.toLowerCase(), body);
    else macros.delete(name.toLowerCase());
  }),
  command('do', 'run a macro', (kermit, rest) => {
    const body = kermit.macros.get(firstWord(rest)[0].toLowerCase());
    if (!body) throw new Failure(`There is no macro called ${rest.slice(0, 40)}.`);
    return executeAll(kermit, splitCommands(body));
  }),
  command('take', 'run the commands in a file', (kermit, rest) => {
    const path = localPath(required(rest, 'a file name'));
    return take(kermit, { path, text: readTextFile(path, SOURCE_SIZE_LIMIT) });
  }),
  command('end stop', 'leave the command file', (kermit) => void (kermit.leaving = 'file')),
  command('help', 'describe a command', (kermit, rest) =>
    kermit.print(
      rest
        ? assist(`${rest} `).help
        : `${assist('').help}\nType ? anywhere in a command to see what may come next; Tab completes a word.`,
    ),
  ),
  command('exit quit|e q', 'leave Kermit; a status and a message may follow', function* (kermit, rest) {
    const [status, message] = firstWord(rest);
    if (message) kermit.print(stringIn(message));
    kermit.leaving = 'kermit';
    if (status && kermit.popUpText === undefined)
      yield* kermit.engine.do(kermit.engine.commands.exit(numberIn(status, 0, 255), false));
  }),
]);
