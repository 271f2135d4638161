import { crc32 } from 'node:zlib';
import { Failure } from '../base/errors.js';

/** What a sender says about a file. None of it can be trusted. */
export interface Offer {
  name: string;
  size?: number;
  modified?: Date;
  /** The sender asks for an interrupted transfer to be continued. */
  resume?: boolean;
}

export interface Readable {
  readonly size: number;
  /** `count` bytes (at most 64 KB), fewer only at the end of the file. Valid until the next call. */
  bytesAt(position: number, count: number): Uint8Array;
}

export interface OpenFile extends Readable {
  readonly modified: Date;
  readonly mode: number;
  close(): void;
}

/** A file to send. */
export interface Upload {
  /** The name that the receiver is told. */
  readonly name: string;
  readonly path: string;
  /** As it was when the file was chosen; for the totals. */
  readonly size: number;
  open(): OpenFile;
  /** Called once the receiver has confirmed the whole file. */
  delivered?(): void;
}

/** A file being received. */
export interface Download {
  readonly name: string;
  /** What an earlier attempt left, if it may be continued. */
  readonly partial?: Readable;
  /** Call before the first `write` to add to `partial` instead of starting afresh. */
  resume(): void;
  write(bytes: Uint8Array): void;
  /** Gives the file its name, and returns its path. */
  finish(): string;
  /** Returns the path where what arrived is kept, if it is. Never throws. */
  abandon(): string | undefined;
}

/** The store does not want this file; the others may still come. */
export class Declined extends Failure {}

export interface FileStore {
  /** Throws Declined, or a Failure. */
  accept(offer: Offer): Download;
}

export function crc32Of(file: Readable, length: number): number {
  let crc = 0;
  for (let at = 0; at < length; at += 1 << 16)
    crc = crc32(file.bytesAt(at, Math.min(1 << 16, length - at)), crc);
  return crc;
}

export function memoryUpload(name: string, bytes: Uint8Array): Upload {
  const file = { size: bytes.length, modified: new Date(), mode: 0o100644, close() {} };
  return {
    name,
    path: name,
    size: bytes.length,
    open: () => ({ ...file, bytesAt: (at, count) => bytes.subarray(at, at + count) }),
  };
}
