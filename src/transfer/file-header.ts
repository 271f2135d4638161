import { decodeName } from './file-names.js';
import type { Offer, OpenFile } from './files.js';

// Ymodem's block 0 and Zmodem's ZFILE: name, NUL, then size, time (octal), mode (octal), serial number,
// files left and bytes left, all optional.

export function encodeFileHeader(
  name: string,
  file: OpenFile,
  left: { files: number; bytes: number },
): Buffer {
  const time = Math.max(0, Math.floor(file.modified.getTime() / 1000)).toString(8);
  return Buffer.from(
    `${name}\0${file.size} ${time} ${file.mode.toString(8)} 0 ${left.files} ${left.bytes}\0`,
  );
}

export function decodeFileHeader(bytes: Buffer): Offer & { filesLeft?: number } {
  const nameEnd = bytes.includes(0) ? bytes.indexOf(0) : bytes.length;
  const fields = bytes
    .toString('latin1', nameEnd + 1)
    .split('\0')[0]
    .trim()
    .split(/ +/);
  const decimal = (field = ''): number | undefined => (/^\d{1,15}$/.test(field) ? Number(field) : undefined);
  const seconds = /^[0-7]{1,12}$/.test(fields[1] ?? '') ? parseInt(fields[1], 8) : 0;
  return {
    name: decodeName(bytes.subarray(0, nameEnd)),
    size: decimal(fields[0]),
    modified: seconds > 0 ? new Date(seconds * 1000) : undefined,
    filesLeft: decimal(fields[4]) || undefined,
  };
}
