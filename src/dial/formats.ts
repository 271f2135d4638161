import { Failure, FileError } from '../base/errors.js';
import { printable } from '../base/format.js';
import { SettingError } from '../base/settings.js';
import { readCommoDirectory } from './commo-files.js';
import { type Entry, entryOf, type Listing, tableOf } from './entry.js';
import { readRbcommDirectory } from './rbcomm-dir.js';
import { readSyncterm } from './syncterm.js';
import { readWinqvtHost, readWinqvtPhoneBook } from './winqvt-files.js';

/** Reads one entry. A Failure leaves that entry out; its message must not quote a password. */
export type Collect = (line: number, read: () => Entry) => void;
export type Reader = (lines: string[], collect: Collect, path: string) => void;

/** Each format, and how to know a line of it. The one with the most such lines is taken. */
const READERS: [RegExp, Reader][] = [
  [/^\s*(ConnectionType|Address)\s*=/i, readSyncterm],
  [/^\s*(phone|port|login|dial_on_load)\s*=/i, readWinqvtHost],
  [/^[^|{]*\|\s*(\d+k?([a-z]\d\d\S*?)?)?\s*(\||$)/i, readRbcommDirectory],
  [/^[^{}]*\{[^{}]*\}/, readCommoDirectory],
  [/^\s*[\d(+*][\d\s()+.,*#wtp@!-]*(\[[^\]]*\]\s*)?(:|$)/i, readWinqvtPhoneBook],
];

/** Another program's directory, recognised by its content. */
export function foreignListing(path: string, text: string): Listing {
  if (/\.rbd$/i.test(path))
    throw new Failure(
      `${path} is a compiled DOS directory, which cannot be read; import the .DIR that it was made from.`,
    );
  const listing: Listing = { entries: [], problems: [] };
  if (text.trim() === '') return listing;
  const lines = text.split('\n');
  const scores = READERS.map(
    ([sign]) => lines.filter((line) => line.length < 1000 && sign.test(line)).length,
  );
  if (Math.max(...scores) === 0 || text.includes('\0')) {
    throw new Failure(
      `${path} is not a directory of rbcomm, RBcomm (.DIR), {COMMO} (.FON), WinQVT or SyncTERM (.lst).`,
    );
  }
  const collect: Collect = (line, read) => {
    try {
      const filled = Object.entries(tableOf(read())).filter(([, value]) => value !== '' && value !== false);
      listing.entries.push(entryOf(Object.fromEntries(filled)));
    } catch (error) {
      if (!(error instanceof Failure || error instanceof SettingError)) throw error;
      listing.problems.push(new FileError(path, line, 1, printable(error.message)).message);
    }
  };
  READERS[scores.indexOf(Math.max(...scores))][1](lines, collect, path);
  return listing;
}
