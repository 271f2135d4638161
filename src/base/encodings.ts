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

export function encodeText(text: string, encoding: string): Buffer {
  return isUtf8Name(encoding) ? Buffer.from(text) : iconv().encode(text, encoding);
}

/** What a PC shows for the bytes below 32, which code page tables leave as controls. */
export const PC_CONTROL_GLYPHS = ' ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼';
