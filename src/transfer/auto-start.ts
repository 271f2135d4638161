import { bytesOf } from '../base/byte-buffer.js';
import { MARK, parsePacket } from './kermit/packets.js';
import { ZDLE, ZHEX, ZRINIT, ZRQINIT } from './zmodem/frames.js';
import { parseHeader } from './zmodem/reader.js';

/**
 * Bytes by which a remote starts a transfer. The search is for `anchor`, a byte that text rarely has, so it
 * costs next to nothing; `before` is on the screen by then.
 */
export interface Signature {
  before: Uint8Array;
  anchor: number;
  /** Given the bytes from the anchor on: whether they match, or undefined if more must come to tell. */
  test(bytes: Uint8Array): boolean | undefined;
}

/** A whole header with a good CRC, so that displaying a binary file starts nothing. */
function zmodemHeader(type: number): Signature {
  return {
    before: bytesOf('*'),
    anchor: ZDLE,
    test(bytes) {
      if (bytes.length < 2) return undefined;
      const parsed = bytes[1] === ZHEX && parseHeader(bytes.subarray(1));
      return parsed && typeof parsed === 'object'
        ? parsed.header.type === type
        : parsed === undefined
          ? undefined
          : false;
    },
  };
}

export const ZMODEM_SENDER = zmodemHeader(ZRQINIT);
export const ZMODEM_RECEIVER = zmodemHeader(ZRINIT);

/** A Send-Init packet. */
export const KERMIT_SENDER: Signature = {
  before: new Uint8Array(0),
  anchor: MARK,
  test(bytes) {
    const [length = 0x30, number = 0x20, type = 0x53] = bytes.subarray(1, 4).map((byte) => byte & 0x7f);
    if (length < 0x23 || length > 0x50 || number !== 0x20 || type !== 0x53) return false;
    const parsed = parsePacket(bytes, 1, true);
    return parsed && parsed !== 'garbled';
  },
};

/** An external driver's string: anchored at its first control character, or else at its end. */
export function literalSignature(text: string): Signature {
  const control = text.search(/[\0-\x08\x0e-\x1a\x1c-\x1f]/);
  const at = control < 0 ? text.length - 1 : control;
  const rest = bytesOf(text.slice(at));
  return {
    before: bytesOf(text.slice(0, at)),
    anchor: rest[0],
    test(bytes) {
      if (bytes.subarray(0, rest.length).some((byte, n) => byte !== rest[n])) return false;
      return bytes.length >= rest.length || undefined;
    },
  };
}

const HISTORY_SIZE = 64;

export interface Sighting<T> {
  what: T;
  /** The signature's bytes and all that followed them. */
  bytes: Buffer;
}

/** Watches the stream for signatures, holding back bytes that may be the start of one. */
export class StartDetector<T> {
  /** Bytes from an anchor on, while they are undecided. */
  private held: Buffer = Buffer.alloc(0);
  /** How many of those have been shown anyway. */
  private shown = 0;
  private history: Buffer = Buffer.alloc(0);

  constructor(
    public signatures: readonly (readonly [Signature, T])[],
    private readonly show: (bytes: Uint8Array) => void,
  ) {}

  get isHolding(): boolean {
    return this.held.length > this.shown;
  }

  /** Shows what is held, as nothing more seems to be coming. It can still complete a signature. */
  flush(): void {
    if (this.isHolding) this.show(this.held.subarray(this.shown));
    this.shown = this.held.length;
  }

  /** Gives up what is held and not yet shown, when somebody else takes the line. */
  takeHeld(): Buffer {
    const unshown = this.held.subarray(this.shown);
    this.held = this.history = Buffer.alloc(0);
    this.shown = 0;
    return unshown;
  }

  /** Shows `chunk` up to the first signature, and returns that. */
  scan(chunk: Uint8Array): Sighting<T> | undefined {
    const bytes =
      this.held.length > 0
        ? Buffer.concat([this.held, chunk])
        : Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    let stop = bytes.length;
    let match: readonly [Signature, T] | undefined;
    for (const entry of this.signatures) {
      const [signature] = entry;
      for (let at = -1; (at = bytes.indexOf(signature.anchor, at + 1)) >= 0 && at <= stop;) {
        const verdict = this.follows(signature.before, bytes, at) && signature.test(bytes.subarray(at));
        if (verdict === false) continue;
        if (at < stop || (verdict && !match)) [stop, match] = [at, verdict ? entry : undefined];
        break;
      }
    }
    if (stop > this.shown) this.show(bytes.subarray(this.shown, stop));
    this.shown = Math.max(0, this.shown - stop);
    this.held = Buffer.from(bytes.subarray(stop));
    this.history = Buffer.concat([
      this.history,
      bytes.subarray(Math.max(0, stop - HISTORY_SIZE), stop),
    ]).subarray(-HISTORY_SIZE);
    if (!match) return undefined;
    const sighting = { what: match[1], bytes: Buffer.concat([match[0].before, this.held]) };
    this.takeHeld();
    return sighting;
  }

  private follows(before: Uint8Array, bytes: Buffer, at: number): boolean {
    for (let back = 1; back <= before.length; back++) {
      const byte = back <= at ? bytes[at - back] : this.history[this.history.length + at - back];
      if (byte !== before[before.length - back]) return false;
    }
    return true;
  }
}
