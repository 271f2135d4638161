import { withParity } from '../../base/line-settings.js';
import type { Parity } from '../../base/line-settings.js';
import { PeerCancelled } from '../channel.js';
import type { Channel } from '../channel.js';
import { byteSum, kermitCrc } from '../crc.js';
import { decodeName } from '../file-names.js';
import type { Job } from '../job.js';
import { beforeAgreement, MAX_SHORT, toChar, unChar } from './parameters.js';
import type { Agreement } from './parameters.js';
import { bareControls, Prefixing } from './prefixing.js';
import type { KermitOptions } from '../../base/kermit-options.js';

export const MARK = 0x01;
const CTRL_C = 0x03;
export const NO_DATA = new Uint8Array(0);

/** `data` is as on the line, and valid until the next wait. */
export interface Packet {
  type: string;
  number: number;
  data: Uint8Array;
}

function blockCheck(bytes: Uint8Array, type: number): number[] {
  const value = type === 3 ? kermitCrc(bytes) : byteSum(bytes);
  if (type === 1) return [toChar((value + ((value & 0xc0) >> 6)) & 0x3f)];
  return [(value >> 12) & 0x0f, (value >> 6) & 0x3f, value & 0x3f].slice(3 - type).map(toChar);
}

/**
 * Reads the packet whose mark is at `bytes[0]`; undefined if it is not all there.
 * With `sevenBits`, parity is cleared from a copy first.
 */
export function parsePacket(
  bytes: Uint8Array,
  check: number,
  sevenBits: boolean,
): { packet: Packet; length: number } | 'garbled' | undefined {
  if (bytes.length < 4) return undefined;
  const head = bytes.subarray(0, 7).map((byte) => (sevenBits ? byte & 0x7f : byte));
  const type = String.fromCharCode(head[3]);
  const isLong = head[1] === 0x20;
  // Some C-Kermits overshoot the short form by a byte or two.
  if (
    !/[A-Z]/.test(type) ||
    head[2] < 0x20 ||
    head[2] > 0x5f ||
    (!isLong && (head[1] < 0x23 || head[1] > 0x80))
  )
    return 'garbled';
  if (isLong && bytes.length < 7) return undefined;
  if (isLong && (blockCheck(head.subarray(1, 6), 1)[0] !== head[6] || head[4] < 0x20 || head[5] < 0x20))
    return 'garbled';
  const start = isLong ? 7 : 4;
  const length = isLong ? 7 + unChar(head[4]) * 95 + unChar(head[5]) : 2 + unChar(head[1]);
  if (bytes.length < length) return undefined;

  // A Send-Init may be repeated after the check has changed, and a NAK's length gives its check away.
  const checkType =
    type === 'S' || type === 'I' ? 1 : type === 'N' && length - start <= 3 ? length - start : check;
  const whole = sevenBits ? bytes.subarray(0, length).map((byte) => byte & 0x7f) : bytes;
  const end = length - checkType;
  if (end < start || blockCheck(whole.subarray(1, end), checkType).some((byte, n) => byte !== whole[end + n]))
    return 'garbled';
  return { packet: { type, number: unChar(head[2]), data: whole.subarray(start, end) }, length };
}

/** Kermit's packets over a channel. */
export class PacketLine {
  /** The number of the next packet to send, or to receive; only its low six bits go on the line. */
  number = 0;
  terms: Agreement = beforeAgreement();
  prefixing = new Prefixing(this.terms);
  /** Parity that we must add ourselves, because the first packet showed it on a line set to eight bits. */
  private parity: Parity = 'none';
  private parityKnown = false;
  private controlCs = 0;
  /** In the remains of a damaged packet, where a Ctrl-C is data. */
  private skippingDamage = false;
  private readonly channel: Channel;
  private readonly narrowLine: boolean;

  private readonly options: KermitOptions;
  private readonly prefixingChoice: Job['settings']['kermitPrefixing'];

  constructor({ channel, settings, kermit }: Job) {
    this.options = kermit;
    this.prefixingChoice = settings.kermitPrefixing;
    this.adopt(this.terms);
    this.channel = channel;
    this.narrowLine = (channel.wire.line?.dataBits ?? settings.dataBits) < 8 || settings.stripParity;
  }

  get sevenBits(): boolean {
    return this.narrowLine || this.parity !== 'none';
  }

  /** The most data that a packet of `length` can carry. The header counts too, as some receivers insist. */
  roomIn(length: number): number {
    return length - this.terms.check - (length > MAX_SHORT ? 7 : 2);
  }

