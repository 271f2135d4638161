import { crc32 } from 'node:zlib';
import { PeerCancelled } from '../channel.js';
import type { Channel } from '../channel.js';
import { crc16 } from '../crc.js';
import { MAX_SUBPACKET, XON, ZBIN, ZBIN32, ZCRCE, ZCRCW, ZDLE, ZHEX, ZPAD, ZRUB0, ZRUB1 } from './frames.js';
import type { Header } from './frames.js';

/** What CRC-32 gives for any data followed by its own CRC. */
const CRC32_RESIDUE = 0x2144df1c;
const CANCEL_RUN = 5;
/** A binary header with every byte escaped, and some flow control besides. */
const LONGEST_HEADER = 32;

export type Fault = 'garbled' | 'timeout';

/** ZDLE, and the flow-control bytes that a line may add and that mean nothing. */
const SPECIAL = Uint8Array.from({ length: 256 }, (_, byte) => Number(byte === ZDLE || (byte & 0x7d) === XON));

function unescape(byte: number): number {
  if ((byte & 0x60) === 0x40) return byte ^ 0x40;
  return byte === ZRUB0 ? 0x7f : byte === ZRUB1 ? 0xff : -1;
}

function isIntact(bytes: Uint8Array, form: number): boolean {
  return form === ZBIN32 ? crc32(bytes) === CRC32_RESIDUE : crc16(bytes) === 0;
}

/** Reads a header from its form byte on. Undefined if it is not all there yet. */
export function parseHeader(bytes: Uint8Array): { header: Header; length: number } | 'garbled' | undefined {
  const form = bytes[0] & 0x7f;
  const wanted = form === ZBIN32 ? 9 : form === ZHEX ? 14 : 7;
  const taken: number[] = [];
  let at = 1;
  for (let escaped = false; taken.length < wanted; at++) {
    if (at === LONGEST_HEADER) return 'garbled';
    if (at === bytes.length) return undefined;
    const byte: number = form === ZHEX ? bytes[at] & 0x7f : bytes[at];
    if (SPECIAL[byte] && byte !== ZDLE) continue;
    const value = form === ZHEX ? parseInt(String.fromCharCode(byte), 16) : escaped ? unescape(byte) : byte;
    if (!(value >= 0)) return 'garbled';
    escaped = byte === ZDLE;
    if (!escaped) taken.push(value);
  }
  const fields = Buffer.from(
    form === ZHEX ? taken.flatMap((digit, n) => (n & 1 ? [] : digit * 16 + taken[n + 1])) : taken,
  );
  if (!isIntact(fields, form)) return 'garbled';
  return { header: { type: fields[0], value: fields.readUInt32LE(1), form }, length: at };
}

/** Finds headers and subpackets in a channel's input. */
export class FrameReader {
  /** The last subpacket: data, then its end byte and CRC. */
  private readonly buffer = Buffer.allocUnsafeSlow(MAX_SUBPACKET + 8);
  private length = 0;
  private dataLength = -1;
  private escaped = false;
  private cancels = 0;

  constructor(private readonly channel: Channel) {}

  get data(): Buffer {
    return this.buffer.subarray(0, this.dataLength);
  }

  /** The next header among the bytes that have come, skipping anything else. */
  poll(): Header | 'garbled' | undefined {
    const { channel } = this;
    const { bytes, length: end } = channel.input;
    for (let at = channel.position; at < end; at++) {
      const byte = bytes[at] & 0x7f;
      this.cancels = bytes[at] === ZDLE ? this.cancels + 1 : 0;
      if (this.cancels === CANCEL_RUN) this.cancelledAt(at);
      if (byte !== ZPAD || (at + 1 < end && (bytes[at + 1] & 0x7f) !== ZDLE)) continue;
      const form = at + 2 < end ? bytes[at + 2] & 0x7f : undefined;
      if (form !== undefined && (form < ZBIN || form > ZBIN32)) continue;
      const parsed = form === undefined ? undefined : parseHeader(bytes.subarray(at + 2, end));
      channel.position = !parsed ? at : parsed === 'garbled' ? at + 3 : at + 2 + parsed.length;
      return typeof parsed === 'object' ? parsed.header : parsed;
    }
    channel.position = end;
    return undefined;
  }

  async header(deadline: number): Promise<Header | Fault> {
    for (;;) {
      const header = this.poll();
      if (header) return header;
      if (this.channel.clock.now() >= deadline || !(await this.channel.more(deadline))) return 'timeout';
    }
  }

  /** Takes the line end after a hex header, which must not pass for data or reach the screen. */
  async finishHeader({ form }: Header): Promise<void> {
    if (form !== ZHEX) return;
    const patience = 200 + this.channel.lineTime(4);
    await this.channel.skip(0x0d, patience);
    await this.channel.skip(0x0a, patience);
  }

  /** Reads a subpacket into `data` and returns how it ended (ZCRCE to ZCRCW). */
  async subpacket(form: number, silenceMs: number): Promise<number | Fault> {
    this.length = 0;
    this.dataLength = -1;
    this.escaped = false;
    for (let deadline = 0, seen = -1; ; seen = this.length) {
      const result = this.decode(form);
      if (result !== undefined) return result;
      // Flow-control bytes alone do not count as a sign of life.
      if (this.length > seen) deadline = this.channel.deadline(silenceMs);
      if (!(await this.channel.more(deadline))) return 'timeout';
    }
  }

  private decode(form: number): number | 'garbled' | undefined {
    const { channel, buffer } = this;
    const { bytes, length: end } = channel.input;
    const trailer = form === ZBIN32 ? 5 : 3;
    let { length, escaped } = this;
    let limit = this.dataLength < 0 ? MAX_SUBPACKET + 1 : this.dataLength + trailer;
    let at = channel.position;
    while (at < end && length < limit) {
      if (!escaped) {
        // The hot loop: ordinary bytes.
        const stop = Math.min(end, at + limit - length);
        for (let byte; at < stop && SPECIAL[(byte = bytes[at])] === 0; at++) buffer[length++] = byte;
        if (at < stop) escaped = bytes[at++] === ZDLE;
        continue;
      }
      const byte = bytes[at];
      const isEnd = byte >= ZCRCE && byte <= ZCRCW && this.dataLength < 0;
      const value = isEnd ? byte : unescape(byte);
      if (value >= 0) {
        if (isEnd) limit = (this.dataLength = length) + trailer;
        buffer[length++] = value;
        escaped = false;
      } else if (byte === ZDLE || !SPECIAL[byte]) {
        // Leave it for the search for a header: it may begin a cancel.
        channel.position = at;
        this.cancels = 1;
        return 'garbled';
      }
      at++;
    }
    channel.position = at;
    this.length = length;
    this.escaped = escaped;
    if (length < limit) return undefined;
    return this.dataLength >= 0 && isIntact(buffer.subarray(0, length), form)
      ? buffer[this.dataLength]
      : 'garbled';
  }

  private cancelledAt(at: number): never {
    this.channel.position = at + 1;
    throw new PeerCancelled();
  }
}
