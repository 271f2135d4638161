import { closeSync, constants, fstatSync, openSync, readSync, statSync, unlinkSync } from 'node:fs';
import { basename } from 'node:path';
import { attempt, Failure } from '../base/errors.js';
import type { OpenFile, Upload } from './files.js';

const CACHE_SIZE = 1 << 18;

/** Reads an open descriptor through a cache. The size is fixed now: a file that grows is sent as it was. */
export function readThrough(fd: number, path: string): OpenFile {
  const stats = fstatSync(fd);
  if (!stats.isFile()) {
    closeSync(fd);
    throw new Failure(`Cannot read ${path}: it is not an ordinary file.`);
  }
  const cache = Buffer.allocUnsafeSlow(Math.min(CACHE_SIZE, stats.size));
  let start = 0;
  let end = 0;
  return {
    size: stats.size,
    modified: stats.mtime,
    mode: stats.mode,
    bytesAt(position, count) {
      const wanted = Math.min(position + count, stats.size);
      if (position < start || wanted > end) {
        start = position;
        end = start + attempt(`read ${path}`, () => readSync(fd, cache, 0, cache.length, position));
        if (wanted > end) throw new Failure(`${path} became shorter while it was being read.`);
      }
      return cache.subarray(position - start, wanted - start);
    },
    close: () => closeSync(fd),
  };
}

export function diskUpload(path: string, options: { name?: string; deleteAfter?: boolean } = {}): Upload {
  return {
    name: options.name ?? basename(path),
    path,
    size: attempt(`read ${path}`, () => statSync(path).size),
    // Without O_NONBLOCK, opening a named pipe would wait for ever.
    open: () =>
      attempt(`read ${path}`, () =>
        readThrough(openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), path),
      ),
    delivered: options.deleteAfter ? () => attempt(`delete ${path}`, () => unlinkSync(path)) : undefined,
  };
}
