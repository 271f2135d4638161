import {
  closeSync,
  constants,
  fstatSync,
  futimesSync,
  linkSync,
  lstatSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  writeSync,
} from 'node:fs';
import type { Stats } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { ByteBuffer } from '../base/byte-buffer.js';
import { attempt, errorCode } from '../base/errors.js';
import { takeLock } from '../base/lock-file.js';
import { readThrough } from './disk-upload.js';
import { numberedName, safeName } from './file-names.js';
import { Declined } from './files.js';
import type { Download, FileStore, Offer, OpenFile } from './files.js';

export interface StorePolicy {
  folder: string;
  /** The user's own name for the first file, in place of the sender's. */
  name?: string;
  /** The remote started this, so it may not create hidden files. */
  automatic?: boolean;
  resume?: boolean;
  /** What to do when the name is taken. By default the new file gets another. */
  existing?: 'rename' | 'overwrite' | 'skip' | 'overwrite-if-newer';
  /** Take only files that are here already. */
  onlyExisting?: boolean;
  deletePartial?: boolean;
  ignoreTime?: boolean;
  /** Names that are never taken. */
  refused?: RegExp;
}

const WRITE_SIZE = 1 << 18;
/** On a slow line the buffer is written out by age, so a crash loses little. */
const WRITE_AGE_MS = 500;

function entryAt(path: string): Stats | undefined {
  return lstatSync(path, { throwIfNoEntry: false });
}

/** Marks a .part file as in use, so that no other copy of the program continues it. Undefined if one has it already. */
function claim(fd: number): (() => void) | undefined {
  const { dev, ino } = fstatSync(fd);
  try {
    const lock = takeLock(join(tmpdir(), `rbcomm-part-${dev}-${ino}.lock`));
    return typeof lock === 'number' ? undefined : lock;
  } catch {
    return () => {};
  }
}

/** Streams to NAME.part, which takes its real name only when it is whole. */
class DiskDownload implements Download {
  readonly name: string;
  partial?: OpenFile;
  private partPath = '';
  private fd?: number;
  private length = 0;
  private readonly pending = new ByteBuffer();
  private writtenAt = 0;
  private readonly claims: ((() => void) | undefined)[] = [];

  constructor(
    private readonly path: string,
    private readonly offer: Offer,
    private readonly policy: StorePolicy,
  ) {
    this.name = basename(path);
    if (!policy.resume && !offer.resume) return;
    // Earlier attempts that could not be continued have numbers; the last is the latest.
    for (let n = 0, entry; (entry = entryAt(this.numbered(n, '.part'))); n++) {
      const fits = entry.size > 0 && entry.size <= (offer.size ?? Infinity);
      if (entry.isFile() && entry.nlink === 1 && fits) this.partPath = this.numbered(n, '.part');
    }
    if (!this.partPath) return;
    try {
      const fd = openSync(this.partPath, constants.O_RDONLY | constants.O_NOFOLLOW);
      const release = claim(fd);
      this.claims.push(release);
      if (release) this.partial = readThrough(fd, this.partPath);
      else closeSync(fd);
    } catch {
      // Somebody else's file: start afresh beside it.
    }
  }

  resume(): void {
    const flags = constants.O_WRONLY | constants.O_NOFOLLOW;
    this.fd = attempt(`write ${this.partPath}`, () => openSync(this.partPath, flags));
    this.length = this.partial!.size;
  }

  write(bytes: Uint8Array): void {
    this.pending.append(bytes);
    if (this.pending.length >= WRITE_SIZE || performance.now() - this.writtenAt > WRITE_AGE_MS)
      this.writeOut();
  }

  finish(): string {
    this.writeOut();
    return attempt(`write ${this.path}`, () => {
      const { modified } = this.offer;
      try {
        if (modified && !this.policy.ignoreTime) futimesSync(this.fd!, new Date(), modified);
      } catch {
        // Some file systems keep no times; the contents matter more.
      }
      this.closeFiles();
      const replace = this.policy.existing?.startsWith('overwrite') && !entryAt(this.path)?.isDirectory();
      if (replace) renameSync(this.partPath, this.path);
      const path = replace ? this.path : this.takeFreeName();
      this.releaseClaims();
      return path;
    });
  }

  abandon(): string | undefined {
    const steps = [() => this.pending.length > 0 && this.writeOut(), () => this.closeFiles()];
    const started = this.fd !== undefined || this.pending.length > 0 || this.length > 0;
    if (started)
      steps.push(() => void ((this.length === 0 || this.policy.deletePartial) && rmSync(this.partPath)));
    for (const step of steps) {
      try {
        step();
      } catch {
        // The disk is probably why the transfer failed; keep what it did take.
      }
    }
    this.releaseClaims();
    return this.length > 0 && !this.policy.deletePartial ? this.partPath : undefined;
  }

  private releaseClaims(): void {
    for (const release of this.claims.splice(0)) release?.();
  }

  private numbered(number: number, suffix = ''): string {
    return join(dirname(this.path), numberedName(this.name, number) + suffix);
  }

  private createPart(): number {
    for (let n = 0; ; n++) {
      try {
        // "wx" fails on anything that exists, a symbolic link included.
        const fd = openSync(this.numbered(n, '.part'), 'wx');
        this.partPath = this.numbered(n, '.part');
        this.claims.push(claim(fd));
        return fd;
      } catch (error) {
        if (errorCode(error) === 'EEXIST') continue;
        this.partPath = '';
        throw error;
      }
    }
  }

  private writeOut(): void {
    const bytes = this.pending.view();
    this.pending.length = 0;
    this.writtenAt = performance.now();
    attempt(`write ${this.path}`, () => {
      this.fd ??= this.createPart();
      for (let at = 0; at < bytes.length;) {
        const count = writeSync(this.fd, bytes, at, bytes.length - at, this.length);
        at += count;
        this.length += count;
      }
    });
  }

  private closeFiles(): void {
    const { fd, partial } = this;
    this.fd = this.partial = undefined;
    partial?.close();
    if (fd !== undefined) closeSync(fd);
  }

  private takeFreeName(): string {
    for (let n = 0; ; n++) {
      const path = this.numbered(n);
      if (entryAt(path)) continue;
      try {
        // Unlike renaming, linking cannot replace a file that has just appeared.
        linkSync(this.partPath, path);
        rmSync(this.partPath);
      } catch (error) {
        if (errorCode(error) === 'EEXIST') continue;
        renameSync(this.partPath, path); // FAT has no links
      }
      return path;
    }
  }
}

/** Received files on disk, all in one folder. */
export class DiskStore implements FileStore {
  private givenName?: string;

  constructor(private readonly policy: StorePolicy) {
    this.givenName = policy.name;
  }

  accept(offer: Offer): Download {
    const { folder, automatic, existing, onlyExisting } = this.policy;
    const name = this.givenName || safeName(offer.name, !automatic);
    const path = isAbsolute(name) ? name : join(folder, name);
    this.givenName = undefined;
    return attempt(`write ${path}`, () => {
      mkdirSync(dirname(path), { recursive: true });
      const present = entryAt(path);
      const isNewer = present && (offer.modified?.getTime() ?? 0) > present.mtimeMs;
      if (this.policy.refused?.test(name)) throw new Declined('that name is not allowed');
      if (!present && onlyExisting) throw new Declined('there is no such file here');
      if (present && existing === 'skip') throw new Declined('it is here already');
      if (present && existing === 'overwrite-if-newer' && !isNewer)
        throw new Declined('the one here is as new');
      return new DiskDownload(path, offer, this.policy);
    });
  }
}
