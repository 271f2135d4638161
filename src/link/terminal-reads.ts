import { readSync } from 'node:fs';
import { unlessBusy } from './output-queue.js';

export const READ_SIZE = 1 << 16;
/** A terminal gives at most 4095 bytes a read; a read that comes near it probably left more behind. */
export const FULL_READ = 2048;

/** Reads what a non-blocking terminal has into `buffer`, after the `length` bytes there, up to READ_SIZE in all. */
export function readWaiting(fd: number, buffer: Buffer, length = 0): { length: number; hungUp: boolean } {
  let count: number | undefined;
  try {
    do {
      count = unlessBusy(() => readSync(fd, buffer, length, READ_SIZE - length, null));
      length += count ?? 0;
    } while (count !== undefined && count >= FULL_READ && length < READ_SIZE);
  } catch {
    count = 0;
  }
  return { length, hungUp: count === 0 };
}
