import { appendFileSync, rmSync } from 'node:fs';
import { attempt } from '../../base/errors.js';
import { matchingFiles } from '../../base/file-specs.js';
import { localPath } from '../../base/paths.js';
import type { Question } from '../../base/questions.js';
import { shellCommand } from '../../base/shell.js';
import { commandWords } from '../../base/substitute.js';
import type { SystemCommands } from '../host.js';
import type { Frame } from '../program.js';
import type { Routine } from '../scheduler.js';
import { number, oneOf, onOff, optional, text } from './arguments.js';
import { command, expanded, givenOrAsked, word, type Word } from './word.js';

/** The autodownload that the manual describes as a WHEN. */
const ZMODEM_START = '**\x18B00';

/** A word that takes a path, and asks for it if it is empty. */
function withPath(
  question: () => Question,
  use: (frame: Frame, path: string) => unknown,
  expands = true,
): Word {
  return word([text], function* (frame, given) {
    const path = yield* givenOrAsked(frame, given, { kind: 'path', ...question() });
    if (path) yield* frame.engine.do(use(frame, localPath(expands ? yield* expanded(frame, path) : path)));
  });
}

/** `!command`, and the manual's `%VCOMSPEC% /c command`, ask for the shell. So does a command typed at the prompt. */
const VIA_SHELL = /^\s*(!|(%VCOMSPEC%|command(\.com)?)\s+\/c\s+)/i;

function* execute(
  frame: Frame,
  given: string,
  how: Parameters<SystemCommands['run']>[1],
  quietly = false,
): Routine {
  const { engine, thread } = frame;
  thread.succeeded = false;
  const line = yield* givenOrAsked(frame, given, { title: 'Command to run', kind: 'path' });
  if (!line) return;
  const values = yield* engine.valuesFor(line);
  const words =
    VIA_SHELL.test(line) || !given
      ? shellCommand(line.replace(VIA_SHELL, ''), values)
      : commandWords(line, values);
  thread.succeeded = yield* engine.attempt(
    async () => (await engine.commands.run(words, how)) === 0,
    quietly,
  );
}

const openLog = withPath(
  () => ({ title: 'Log to file', initial: 'rbcomm.log' }),
  ({ engine }, path) => engine.commands.openLog(path),
);

const loadMacro = word([optional(text, '')], function* (frame, given) {
  const { engine } = frame;
  const name = yield* givenOrAsked(frame, given, {
    title: 'Macro file to load',
    initial: engine.name,
    kind: 'path',
  });
  if (!name) return;
  const program = engine.read(name);
  frame.stop();
  yield* engine.runtime.asUserMacro(engine.install(program));
});

export const SYSTEM_WORDS: Record<string, Word> = {
  EXEC: word([text], (frame, line) =>
    execute(frame, line, frame.engine.facts.settings.saveScreen ? 'pause' : 'plain'),
  ),
  EXECN: word([text], (frame, line) => execute(frame, line, 'plain', true)),
  DVEXEC: word([onOff, text], (frame, keepsPort, line) =>
    execute(frame, line, keepsPort ? 'background' : 'lend-port'),
  ),
  SHELL: word([], function* ({ engine, thread }) {
    thread.succeeded = (yield* engine.do(engine.commands.shell())) === 0;
  }),
  EXIT: command([optional(number(0, 255), 0)], (commands, status) => commands.exit(status, true)),

  CHDIR: withPath(
    () => ({ title: 'Change to folder', initial: process.cwd() }),
    (_, path) => attempt(`change to ${path}`, () => process.chdir(path)),
  ),
  FILES: withPath(
    () => ({ title: 'Files to list', initial: '*' }),
    ({ engine }, spec) => engine.commands.open({ kind: 'files', spec }),
  ),
  VIEW: withPath(
    () => ({ title: 'File to view' }),
    ({ engine }, path) => engine.commands.open({ kind: 'file', path }),
  ),
  // No % references here: text cut from the screen must not choose what is deleted.
  FDELETE: withPath(
    () => ({ title: 'Files to delete' }),
    (_, spec) => matchingFiles(spec).forEach((path) => attempt(`delete ${path}`, () => rmSync(path))),
    false,
  ),
  TEST: word([oneOf('EXISTS', 'WHEN'), text], function* (frame, what, subject) {
    const { engine, thread } = frame;
    if (what === 'EXISTS') thread.succeeded = matchingFiles(yield* expanded(frame, subject)).length > 0;
    else if (subject === ZMODEM_START && engine.autoStarts && engine.facts.settings.autoDownload)
      thread.succeeded = true;
    else thread.succeeded = engine.runtime.triggers.onText.some((trigger) => trigger.text === subject);
  }),

  OPEN_LOG: openLog,
  CLOSE_LOG: command([], (commands) => commands.closeLog()),
  TOGGLE_LOG: word([], (frame) =>
    frame.engine.facts.logPath ? frame.engine.commands.closeLog() : openLog.run!(frame, ''),
  ),
  LOG: word([text, text], function* (frame, file, template) {
    const path = yield* expanded(frame, file);
    const message = yield* expanded(frame, template);
    const line = message.endsWith('\n') ? message : `${message}\n`;
    if (path) attempt(`write ${path}`, () => appendFileSync(localPath(path), line));
    else frame.engine.commands.writeLog(line);
  }),

  LOAD_MACRO: loadMacro,
  UI_MENU: word([], (frame) => loadMacro.run!(frame, '')),
  SAVE_MACRO: command<[string]>([text], (commands) =>
    commands.notify('SAVE_MACRO does nothing: macros change only in their source file.'),
  ),
};
