import { Failure } from '../../base/errors.js';
import { PeerCancelled } from '../channel.js';
import type { Channel } from '../channel.js';
import { decodeFileHeader } from '../file-header.js';
import type { Download, FileStore } from '../files.js';
import type { Job } from '../job.js';
import { Patience } from '../patience.js';
import { ACK, CAN, EOT, isIntact, NAK, PADDING, SOH, STX, WANT_CRC, WANT_STREAM } from './blocks.js';
import type { Variant } from './blocks.js';

/** `data` is valid until the next wait. */
interface Block {
  number: number;
  data: Buffer;
}

type Arrival = Block | 'end' | 'timeout' | 'garbled';

const REQUEST_INTERVAL_MS = 3000;
const QUIET_MS = 250;
/** So much rubbish was a block, not a damaged EOT. */
const BLOCK_SIZED = 64;

/** Whether bytes past a file's declared end look like filler: all alike, or beginning with ^Z. */
function isFiller(bytes: Buffer): boolean {
  return bytes[0] === PADDING || bytes.every((byte) => byte === bytes[0]);
}

class Receiver {
  private readonly channel: Channel;
  private readonly patience: Patience;
  private readonly streaming: boolean;
  /** Undefined while a sender might be answering either kind of request. */
  private crc: boolean | undefined;
  private senderFound = false;
  /** The size of the last rubbish. */
  private purged = 0;

  constructor(
    private readonly job: Job,
    private readonly store: FileStore,
    private readonly variant: Variant,
  ) {
    this.channel = job.channel;
    this.patience = new Patience(job.settings);
    this.streaming = variant.request === WANT_STREAM;
    this.crc = variant.request !== NAK;
  }

  async run(): Promise<void> {
    const { job, store } = this;
    if (!this.variant.batch) return this.receiveData(job.startOnlyDownload(store));
    for (;;) {
      const offer = decodeFileHeader(await this.receiveHeader());
      if (!this.streaming || offer.name === '') this.send(ACK);
      if (offer.name === '') return;
      job.expectedFiles = offer.filesLeft && job.files.length + offer.filesLeft;
      // Ymodem cannot skip a file, so an unwanted one is received and thrown away.
      await this.receiveData(job.startDownload(store, offer));
    }
  }

  /** Asks for a first block until something comes. Every fourth request is for a sender that knows no CRC. */
  private async solicit(): Promise<Arrival> {
    const { variant, patience, channel } = this;
    const rounds = Math.ceil(patience.longest / REQUEST_INTERVAL_MS);
    for (let tries = 1; ; tries++) {
      const fallBack = !this.senderFound && variant.request === WANT_CRC && tries % 4 === 0;
      if (fallBack) this.crc = undefined;
      this.send(fallBack || this.crc === false ? NAK : variant.request);
      const arrival = await this.next(channel.deadline(Math.min(REQUEST_INTERVAL_MS, patience.longest)));
      if (arrival !== 'timeout') return arrival;
      if (tries % rounds === 0) patience.timedOut('sender');
    }
  }

  private async receiveHeader(): Promise<Buffer> {
    for (this.patience.progressed(); ; this.patience.failed()) {
      const arrival = await this.solicit();
      // The sender missed our ACK of the last file's end.
      if (arrival === 'end' && this.senderFound) this.send(ACK);
      if (typeof arrival === 'string') continue;
      if (arrival.number === 0) return Buffer.from(arrival.data);
      if (this.job.files.length === 0)
        throw new Failure('The sender is using Xmodem, which sends no file name; receive with Xmodem.');
    }
  }

