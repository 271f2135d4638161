import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { iconv } from './encodings.js';
import { attempt, Failure } from './errors.js';
import { formatSize } from './format.js';

export interface ByteOrderMark {
  encoding: 'utf-8' | 'utf-16le' | 'utf-16be';
  length: number;
}

export function byteOrderMark(bytes: Uint8Array): ByteOrderMark | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return { encoding: 'utf-8', length: 3 };
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return { encoding: 'utf-16le', length: 2 };
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return { encoding: 'utf-16be', length: 2 };
  return undefined;
}

/** Unmarked UTF-16 shows as a zero in every other byte of mostly-ASCII text. */
export function utf16EncodingOf(bytes: Uint8Array): string | undefined {
  const pairs = Math.min(bytes.length >> 1, 256);
  const zeros = [0, 0];
  for (let i = 0; i < pairs * 2; i++) if (bytes[i] === 0) zeros[i & 1]++;
  if (zeros[1] > pairs * 0.7 && zeros[0] < pairs * 0.1) return 'utf-16le';
  if (zeros[0] > pairs * 0.7 && zeros[1] < pairs * 0.1) return 'utf-16be';
  return undefined;
}

/** The Unicode encoding that the bytes are in, or undefined for some 8-bit code page. */
export function unicodeEncodingOf(bytes: Uint8Array): string | undefined {
  return byteOrderMark(bytes)?.encoding ?? utf16EncodingOf(bytes) ?? (isUtf8(bytes) ? 'utf-8' : undefined);
}

const UTF8_CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
/** After a small letter, a Windows accented letter that on a PC would be Greek or mathematics. */
const WINDOWS_ACCENT = /[a-z][\xe0\xe2-\xe5\xe7-\xf6\xfb\xfc]/;
/** A PC's accented letters and boxes, where Windows has only rare signs. */
const PC_MARK = /[\x81-\x84\x86-\x90\x98-\x9f\xb1\xb2\xb3\xb9\xbc]|[\xc4\xcd\xdb\xdc\xdf]{2}/;

/** Bytes that are not Unicode are DOS text, unless they plainly come from Windows or are UTF-8 with a few strays. */
function decodeLegacy(bytes: Buffer): string {
  const raw = bytes.toString('latin1');
  const strays = raw.replace(UTF8_CHARACTER, '').replace(/[\0-\x7f]+/g, '').length;
  if ((raw.match(UTF8_CHARACTER)?.length ?? 0) > strays && !/[\xc4\xcd]{2}/.test(raw)) {
    return raw.replace(new RegExp(`(?:${UTF8_CHARACTER.source})+|[\\x80-\\xff]`, 'g'), (run) =>
      iconv().decode(Buffer.from(run, 'latin1'), run.length > 1 ? 'utf8' : 'windows-1252'),
    );
  }
  return iconv().decode(bytes, WINDOWS_ACCENT.test(raw) && !PC_MARK.test(raw) ? 'windows-1252' : 'cp437');
}

/** Text as people save it (UTF-8, UTF-16, CP437 or Windows-1252; any line ending; a final ^Z), with LF endings. */
export function decodeText(bytes: Buffer): string {
  const encoding = unicodeEncodingOf(bytes);
  const text = !encoding
    ? decodeLegacy(bytes)
    : encoding === 'utf-8'
      ? bytes.toString()
      : iconv().decode(bytes, encoding);
  let end = text.length;
  while (end > 0 && text[end - 1] === '\x1a') end--;
  return text.slice(text.startsWith('\ufeff') ? 1 : 0, end).replace(/\r\r?\n|\r/g, '\n');
}

/** Reads a whole file, refusing at once one above `limit` bytes or one that may never end. */
export function readLimited(path: string, limit: number): Buffer {
  return attempt(`read ${path}`, () => {
    const stats = statSync(path);
    if (!stats.isFile() && !stats.isDirectory()) throw new Failure(`${path} is not an ordinary file.`);
    if (stats.size > limit) throw new Failure(`${path} is larger than the limit of ${formatSize(limit)}.`);
    return readFileSync(path);
  });
}

export function readTextFile(path: string, limit: number): string {
  return decodeText(readLimited(path, limit));
}
