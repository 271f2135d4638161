import { ByteBuffer } from '../base/byte-buffer.js';
import type { Clock } from '../base/clock.js';
import { Failure } from '../base/errors.js';
import type { LineSettings } from '../base/line-settings.js';

/** The sending half of a line; the members mean what a Link's do. */
export interface Wire {
  readonly reliable: boolean;
  readonly backlog: number;
  readonly altersControls?: boolean;
  readonly strayByte?: number;
  readonly line?: LineSettings;
  write(bytes: Uint8Array, binary?: boolean): void;
  drained(): Promise<void>;
  discardOutput?(): void;
  pause(): void;
  resume(): void;
}

/** A line whose output goes through `write` instead. */
export function divertedWire(line: Wire, write: Wire['write']): Wire {
  return {
    reliable: line.reliable,
    line: line.line,
    strayByte: line.strayByte,
    get backlog() {
      return line.backlog;
    },
    get altersControls() {
      return line.altersControls;
    },
    write,
    drained: () => line.drained(),
    discardOutput: () => line.discardOutput?.(),
    pause: () => line.pause(),
    resume: () => line.resume(),
  };
}

/** The line has gone, so there is nobody to tell. */
export class LineLost extends Failure {}

/** The other end gave up, so it need not be told. */
export class PeerCancelled extends Failure {
  constructor(message = 'The other side cancelled the transfer.') {
    super(message);
  }
}

export const TIMED_OUT = -1;
/** Reading from the line stops while this much is unread. */
const MAX_UNREAD = 4 << 20;

/**
 * A borrowed line. Protocols scan `input` from `position` and move `position` past what they use; the rest goes
 * back to the terminal. Offsets into `input` do not survive an `await`.
 */
export class Channel {
  readonly input = new ByteBuffer(1 << 16);
  position = 0;
  /** Bulk data is built here and sent by `flush`. */
  output = new ByteBuffer(1 << 12);
  private spare = new ByteBuffer(1 << 12);
  private wake?: () => void;
  private wakeOnDrain = false;
  private watchingDrain = false;
  private paused = false;
  private lost?: LineLost;
  private interruption?: Failure;

  constructor(
    readonly wire: Wire,
    readonly clock: Clock,
  ) {}

  push(bytes: Uint8Array): void {
    if (this.position > 0 && this.position >= this.available) {
      this.input.dropFirst(this.position);
      this.position = 0;
    }
    this.input.append(bytes);
    if (this.available > MAX_UNREAD) this.setPaused(true);
    this.wake?.();
  }

  /** What has already arrived can still be read. */
  close(reason: string): void {
    this.lost = new LineLost(reason);
    this.wake?.();
  }

  /** Makes the protocol's next wait throw `reason`, once. */
  interrupt(reason: Failure): void {
    this.interruption = reason;
    this.wake?.();
  }

  get available(): number {
    return this.input.length - this.position;
  }

  get unread(): Buffer {
    return this.input.bytes.subarray(this.position, this.input.length);
  }

  get isLost(): boolean {
    return this.lost !== undefined;
  }

  /** Ends the loan, and returns the bytes that were not used. */
  release(): Buffer {
    this.setPaused(false);
    return this.unread;
  }

  discardInput(): void {
    this.position = this.input.length;
  }

  deadline(ms: number): number {
    return this.clock.now() + ms;
  }

  /** How long `count` bytes take at the line's speed; 0 where it has none. */
  lineTime(count: number): number {
    return this.wire.line ? (count * 10_000) / this.wire.line.baud : 0;
  }

  /** Waits for further input; false if none came by `deadline`. */
  async more(deadline: number): Promise<boolean> {
    const before = this.available;
    if (before <= MAX_UNREAD) this.setPaused(false);
    while (this.available === before) {
      this.check();
      const left = deadline - this.clock.now();
      if (left <= 0) return false;
      await this.suspend(left);
    }
    this.checkInterruption();
    return true;
  }