  private async receiveData(download: Download | undefined): Promise<void> {
    const { job, patience, channel, variant } = this;
    const size = job.current?.size ?? Infinity;
    // The last block is held back: only the EOT shows that it is the last, and may be padded.
    let held: Buffer = Buffer.alloc(0);
    let count = 0;
    let received = 0;
    let blockOwed = false;
    let endsSeen = 0;
    let surplusData = false;
    const store = (bytes: Buffer): void => {
      const room = Math.max(0, size - received);
      if (bytes.length > room && !isFiller(bytes.subarray(room))) surplusData = true;
      const kept = surplusData ? bytes : bytes.subarray(0, room);
      download?.write(kept);
      received += kept.length;
    };
    patience.progressed();
    try {
      for (let arrival = await this.solicit(); ;) {
        endsSeen = arrival === 'end' ? endsSeen + 1 : 0;
        let answer: number | undefined = ACK;
        if (arrival === 'end') {
          // Noise can look like an EOT, so unless the size agrees the sender must say it twice.
          if (received + held.length >= size || endsSeen > 1) break;
          answer = NAK;
        } else if (typeof arrival === 'string') {
          if (this.streaming && (arrival === 'garbled' || count === 0)) {
            throw new Failure(
              'A block was damaged, and a -G protocol cannot ask for it again; use one without -G.',
            );
          }
          job.countError();
          if (arrival === 'timeout') patience.timedOut('sender');
          else patience.failed();
          blockOwed ||= arrival === 'garbled' && this.purged >= BLOCK_SIZED;
          answer = NAK;
        } else if (arrival.number === ((count + 1) & 255)) {
          store(held);
          held = Buffer.from(arrival.data);
          count++;
          blockOwed = false;
          patience.progressed();
          job.advance(Math.min(size, received + held.length), held.length);
        } else if (arrival.number === (count & 255)) {
          if (count === 0 && !variant.batch)
            throw new Failure('The sender is using Ymodem; receive with Ymodem.');
          blockOwed = false;
          patience.failed();
        } else throw new Failure('The sender skipped a block.');

        // Until a block has come, a NAK could be taken for a request for checksums.
        if (count === 0 && answer === NAK && arrival !== 'end') answer = undefined;
        if (answer && (!this.streaming || arrival === 'end')) this.send(answer);
        const starting = count === 0 && arrival !== 'end';
        arrival = starting ? await this.solicit() : await this.next(channel.deadline(patience.wait(3000)));
      }
      if (blockOwed && received + held.length < size)
        throw new Failure('The sender ended without repeating a damaged block.');
      if (size === Infinity && job.settings.xmodemTrim)
        held = held.subarray(0, held.findLastIndex((byte) => byte !== PADDING) + 1);
    } finally {
      store(held);
    }
    if (download) {
      job.advance(received, 0);
      if (surplusData) job.end('failed', `the sender said ${size} bytes and sent more`);
      else job.finishDownload();
      if (job.files.at(-1)!.outcome === 'failed')
        throw new Failure('The file did not have the size that the sender gave.');
    }
    this.send(ACK);
  }

  /** What comes next. Text between blocks is a sender's chatter; anything else is a damaged block. */
  private async next(deadline: number): Promise<Arrival> {
    const { channel } = this;
    for (;;) {
      if (channel.available === 0 && !(await channel.more(deadline))) return 'timeout';
      const byte = channel.unread[0];
      if (byte === SOH || byte === STX) return this.readBlock(byte === SOH ? 128 : 1024);
      if (byte === CAN && (await channel.need(2, 1000)) && channel.unread[1] === CAN)
        throw new PeerCancelled();
      const isText =
        (byte >= 0x20 && byte < 0x7f) ||
        [0x00, 0x07, 0x08, 0x09, 0x0a, 0x0d, 0x11, 0x13, 0x1b].includes(byte);
      // Block 4 without its first byte begins 04 FB.
      if (byte === EOT ? channel.unread[1] === 0xfb : !isText) return this.purge();
      channel.position++;
      if (byte === EOT) return 'end';
    }
  }

  private async readBlock(size: number): Promise<Arrival> {
    const { channel } = this;
    // A stream cannot be repaired, so there a pause is waited out.
    const silence = this.streaming ? this.patience.longest : this.patience.wait(1000) + channel.lineTime(4);
    if (!(await channel.need(3, silence)) || (channel.unread[1] ^ channel.unread[2]) !== 255)
      return this.purge();
    if (!(await channel.need(size + (this.crc ? 5 : 4), silence))) return this.purge();
    const crc = this.crc ?? (await channel.need(size + 5, QUIET_MS + channel.lineTime(2)));
    const block = channel.unread;
    if (!isIntact(block, size, crc)) return this.purge();
    this.crc = crc;
    this.senderFound = true;
    channel.position += size + (crc ? 5 : 4);
    return { number: block[1], data: block.subarray(3, 3 + size) };
  }

  /** Waits for the rest of a damaged block to go by. */
  private async purge(): Promise<'garbled'> {
    const { channel } = this;
    if (!this.streaming)
      await channel.gather(QUIET_MS, 8192, channel.deadline(this.patience.longest + channel.lineTime(1029)));
    if (/\x18{4}\x08*$/.test(channel.unread.subarray(-32).toString('latin1'))) throw new PeerCancelled();
    this.purged = channel.available;
    channel.discardInput();
    return 'garbled';
  }

  private send(byte: number): void {
    this.channel.write(Uint8Array.of(byte));
  }
}

export function receiveXmodem(job: Job, store: FileStore, variant: Variant): Promise<void> {
  return new Receiver(job, store, variant).run();
}
