import { ByteBuffer, bytesOf } from '../../base/byte-buffer.js';
import { Failure } from '../../base/errors.js';
import type { Download, FileStore } from '../files.js';
import { SKIPPED_BY_USER } from '../job.js';
import type { Job } from '../job.js';
import { Patience } from '../patience.js';
import { decodeAttributes } from './attributes.js';
import type { Attributes } from './attributes.js';
import { NO_DATA } from './packets.js';
import type { Packet, PacketLine } from './packets.js';
import { agree, answerTo, decodeParameters, encodeParameters, ourParameters } from './parameters.js';
import { decodeText } from '../../base/text-file.js';

const ERROR_ALLOWANCE = 3;
const CR = 0x0d;
const MAX_SCREEN_TEXT = 16 << 20;

/** The file being received. */
interface Incoming extends Attributes {
  name: string;
  forScreen?: boolean;
  /** Set once the store has been asked; `download` stays undefined if it declined. */
  offered?: boolean;
  download?: Download;
  /** In text mode, a CR that ended the last packet and may begin a CR LF. */
  heldCr?: boolean;
}

export class KermitReceiver {
  private readonly patience: Patience;
  /** Data packets that came ahead of their turn, by number. */
  private readonly early = new Map<number, Packet>();
  /** Each number's last ACK, to repeat if the packet comes again. */
  private readonly acks: (Buffer | undefined)[] = [];
  /** How far past the expected packet the gaps have been reported. */
  private reported = 0;
  private started = false;
  private file?: Incoming;
  private readonly screenText = new ByteBuffer();

  constructor(
    private readonly job: Job,
    private readonly line: PacketLine,
    private readonly store: FileStore,
  ) {
    this.patience = new Patience(job.settings);
  }

  /** `first` is a packet that a client or server has already read. Returns any text that was sent for the screen. */
  async run(first?: Packet): Promise<string> {
    const { line, patience, job } = this;
    if (first) {
      // A server may skip the Send-Init when it has had an I packet.
      this.started = first.type !== 'S';
      line.number = first.number;
      this.take(first);
    }
    for (let deadline = 0, fresh = true; ;) {
      if (fresh)
        deadline = job.channel.deadline(patience.wait(line.terms.streaming ? patience.longest : 4000));
      const packet = line.poll() ?? (await line.next(deadline - job.channel.clock.now()));
      // Our own packets, echoed, are no sign of life.
      fresh = typeof packet === 'string' || !'YN'.includes(packet.type);
      if (typeof packet === 'string') this.miss(packet);
      else if (fresh) {
        const { pauseMs } = job.kermit.receive;
        const kept = pauseMs ? { ...packet, data: Buffer.from(packet.data) } : packet;
        if (pauseMs) await job.channel.delay(pauseMs);
        if (this.take(kept)) break;
      }
    }
    await line.finish();
    return decodeText(this.screenText.view());
  }

  private get streamingData(): boolean {
    return this.line.terms.streaming && this.file !== undefined;
  }

  private miss(fault: 'garbled' | 'timeout'): void {
    const { patience, line } = this;
    if (fault === 'timeout') patience.timedOut('sender');
    else if (this.streamingData)
      throw new Failure('A packet was damaged while streaming; set kermit-streaming to off for this line.');
    else patience.failed(ERROR_ALLOWANCE * line.terms.window);
    if (this.streamingData) return;
    this.job.countError();
    // With a window open the damaged packet may be any; the gap that it leaves will say which.
    if (fault === 'timeout' || this.reported === 0) this.reject(line.number);
    if (fault === 'garbled' && line.terms.window > 1) this.reported ||= 1;
  }

  private reject(number: number): void {
    this.job.channel.write(this.line.build('N', number));
  }

  private acknowledge(number: number, data: Uint8Array = NO_DATA): void {
    this.job.channel.write((this.acks[number] = this.line.build('Y', number, data)));
  }