  /** Waits for input or a `nudge`, for at most `ms`. */
  async activity(ms: number): Promise<void> {
    this.check();
    if (this.available <= MAX_UNREAD) this.setPaused(false);
    await this.suspend(ms);
  }

  nudge(): void {
    this.wake?.();
  }

  /** Waits until `count` bytes are unread; false after `silenceMs` with nothing new. */
  async need(count: number, silenceMs: number): Promise<boolean> {
    while (this.available < count) if (!(await this.more(this.deadline(silenceMs)))) return false;
    return true;
  }

  async readByte(deadline: number): Promise<number> {
    if (this.available === 0 && !(await this.more(deadline))) return TIMED_OUT;
    return this.input.bytes[this.position++];
  }

  /** Uses up the next byte if it is `byte`, parity aside, and comes within `ms`. A lost line is no error here. */
  async skip(byte: number, ms: number): Promise<boolean> {
    const found = (await this.needIfOpen(1, ms)) && (this.unread[0] & 0x7f) === byte;
    if (found) this.position++;
    return found;
  }

  /** Like `need`, for the last words of a transfer, after which the other end may well hang up. */
  async needIfOpen(count: number, silenceMs: number): Promise<boolean> {
    try {
      return await this.need(count, silenceMs);
    } catch (error) {
      if (error instanceof LineLost) return false;
      throw error;
    }
  }

  /** Waits `ms`, leaving input unread. */
  async delay(ms: number): Promise<void> {
    const deadline = this.deadline(ms);
    while (this.clock.now() < deadline && (await this.more(deadline)));
  }

  /** Lets input gather, unread, until the line has been quiet for `quietMs`, `most` bytes are here, or `deadline`. */
  async gather(quietMs: number, most: number, deadline: number): Promise<void> {
    const quiet = quietMs + this.lineTime(4);
    while (this.available < most && (await this.more(Math.min(deadline, this.deadline(quiet)))));
  }

  write(bytes: Uint8Array): void {
    if (!this.lost) this.wire.write(bytes, true);
  }

  /** Sends `output`. The wire may hold on to it, so two buffers take turns. */
  flush(): void {
    const sent = this.output;
    const spareIsFree = this.wire.backlog === 0;
    this.write(sent.view());
    this.output = spareIsFree ? this.spare : new ByteBuffer(sent.length);
    this.output.length = 0;
    this.spare = sent;
  }

  /** Gives input and keys a turn, then says whether the wire can take more. Returns early if input comes. */
  async writable(deadline: number): Promise<boolean> {
    this.check();
    if (this.available <= MAX_UNREAD) this.setPaused(false);
    if (this.wire.backlog > 0 && !this.watchingDrain) {
      this.watchingDrain = true;
      void this.wire.drained().then(() => {
        this.watchingDrain = false;
        if (this.wakeOnDrain) this.wake?.();
      });
    }
    this.wakeOnDrain = true;
    await this.suspend(this.wire.backlog > 0 ? deadline - this.clock.now() : 0);
    this.wakeOnDrain = false;
    this.checkInterruption();
    if (this.wire.backlog > 0 && this.clock.now() >= deadline) {
      throw new Failure('The line stopped taking data; check flow control.');
    }
    return this.wire.backlog === 0;
  }

  private checkInterruption(): void {
    const { interruption } = this;
    this.interruption = undefined;
    if (interruption) throw interruption;
  }

  private check(): void {
    this.checkInterruption();
    if (this.lost) throw this.lost;
  }

  private setPaused(paused: boolean): void {
    if (paused === this.paused) return;
    this.paused = paused;
    if (paused) this.wire.pause();
    else this.wire.resume();
  }

  private suspend(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const cancelTimer = this.clock.after(ms, () => this.wake?.());
      this.wake = () => {
        this.wake = undefined;
        cancelTimer();
        resolve();
      };
    });
  }
}
