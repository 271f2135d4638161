import { bytesOf } from '../../base/byte-buffer.js';
import { Failure } from '../../base/errors.js';
import { LineLost } from '../channel.js';
import type { OpenFile, Upload } from '../files.js';
import { SKIPPED_BY_USER } from '../job.js';
import type { Job, Skipped } from '../job.js';
import { BatchSize, Patience } from '../patience.js';
import { encodeAttributes } from './attributes.js';
import { NO_DATA } from './packets.js';
import type { Packet, PacketLine } from './packets.js';
import { agree, decodeParameters, encodeParameters, ourParameters } from './parameters.js';

/** A packet that has gone and may have to go again. */
interface Sent {
  number: number;
  type: string;
  bytes: Buffer;
  sentAt: number;
  /** The ACK's data, once it has come. */
  answer?: Buffer;
}

/** Long packets overrun small buffers, so they start short and grow while all goes well. */
const FIRST_LENGTH = 250;
const SHORTEST_LENGTH = 60;
const ERROR_ALLOWANCE = 3;

export class KermitSender {
  private readonly patience: Patience;
  private readonly window: Sent[] = [];
  private length = FIRST_LENGTH;
  /** Bytes acknowledged since the last error. */
  private clean = 0;
  private hadError = false;
  private stopRequest?: 'file' | 'batch';

  constructor(
    private readonly job: Job,
    private readonly line: PacketLine,
    /** X sends text for the other side's screen. */
    private readonly header: 'F' | 'X' = 'F',
  ) {
    this.patience = new Patience(job.settings);
  }

  async run(uploads: readonly Upload[]): Promise<void> {
    const { job, line } = this;
    const ours = ourParameters(job, line.sevenBits);
    await job.channel.delay(job.kermit.delayMs ?? 0);
    // NAKs that a waiting receiver has piled up would each bring another Send-Init.
    job.channel.discardInput();
    line.adopt(agree(ours, decodeParameters(await this.exchange('S', encodeParameters(ours, job)))));
    await job.sendEach(uploads, (file, { name }) => this.sendFile(file, name));
    try {
      await this.exchange('B');
    } catch (error) {
      if (!(error instanceof LineLost)) throw error;
    }
    await line.finish();
  }

  private async sendFile(file: OpenFile, name: string): Promise<Skipped | void> {
    const { job, line } = this;
    const text = job.settings.kermitText || this.header === 'X';
    if (this.stopRequest === 'batch') return { skipped: 'the receiver cancelled the rest' };
    this.stopRequest = undefined;
    await this.exchange(this.header, line.encodeText(name));
    const attributes = encodeAttributes(file, text, line.roomIn(line.terms.maxLength));
    const refused =
      line.terms.attributes && this.header === 'F' && (await this.exchange('A', attributes))[0] === 0x4e;
    const whole = !refused && (await this.sendData(file, text));
    await this.exchange('Z', whole ? NO_DATA : bytesOf('D'));
    if (refused) return { skipped: 'the receiver refused it' };
    if (this.stopRequest) return { skipped: 'the receiver cancelled it' };
    if (!whole) return { skipped: SKIPPED_BY_USER };
  }

  /** Returns false if either side broke the file off. */
  private async sendData(file: OpenFile, text: boolean): Promise<boolean> {
    const { job, line } = this;
    const { channel } = job;
    const { streaming, maxLength, window, highPrefix } = line.terms;
    const batchSize = new BatchSize(channel.wire);
    let batch = 0;
    let position = 0;
    while (position < file.size && !job.skipRequest && !this.stopRequest) {
      const length = streaming ? maxLength : Math.min(this.length, maxLength);
      const source = file.bytesAt(position, 1 << 15);
      const data = line.prefixing.encode(source, line.roomIn(length), text);
      const { consumed } = line.prefixing;
      if (line.sevenBits && !highPrefix && source.subarray(0, consumed).some((byte) => byte > 0x7f)) {
        throw new Failure(
          'The line carries seven bits and the other Kermit did not agree to eighth-bit prefixing.',
        );
      }
      position += consumed;
      if (job.kermit.send.pauseMs) await channel.delay(job.kermit.send.pauseMs);
      if (streaming) channel.output.append(line.build('D', line.number++, data));
      else this.post('D', data);
      if (
        channel.output.length >= batch ||
        this.window.length >= window ||
        position === file.size ||
        job.kermit.send.pauseMs
      ) {
        channel.flush();
        await this.awaitWritable();
        await this.awaitAnswers(window - 1);
        batch = batchSize.next(channel.clock.now());
      }
      job.advance(position, length);
    }
    if (channel.output.length > 0) channel.flush();
    await this.awaitAnswers(0);
    return position === file.size && !this.stopRequest;
  }

