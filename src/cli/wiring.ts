import { Failure } from '../base/errors.js';
import { expandHome } from '../base/paths.js';
import type { Settings } from '../base/settings.js';
import { openStdio } from '../link/stdio.js';
import { parseTarget } from '../link/target.js';
import { Aborted, type Routine } from '../script/scheduler.js';
import type { Opener } from '../session/connection.js';
import { Controller } from '../session/controller.js';
import { Session } from '../session/session.js';
import { LineSeat } from '../ui/line-seat.js';
import { type Options, overridesOf, settingsFileOf } from './options.js';

export const STDIO: Opener = (_, events) => Promise.resolve(openStdio(events));

/** A session with the seat that needs no screen. */
export function wire(
  options: Options,
  more: Partial<Settings> = {},
): { controller: Controller; seat: LineSeat } {
  const seat = new LineSeat();
  const overrides = { ...overridesOf(options), ...more };
  const session = new Session({
    seat,
    settingsFile: settingsFileOf(options),
    overrides,
    size: { columns: 80, rows: 24 },
  });
  const controller = new Controller(session);
  const { connection } = session;
  if (options.link) parseTarget(options.link);
  seat.attach(controller);
  seat.lineIsStdio = () => connection.state !== 'closed' && connection.target === '';
  connection.waitsForPort = options.wait ?? false;
  connection.followsPort = connection.waitsForPort;
  controller.dialer.modem = options.link;
  if (options.log) session.display.openLog(expandHome(options.log));
  // Whoever was reading our output has stopped, as `head` does.
  process.stdout.on('error', () => void (seat.lineIsStdio() || controller.exit(0)));
  process.stderr.on('error', () => {});
  return { controller, seat };
}

/** The port that the options name, if they name one. */
export function linkOf({ link, C }: Options): string | undefined {
  return link ?? (C && `COM${C}`);
}

/** Replaces what Ctrl-C does. */
export function onInterrupt(action: () => void): void {
  process.removeAllListeners('SIGINT').on('SIGINT', action);
}

/** Stops what a macro or transfer is doing, as Esc would. Returns whether there was anything. */
export function interrupt({ engine, job }: Controller): boolean {
  const { scheduler } = engine.runtime;
  const isBusy = job !== undefined || scheduler.isBusy;
  if (job) job.cancel();
  else scheduler.interruptWith(new Aborted());
  return isBusy;
}

/** Runs one job on a link, or on standard input and output, and closes everything. Returns the exit status. */
export async function runDriver(
  controller: Controller,
  link: string | undefined,
  work: () => Promise<boolean>,
): Promise<number> {
  const { connection, router } = controller.session;
  // A second Ctrl-C does not wait for the other end to be told.
  onInterrupt(() =>
    controller.job && !controller.job.wasCancelled ? controller.job.cancel() : process.exit(130),
  );
  const release = router.hold();
  await (link ? connection.open(link) : connection.open('', STDIO));
  let succeeded = false;
  try {
    const done = work();
    release();
    succeeded = await done;
  } finally {
    void controller.exit(succeeded ? 0 : 1);
    await controller.finished;
  }
  return controller.finished;
}

/** Runs a routine as the user's macro, and resolves when it is over. It is not interrupted by its own failures. */
export function perform<T>(controller: Controller, routine: Routine<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    controller.start(
      (function* (): Routine {
        try {
          resolve(yield* routine);
        } catch (error) {
          reject(error instanceof Aborted ? new Failure('**ABORTED**') : error);
        }
      })(),
    );
  });
}
