import { Alarm, type Clock } from '../base/clock.js';
import type { Link, ModemLines } from '../link/link.js';

const POLL_MS = 250;
const RESULTS = { connect: /[\r\n]CONNECT( [ -~]{1,60})?\r/, loss: /[\r\n]NO CARRIER\r/ };
const TAIL = 80;

/** Whether there is a call: by the link itself, by the carrier line, or by what a modem says where there is no such line. */
export class Carrier {
  /** As last read; undefined for a link that has none. */
  lines?: ModemLines;
  private link?: Link;
  private present = false;
  /** The carrier line has been seen high, so it is wired. */
  private wired = false;
  private tail = '';
  private readonly poll: Alarm;

  constructor(
    clock: Clock,
    private readonly onChange: (what: 'carrier' | 'lines') => void,
  ) {
    this.poll = new Alarm(clock, () => void this.refresh());
  }

  get isPresent(): boolean {
    return this.present;
  }

  /** The link is a port, which stays open between calls. */
  get isPort(): boolean {
    return this.link?.modemLines !== undefined;
  }

  follow(link: Link | undefined): void {
    this.link = link;
    this.lines = undefined;
    this.wired = false;
    this.tail = '';
    this.poll.cancel();
    this.set(link !== undefined && !this.isPort);
  }

  /** For the dialer, which reads the modem's results itself. */
  set(present: boolean): void {
    if (present === this.present) return;
    this.present = present;
    this.onChange('carrier');
  }

  /** Reads the modem lines, and goes on doing so if there are any. */
  async refresh(): Promise<void> {
    const { link, lines: before } = this;
    const lines = await link?.modemLines?.();
    if (!lines || link !== this.link) return;
    this.lines = lines;
    this.poll.set(POLL_MS);
    this.wired ||= lines.dcd;
    if (lines.dcd !== (before?.dcd ?? false)) this.set(lines.dcd);
    if (JSON.stringify(lines) !== JSON.stringify(before)) this.onChange('lines');
  }

  /** Looks for a modem's results in what is shown. */
  hear(bytes: Uint8Array): void {
    if (!this.isPort || (this.wired && !this.present)) return;
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    // A flood is searched natively, and turned into a string only if it has one of the words.
    const isWorthReading =
      bytes.length < 2 * TAIL || buffer.includes(this.present ? 'NO CARRIER' : 'CONNECT');
    let text = this.tail + buffer.toString('latin1', 0, isWorthReading ? undefined : TAIL);
    for (let found; (found = RESULTS[this.present ? 'loss' : 'connect'].exec(text));) {
      text = text.slice(found.index + found[0].length - 1);
      if (!this.wired) this.set(!this.present);
    }
    this.tail = isWorthReading ? text.slice(-TAIL) : buffer.toString('latin1', bytes.length - TAIL);
  }
}
