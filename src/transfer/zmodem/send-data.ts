import { Failure } from '../../base/errors.js';
import { PeerCancelled } from '../channel.js';
import type { Readable } from '../files.js';
import type { Job, Skipped } from '../job.js';
import { BatchSize } from '../patience.js';
import type { Patience } from '../patience.js';
import * as Z from './frames.js';
import type { Header } from './frames.js';
import type { Pace } from './pace.js';
import type { FrameReader } from './reader.js';
import type { FrameWriter } from './writer.js';

/** What lasts from one file to the next. */
export interface SenderState {
  job: Job;
  reader: FrameReader;
  writer: FrameWriter;
  patience: Patience;
  pace: Pace;
  /** The most that the receiver can take before it must be waited for. */
  segment: number;
  /** The shortest time that an answer has taken. */
  roundTripMs: number;
}

export const REFUSED: Skipped = { skipped: 'the receiver did not want it (it may be there already)' };
const ERROR_ALLOWANCE = 3;
const NO_DATA = new Uint8Array(0);

export function checkForAbort({ type }: Header): void {
  if (type === Z.ZFERR) throw new PeerCancelled('The receiver could not write the file.');
  if (type === Z.ZABORT || type === Z.ZFIN) throw new PeerCancelled();
}

/** Streams one file's data while listening for the receiver's objections. */
export class DataSender {
  private position: number;
  private acknowledged: number;
  private frameOpen = false;
  /** The end of a subpacket whose ZACK must come before anything more is sent. */
  private awaited?: number;
  /** After an error, one subpacket goes and must be acknowledged before streaming resumes. */
  private resynchronising = false;
  private atEnd = false;
  private hasReachedEnd = false;
  private lastProbe: number;
  /** When the last sign of progress came, or the last thing that needs an answer went. */
  private since = 0;
  private readonly batchSize: BatchSize;

  constructor(
    private readonly state: SenderState,
    private readonly file: Readable,
    private readonly start: number,
  ) {
    this.batchSize = new BatchSize(state.job.channel.wire);
    this.position = this.acknowledged = this.lastProbe = this.checked(start);
  }

  async run(): Promise<Skipped | void> {
    const { job, reader, patience } = this.state;
    const { channel } = job;
    this.since = channel.clock.now();
    for (let ready = false; ;) {
      const mustWait =
        this.atEnd || this.awaited !== undefined || this.position - this.acknowledged >= this.window;
      const header = mustWait ? await reader.header(this.since + this.answerTime) : reader.poll();
      if (header === 'timeout') this.timedOut();
      else if (typeof header === 'object') {
        if (header.type === Z.ZSKIP) return this.stop(REFUSED);
        // A late ZRPOS may have sent us back after the receiver had it all.
        if (header.type === Z.ZRINIT && this.hasReachedEnd) return this.stop(undefined);
        this.hear(header);
      } else if (header === undefined) {
        if (ready) this.sendBatch();
        ready = !ready && (await channel.writable(this.since + patience.stallLimit));
      }
    }
  }

  private get window(): number {
    const { pace, roundTripMs, job } = this.state;
    const msPerByte = job.channel.lineTime(1);
    return pace.window(msPerByte > 0 ? roundTripMs / msPerByte : roundTripMs * 20);
  }

  private get answerTime(): number {
    const { patience, job } = this.state;
    const unanswered = Math.min(this.position - this.acknowledged, 8192);
    return patience.wait(this.atEnd ? 2000 : 500) + job.channel.lineTime(unanswered + 100);
  }

  private checked(position: number): number {
    if (position <= this.file.size) return position;
    throw new Failure(`The receiver asked for byte ${position} of a file of ${this.file.size}.`);
  }

  private hear(header: Header): void {
    const { job, patience } = this.state;
    const now = job.channel.clock.now();
    checkForAbort(header);
    if (header.type === Z.ZACK && header.value > this.acknowledged && header.value <= this.position) {
      patience.answeredAfter(now - this.since);
      patience.progressed();
      this.acknowledged = header.value;
      this.resynchronising = false;
      this.since = now;
      if (header.value === this.awaited) this.awaited = undefined;
    } else if (header.type === Z.ZRPOS) {
      const samePlace = header.value <= this.acknowledged;
      // A receiver repeats itself while it wades through what was in flight; the time-out covers a real loss.
      if (header.value === this.acknowledged && this.resynchronising) return;
      if (samePlace) patience.failed(ERROR_ALLOWANCE);
      else patience.progressed();
      job.channel.wire.discardOutput?.();
      this.rewind(this.checked(header.value));
    } else if (header.type === Z.ZRINIT) {
      throw new PeerCancelled('The receiver started again in the middle of a file.');
    }
  }

  private timedOut(): void {
    const { job, patience } = this.state;
    patience.timedOut('receiver');
    if (this.atEnd) {
      this.state.writer.header(job.channel.output, Z.ZEOF, this.position);
      job.channel.flush();
      this.since = job.channel.clock.now();
    } else this.rewind(this.acknowledged);
  }

  private rewind(position: number): void {
    const { job, pace } = this.state;
    job.countError();
    pace.error(this.position - position);
    this.closeFrame();
    this.position = this.acknowledged = this.lastProbe = position;
    this.awaited = undefined;
    this.atEnd = false;
    this.resynchronising = true;
    this.since = job.channel.clock.now();
  }

  private closeFrame(): void {
    const { job, writer } = this.state;
    if (this.frameOpen) writer.subpacket(job.channel.output, NO_DATA, Z.ZCRCE);
    this.frameOpen = false;
  }

  private stop(result: Skipped | undefined): Skipped | undefined {
    this.closeFrame();
    return result;
  }

  private sendBatch(): void {
    const { job, writer, pace, segment } = this.state;
    const { channel } = job;
    const { output } = channel;
    const { window, file } = this;
    const batch = this.batchSize.next((this.since = channel.clock.now()));
    const block = Math.min(pace.block, window / 2) | 0;
    // Asking for a ZACK costs the sender nothing, and shows that a slow receiver is alive.
    const probeInterval = Math.min(window / 4, Math.max(8192, (this.position - this.start) / 16));
    if (!this.frameOpen) writer.header(output, Z.ZDATA, this.position);
    do {
      const room = this.acknowledged + segment - this.position;
      const data = file.bytesAt(this.position, Math.min(block, room));
      this.position += data.length;
      pace.sent(data.length);
      this.atEnd = this.position === file.size && (segment === Infinity || data.length === 0);
      let end = Z.ZCRCG;
      if (this.atEnd) end = Z.ZCRCE;
      else if (this.resynchronising || data.length === room || this.position === file.size) end = Z.ZCRCW;
      else if (this.position - this.lastProbe >= probeInterval) end = Z.ZCRCQ;
      if (end !== Z.ZCRCG) this.lastProbe = this.position;
      if (end === Z.ZCRCW) this.awaited = this.position;
      this.frameOpen = end === Z.ZCRCG || end === Z.ZCRCQ;
      writer.subpacket(output, data, end);
    } while (this.frameOpen && output.length < batch && this.position - this.acknowledged < window);
    if (this.atEnd) writer.header(output, Z.ZEOF, this.position);
    if (this.atEnd) [this.hasReachedEnd, this.resynchronising] = [true, false];
    channel.flush();
    job.advance(this.position, block);
  }
}
