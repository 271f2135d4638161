import { bytesOf } from '../base/byte-buffer.js';
import { Failure } from '../base/errors.js';
import type { Settings } from '../base/settings.js';
import type { Channel } from './channel.js';
import { Declined } from './files.js';
import type { Download, FileStore, Offer, OpenFile, Upload } from './files.js';
import type { KermitOptions } from '../base/kermit-options.js';

export type Direction = 'send' | 'receive';

/** One file's progress, and in the end its fate. */
export interface FileRecord {
  name: string;
  /** Where it is on this machine; for a failed download, where the part that arrived is. */
  path?: string;
  size?: number;
  position: number;
  /** Where this transfer began, if it continued an earlier one. */
  resumedAt: number;
  errors: number;
  blockSize: number;
  startedAt: number;
  ms: number;
  outcome?: 'done' | 'skipped' | 'failed';
  note?: string;
}

/** Why a sender left a file out. */
export interface Skipped {
  skipped: string;
}

/** Cancels X, Y and Zmodem; the backspaces erase it from a shell that has already got the line back. */
export const CANCEL_SEQUENCE = bytesOf('\x18'.repeat(10) + '\b'.repeat(10));

export const SKIPPED_BY_USER = 'you skipped it';

/** One transfer: the line, the settings, and the record of its files. Protocols report to it; displays read it. */
export class Job {
  readonly files: FileRecord[] = [];
  current?: FileRecord;
  /** How many files there will be, where that is known. */
  expectedFiles?: number;
  /** Why the transfer as a whole ended early. */
  failure?: string;
  lineLost = false;
  wasCancelled = false;
  /** The terminal goes on working meanwhile. */
  leavesScreen = false;
  kermit: KermitOptions = { send: {}, receive: {} };
  /** An external driver's latest words; it reports no other progress. */
  message?: string;
  /** The user wants to leave out this file, or this and the rest. */
  skipRequest?: 'file' | 'batch';
  /** Called as things move; may be very often. */
  onChange?: () => void;
  /** What tells the peer that we are giving up; undefined where there is no protocol to end. */
  farewell?: (reason: Failure) => Uint8Array = () => CANCEL_SEQUENCE;
  private download?: Download;

  constructor(
    readonly title: string,
    public direction: Direction,
    readonly channel: Channel,
    readonly settings: Settings,
    /** Whether the protocol can leave out a file and go on. */
    readonly canSkip = false,
  ) {}

  /** Every file either arrived or was left out on purpose. */
  get succeeded(): boolean {
    return this.failure === undefined && this.files.every(({ outcome }) => outcome !== 'failed');
  }

  cancel(): void {
    this.wasCancelled = true;
    this.channel.interrupt(new Failure('You cancelled the transfer.'));
  }

  advance(position: number, blockSize: number): void {
    if (!this.current) return;
    this.current.position = position;
    if (blockSize > 0) this.current.blockSize = blockSize;
    this.onChange?.();
  }

  countError(): void {
    if (this.current) this.current.errors++;
    this.onChange?.();
  }

  /** Sends each file by `send`. One that cannot be opened is recorded as failed, and the rest still go. */
  async sendEach(
    uploads: readonly Upload[],
    send: (file: OpenFile, upload: Upload, left: { files: number; bytes: number }) => Promise<Skipped | void>,
  ): Promise<void> {
    this.expectedFiles = uploads.length;
    const left = { files: uploads.length, bytes: uploads.reduce((sum, { size }) => sum + size, 0) };
    for (const upload of uploads) {
      const record = this.begin(upload.name, upload.size, upload.path);
      const file = this.skipRequest === 'batch' ? this.end('skipped', SKIPPED_BY_USER) : this.open(upload);
      if (file) {
        record.size = file.size;
        const result = await send(file, upload, left).finally(() => file.close());
        if (result) this.end('skipped', result.skipped);
        else this.confirm(upload, record);
      }
      left.files--;
      left.bytes -= upload.size;
    }
  }

  /** Undefined if the file is to be skipped. */
  startDownload(store: FileStore, offer: Offer): Download | undefined {
    const record = this.begin(offer.name, offer.size);
    if (this.skipRequest === 'batch') return this.end('skipped', SKIPPED_BY_USER);
    try {
      this.download = store.accept(offer);
      record.name = this.download.name;
      return this.download;
    } catch (error) {
      if (error instanceof Declined) return this.end('skipped', error.message);
      throw error;
    }
  }

  /** For protocols that carry one file and no name. */
  startOnlyDownload(store: FileStore): Download {
    const download = this.startDownload(store, { name: 'download' });
    if (!download) throw new Failure(`Not received: ${this.files[0].note}.`);
    return download;
  }

  /** Gives the download its name, unless less came than the sender promised. */
  finishDownload(): void {
    const record = this.current!;
    if (record.size !== undefined && record.position < record.size) {
      this.end('failed', `the sender stopped after ${record.position} of ${record.size} bytes`);
      return;
    }
    record.path = this.download!.finish();
    this.download = undefined;
    this.end('done');
  }

  begin(name: string, size?: number, path?: string): FileRecord {
    const startedAt = this.channel.clock.now();
    this.current = { name, path, size, position: 0, resumedAt: 0, errors: 0, blockSize: 0, startedAt, ms: 0 };
    this.files.push(this.current);
    this.onChange?.();
    return this.current;
  }

  /** Closes the record of the current file, if there is one. What arrived of an unfinished download is kept. */
  end(outcome: FileRecord['outcome'], note?: string): undefined {
    const record = this.current;
    if (!record) return;
    if (this.download) record.path = this.download.abandon();
    Object.assign(record, {
      outcome,
      note: note ?? record.note,
      ms: this.channel.clock.now() - record.startedAt,
    });
    this.current = this.download = undefined;
    if (this.skipRequest === 'file') this.skipRequest = undefined;
    this.onChange?.();
  }

  private open(upload: Upload): OpenFile | undefined {
    try {
      return upload.open();
    } catch (error) {
      if (error instanceof Failure) return this.end('failed', error.message);
      throw error;
    }
  }

  /** Records a file as delivered, which may delete it. */
  confirm(upload: Upload, record: FileRecord): void {
    record.position = record.size!;
    try {
      upload.delivered?.();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      record.note = error.message;
    }
    this.end('done');
  }
}
