import { closeSync, fstatSync, openSync, readSync, writeFileSync } from 'node:fs';
import { iconv, isUtf8Name } from '../base/encodings.js';
import { attempt, Failure } from '../base/errors.js';
import type { Settings } from '../base/settings.js';
import type { Size } from '../terminal/terminal.js';

/** `screen` is lines as they leave the screen. */
export type LogFormat = Settings['logFormat'] | 'screen';

const TAIL_SIZE = 1 << 20;

/** When the recording that a file already holds ends, in seconds; undefined for an empty file. */
function endOfRecording(fd: number, path: string): number | undefined {
  const { size } = fstatSync(fd);
  if (size === 0) return undefined;
  const tail = Buffer.alloc(Math.min(size, TAIL_SIZE));
  readSync(fd, tail, 0, tail.length, size - tail.length);
  const last = tail
    .toString('latin1')
    .split('\n')
    .findLast((line) => /^(\[[\d.]+,|\{"version":)/.test(line));
  if (!last) throw new Failure(`${path} holds something other than an asciicast; give another name.`);
  if (tail.at(-1) !== 0x0a) writeFileSync(fd, '\n');
  return parseFloat(last.slice(1)) || 0;
}

/** A log file. Nothing is buffered, so nothing is lost however the program ends. */
export class Capture {
  private readonly fd: number;
  private readonly recording?: { startedAt: number; decode(bytes: Uint8Array): string };

  constructor(
    readonly path: string,
    readonly format: LogFormat,
    { columns, rows }: Size,
    encoding: string,
  ) {
    this.fd = attempt(`open the log ${path}`, () => openSync(path, format === 'asciicast' ? 'a+' : 'a'));
    if (format !== 'asciicast') return;
    const end = endOfRecording(this.fd, path);
    const header = { version: 2, width: columns, height: rows, timestamp: Math.floor(Date.now() / 1000) };
    if (end === undefined) this.append(`${JSON.stringify(header)}\n`);
    const decoder = iconv().getDecoder(isUtf8Name(encoding) ? 'utf8' : encoding);
    this.recording = {
      startedAt: performance.now() - (end ?? 0) * 1000,
      decode: (bytes) => decoder.write(Buffer.from(bytes)),
    };
  }

  write(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    const { recording } = this;
    if (!recording) return this.append(bytes);
    const seconds = Number(((performance.now() - recording.startedAt) / 1000).toFixed(4));
    this.append(`${JSON.stringify([seconds, 'o', recording.decode(bytes)])}\n`);
  }

  close(): void {
    closeSync(this.fd);
  }

  private append(data: Uint8Array | string): void {
    attempt(`write the log ${this.path}`, () => writeFileSync(this.fd, data));
  }
}
