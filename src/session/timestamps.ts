import { ByteBuffer, bytesOf } from '../base/byte-buffer.js';
import type { Clock } from '../base/clock.js';
import { nextEscapeState, TEXT } from '../base/escape-filter.js';
import { formatTime } from '../base/format.js';
import type { Settings } from '../base/settings.js';

/** Puts a time before the first thing printed on each line. */
export class Timestamps {
  private readonly startedAt: number;
  private lastAt: number;
  private atLineStart = true;
  private escape = TEXT;
  private readonly stamped = new ByteBuffer();

  constructor(private readonly clock: Clock) {
    this.startedAt = this.lastAt = clock.now();
  }

  /** Valid until the next call. */
  add(bytes: Uint8Array, kind: Settings['timestamps']): Uint8Array {
    const { stamped } = this;
    const now = this.clock.now();
    let stamp: Buffer | undefined;
    stamped.length = 0;
    for (const byte of bytes) {
      this.escape = nextEscapeState(this.escape, byte);
      if (byte === 0x0a || byte === 0x0d) this.atLineStart = true;
      else if (this.atLineStart && this.escape === TEXT && (byte >= 0x20 || byte === 0x09)) {
        if (!stamp || kind === 'delta') stamp = bytesOf(`[${this.reading(kind, now)}] `);
        stamped.append(stamp);
        this.atLineStart = false;
        this.lastAt = now;
      }
      stamped.push(byte);
    }
    return stamped.view();
  }

  private reading(kind: Settings['timestamps'], now: number): string {
    if (kind === 'clock') return formatTime(new Date(), true);
    const seconds = ((now - (kind === 'start' ? this.startedAt : this.lastAt)) / 1000).toFixed(3);
    return (kind === 'delta' ? `+${seconds}` : seconds).padStart(9);
  }
}
