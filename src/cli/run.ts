import { Failure, UsageError } from '../base/errors.js';
import { significant } from '../script/commo/variables.js';
import { findMacroFile, loadProgram } from '../script/load.js';
import type { Dialect, Program } from '../script/program.js';
import { keyNamed } from '../script/rbcomm/key-names.js';
import type { Routine } from '../script/scheduler.js';
import { shippedPath } from '../base/packages.js';
import type { Options } from './options.js';
import { interrupt, linkOf, onInterrupt, STDIO, wire } from './wiring.js';

interface RunOptions extends Options {
  start?: string;
  dialect?: Dialect;
}

function startOf(program: Program, name: string | undefined): number | undefined {
  if (name === undefined) return program.dialect === 'commo' ? 0 : program.bindings.get('Auto');
  const start =
    program.labels.get(
      program.dialect === 'winqvt' ? name.toLowerCase() : significant(name.replace(/^:/, '')),
    ) ?? program.bindings.get(keyNamed(name) ?? name);
  if (start === undefined) throw new UsageError(`${program.path} has no key or label called ${name}.`);
  return start;
}

export async function runScript(name: string, options: RunOptions): Promise<number> {
  const { controller, seat } = wire(options);
  const { session, engine } = controller;
  const { runtime } = engine;
  const path = findMacroFile(name, ['.', session.settingsFile.folder, shippedPath('macros')]);
  if (!path) throw new Failure(`There is no macro file called ${name}.`);
  const program = loadProgram(path, options.dialect);
  const start = startOf(program, options.start);
  if (start === undefined && !program.bindings.has('OnLoad'))
    throw new Failure(`${path} has no OnLoad or Auto macro; say where to begin with --start.`);

  seat.showRemote();
  if (program.dialect === 'kermit') controller.standIn = STDIO;
  onInterrupt(() => void (interrupt(controller) || controller.exit(1)));
  const release = session.router.hold();
  const link = linkOf(options);
  if (link) await session.connection.open(link);

  const leaveIfDone = (): void => {
    const isIdle = (): boolean =>
      runtime.scheduler.fibers.length === 0 &&
      (controller.hasFailed || !runtime.triggers.arePending) &&
      session.typeahead.length === 0;
    // Bytes that have come and not been shown may yet start a download.
    if (isIdle())
      session.clock.after(0, () =>
        session.clock.after(
          0,
          () => void (isIdle() && controller.exit(Number(controller.hasFailed || runtime.uncheckedTimeout))),
        ),
      );
  };
  controller.observers.add(leaveIfDone);
  session.observers.add((event) => {
    if (event === 'closed' && !controller.dialer.progress) runtime.windDown();
    else if (event === 'carrier' && session.link) runtime.isWindingDown = false;
  });
  const main = function* (): Routine {
    yield* engine.install(program);
    if (start === undefined || engine.program !== program) return;
    // As an event, Auto is not started again by a call that it makes; and a call that OnLoad made has run it already.
    if (start !== program.bindings.get('Auto')) yield* engine.macroAt(program, start);
    else if (!controller.dialer.hadCall) yield* engine.event('Auto');
  };
  runtime.scheduler.start(main());
  release();
  // A wait with no time limit has no timer to keep the process alive.
  setInterval(() => {}, 1 << 30);
  return controller.finished;
}
