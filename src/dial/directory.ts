import { existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { attempt, Failure, FileError } from '../base/errors.js';
import { takeLock } from '../base/lock-file.js';
import { writeAtomically } from '../base/paths.js';
import { readTextFile } from '../base/text-file.js';
import { assignmentOf, type Span, type Table, TomlDocument } from '../base/toml.js';
import { type Entry, entryOf, identityOf, type Listing, tableOf } from './entry.js';
import { foreignListing } from './formats.js';

const FORMAT_VERSION = 1;
export const SIZE_LIMIT = 32 << 20;
const LOCK_PATIENCE_MS = 10_000;
const LOCK_RETRY_MS = 10;

const EMPTY: Listing = { entries: [], problems: [] };

interface OwnListing extends Listing {
  /** Where each entry is. */
  spans: Span[];
}

function isOwnFormat(path: string, text: string): boolean {
  return /\.toml$/i.test(path) || /^[ \t]*\[\[\s*entry\s*\]\]/m.test(text);
}

function ownListing(document: TomlDocument): OwnListing {
  document.requireVersion(FORMAT_VERSION);
  const listing: OwnListing = { entries: [], problems: [], spans: [] };
  for (const stray of Object.keys(document.data).filter((name) => name !== 'version' && name !== 'entry')) {
    listing.problems.push(
      document.errorAt(document.topLevel, stray, `${stray} is outside any [[entry]].`).message,
    );
  }
  for (const { table, span } of document.tables('entry')) {
    try {
      listing.entries.push(document.checked(span, table, entryOf));
      listing.spans.push(span);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      listing.problems.push(error.message);
    }
  }
  return listing;
}

function linesOf(entry: Entry): string[] {
  return [
    '',
    '[[entry]]',
    ...Object.entries(tableOf(entry)).map(([name, value]) => assignmentOf(name, value)),
  ];
}

function lock(path: string): () => void {
  for (let waited = 0; ; waited += LOCK_RETRY_MS) {
    const taken = attempt(
      `write ${path}`,
      () => (mkdirSync(dirname(path), { recursive: true }), takeLock(`${path}.lock`)),
    );
    if (typeof taken !== 'number') return taken;
    if (waited >= LOCK_PATIENCE_MS)
      throw new Failure(`Cannot write ${path}: process ${taken} is holding ${path}.lock.`);
    // Another copy holds it only for as long as one write takes.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, LOCK_RETRY_MS);
  }
}

/** A directory file in any format. Only our own can be changed, and changes leave its comments and bad entries alone. */
export class Directory {
  private cached?: { stamp: string; listing: Listing };

  constructor(readonly path: string) {}

  /** As the file is now. A missing file is an empty directory. */
  read(): Listing {
    const stats = attempt(`read ${this.path}`, () => statSync(this.path, { throwIfNoEntry: false }));
    if (!stats) return EMPTY;
    const stamp = `${stats.ino} ${stats.size} ${stats.mtimeMs}`;
    if (this.cached?.stamp !== stamp) {
      const text = readTextFile(this.path, SIZE_LIMIT);
      const listing = isOwnFormat(this.path, text)
        ? ownListing(new TomlDocument(this.path, text))
        : foreignListing(this.path, text);
      this.cached = { stamp, listing };
    }
    return this.cached.listing;
  }

  get isWritable(): boolean {
    return (
      !existsSync(this.path) ||
      isOwnFormat(this.path, /\.toml$/i.test(this.path) ? '' : readTextFile(this.path, SIZE_LIMIT))
    );
  }

  /** Adds those that are not there yet, and returns how many that was. */
  add(entries: readonly Entry[]): number {
    let added = 0;
    this.change((document, listing) => {
      const known = new Set(listing.entries.map(identityOf));
      for (const entry of entries) {
        if (known.has(identityOf(entry))) continue;
        known.add(identityOf(entry));
        document.lines.push(...linesOf(entry));
        added++;
      }
    });
    return added;
  }

  /** Writes only the values that differ, so that another copy's changes to the rest survive. */
  replace(old: Entry, edited: Entry): void {
    const [before, after] = [tableOf(old), tableOf(edited)];
    const differing = Object.keys({ ...before, ...after }).filter(
      (name) => String(before[name]) !== String(after[name]),
    );
    this.set(old, () => Object.fromEntries(differing.map((name) => [name, after[name]])));
  }

  countCall(entry: Entry, when: string): void {
    this.set(entry, ({ calls = 0 }) => ({ 'last-call': when, calls: calls + 1 }));
  }

  remove(entry: Entry): void {
    this.change(({ lines }, listing) => {
      const { from, to } = listing.spans[this.indexOf(entry, listing)];
      const gap = Number(lines[from - 1] === '');
      lines.splice(from - gap, to - from + gap);
    });
  }

  /** Changes places with the entry above (-1) or below (1). Comments above an entry go with it. */
  move(entry: Entry, by: -1 | 1): void {
    this.change(({ lines }, listing) => {
      const at = Math.min(0, by) + this.indexOf(entry, listing);
      const [upper, lower] = [listing.spans[at], listing.spans[at + 1]];
      if (!upper || !lower) return;
      for (const span of [upper, lower]) while (lines[span.from - 1]?.startsWith('#')) span.from--;
      const parts = [
        lines.slice(lower.from, lower.to),
        lines.slice(upper.to, lower.from),
        lines.slice(upper.from, upper.to),
      ];
      lines.splice(upper.from, lower.to - upper.from, ...parts.flat());
    });
  }

  private set(entry: Entry, values: (stored: Entry) => Table): void {
    this.change((document, listing) => {
      const at = this.indexOf(entry, listing);
      document.set(listing.spans[at], values(listing.entries[at]));
    });
  }

  /** The file may have changed since the entry was read, and may hold twins. */
  private indexOf(entry: Entry, { entries }: Listing): number {
    const was = this.cached?.listing.entries.indexOf(entry) ?? -1;
    const isIt = (other?: Entry): boolean => other !== undefined && identityOf(other) === identityOf(entry);
    const at = isIt(entries[was]) ? was : entries.findIndex(isIt);
    if (at < 0) throw new Failure(`${entry.name} is no longer in ${this.path}.`);
    return at;
  }

  private change(edit: (document: TomlDocument, listing: OwnListing) => void): void {
    const { path } = this;
    if (!this.isWritable)
      throw new Failure(
        `${path} is in another program's format; to change its entries, run "rbcomm dir import" on it.`,
      );
    const unlock = lock(path);
    try {
      const text = existsSync(path) ? readTextFile(path, SIZE_LIMIT) : '';
      const document = new TomlDocument(path, text.trim() ? text : `version = ${FORMAT_VERSION}`);
      const listing = ownListing(document);
      edit(document, listing);
      if (ownListing(new TomlDocument(path, document.text)).problems.length > listing.problems.length) {
        throw new Failure(
          `Cannot update ${path} without disturbing its layout; make the change in an editor.`,
        );
      }
      writeAtomically(path, document.text);
    } finally {
      unlock();
    }
  }
}
