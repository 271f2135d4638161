import { appendFileSync } from 'node:fs';
import { attempt, Failure } from '../../base/errors.js';
import { describeLineSettings } from '../../base/line-settings.js';
import type { Routine } from '../scheduler.js';
import type { Kermit } from './interpreter.js';
import { setLine } from './set-commands.js';

const SCREEN_FILE = 'kermit.scn';

/** What may follow the escape character. */
const ESCAPES: Record<string, [string, (kermit: Kermit) => unknown]> = {
  C: ['Back to the Kermit prompt', () => {}],
  S: [
    'Status',
    ({ engine: { commands, facts } }) =>
      commands.notify(`${facts.target}, ${describeLineSettings(facts.settings)}`),
  ],
  B: ['Send a break', ({ engine }) => engine.commands.sendBreak()],
  0: ['Send a NUL', ({ engine }) => engine.commands.sendText('\0')],
  F: [
    `Add the screen to ${SCREEN_FILE}`,
    ({ engine }) => {
      const text = engine.commands
        .readScreen()
        .rows.map((row) => `${row.trimEnd()}\n`)
        .join('');
      attempt(`write ${SCREEN_FILE}`, () => appendFileSync(SCREEN_FILE, text));
    },
  ],
  D: ['Hang up', ({ engine }) => engine.commands.hangUp()],
  P: ['Shell', ({ engine }) => engine.commands.shell()],
  Q: ['Stop the session log', ({ engine }) => engine.commands.closeLog()],
  R: [
    'Resume the session log',
    ({ engine, sessionLog }) => engine.commands.openLog(sessionLog ?? 'session.log'),
  ],
};

export function* connect(kermit: Kermit, line: string): Routine {
  const { engine } = kermit;
  const { commands } = engine;
  if (line) yield* setLine(kermit, line);
  if (engine.facts.hasScreen)
    return void (kermit.leaving = kermit.popUpText === undefined ? undefined : 'kermit');
  if (!kermit.isLocal) throw new Failure('Give SET LINE first.');
  const visit = yield* engine.do(commands.visitTerminal());
  // Esc belongs to the remote now, not to stopping a macro.
  const fiber = engine.runtime.scheduler.current;
  const { builtIn } = fiber;
  fiber.builtIn = true;
  try {
    commands.setAutoStart(true);
    for (let key: string | undefined; key !== 'C' && key !== 'D';) {
      key = (yield* engine.do(visit.nextEscape())).toUpperCase();
      const choices = Object.entries(ESCAPES).map(([letter, [label]]) => ({ key: letter, label }));
      if (!Object.hasOwn(ESCAPES, key))
        key = yield* engine.do(commands.choose({ title: 'Connection', choices }));
      if (key) yield* engine.attempt(async () => (await ESCAPES[key!][1](kermit), true));
    }
  } finally {
    fiber.builtIn = builtIn;
    commands.setAutoStart(false);
    visit.leave();
  }
}
