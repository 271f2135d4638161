import { Failure } from '../../base/errors.js';
import { LineLost, PeerCancelled } from '../channel.js';
import { decodeFileHeader } from '../file-header.js';
import { crc32Of } from '../files.js';
import type { Download, FileStore } from '../files.js';
import { SKIPPED_BY_USER } from '../job.js';
import type { Job } from '../job.js';
import { Patience } from '../patience.js';
import * as Z from './frames.js';
import type { Header } from './frames.js';
import { FrameReader } from './reader.js';
import type { Fault } from './reader.js';
import { hexHeader } from './writer.js';

const ERROR_ALLOWANCE = 3;
const GOODBYE_MS = 500;
const LETTER_O = 0x4f;

class Receiver {
  private readonly reader: FrameReader;
  private readonly patience: Patience;
  private readonly escapeControls: boolean;
  /** A ZFILE that arrived while the last file was still open. */
  private nextOffer?: { header: Header; info: Buffer };
  private lastFileCame = false;
  private skippedInfo?: Buffer;

  constructor(
    private readonly job: Job,
    private readonly store: FileStore,
  ) {
    this.reader = new FrameReader(job.channel);
    this.patience = new Patience(job.settings);
    this.escapeControls = job.settings.zmodemEscape || Boolean(job.channel.wire.altersControls);
  }

  async run(): Promise<void> {
    try {
      await this.receiveFiles();
    } catch (error) {
      // Some senders hang up without a word once their last file is confirmed.
      if (!(error instanceof LineLost && this.lastFileCame && !this.job.current)) throw error;
    }
  }

  private async receiveFiles(): Promise<void> {
    const { channel } = this.job;
    // After a skip, ZRINIT would tell a sender who missed the ZSKIP that the file had arrived.
    let standing = Z.ZRINIT;
    let owed = true;
    let deadline = 0;
    let silencesAtEnd = 0;
    for (;;) {
      if (this.nextOffer) {
        const { header, info } = this.nextOffer;
        this.nextOffer = undefined;
        standing = (await this.receiveFile(header, info)) ? Z.ZRINIT : Z.ZSKIP;
        owed = true;
        continue;
      }
      // Requests that have piled up get one answer between them.
      let header: Header | Fault | undefined = this.reader.poll();
      if (owed && (typeof header !== 'object' || header.type !== Z.ZRQINIT)) {
        const abilities = Z.CANFDX | Z.CANOVIO | Z.CANFC32 | (this.escapeControls ? Z.ESCCTL : 0);
        this.send(standing, standing === Z.ZRINIT ? abilities : 0);
        deadline = channel.deadline(this.patience.wait(3000));
        owed = false;
      }
      header ??= await this.reader.header(deadline);
      if (header === 'timeout') {
        if (this.lastFileCame && ++silencesAtEnd > 2) return;
        this.patience.timedOut('sender');
        owed = true;
      } else if (header === 'garbled') {
        if (standing === Z.ZRINIT) this.reject();
      } else if (header.type === Z.ZFIN) {
        return this.sayGoodbye(header);
      } else if (header.type === Z.ZRQINIT || (header.type === Z.ZEOF && standing === Z.ZRINIT)) {
        this.patience.failed(ERROR_ALLOWANCE);
        owed = true;
      } else {
        await this.serve(header);
      }
    }
  }

  /** A request that may come between files. */
  private async serve(header: Header): Promise<void> {
    if (header.type === Z.ZABORT || header.type === Z.ZFERR) throw new PeerCancelled();
    if (header.type === Z.ZCOMMAND) {
      this.send(Z.ZCOMPL, 1);
      throw new Failure('The sender asked to run a command here, which rbcomm never does.');
    }
    if (header.type === Z.ZFREECNT) return this.send(Z.ZACK, 0);
    if (header.type !== Z.ZFILE && header.type !== Z.ZSINIT) return;
    const info = await this.readInfo(header);
    if (!info) return this.reject();
    if (header.type === Z.ZFILE) this.nextOffer = { header, info };
    else this.send(Z.ZACK, 1);
  }

  private async readInfo(header: Header): Promise<Buffer | undefined> {
    await this.reader.finishHeader(header);
    const end = await this.reader.subpacket(header.form, this.patience.wait(2000));
    return typeof end === 'number' ? Buffer.from(this.reader.data) : undefined;
  }

  private reject(): void {
    this.patience.failed(ERROR_ALLOWANCE);
    this.send(Z.ZNAK);
  }

  /** Returns false if the sender is to be told to skip the file. */
  private async receiveFile(header: Header, info: Buffer): Promise<boolean> {
    const { job } = this;
    const offer = { ...decodeFileHeader(info), resume: (header.value & (0xff << 24)) === Z.ZCRESUM };
    if (this.skippedInfo?.equals(info)) {
      this.patience.failed(ERROR_ALLOWANCE);
      return false;
    }
    this.patience.progressed();
    this.lastFileCame = offer.filesLeft === 1;
    job.expectedFiles = offer.filesLeft && job.files.length + offer.filesLeft;
    const download = job.startDownload(this.store, offer);
    const whole =
      download !== undefined && (await this.receiveData(download, info, await this.resumePoint(download)));
    this.skippedInfo = whole ? undefined : info;
    return whole;
  }