  private async exchange(type: string, data: Uint8Array = NO_DATA): Promise<Buffer> {
    const sent = this.post(type, data);
    this.job.channel.flush();
    await this.awaitAnswers(0);
    return sent.answer!;
  }

  private post(type: string, data: Uint8Array): Sent {
    const { line, job } = this;
    const number = line.number++ & 63;
    const sent = { number, type, bytes: line.build(type, number, data), sentAt: job.channel.clock.now() };
    this.window.push(sent);
    job.channel.output.append(sent.bytes);
    return sent;
  }

  private async awaitWritable(): Promise<void> {
    const { channel } = this.job;
    const deadline = channel.deadline(this.patience.stallLimit);
    for (let ready = false; !ready;) {
      ready = await channel.writable(deadline);
      for (let packet; (packet = this.line.poll());) if (packet !== 'garbled') this.hear(packet);
    }
  }

  /** Waits until no more than `most` packets are unacknowledged. */
  private async awaitAnswers(most: number): Promise<void> {
    const { patience, window, line } = this;
    const { channel } = this.job;
    let oldest: Sent | undefined;
    let since = 0;
    let goodbyes = 0;
    while (window.length > most) {
      if (oldest !== window[0]) [oldest, since] = [window[0], channel.clock.now()];
      const unanswered = window.reduce((sum, { bytes }) => sum + bytes.length, 0);
      const allowed =
        patience.wait(oldest.type === 'D' ? 1000 : 3000) +
        channel.lineTime(Math.min(unanswered, 20_000) + 30);
      const packet = await line.next(Math.max(since, oldest.sentAt) + allowed - channel.clock.now());
      if (typeof packet === 'object') this.hear(packet);
      if (oldest.answer) patience.answeredAfter(channel.clock.now() - Math.max(since, oldest.sentAt));
      if (packet !== 'timeout') continue;
      // By the last packet every file is confirmed, and a receiver whose ACK was lost has already left.
      if (oldest.type === 'B' && ++goodbyes > 1) return;
      patience.timedOut('receiver');
      this.resend(oldest);
    }
  }

  private hear({ type, number, data }: Packet): void {
    const { window, patience, line } = this;
    const sent = window.find((candidate) => candidate.number === number);
    if (type === 'Y') {
      const answersData = sent ? sent.type === 'D' : line.terms.streaming && this.job.current !== undefined;
      if (answersData && data.length === 1 && data[0] === 0x58) this.stopRequest ??= 'file';
      if (answersData && data.length === 1 && data[0] === 0x5a) this.stopRequest = 'batch';
      if (sent) this.acknowledge(sent, Buffer.from(data));
    } else if (type === 'N' && sent && !sent.answer) {
      patience.failed(ERROR_ALLOWANCE * line.terms.window);
      this.resend(sent);
    } else if (type === 'N' && window.length === 1 && number === (line.number & 63)) {
      // A NAK for the next packet means that this one arrived, but some ACKs carry data that we need.
      if ('SA'.includes(window[0].type)) {
        patience.failed(ERROR_ALLOWANCE);
        this.resend(window[0]);
      } else this.acknowledge(window[0], Buffer.alloc(0));
    }
  }

  private acknowledge(sent: Sent, answer: Buffer): void {
    if (sent.answer) return;
    sent.answer = answer;
    this.patience.progressed();
    this.clean += sent.bytes.length;
    if (sent.type === 'D' && this.clean >= this.length * (this.hadError ? 16 : 1)) {
      this.length = Math.min(this.length * 2, this.line.terms.maxLength);
      this.clean = 0;
    }
    while (this.window[0]?.answer) this.window.shift();
  }

  private resend(sent: Sent): void {
    const { job } = this;
    job.countError();
    if (sent.type === 'D') {
      this.length = Math.max(SHORTEST_LENGTH, Math.min(this.length, sent.bytes.length >> 1));
      this.hadError = true;
      this.clean = 0;
    }
    sent.sentAt = job.channel.clock.now();
    job.channel.write(sent.bytes);
  }
}
