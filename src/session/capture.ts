import { closeSync, openSync, writeFileSync } from 'node:fs';
import { attempt } from '../base/errors.js';

/** A log file. Nothing is buffered, so nothing is lost however the program ends. */
export class Capture {
  private readonly fd: number;

  constructor(readonly path: string) {
    this.fd = attempt(`open the log ${path}`, () => openSync(path, 'a'));
  }

  write(bytes: Uint8Array): void {
    if (bytes.length > 0) attempt(`write the log ${this.path}`, () => writeFileSync(this.fd, bytes));
  }

  close(): void {
    closeSync(this.fd);
  }
}
