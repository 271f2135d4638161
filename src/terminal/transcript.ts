import { ByteBuffer } from '../base/byte-buffer.js';
import { textOfCode } from './cell.js';

/** What a terminal printed, without its command sequences, as UTF-8: the text of a log. */
export class Transcript {
  readonly buffer = new ByteBuffer(1 << 16);

  ascii(bytes: Uint8Array, start: number, end: number): void {
    const { buffer } = this;
    buffer.reserve(end - start);
    const out = buffer.bytes;
    let at = buffer.length;
    // Runs are short: a loop beats the cost of making a view to copy from.
    for (let i = start; i < end; i++) out[at++] = bytes[i];
    buffer.length = at;
  }

  character(code: number): void {
    this.buffer.reserve(32);
    this.buffer.length += this.buffer.bytes.write(textOfCode(code), this.buffer.length);
  }

  /** Keeps backspace, tab, line feed and return. */
  control(byte: number): void {
    if (byte === 0x08 || byte === 0x09 || byte === 0x0a || byte === 0x0d) this.buffer.push(byte);
  }
}
