import { ByteBuffer } from '../../base/byte-buffer.js';
import type { Settings } from '../../base/settings.js';
import { toChar, unChar } from './parameters.js';
import type { Agreement } from './parameters.js';

const MAX_RUN = 94;
const [LF, CR] = [0x0a, 0x0d];

const MINIMAL = [0, 1, 3, 4, LF, CR, 0x11, 0x13, 0x15, 0x7f];
/** The controls, with or without the eighth bit, that terminal drivers and the ends of a line may act on. */
const UNSAFE = {
  minimal: MINIMAL,
  cautious: [...MINIMAL, 0x0e, 0x0f, 0x10, 0x18, 0x19, 0x1a, 0x1c, 0x1d, 0x1e],
};

/** The controls that may go as they are. `framing` are those that begin and end packets. */
export function bareControls(
  choice: Settings['kermitPrefixing'],
  streaming: boolean,
  framing: (number | undefined)[],
): number[] {
  if (choice === 'all' || (choice === 'auto' && !streaming)) return [];
  const unsafe = [...UNSAFE[choice === 'auto' ? 'cautious' : choice], ...framing];
  return [...Array(0x20).keys()].filter((byte) => !unsafe.includes(byte));
}

/** Kermit's way of making any byte printable: prefixes for controls, the eighth bit and repeats. */
export class Prefixing {
  /** Each byte's sequence, first character lowest, and its length. */
  private readonly sequences = new Uint32Array(256);
  private readonly lengths = new Uint8Array(256);
  /** What each byte stands for alone, and then after the control prefix. */
  private readonly meanings = new Uint8Array(512);
  private readonly encoded = Buffer.allocUnsafeSlow(9040);
  private readonly words = new DataView(this.encoded.buffer);
  private readonly decoded = new ByteBuffer(1 << 14);
  /** How much of its input the last `encode` used. */
  consumed = 0;

  constructor(
    private readonly terms: Agreement,
    bare: readonly number[] = [],
  ) {
    const { controlPrefix, highPrefix, repeatPrefix } = terms;
    for (let byte = 0; byte < 256; byte++) {
      const low = byte & 0x7f;
      const sequence = highPrefix && byte > 0x7f ? [highPrefix] : [];
      const sent = highPrefix ? low : byte;
      if ((low < 0x20 && !bare.includes(low)) || low === 0x7f) sequence.push(controlPrefix, sent ^ 0x40);
      else if (low > 0x20 && [controlPrefix, highPrefix, repeatPrefix].includes(low))
        sequence.push(controlPrefix, sent);
      else sequence.push(sent);
      this.sequences[byte] = sequence.reduceRight((word, character) => (word << 8) | character, 0);
      this.lengths[byte] = sequence.length;
      this.meanings[byte] = byte;
      this.meanings[256 + byte] = low >= 0x3f && low <= 0x5f ? byte ^ 0x40 : byte;
    }
  }

  /** Encodes as much as fits in `room`, never splitting a sequence. In `text`, lines end CR LF. Valid until the next call. */
  encode(source: Uint8Array, room: number, text = false): Buffer {
    const { sequences, lengths, words, encoded } = this;
    const { repeatPrefix } = this.terms;
    const end = source.length;
    let at = 0;
    let i = 0;
    while (i < end) {
      // The hot loop: binary data with no runs, well short of the packet's end.
      for (
        const stop = text ? 0 : Math.min(end - 1, i + (((room - at) / 3) | 0));
        i < stop && source[i] !== source[i + 1];
        i++
      ) {
        words.setUint32(at, sequences[source[i]], true);
        at += lengths[source[i]];
      }
      const byte = source[i];
      let next = at;
      let run = 1;
      if (text && (byte === LF || byte === CR)) {
        if (byte === CR && i + 1 === end && i > 0) break; // an LF may follow in the next piece
        const pair = byte === CR && source[i + 1] === LF;
        if (byte === LF || pair) {
          if (at + 4 > room) break;
          words.setUint32(at, sequences[CR] | (sequences[LF] << 16), true);
          at += 4;
          i += pair ? 2 : 1;
          continue;
        }
      } else if (i + 2 < end && source[i + 1] === byte && source[i + 2] === byte && repeatPrefix !== 0) {
        while (run < MAX_RUN && i + run < end && source[i + run] === byte) run++;
        encoded[next++] = repeatPrefix;
        encoded[next++] = toChar(run);
      }
      // Four bytes are always stored and the surplus overwritten: cheaper than a branch on random data.
      words.setUint32(next, sequences[byte], true);
      next += lengths[byte];
      if (next > room) break;
      at = next;
      i += run;
    }
    this.consumed = i;
    return encoded.subarray(0, at);
  }

  /** Valid until the next call. */
  decode(data: Uint8Array): Buffer {
    const { decoded, meanings } = this;
    const { theirControlPrefix } = this.terms;
    const highPrefix = this.terms.highPrefix || -1;
    const repeatPrefix = this.terms.repeatPrefix || -1;
    const end = data.length;
    decoded.length = 0;
    decoded.reserve(repeatPrefix < 0 ? end : Math.ceil(end / 3) * (MAX_RUN + 1));
    const out = decoded.bytes;
    let at = 0;
    for (let i = 0; i < end;) {
      // The hot loop has no branch on the control prefix, which in binary data is unpredictable.
      for (
        let byte, isQuoted = 0;
        highPrefix < 0 && i < end && ((byte = data[i]) !== repeatPrefix || isQuoted);
        i++
      ) {
        out[at] = meanings[(isQuoted << 8) | byte];
        isQuoted = (((byte ^ theirControlPrefix) - 1) >>> 31) & ~isQuoted;
        at += isQuoted ^ 1;
      }
      if (i === end) break;
      let byte = data[i++];
      let run = 1;
      let high = 0;
      if (byte === repeatPrefix && i + 1 < end) {
        run = Math.max(0, unChar(data[i++] & 0x7f));
        byte = data[i++];
      }
      if (byte === highPrefix && i < end) {
        high = 0x80;
        byte = data[i++];
      }
      if (byte === theirControlPrefix && i < end) byte = meanings[256 + data[i++]];
      if (run === 1) out[at++] = byte | high;
      else out.fill(byte | high, at, (at += run));
    }
    decoded.length = at;
    return decoded.view();
  }
}
