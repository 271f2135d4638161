import { ByteBuffer } from '../base/byte-buffer.js';
import { Alarm } from '../base/clock.js';
import type { Clock } from '../base/clock.js';
import { StartDetector } from '../transfer/auto-start.js';
import type { Channel } from '../transfer/channel.js';

/** Looks for strings in what is about to be shown. */
export interface Watcher {
  /** Returns how many of the bytes to show before `fire` must be called, or -1 if nothing matched. */
  scan(bytes: Uint8Array): number;
  fire(): void;
}

export interface Routes {
  show(bytes: Uint8Array, asReceived: Uint8Array): void;
  /** Stops or restarts reading from the link. */
  throttle(paused: boolean): void;
  /** Nothing more has come for a moment. */
  idle(): void;
}

const SLICE = 1 << 14;
/** After this long the keyboard and the display get a turn. */
const TIME_SLICE_MS = 10;
/** How long the start of a possible signature is kept off the screen. */
const UNDECIDED_MS = 400;
const MAX_WAITING = 1 << 18;

/**
 * Gives each received byte to one owner: a borrower if there is one, or else the watcher and the terminal.
 * Whoever takes over in the middle of a chunk gets exactly the rest of it.
 */
export class Router {
  /** Signatures, each with what to do about it. The action must borrow the line before it returns. */
  readonly detector = new StartDetector<() => void>();
  watcher?: Watcher;
  stripParity = false;
  /** Translates bytes before they are watched and shown. */
  table?: Uint8Array;
  /** Set by `show` to be told when the line falls idle. */
  wantsIdle = false;
  private readonly inbox = new ByteBuffer(1 << 16);
  private position = 0;
  /** Bytes after `position` that have been shown although a signature may still begin with them. */
  private shown = 0;
  private borrower?: { channel: Channel; leavesScreen: boolean };
  private holds = 0;
  /** The link has gone, and who to tell once its last bytes have had their turn. */
  private ending?: { reason: string; done(): void };
  private routing = false;
  private throttled = false;
  private readonly nextSlice: Alarm;
  private readonly quiet: Alarm;

  constructor(
    private readonly clock: Clock,
    private readonly routes: Routes,
  ) {
    this.nextSlice = new Alarm(clock, () => this.route());
    this.quiet = new Alarm(clock, () => this.flush());
  }

  get isBorrowed(): boolean {
    return this.borrower !== undefined;
  }

  /** The terminal is cut off from the line. */
  get isTaken(): boolean {
    return this.borrower?.leavesScreen === false;
  }

  /** Bytes received and not yet shown. */
  get waiting(): number {
    return this.inbox.length - this.position - this.shown;
  }

  receive(bytes: Uint8Array): void {
    if (this.borrower) {
      this.borrower.channel.push(bytes);
      if (!this.borrower.leavesScreen) return;
    }
    this.inbox.append(bytes);
    if (!this.nextSlice.pending) this.route();
    else this.updateThrottle();
  }

  /** With `leavesScreen` the channel gets copies, and the terminal goes on as usual. */
  lend(channel: Channel, leavesScreen = false): void {
    this.borrower = { channel, leavesScreen };
    if (this.ending) channel.close(this.ending.reason);
    if (leavesScreen) return;
    channel.push(this.inbox.bytes.subarray(this.position + this.shown, this.inbox.length));
    this.discard();
  }

  /** Takes the line back, with what the borrower did not use. */
  reclaim(): void {
    const { borrower } = this;
    this.borrower = undefined;
    const unused = borrower?.channel.release();
    if (unused && !borrower?.leavesScreen) this.receive(unused);
    else this.route();
  }

  /** Tells a borrower that the line has gone. */
  close(reason: string): void {
    this.ending = undefined;
    this.borrower?.channel.close(reason);
  }

  /** No more bytes will come. Those that are waiting are routed first, and may still start a download. */
  end(reason: string, done: () => void): void {
    this.close(reason);
    this.ending = { reason, done };
    this.route();
  }

  /** Keeps received bytes waiting until the returned function is called. */
  hold(): () => void {
    let held = true;
    this.holds++;
    return () => {
      if (held && --this.holds === 0) this.route();
      held = false;
    };
  }

  discard(): void {
    this.position = this.inbox.length;
    this.shown = 0;
    this.updateThrottle();
  }

  /** Shows what was held back in case it began a signature. */
  flush(): void {
    this.route(true);
    this.wantsIdle = false;
    this.routes.idle();
  }

  /** Stops its timers. */
  dispose(): void {
    this.nextSlice.cancel();
    this.quiet.cancel();
  }

  private route(flushing = this.ending !== undefined): void {
    if (this.routing) return;
    this.routing = true;
    const until = this.clock.now() + TIME_SLICE_MS;
    try {
      while (this.holds === 0 && this.waiting > 0 && this.routeSlice(flushing)) {
        if (this.waiting === 0 || flushing || this.clock.now() < until) continue;
        this.nextSlice.set(0);
        break;
      }
    } finally {
      this.routing = false;
    }
    this.inbox.dropFirst(this.position);
    this.position = 0;
    this.updateThrottle();
    if (!flushing && this.holds === 0 && (this.waiting > 0 || this.wantsIdle)) this.quiet.set(UNDECIDED_MS);
    else this.quiet.cancel();
    const { ending } = this;
    if (!ending || this.holds > 0 || this.borrower || this.waiting > 0) return;
    this.ending = undefined;
    this.routes.idle();
    ending.done();
  }

  /** Returns false if nothing more can be decided until more comes. */
  private routeSlice(flushing: boolean): boolean {
    const bytes = this.inbox.bytes.subarray(this.position, this.inbox.length);
    const end = Math.min(bytes.length, SLICE);
    const sighting = this.borrower ? undefined : this.detector.find(bytes, end);
    const settled = sighting?.at ?? end;
    const limit = sighting && !sighting.match && flushing ? bytes.length : settled;

    const received = bytes.subarray(Math.min(this.shown, limit), limit);
    let fresh: Uint8Array = this.stripParity ? received.map((byte) => byte & 0x7f) : received;
    const { table } = this;
    if (table) fresh = fresh.map((byte) => table[byte]);
    const matchEnd = fresh.length > 0 ? (this.watcher?.scan(fresh) ?? -1) : -1;
    if (matchEnd >= 0) fresh = fresh.subarray(0, matchEnd);
    const passed = Math.min(settled, this.shown + fresh.length);
    this.detector.passed(bytes.subarray(0, passed));
    this.position += passed;
    this.shown += fresh.length - passed;
    if (fresh.length > 0) this.routes.show(fresh, received.subarray(0, fresh.length));

    if (matchEnd >= 0) this.watcher?.fire();
    else if (sighting?.match) {
      // The borrower gets the whole signature, even the part that was shown.
      const { before } = sighting.match.signature;
      const whole = Buffer.concat([before, bytes.subarray(settled)]);
      this.inbox.length = this.position = this.shown = 0;
      this.inbox.append(whole);
      sighting.match.what();
      if (!this.borrower) this.discard();
    } else if (sighting) return false;
    return true;
  }

  private updateThrottle(): void {
    const throttled = this.waiting > MAX_WAITING;
    if (throttled !== this.throttled) this.routes.throttle((this.throttled = throttled));
  }
}
