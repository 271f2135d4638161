import { Failure } from '../../base/errors.js';
import { PeerCancelled, TIMED_OUT } from '../channel.js';
import type { Channel } from '../channel.js';
import { encodeFileHeader } from '../file-header.js';
import type { OpenFile, Upload } from '../files.js';
import type { Job } from '../job.js';
import { BatchSize, Patience } from '../patience.js';
import { ACK, buildBlock, CAN, EOT, NAK, WANT_CRC, WANT_STREAM } from './blocks.js';
import type { Variant } from './blocks.js';

const REQUESTS = [NAK, WANT_CRC, WANT_STREAM];
/** A banner has ended when the line has been quiet for this long. */
const BANNER_QUIET_MS = 60;
/** How long an ACK may trail a request that crossed our block on the line. */
const CROSSING_MS = 1500;
/** A rejection later than this may be a receiver's time-out after its ACK was lost. */
const PROMPT_REJECTION_MS = 2500;
const REJECTIONS_BEFORE_SHORT_BLOCKS = 3;

/** The last request in a receiver's first words. A C or G within a word or sentence is just a letter. */
function requestIn(text: string): number | undefined {
  return /.*(\x15|(?<![a-zA-BD-FH-Z\d[;-])[CG](?![ -BD-FH-~]))/s.exec(text)?.[1].charCodeAt(0);
}

class Sender {
  private readonly channel: Channel;
  private readonly patience: Patience;
  private request = WANT_CRC;
  private inStep = false;
  private longBlocks: boolean;
  private longBlockAccepted = false;
  private heardNoise = false;

  constructor(
    private readonly job: Job,
    private readonly variant: Variant,
  ) {
    this.channel = job.channel;
    this.patience = new Patience(job.settings);
    this.longBlocks = variant.blockSize === 1024;
  }

  async run(uploads: readonly Upload[]): Promise<void> {
    const { job, variant } = this;
    await job.sendEach(uploads, async (file, { name }, left) => {
      await this.awaitRequest();
      if (variant.batch) {
        const block = this.headerBlock(encodeFileHeader(name, file, left));
        if (this.request === WANT_STREAM) this.channel.write(block);
        else await this.deliver(block, true);
        await this.awaitRequest();
      }
      await this.sendData(file);
      await this.deliver(Uint8Array.of(EOT), false);
    });
    if (variant.batch) await this.endBatch();
    else if (!this.inStep) throw new Failure('There was nothing to send.');
  }

  private headerBlock(header: Buffer): Buffer {
    // Some receivers refuse a long block 0, so it is used only for a name that needs it.
    return buildBlock(0, header.subarray(0, 1024), header.length > 128 ? 1024 : 128, this.request !== NAK, 0);
  }

  private async awaitRequest(): Promise<void> {
    const { channel, patience } = this;
    for (patience.progressed(); ; patience.timedOut('receiver')) {
      const deadline = channel.deadline(patience.longest);
      const request = this.inStep ? await this.nextOf(REQUESTS, deadline) : await this.firstRequest(deadline);
      if (request === TIMED_OUT) continue;
      // In a batch, a NAK between blocks is a receiver's impatience, not a change of mind.
      if (!this.inStep || request !== NAK) this.request = request;
      this.inStep = true;
      return;
    }
  }

  /** Lets a banner and any requests that piled up go by, or they would read as rejections of the first block. */
  private async firstRequest(deadline: number): Promise<number> {
    const { channel } = this;
    while (channel.available > 0 || (await channel.more(deadline))) {
      await channel.gather(BANNER_QUIET_MS, 4096, deadline);
      const text = channel.unread.toString('latin1');
      if (text.includes('\x18\x18')) throw new PeerCancelled();
      channel.discardInput();
      const request = requestIn(text);
      if (request !== undefined) return request;
    }
    return TIMED_OUT;
  }

  /** The next of the `wanted` bytes; others are skipped, but two CANs end the transfer. */
  private async nextOf(wanted: number[], deadline: number): Promise<number> {
    for (let previous = 0, byte; ; previous = byte) {
      byte = await this.channel.readByte(deadline);
      if (byte === TIMED_OUT || wanted.includes(byte)) return byte;
      if (byte === CAN && previous === CAN) throw new PeerCancelled();
      this.heardNoise = true;
    }
  }

  /** Sends until acknowledged. With `mayShorten`, returns false if it is plain that the receiver takes no long blocks. */
  private async deliver(block: Uint8Array, isFirst: boolean, mayShorten = false): Promise<boolean> {
    const { channel, patience, job } = this;
    const isEot = block.length === 1;
    let plainRejections = 0;
    this.heardNoise = false;
    patience.progressed();
    for (let tries = 1; ; tries++) {
      if (channel.unread.includes('\x18\x18')) throw new PeerCancelled();
      channel.discardInput();
      channel.write(block);
      const sentAt = channel.deadline(channel.lineTime(block.length));
      // The receiver's time-out should come first: if both ends repeat themselves, the ACKs fall out of step.
      const wait = isEot ? patience.wait(3000) : patience.longest * 1.2;
      let answer = await this.nextOf(isFirst ? [ACK, NAK, WANT_CRC] : [ACK, NAK], sentAt + wait);
      const isPlain =
        answer === WANT_CRC || (channel.clock.now() < sentAt + PROMPT_REJECTION_MS && !this.heardNoise);
      if (answer === WANT_CRC)
        answer = await this.nextOf([ACK, NAK], Math.max(sentAt, channel.clock.now()) + CROSSING_MS);
      else if (answer === TIMED_OUT) patience.timedOut('receiver');
      if (answer === ACK) {
        if (tries > 1 && !isEot && block[1] !== 0) await this.dropSecondAck(sentAt);
        return true;
      }
      // Many receivers refuse the first EOT on purpose.
      if (!isEot || tries > 1) job.countError();
      if (answer === NAK || isPlain) patience.failed();
      if (isPlain && ++plainRejections === tries && mayShorten && tries === REJECTIONS_BEFORE_SHORT_BLOCKS)
        return false;
    }
  }

  /** A block that went twice may be acknowledged twice; the second ACK must not pass for the next block's. */
  private async dropSecondAck(sentAt: number): Promise<void> {
    const { channel } = this;
    const took = channel.clock.now() - sentAt;
    await channel.delay(Math.min(1000, Math.abs(took) + 20));
  }

  private async sendData(file: OpenFile): Promise<void> {
    const { job, channel } = this;
    const batchSize = new BatchSize(channel.wire);
    let batch = 0;
    for (let position = 0, number = 1; position < file.size;) {
      // A checksum is too weak for 1K, and receivers that ask for one are older than long blocks.
      const size = this.longBlocks && this.request !== NAK && file.size - position > 896 ? 1024 : 128;
      const data = file.bytesAt(position, size);
      const block = buildBlock(number, data, size, this.request !== NAK);
      if (this.request === WANT_STREAM) {
        channel.output.append(block);
        if (channel.output.length >= batch || position + size >= file.size) {
          await this.flushStream();
          batch = batchSize.next(channel.clock.now());
        }
      } else if (await this.deliver(block, position === 0, size === 1024 && !this.longBlockAccepted)) {
        this.longBlockAccepted ||= size === 1024;
      } else {
        this.longBlocks = false;
        continue;
      }
      number++;
      job.advance((position += data.length), size);
    }
  }

  private async flushStream(): Promise<void> {
    const { channel } = this;
    const deadline = channel.deadline(this.patience.stallLimit);
    channel.flush();
    for (let ready = false; !ready;) {
      ready = await channel.writable(deadline);
      if (channel.unread.includes('\x18\x18')) throw new PeerCancelled();
      channel.position = Math.max(channel.position, channel.input.length - 1);
    }
  }

  /** Every file is confirmed, so the receiver may leave without a word; what it prints is the terminal's. */
  private async endBatch(): Promise<void> {
    const { channel } = this;
    if (!this.inStep) await this.awaitRequest();
    else if ((await channel.needIfOpen(1, 4000)) && REQUESTS.includes(channel.unread[0])) channel.position++;
    for (let tries = 0; tries < 3; tries++) {
      channel.write(this.headerBlock(Buffer.alloc(0)));
      const wait = (this.request === WANT_STREAM ? 300 : 2000) + channel.lineTime(140);
      if ((await channel.skip(ACK, wait)) || !(await channel.skip(NAK, 0))) return;
    }
  }
}

export function sendXmodem(job: Job, uploads: readonly Upload[], variant: Variant): Promise<void> {
  return new Sender(job, variant).run(uploads);
}