  /** Continues a partial file only if the sender's first bytes have the same CRC. */
  private async resumePoint(download: Download): Promise<number> {
    const { partial } = download;
    if (!partial || partial.size > Z.MAX_FILE_SIZE) return 0;
    const ours = crc32Of(partial, partial.size);
    for (let tries = 0; tries < 2; tries++) {
      this.send(Z.ZCRC, partial.size);
      // The sender has the same reading to do: allow it 5 MB a second.
      const deadline = this.job.channel.deadline(this.patience.wait(3000) + partial.size / 5000);
      for (let header; typeof (header = await this.reader.header(deadline)) === 'object';) {
        if (header.type !== Z.ZCRC) continue;
        if (header.value !== ours) return 0;
        download.resume();
        return (this.job.current!.resumedAt = partial.size);
      }
    }
    return 0;
  }

  private async receiveData(download: Download, info: Buffer, start: number): Promise<boolean> {
    const { job, patience, reader } = this;
    const { channel } = job;
    const record = job.current!;
    let askedAt = 0;
    let deadline = 0;
    const ask = (): void => {
      this.send(Z.ZRPOS, record.position);
      askedAt = channel.clock.now();
      deadline = channel.deadline(patience.wait(1000) + channel.lineTime(4096));
    };
    job.advance(start, 0);
    ask();
    while (!job.skipRequest) {
      const header = await reader.header(deadline);
      const ahead = typeof header === 'object' ? (header.value - record.position) | 0 : 0;
      let fault: Fault | undefined;
      if (typeof header === 'string') fault = header;
      else if (header.type === Z.ZDATA && ahead <= 0) {
        if (askedAt) patience.answeredAfter(channel.clock.now() - askedAt);
        askedAt = 0;
        const before = record.position;
        fault = await this.receiveFrame(header, download, -ahead);
        if (record.position > before) deadline = channel.deadline(patience.wait(3000));
      } else if (header.type === Z.ZEOF && ahead === 0) {
        job.finishDownload();
        patience.progressed();
        return record.outcome === 'done';
      } else if (header.type === Z.ZDATA || header.type === Z.ZEOF) {
        // If a ZRPOS is on its way, this was sent before the sender heard it.
        if (!askedAt) fault = 'garbled';
      } else if (header.type === Z.ZFILE) {
        const again = await this.readInfo(header);
        if (again && !again.equals(info)) {
          this.nextOffer = { header, info: again };
          job.end('failed', 'the sender went on to the next file');
          return true;
        }
        patience.failed(ERROR_ALLOWANCE);
        ask();
      } else if (header.type === Z.ZFIN)
        throw new PeerCancelled('The sender ended the transfer in the middle of a file.');
      else if (header.type === Z.ZABORT || header.type === Z.ZFERR) throw new PeerCancelled();
      if (!fault) continue;
      job.countError();
      if (fault === 'timeout') patience.timedOut('sender');
      else patience.failed(ERROR_ALLOWANCE);
      ask();
    }
    job.end('skipped', SKIPPED_BY_USER);
    return false;
  }

  /** Reads the subpackets after a ZDATA. Their first `overlap` bytes are here already. */
  private async receiveFrame(
    header: Header,
    download: Download,
    overlap: number,
  ): Promise<Fault | undefined> {
    const { job, reader, patience } = this;
    const record = job.current!;
    await reader.finishHeader(header);
    for (let idle = 0; !job.skipRequest;) {
      const end = await reader.subpacket(header.form, patience.wait(3000));
      if (typeof end === 'string') return end;
      const { data } = reader;
      const fresh = overlap > 0 ? data.subarray(overlap) : data;
      overlap = Math.max(0, overlap - data.length);
      if (fresh.length > 0) {
        download.write(fresh);
        job.advance(record.position + fresh.length, data.length);
        patience.progressed();
      }
      idle = data.length > 0 ? 0 : idle + 1;
      if (idle > 100) return 'garbled';
      if (end === Z.ZCRCQ || end === Z.ZCRCW) this.send(Z.ZACK, record.position - overlap);
      if (end === Z.ZCRCE || end === Z.ZCRCW) break;
    }
    return undefined;
  }

  /** The closing "OO" may never come; whatever comes instead belongs to the terminal. */
  private async sayGoodbye(header: Header): Promise<void> {
    const { channel } = this.job;
    await this.reader.finishHeader(header);
    this.send(Z.ZFIN);
    const wait = Math.min(2000, this.patience.wait(GOODBYE_MS)) + channel.lineTime(30);
    if (await channel.skip(Z.XON, wait)) await channel.needIfOpen(1, wait);
    // sz flushes its terminal here, which telnetd reports with a Data Mark.
    while (channel.available > 0 && channel.unread[0] === channel.wire.strayByte) {
      channel.position++;
      await channel.needIfOpen(1, wait);
    }
    if (channel.unread[0] !== LETTER_O) return;
    if ((await channel.needIfOpen(2, wait)) && channel.unread[1] === LETTER_O) channel.position += 2;
  }

  private send(type: number, value = 0): void {
    this.job.channel.write(hexHeader(type, value));
  }
}

export function receiveZmodem(job: Job, store: FileStore): Promise<void> {
  return new Receiver(job, store).run();
}
