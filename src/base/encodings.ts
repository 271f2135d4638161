import type Iconv from 'iconv-lite';
import { loadPackage } from './packages.js';

export function iconv(): typeof Iconv {
  return loadPackage('iconv-lite') as typeof Iconv;
}

export function isUtf8Name(encoding: string): boolean {
  return /^utf-?8$/i.test(encoding);
}

/** Whether a terminal can use the encoding: control sequences need ASCII to stand for itself. */
export function isTerminalEncoding(encoding: string): boolean {
  if (isUtf8Name(encoding)) return true;
  if (/^utf-?7/i.test(encoding) || !iconv().encodingExists(encoding)) return false;
  return iconv().decode(Buffer.from('\x1b[A'), encoding) === '\x1b[A';
}

/** A lone surrogate that stands in text for one byte, whatever the encoding. */
export function rawByte(byte: number): string {
  return String.fromCharCode(byte < 0x80 ? byte : 0xdc00 | byte);
}

const RAW_BYTE = /([\udc80-\udcff])/u;

export function encodeText(text: string, encoding: string): Buffer {
  if (RAW_BYTE.test(text)) {
    const parts = text.split(RAW_BYTE);
    return Buffer.concat(
      parts.map((part, n) => (n % 2 ? Buffer.from(part, 'latin1') : encodeText(part, encoding))),
    );
  }
  return isUtf8Name(encoding) ? Buffer.from(text) : iconv().encode(text, encoding);
}

export function decodeBytes(bytes: Buffer, encoding: string): string {
  return isUtf8Name(encoding) ? bytes.toString() : iconv().decode(bytes, encoding);
}

/** What a PC shows for the bytes below 32, which code page tables leave as controls. */
export const PC_CONTROL_GLYPHS = ' ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼';
