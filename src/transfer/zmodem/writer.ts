import { crc32 } from 'node:zlib';
import { bytesOf } from '../../base/byte-buffer.js';
import type { ByteBuffer } from '../../base/byte-buffer.js';
import { crc16 } from '../crc.js';
import { ZACK, ZBIN, ZBIN32, ZCRCW, ZDLE, ZFIN, ZPAD, XON } from './frames.js';

const [PLAIN, ESCAPED, TILDE] = [0, 1, 2];

function headerFields(type: number, value: number): Buffer {
  const fields = Buffer.of(type, 0, 0, 0, 0);
  fields.writeUInt32LE(value >>> 0, 1);
  return fields;
}

export function hexHeader(type: number, value = 0): Buffer {
  const fields = headerFields(type, value);
  const digits = fields.toString('hex') + crc16(fields).toString(16).padStart(4, '0');
  return bytesOf(`**\x18B${digits}\r\x8a${type === ZACK || type === ZFIN ? '' : '\x11'}`);
}

/** Builds binary headers and data subpackets. */
export class FrameWriter {
  private readonly treatment = new Uint8Array(256);
  private readonly trailer = Buffer.alloc(4);
  private readonly ends = [0, 1, 2, 3].map((n) => Uint8Array.of(0x68 + n));

  constructor(
    private readonly wideCrc: boolean,
    escapeControls: boolean,
  ) {
    for (let byte = 0; byte < 256; byte++) {
      const low = byte & 0x7f;
      const needsEscape =
        byte === ZDLE || low === 0x10 || low === XON || low === 0x13 || (escapeControls && low < 0x20);
      this.treatment[byte] = needsEscape ? ESCAPED : byte === 0x7e ? TILDE : PLAIN;
    }
  }

  header(out: ByteBuffer, type: number, value: number): void {
    const fields = headerFields(type, value);
    out.append(Uint8Array.of(ZPAD, ZDLE, this.wideCrc ? ZBIN32 : ZBIN));
    this.escape(out, fields);
    this.check(out, this.wideCrc ? crc32(fields) : crc16(fields));
  }

  subpacket(out: ByteBuffer, data: Uint8Array, end: number): void {
    const endByte = this.ends[end & 3];
    this.escape(out, data);
    out.push(ZDLE);
    out.push(end);
    this.check(out, this.wideCrc ? crc32(endByte, crc32(data)) : crc16(endByte, crc16(data)));
    if (end === ZCRCW) out.push(XON);
  }

  private check(out: ByteBuffer, crc: number): void {
    if (this.wideCrc) this.trailer.writeUInt32LE(crc);
    else this.trailer.writeUInt16BE(crc);
    this.escape(out, this.trailer, this.wideCrc ? 4 : 2);
  }

  private escape(out: ByteBuffer, data: Uint8Array, count = data.length): void {
    out.reserve(count * 2 + 1);
    const { treatment } = this;
    const { bytes } = out;
    let at = out.length;
    for (let i = 0; i < count; i++) {
      let byte = data[i];
      if (treatment[byte] !== PLAIN) {
        if (treatment[byte] === ESCAPED) {
          bytes[at++] = ZDLE;
          byte ^= 0x40;
        } else if (at > 0 && (bytes[at - 1] === 0x0d || bytes[at - 1] === 0x0a)) {
          // ssh and cu take a tilde at the start of a line for a command. Only the line end can be escaped.
          bytes[at] = bytes[at - 1] ^ 0x40;
          bytes[at++ - 1] = ZDLE;
        }
      }
      bytes[at++] = byte;
    }
    out.length = at;
  }
}