  /** SET SEND outranks what the other Kermit asked for, except that packets cannot be longer. */
  adopt(terms: Agreement): void {
    const { endOfLine = terms.endOfLine, length = Infinity, padding, padByte = 0 } = this.options.send;
    this.terms = { ...terms, endOfLine, maxLength: Math.min(terms.maxLength, Math.max(20, length)) };
    if (padding !== undefined) this.terms.padding = new Uint8Array(padding).fill(padByte);
    const framing = [this.options.send.mark, endOfLine, this.options.handshake];
    this.prefixing = new Prefixing(terms, bareControls(this.prefixingChoice, terms.streaming, framing));
  }

  /** Short text, such as a name or message, encoded to fit one packet. */
  encodeText(text: string): Uint8Array {
    return this.prefixing.encode(Buffer.from(text), this.roomIn(this.terms.maxLength));
  }

  decodeText(data: Uint8Array): string {
    return decodeName(this.prefixing.decode(data));
  }

  build(type: string, number: number, data: Uint8Array = NO_DATA): Buffer {
    const { check, padding, endOfLine } = this.terms;
    const rest = data.length + check;
    const isLong = rest + 2 > MAX_SHORT;
    const head = [isLong ? 0x20 : toChar(rest + 2), toChar(number & 63), type.charCodeAt(0)];
    if (isLong) head.push(toChar(Math.floor(rest / 95)), toChar(rest % 95));
    if (isLong) head.push(...blockCheck(Uint8Array.from(head), 1));
    const start = padding.length + 1;
    const end = start + head.length + data.length;
    const bytes = Buffer.allocUnsafe(end + check + 1);
    bytes.set([...padding, this.options.send.mark ?? MARK, ...head]);
    bytes.set(data, start + head.length);
    bytes.set([...blockCheck(bytes.subarray(start, end), check), endOfLine], end);
    this.options.trace?.('sent', bytes);
    const { parity } = this;
    if (parity !== 'none') for (let i = 0; i < bytes.length; i++) bytes[i] = withParity(bytes[i], parity);
    return bytes;
  }

  /** The next packet among the bytes that have come. An error packet ends the transfer. */
  poll(): Packet | 'garbled' | undefined {
    const { channel } = this;
    const sevenBits = this.sevenBits || !this.parityKnown;
    const { bytes, length: end } = channel.input;
    const {
      handshake,
      trace,
      receive: { mark = MARK },
    } = this.options;
    for (; channel.position < end; channel.position++) {
      const byte = sevenBits ? bytes[channel.position] & 0x7f : bytes[channel.position];
      this.controlCs = byte === CTRL_C && !this.skippingDamage ? this.controlCs + 1 : 0;
      if (this.controlCs === 3 && mark !== CTRL_C)
        throw new PeerCancelled('The transfer was interrupted with Ctrl-C.');
      if (byte === 0x0d) this.skippingDamage = false;
      if (byte !== mark) continue;
      const { unread } = channel;
      const parsed = parsePacket(unread, this.terms.check, sevenBits);
      if (parsed === undefined) return undefined;
      if (parsed === 'garbled') return this.dropPacket();
      if (
        handshake !== undefined &&
        !unread.subarray(parsed.length).some((next) => (next & 0x7f) === handshake)
      )
        return undefined;
      trace?.('received', unread.subarray(0, parsed.length));
      if (!this.parityKnown) this.detectParity(unread.subarray(0, parsed.length));
      channel.position += parsed.length;
      if (parsed.packet.type === 'E')
        throw new PeerCancelled(`The other Kermit says: ${this.decodeText(parsed.packet.data).trim()}`);
      return parsed.packet;
    }
    return undefined;
  }

  /** Waits `ms` for a packet to begin; one that has begun is waited for as long as it keeps coming. */
  async next(ms: number): Promise<Packet | 'garbled' | 'timeout'> {
    const { channel } = this;
    const deadline = channel.deadline(ms);
    for (;;) {
      const packet = this.poll();
      if (packet) return packet;
      const begun = channel.available > 0;
      const silence = channel.deadline(this.terms.streaming ? ms : Math.min(ms, 1000 + channel.lineTime(4)));
      if (await channel.more(begun ? silence : deadline)) continue;
      // Bytes were lost, so the length is a lie and good packets may lie behind it.
      return begun && !this.terms.streaming ? this.dropPacket() : 'timeout';
    }
  }

  /** Takes the line end after the last packet, so that only what follows reaches the terminal. */
  async finish(): Promise<void> {
    await this.channel.skip(this.options.receive.endOfLine ?? 0x0d, 100 + this.channel.lineTime(2));
  }

  private dropPacket(): 'garbled' {
    this.channel.position++;
    this.skippingDamage = true;
    return 'garbled';
  }

  private detectParity(packet: Uint8Array): void {
    this.parityKnown = true;
    if (this.narrowLine || packet.every((byte) => byte < 0x80)) return;
    const kinds = ['mark', 'even', 'odd'] as const;
    this.parity = kinds.find((parity) => packet.every((byte) => byte === withParity(byte, parity))) ?? 'none';
  }
}
