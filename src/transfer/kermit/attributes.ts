import { bytesOf } from '../../base/byte-buffer.js';
import { formatDateTime } from '../../base/format.js';
import type { OpenFile } from '../files.js';
import { toChar, unChar } from './parameters.js';

// An attribute is a tag, a length and a value, with no prefixing.

export interface Attributes {
  size?: number;
  modified?: Date;
  text?: boolean;
}

/** The attributes that fit in `room`, most useful first. */
export function encodeAttributes(file: OpenFile, text: boolean, room: number): Buffer {
  const attributes = [
    ['"', text ? 'AMJ' : 'B8'],
    ['1', String(file.size)],
    ['#', formatDateTime(file.modified).replaceAll('-', '')],
    ['!', String(Math.ceil(file.size / 1024))],
    ['.', 'U1'],
  ];
  let data = '';
  for (const [tag, value] of attributes) {
    if (data.length + value.length + 2 <= room)
      data += tag + String.fromCharCode(toChar(value.length)) + value;
  }
  return bytesOf(data);
}

export function decodeAttributes(data: Uint8Array): Attributes {
  const text = Buffer.from(data).toString('latin1');
  const found: Attributes = {};
  for (let at = 0; at + 1 < text.length;) {
    const tag = text[at];
    const value = text.slice(at + 2, (at += 2 + Math.max(0, unChar(text.charCodeAt(at + 1)))));
    const date = tag === '#' && /^(\d\d)?(\d\d)(\d\d)(\d\d)(?: (\d\d):(\d\d)(?::(\d\d))?)?$/.exec(value);
    if (tag === '1' && /^\d{1,15}$/.test(value)) found.size = Number(value);
    if (tag === '"') found.text = value.startsWith('A');
    if (date) {
      const [century, year, month, day, hour, minute, second] = date
        .slice(1)
        .map((field) => Number(field ?? 0));
      found.modified = new Date((century || 19) * 100 + year, month - 1, day, hour, minute, second);
    }
  }
  return found;
}
