import type { Engine } from '../engine.js';
import { Aborted, type Routine } from '../scheduler.js';
import { assist, executeAll } from './commands.js';
import { Kermit } from './interpreter.js';

/** Longer output than this gets the pager. */
const POP_UP_LINES = 14;

/** Takes commands until EXIT, or until the prompt is dismissed. */
export function* promptLoop(engine: Engine): Routine {
  const kermit = engine.state(Kermit);
  const fiber = engine.runtime.scheduler.current;
  const { builtIn } = fiber;
  kermit.popUpText = engine.facts.hasScreen
    ? '? shows what may come next, and Tab completes it.\n'
    : undefined;
  try {
    while (kermit.leaving !== 'kermit') {
      kermit.leaving = undefined;
      const question = { title: 'Kermit', prompt: kermit.popUpText?.trimEnd(), label: kermit.prompt, assist };
      const line = yield* engine.do(engine.commands.ask(question));
      if (line === undefined) return;
      if (kermit.popUpText !== undefined) kermit.popUpText = `${kermit.prompt}${line}\n`;
      try {
        if (line.trim()) yield* engine.runtime.asUserMacro(executeAll(kermit, [line]));
      } catch (error) {
        if (!(error instanceof Aborted)) throw error;
        fiber.builtIn = builtIn;
        kermit.print('Interrupted.');
      }
      if ((kermit.popUpText?.split('\n').length ?? 0) <= POP_UP_LINES) continue;
      yield* engine.do(engine.commands.open({ kind: 'text', title: line, text: kermit.popUpText! }));
      kermit.popUpText = '';
    }
  } finally {
    kermit.leaving = kermit.popUpText = undefined;
  }
}
