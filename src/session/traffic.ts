import type { Clock } from '../base/clock.js';
import { formatTime } from '../base/format.js';

type Direction = 'RX' | 'TX';

/** Bytes that went one way with no pause. */
interface Burst {
  direction: Direction;
  /** Among all the bytes of both directions, and among those of its own. */
  position: number;
  offset: number;
  length: number;
  date: number;
  endedAt: number;
  idleMs: number;
}

export interface HexRow {
  text: string;
  kind: Direction | 'idle';
}

const KEPT_BYTES = 1 << 17;
const KEPT_BURSTS = 4000;
const BURST_GAP_MS = 50;
const IDLE_MS = 1000;
/** Time, direction and offset. */
const HEAD_WIDTH = 26;

/** The latest bytes in both directions, always kept so that the hex view has a past when it is opened. */
export class Traffic {
  private readonly ring = Buffer.allocUnsafeSlow(KEPT_BYTES);
  private readonly bursts: Burst[] = [];
  private readonly counts = { RX: 0, TX: 0 };

  constructor(private readonly clock: Clock) {}

  get received(): number {
    return this.counts.RX;
  }

  add(direction: Direction, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    const { bursts, counts, ring } = this;
    const now = this.clock.now();
    const position = counts.RX + counts.TX;
    const last = bursts.at(-1);
    const idleMs = now - (last?.endedAt ?? now);
    if (last?.direction === direction && idleMs < BURST_GAP_MS) {
      last.length += bytes.length;
      last.endedAt = now;
    } else {
      bursts.push({
        direction,
        position,
        offset: counts[direction],
        length: bytes.length,
        date: Date.now(),
        endedAt: now,
        idleMs,
      });
      if (bursts.length > 2 * KEPT_BURSTS) bursts.splice(0, KEPT_BURSTS);
    }
    counts[direction] += bytes.length;
    const kept = bytes.subarray(-KEPT_BYTES);
    const at = (position + bytes.length - kept.length) % KEPT_BYTES;
    ring.set(kept.subarray(0, KEPT_BYTES - at), at);
    ring.set(kept.subarray(KEPT_BYTES - at));
  }

  /** The last `count` rows of a dump that fits in `columns`. */
  rows(columns: number, count = Infinity): HexRow[] {
    const perRow = columns > HEAD_WIDTH + 16 * 4 ? 16 : 8;
    const oldest = this.counts.RX + this.counts.TX - KEPT_BYTES;
    const rows: HexRow[] = [];
    for (const burst of this.bursts.toReversed()) {
      for (let at = Math.floor((burst.length - 1) / perRow) * perRow; at >= 0; at -= perRow) {
        if (rows.length >= count || burst.position + at < oldest) return rows.reverse();
        rows.push(this.row(burst, at, perRow));
      }
      if (burst.idleMs >= IDLE_MS && rows.length < count)
        rows.push({ kind: 'idle', text: `idle ${(burst.idleMs / 1000).toFixed(1)} s` });
    }
    return rows.reverse();
  }

  private row({ direction, position, offset, length, date }: Burst, at: number, perRow: number): HexRow {
    const bytes = Buffer.from(
      Array.from(
        { length: Math.min(perRow, length - at) },
        (_, n) => this.ring[(position + at + n) % KEPT_BYTES],
      ),
    );
    const time = (at === 0 ? formatTime(new Date(date), true) : '').padEnd(12);
    const hex = bytes
      .toString('hex')
      .toUpperCase()
      .replace(/../g, '$& ')
      .padEnd(perRow * 3);
    const text = bytes.toString('latin1').replace(/[^ -~]/g, '.');
    return {
      kind: direction,
      text: `${time} ${direction} ${(offset + at).toString(16).padStart(8, '0')}  ${hex} ${text}`,
    };
  }
}
