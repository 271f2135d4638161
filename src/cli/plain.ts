import { isatty } from 'node:tty';
import { bytesOf } from '../base/byte-buffer.js';
import { Alarm, sleep } from '../base/clock.js';
import { NEWLINES } from '../base/settings.js';
import type { Routine } from '../script/scheduler.js';
import type { Controller } from '../session/controller.js';
import type { LineSeat } from '../ui/line-seat.js';

/** After piped input has gone, the remote has this long of silence to finish its answer. */
const QUIET_MS = 1000;
const RETRY_MS = 100;

/** Sends standard input as it is, unless line ends or pacing were asked for. Returns whether there was any. */
async function pipeInput({ session, paster }: Controller): Promise<boolean> {
  let sent = false;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    while (!session.link || session.router.isBorrowed) await sleep(session.clock, RETRY_MS);
    const { sendNewline, charDelayMs, lineDelayMs, pacePrompt } = session.settings;
    const isPaced = charDelayMs > 0 || lineDelayMs > 0 || pacePrompt !== '';
    const asLines = (end: string): Buffer => bytesOf(chunk.toString('latin1').replace(/\r?\n/g, end));
    if (isPaced)
      await paster.type(
        lineDelayMs || pacePrompt || 'sendNewline' in session.overrides ? asLines('\r') : chunk,
      );
    else session.send('sendNewline' in session.overrides ? asLines(NEWLINES[sendNewline]) : chunk);
    await session.link?.drained();
    sent = true;
  }
  return sent;
}

function leaveWhenQuiet(controller: Controller): void {
  const { session, engine } = controller;
  let count = session.traffic.received;
  const check: Alarm = new Alarm(session.clock, () => {
    if (count === session.traffic.received && !controller.job && !engine.runtime.scheduler.isBusy)
      void controller.exit(0);
    else check.set(QUIET_MS);
    count = session.traffic.received;
  });
  check.set(QUIET_MS);
}

/** The terminal without a screen, for screen readers and pipes. It ends when the link does. */
export function runPlain(controller: Controller, seat: LineSeat, start: Routine<boolean>): Promise<number> {
  const { session } = controller;
  seat.isTerminal = isatty(0);
  seat.showRemote();
  if (seat.isTerminal) {
    seat.listen(true);
    seat.record(
      `${session.settings.prefix} then X exits; ${session.settings.prefix} then K lists the commands.`,
    );
  }
  session.observers.add((event) => void (event === 'closed' && controller.exit(0)));
  controller.start(
    (function* (): Routine {
      if (!(yield* start) && !session.link) return void controller.exit(1);
      // With nothing at all on standard input, as under cron, we stay to log.
      if (!seat.isTerminal) void pipeInput(controller).then((sent) => sent && leaveWhenQuiet(controller));
    })(),
  );
  // Nothing else may be keeping the process alive while a port is silent.
  setInterval(() => {}, 1 << 30);
  return controller.finished;
}
