// The packet layer of CompuServe's B Plus, with one packet outstanding.
import { bytesOf } from '../../base/byte-buffer.js';
import { type Channel, PeerCancelled, TIMED_OUT } from '../channel.js';
import { crc16 } from '../crc.js';
import type { Job } from '../job.js';
import { Patience } from '../patience.js';

const [ETX, ENQ, DLE, NAK] = [0x03, 0x05, 0x10, 0x15];
const [LETTER_B, BUSY, ZERO] = bytesOf('B;0');
const LONGEST_BODY = 2048 + 3;

/** Bitmaps of the bytes 00 to 1F and 80 to 9F that travel quoted. */
export const USUAL_QUOTES = [0x14, 0x00, 0xd4, 0, 0, 0, 0, 0];
export const ALL_QUOTES = USUAL_QUOTES.map(() => 0xff);

export interface Terms {
  crc: boolean;
  quotes: readonly number[];
}

function checkOf(covered: Uint8Array, crc: boolean): number[] {
  if (crc) return [crc16(covered, 0xffff) >> 8, crc16(covered, 0xffff) & 255];
  const add = (sum: number, byte: number): number => (((sum << 1) | (sum >> 7)) & 255) + byte;
  return [
    covered.reduce((sum, byte) => (add(sum, byte) > 255 ? (add(sum, byte) & 255) + 1 : add(sum, byte)), 0),
  ];
}

/** `content` is the type and the body. */
export function buildPacket(number: number, content: Uint8Array, { crc, quotes }: Terms): Buffer {
  const quote = (byte: number): number[] => {
    const isQuoted =
      (byte & 0x60) === 0 && quotes[((byte & 0x1f) >> 3) + (byte >> 7) * 4] & (0x80 >> (byte & 7));
    return isQuoted ? [DLE, byte < 0x80 ? byte + 0x40 : byte - 0x20] : [byte];
  };
  const check = checkOf(Uint8Array.from([ZERO + number, ...content, ETX]), crc);
  return Buffer.from([
    DLE,
    LETTER_B,
    ZERO + number,
    ...[...content].flatMap(quote),
    ETX,
    ...check.flatMap(quote),
  ]);
}

type Heard =
  | { number: number; content: Buffer }
  | { acknowledged: number }
  | 'enquiry'
  | 'rejected'
  | 'garbled'
  | 'timeout';

/** Either end of the link. One counter numbers the packets of both directions. */
export class BPlusLine {
  terms: Terms = { crc: false, quotes: USUAL_QUOTES };
  /** The last packet sent and acknowledged, or accepted. */
  private number = 0;
  /** A packet that came in place of an acknowledgement. */
  private early?: Heard;
  private readonly channel: Channel;
  private readonly patience: Patience;

  constructor(private readonly job: Job) {
    this.channel = job.channel;
    this.patience = new Patience(job.settings);
  }

  /** The next packet's type and body. The caller acknowledges it, or answers it with a packet. */
  async receive(): Promise<Buffer> {
    for (this.patience.progressed(); ;) {
      const heard = this.early ?? (await this.hear());
      this.early = undefined;
      const packet = typeof heard === 'object' && 'content' in heard ? heard : undefined;
      if (packet?.number === this.next) {
        this.number = this.next;
        return packet.content;
      }
      if (heard === 'timeout') this.patience.timedOut('sender');
      else this.patience.failed(4);
      if (heard === 'enquiry' || packet?.number === this.number) this.acknowledge();
      else if (packet || heard === 'garbled' || heard === 'timeout') {
        this.job.countError();
        this.channel.write(Uint8Array.of(NAK));
      }
    }
  }

  acknowledge(): void {
    this.channel.write(Uint8Array.of(DLE, ZERO + this.number));
  }

  /** Sends a packet and waits until it is acknowledged. */
  async send(content: Uint8Array, terms = this.terms): Promise<void> {
    const { channel, patience } = this;
    const packet = buildPacket(this.next, content, terms);
    channel.write(packet);
    patience.progressed();
    for (let oldAcks = 0; ;) {
      const heard = await this.hear(packet.length);
      if (
        typeof heard === 'object' &&
        ('content' in heard ? heard.number === (this.next + 1) % 10 : heard.acknowledged === this.next)
      ) {
        if ('content' in heard) this.early = heard;
        this.number = this.next;
        return;
      }
      if (heard === 'timeout') patience.timedOut('receiver');
      else patience.failed(4);
      if (heard === 'enquiry') this.acknowledge();
      else if (typeof heard === 'string' || 'content' in heard) {
        // The packet may have arrived after all: ask twice how far the other end has got.
        channel.write(Uint8Array.of(ENQ, ENQ));
        oldAcks = 0;
      } else if (++oldAcks === 2) {
        this.job.countError();
        channel.write(packet);
      }
    }
  }

  failurePacket(code: string, text: string): Buffer {
    return buildPacket(this.next, bytesOf(`F${code}${text}`), this.terms);
  }

  private get next(): number {
    return (this.number + 1) % 10;
  }

  private async hear(bytesAhead = 0): Promise<Heard> {
    const { channel, patience } = this;
    let deadline = channel.deadline(patience.wait(3000) + channel.lineTime(bytesAhead));
    for (let previous = 0, byte; (byte = await channel.readByte(deadline)) !== TIMED_OUT; previous = byte) {
      if (byte === ENQ) return 'enquiry';
      if (byte === NAK) return 'rejected';
      if (previous !== DLE) continue;
      if (byte === LETTER_B) return this.readPacket();
      if (byte >= ZERO && byte < ZERO + 10) return { acknowledged: byte - ZERO };
      if (byte === BUSY) deadline = channel.deadline(patience.longest);
    }
    return 'timeout';
  }

  private async readPacket(): Promise<Heard> {
    const { channel } = this;
    const bytes: number[] = [];
    let end = LONGEST_BODY + 1;
    let covered = 0;
    for (let quoted = false; bytes.length < end;) {
      const byte = await channel.readByte(channel.deadline(1000 + channel.lineTime(4)));
      if (byte === TIMED_OUT) return 'garbled';
      if (byte === ENQ) return 'enquiry';
      if (quoted || byte !== DLE) bytes.push(quoted ? (byte & 0x1f) | (byte >= 0x60 ? 0x80 : 0) : byte);
      if (byte === ETX && !covered) end = (covered = bytes.length) + (this.terms.crc ? 2 : 1);
      quoted = !quoted && byte === DLE;
    }
    const packet = Buffer.from(bytes);
    if (
      covered < 3 ||
      !packet.subarray(covered).equals(Buffer.from(checkOf(packet.subarray(0, covered), this.terms.crc)))
    )
      return 'garbled';
    const content = packet.subarray(1, covered - 1);
    if (content[0] !== 0x46) return { number: packet[0] - ZERO, content };
    channel.write(Uint8Array.of(DLE, packet[0]));
    throw new PeerCancelled(`The other end gave up: ${content.toString('latin1', 2) || 'no reason given'}`);
  }
}