  /** Puts a packet in its place. Returns true at the end of the transfer. */
  private take(packet: Packet): boolean {
    const { line, early, patience } = this;
    if (!this.started && packet.type === 'S') line.number = packet.number;
    const ahead = (packet.number - line.number) & 63;
    if (ahead > 0) {
      if (this.streamingData && packet.type === 'D') throw new Failure('A packet was lost while streaming.');
      if (ahead < line.terms.window && packet.type === 'D' && !early.has(packet.number))
        this.keep(packet, ahead);
      else {
        patience.failed(ERROR_ALLOWANCE * line.terms.window);
        const ack =
          ahead >= 64 - line.terms.window || early.has(packet.number) ? this.acks[packet.number] : undefined;
        if (ack) this.job.channel.write(ack);
      }
      return false;
    }
    patience.progressed();
    for (let next: Packet | undefined = packet; next; next = early.get(line.number & 63)) {
      const answer = this.obey(next);
      const silent =
        early.delete(next.number) || (next.type === 'D' && line.terms.streaming && answer.length === 0);
      if (!silent && next.type !== 'S') this.acknowledge(next.number, answer);
      line.number++;
      this.reported = Math.max(0, this.reported - 1);
    }
    return packet.type === 'B';
  }

  private keep(packet: Packet, ahead: number): void {
    const { line, early } = this;
    early.set(packet.number, { ...packet, data: Buffer.from(packet.data) });
    this.acknowledge(packet.number);
    this.patience.progressed();
    for (; this.reported < ahead; this.reported++) {
      const number = (line.number + this.reported) & 63;
      if (!early.has(number)) this.reject(number);
    }
  }

  /** Acts on the packet whose turn it is, and returns the data for its ACK. */
  private obey({ type, data, number }: Packet): Uint8Array {
    const { line, file } = this;
    if (type === 'S' && !this.started) this.start(number, data);
    else if (type === 'X' && this.started && !file) this.file = { name: '', forScreen: true, offered: true };
    else if (type === 'F' && this.started && !file) {
      const name = line.decodeText(data);
      this.file = {
        name: line.terms.capitalisesNames && name === name.toUpperCase() ? name.toLowerCase() : name,
      };
    } else if (type === 'A' && file) {
      Object.assign(file, decodeAttributes(data));
    } else if (type === 'D' && file) return this.write(file, data);
    else if (type === 'Z' && file) this.close(file, data[0] === 0x44);
    else if (type !== 'B' || file || !this.started)
      throw new Failure(`The other Kermit sent a packet of type ${type} out of turn.`);
    return NO_DATA;
  }

  private start(number: number, data: Uint8Array): void {
    const { job, line } = this;
    const theirs = decodeParameters(data);
    const ours = answerTo(theirs, ourParameters(job, line.sevenBits));
    const terms = agree(ours, theirs);
    line.adopt({ ...terms, check: 1 });
    this.acknowledge(number, encodeParameters(ours, job));
    line.adopt(terms);
    this.started = true;
  }

  /** Attributes may come in several packets, so the store is asked only when the data begins. */
  private offer(file: Incoming): Download | undefined {
    if (!file.offered) {
      file.offered = true;
      file.text ??= this.job.settings.kermitText;
      file.download = this.job.startDownload(this.store, file);
    }
    return file.download;
  }

  private write(file: Incoming, data: Uint8Array): Uint8Array {
    const { job } = this;
    if (file.forScreen) {
      if (this.screenText.length > MAX_SCREEN_TEXT) return bytesOf('Z');
      this.screenText.append(this.line.prefixing.decode(data));
      return NO_DATA;
    }
    const download = this.offer(file);
    if (!download) return bytesOf(job.skipRequest === 'batch' ? 'Z' : 'X');
    let bytes = this.line.prefixing.decode(data);
    if (file.text) {
      const text = (file.heldCr ? '\r' : '') + bytes.toString('latin1');
      file.heldCr = text.endsWith('\r');
      bytes = bytesOf(text.replace(/\r(?=\n|$)/g, ''));
    }
    download.write(bytes);
    job.advance(job.current!.position + bytes.length, data.length);
    return job.skipRequest ? bytesOf(job.skipRequest === 'batch' ? 'Z' : 'X') : NO_DATA;
  }

  private close(file: Incoming, discarded: boolean): void {
    const { job } = this;
    const download = this.offer(file);
    this.file = undefined;
    if (!download) return;
    const record = job.current!;
    const complete = !discarded && (!job.skipRequest || record.position === record.size);
    if (!complete)
      return job.end(
        job.skipRequest ? 'skipped' : 'failed',
        job.skipRequest ? SKIPPED_BY_USER : 'the sender broke it off',
      );
    if (file.heldCr) download.write(Uint8Array.of(CR));
    // Line endings change the size of text, so the sender's figure proves nothing.
    if (file.text) record.size = undefined;
    job.finishDownload();
    if (record.outcome === 'failed')
      throw new Failure('The file did not have the size that the sender gave.');
  }
}
