import { iconv } from '../base/encodings.js';

const RECORD_SIZE = 128;
const COMMENT_SIZE = 64;
const CHARACTER_DATA = 1;

/** The most that a record, its comments and the ^Z before them can take. */
export const MAX_SAUCE_SIZE = 1 + 5 + 255 * COMMENT_SIZE + RECORD_SIZE;

/** The description that art files carry at their end (SAUCE 00.5). */
export interface Sauce {
  title: string;
  author: string;
  group: string;
  date: string;
  comments: string[];
  font: string;
  iceColors: boolean;
  /** For the kinds of file that a terminal can show. */
  emulation?: 'bbs' | 'avatar';
  columns?: number;
}

function field(bytes: Buffer, offset: number, size: number): string {
  return iconv()
    .decode(bytes.subarray(offset, offset + size), 'cp437')
    .split('\0')[0]
    .trimEnd();
}

/** Reads the end of a file, and says how many bytes of it are not content: SAUCE and a final ^Z. */
export function readTrailer(end: Buffer): { sauce?: Sauce; length: number } {
  let cut = end.length;
  let sauce: Sauce | undefined;
  const record = end.subarray(-RECORD_SIZE);
  if (record.length === RECORD_SIZE && record.toString('latin1', 0, 5) === 'SAUCE') {
    cut -= RECORD_SIZE;
    const commentsAt = cut - record[104] * COMMENT_SIZE - 5;
    const count = commentsAt >= 0 && field(end, commentsAt, 5) === 'COMNT' ? record[104] : 0;
    if (count > 0) cut = commentsAt;
    const isText = record[94] === CHARACTER_DATA && [0, 1, 2, 4, 5].includes(record[95]);
    if (field(record, 5, 2) === '00') {
      sauce = {
        title: field(record, 7, 35),
        author: field(record, 42, 20),
        group: field(record, 62, 20),
        date: field(record, 82, 8),
        comments: Array.from({ length: count }, (_, n) =>
          field(end, commentsAt + 5 + n * COMMENT_SIZE, COMMENT_SIZE),
        ),
        font: field(record, 106, 22),
        iceColors: isText && (record[105] & 1) !== 0,
        emulation: isText ? (record[95] === 5 ? 'avatar' : 'bbs') : undefined,
        columns: (isText && record.readUInt16LE(96)) || undefined,
      };
    }
  }
  // DOS editors and Xmodem pad with a run of them.
  while (cut > 0 && end[cut - 1] === 0x1a) cut--;
  return { sauce, length: end.length - cut };
}
