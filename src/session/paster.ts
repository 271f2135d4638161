import { Failure } from '../base/errors.js';
import type { Settings } from '../base/settings.js';
import { encodePaste } from '../terminal/keyboard.js';
import type { Channel } from '../transfer/channel.js';
import { Typist } from '../transfer/typist.js';
import type { Session } from './session.js';

/** An unpaced paste up to this size goes in one write. */
const SMALL = 4096;

/** Sends pastes at the pace that the settings ask for, one after another, while keys go on working. */
export class Paster {
  /** Of the paste under way, 0 to 1. */
  fraction?: number;
  private channel?: Channel;
  private queue: Promise<unknown> = Promise.resolve();
  private waiting = 0;
  private cancellations = 0;

  constructor(private readonly session: Session) {}

  paste(text: string): void {
    const { session } = this;
    const { charDelayMs, lineDelayMs, pacePrompt, sendNewline } = session.settings;
    const bytes = encodePaste(session.terminal, text);
    const isSimple =
      !charDelayMs && !lineDelayMs && !pacePrompt && sendNewline === 'cr' && bytes.length <= SMALL;
    if (isSimple && this.waiting === 0) return session.send(bytes);
    this.type(bytes).catch((error: unknown) => {
      if (!(error instanceof Failure)) throw error;
      // The host would otherwise take everything typed from now on as part of the paste.
      if (session.terminal.modes.bracketedPaste) session.send(Buffer.from('\x1b[201~'));
      session.seat.notify(error.message, true);
    });
  }

  type(bytes: Buffer, changes: Partial<Settings> = {}, how: 'typed' | 'secret' = 'typed'): Promise<void> {
    const { session, cancellations } = this;
    const work = async (channel: Channel): Promise<void> => {
      this.channel = channel;
      await new Typist(channel, { ...session.settings, paceChar: '', ...changes }).type(
        bytes.toString('latin1'),
        (count) => {
          this.fraction = count / bytes.length;
          session.seat.changed();
        },
      );
    };
    const start = async (): Promise<void> => {
      try {
        this.fraction = 0;
        if (cancellations === this.cancellations) await session.withLine(work, how);
      } finally {
        this.waiting--;
        this.channel = this.fraction = undefined;
        session.seat.changed();
      }
    };
    const done = this.waiting++ === 0 ? start() : this.queue.then(start);
    this.queue = done.catch(() => {});
    return done;
  }

  /** Returns whether there was anything to cancel. */
  cancel(): boolean {
    if (!this.channel) return false;
    this.cancellations++;
    this.session.link?.discardOutput?.();
    this.channel.interrupt(new Failure('The paste was cancelled.'));
    return true;
  }
}
