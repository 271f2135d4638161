import type { Source } from '../diagnostics.js';
import { Program } from '../program.js';
import { readCommands, take } from './commands.js';
import { Kermit } from './interpreter.js';

/** Throws a CompileError that lists everything wrong. */
export function compileKermit(source: Source): Program {
  const program = new Program(source.path, 'kermit');
  program.text = `${readCommands(source)
    .map(({ text }) => text)
    .join('\n')}\n`;
  program.bindings.set('Auto', 0);
  program.steps.push({
    *run({ engine }) {
      const kermit = engine.state(Kermit);
      // A Kermit script says RECEIVE when it wants a file.
      engine.commands.setAutoStart(false);
      yield* take(kermit, source);
      engine.commands.setAutoStart(engine.autoStarts);

      kermit.leaving = undefined;
    },
  });
  return program;
}
