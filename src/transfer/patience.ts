import { Failure } from '../base/errors.js';
import type { Settings } from '../base/settings.js';
import type { Wire } from './channel.js';

/** How long to wait for an answer and when to give up. Counts restart whenever the transfer moves on. */
export class Patience {
  private timeouts = 0;
  private errors = 0;
  private typicalMs = 0;

  constructor(private readonly limits: Pick<Settings, 'retries' | 'timeout'>) {}

  /** The `timeout` setting in milliseconds. */
  get longest(): number {
    return this.limits.timeout * 1000;
  }

  /** How long the line may refuse data. */
  get stallLimit(): number {
    return this.longest * this.limits.retries;
  }

  /** Starts at `shortest`, so that a lost answer costs little, and doubles with each silence. */
  wait(shortest: number): number {
    return Math.max(4 * this.typicalMs, Math.min(this.longest, shortest * 2 ** this.timeouts));
  }

  /** Notes how long an answer took, so that a slow line is given longer. */
  answeredAfter(ms: number): void {
    if (this.timeouts === 0 || ms > this.typicalMs)
      this.typicalMs = Math.min(Math.max(ms, this.typicalMs * 0.8), this.longest);
  }

  progressed(): void {
    this.timeouts = this.errors = 0;
  }

  timedOut(who: 'sender' | 'receiver' | 'server'): void {
    if (++this.timeouts > this.limits.retries) throw new Failure(`The ${who} did not answer.`);
  }

  /** `allowance` is for protocols in which one fault shows as several. */
  failed(allowance = 1): void {
    if (++this.errors > this.limits.retries * allowance) {
      throw new Failure(
        'Too many errors in a row; check speed, parity and flow control, or raise the retries setting.',
      );
    }
  }
}

/** How much to write at once: a lot while the line keeps up, and little on a slow one, so errors are heard soon. */
export class BatchSize {
  private size = 1024;
  private last = 0;
  private readonly largest: number;

  /** A line that is not `reliable` is a terminal, whose small buffer runs dry while a large batch is built. */
  constructor({ reliable }: Pick<Wire, 'reliable'>) {
    this.largest = reliable ? 1 << 17 : 16_000;
  }

  next(now: number): number {
    const elapsed = now - this.last;
    this.last = now;
    this.size = elapsed < 20 ? Math.min(this.size * 2, this.largest) : Math.max(this.size >> 2, 256);
    return this.size;
  }
}
