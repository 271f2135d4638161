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
  /** Where the anchor is. */
  at: number;
  /** Undefined while more must come to tell. */
  match?: { signature: Signature; what: T };
}

/** Looks for signatures in a stream. */
export class StartDetector<T> {
  signatures: { signature: Signature; what: T; isWanted?: () => boolean }[] = [];
  /** The last bytes that went by, for a signature's `before`. */
  private readonly history = Buffer.alloc(HISTORY_SIZE);

  /** The first signature, or possible signature, whose anchor is before `end`. */
  find(bytes: Buffer, end: number): Sighting<T> | undefined {
    const searched = bytes.subarray(0, end);
    let first: Sighting<T> | undefined;
    // Many signatures share an anchor; one search rules them all out.
    let absent = -1;
    for (const candidate of this.signatures) {
      const { signature } = candidate;
      if (signature.anchor === absent || !searched.includes(signature.anchor)) {
        absent = signature.anchor;
        continue;
      }
      for (let at = -1; (at = searched.indexOf(signature.anchor, at + 1)) >= 0 && at <= (first?.at ?? end);) {
        const verdict = this.follows(signature.before, bytes, at) && signature.test(bytes.subarray(at));
        if (verdict === false || candidate.isWanted?.() === false) continue;
        if (!first || at < first.at || (verdict && !first.match))
          first = { at, match: verdict ? candidate : undefined };
        break;
      }
    }
    return first;
  }

  /** Notes bytes that will not be offered to `find` again. */
  passed(bytes: Buffer): void {
    const count = Math.min(bytes.length, HISTORY_SIZE);
    this.history.copyWithin(0, count);
    bytes.copy(this.history, HISTORY_SIZE - count, bytes.length - count);
  }

  private follows(before: Uint8Array, bytes: Buffer, at: number): boolean {
    for (let back = 1; back <= before.length; back++) {
      const byte = back <= at ? bytes[at - back] : this.history[HISTORY_SIZE + at - back];
      if (byte !== before[before.length - back]) return false;
    }
    return true;
  }
}

/** The first packet from a B Plus host: its parameters, or a transfer request. */
export const BPLUS_HOST: Signature = {
  before: new Uint8Array(0),
  anchor: 0x10,
  test: (bytes) =>
    /^\x10(B(1[+T]?)?)?$/.test(Buffer.from(bytes.subarray(0, 4)).toString('latin1')) &&
    (bytes.length >= 4 || undefined),
};

export const BPLUS_WAKE_UP_REPLY = bytesOf('\x10++\x100');
