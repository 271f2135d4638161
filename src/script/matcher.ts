import { Failure } from '../base/errors.js';
import { nextEscapeState, TEXT } from '../base/escape-filter.js';

/** Watches received bytes for something. */
export interface Listener<T> {
  /** How many of `bytes` it takes to hear something, or -1. Changes nothing. */
  find(bytes: Uint8Array): number;
  /** Takes the bytes last given to `find`, or the first of them, and returns what the last byte completed. */
  advance(bytes: Uint8Array): T | undefined;
}

/** `plain` ignores case and also skips escape sequences. */
export type MatchKind = 'exact' | 'caseless' | 'plain';

interface Pattern<T> {
  bytes: Uint8Array;
  meaning: T;
  /** Bytes before this position came before it was added, or were part of its last match. */
  from: number;
}

interface Cursor {
  state: number;
  position: number;
  escape: number;
}

const WORTH_SKIPPING = 512;
const MAX_TOTAL_LENGTH = 16_384;

/** Looks for any number of strings at one table look-up a byte (Aho-Corasick), whatever the chunking. */
export class Matcher<T> implements Listener<T[]> {
  private patterns: Pattern<T>[] = [];
  /** The next state for a state and a byte, times 256; negative where some pattern ends. */
  private table = new Int32Array(256);
  private endings: Pattern<T>[][] = [[]];
  private prefixes: Uint8Array[] = [new Uint8Array(0)];
  private stale = false;
  private shortest = 0;
  private skips?: Uint8Array;
  private cursor: Cursor = { state: 0, position: 0, escape: TEXT };
  /** Where the last `find` got to, and after how many bytes. */
  private ahead?: { cursor: Cursor; length: number };

  constructor(private readonly kind: MatchKind) {}

  get isEmpty(): boolean {
    return this.patterns.length === 0;
  }

  /** An empty string never matches. */
  add(bytes: Uint8Array, meaning: T): this {
    if (this.patterns.reduce((sum, known) => sum + known.bytes.length + 1, bytes.length) > MAX_TOTAL_LENGTH) {
      throw new Failure(`The strings being watched for come to more than ${MAX_TOTAL_LENGTH} bytes.`);
    }
    const folded =
      this.kind === 'exact' ? bytes : bytes.map((byte) => (byte >= 65 && byte <= 90 ? byte + 32 : byte));
    this.patterns.push({ bytes: folded, meaning, from: this.cursor.position });
    this.stale = true;
    return this;
  }

  remove(meaning: T): void {
    this.patterns = this.patterns.filter((pattern) => pattern.meaning !== meaning);
    this.stale = true;
  }

  find(bytes: Uint8Array): number {
    if (this.stale) this.rebuild();
    const cursor = { ...this.cursor };
    const end = this.kind === 'plain' ? this.walkPlain(bytes, cursor) : this.walk(bytes, cursor);
    this.ahead = { cursor, length: end < 0 ? bytes.length : end };
    return end;
  }

  /** The meanings come in the order in which they were added. */
  advance(bytes: Uint8Array): T[] | undefined {
    if (this.ahead?.length !== bytes.length) this.find(bytes);
    this.cursor = this.ahead!.cursor;
    this.ahead = undefined;
    const found = this.endingAt(this.cursor.state, this.cursor.position);
    for (const pattern of found) pattern.from = this.cursor.position;
    return found.length > 0 ? found.map(({ meaning }) => meaning) : undefined;
  }

  private endingAt(state: number, position: number): Pattern<T>[] {
    return this.endings[state >> 8].filter(({ bytes, from }) => position - bytes.length >= from);
  }

  private walk(bytes: Uint8Array, cursor: Cursor): number {
    const { table } = this;
    let { state } = cursor;
    let end = -1;
    const { shortest } = this;
    const skips =
      bytes.length > WORTH_SKIPPING && shortest > 3 ? (this.skips ??= this.skipTable()) : undefined;
    for (let i = 0; i < bytes.length; i++) {
      if (skips && state === 0) {
        for (let skip = 1; skip > 0 && i + shortest <= bytes.length; i += skip)
          skip = skips[(bytes[i + shortest - 2] << 8) | bytes[i + shortest - 1]];
        if (i === bytes.length) break;
      }
      state = table[state | bytes[i]];
      if (state >= 0) continue;
      state = -state;
      if (this.endingAt(state, cursor.position + i + 1).length === 0) continue;
      end = i + 1;
      break;
    }
    cursor.state = state;
    cursor.position += end < 0 ? bytes.length : end;
    return end;
  }

  /** By the pair of bytes where the shortest string would end: how many places no string can begin in (Wu-Manber). */
  private skipTable(): Uint8Array {
    const { shortest } = this;
    const skips = new Uint8Array(1 << 16).fill(shortest - 1);
    const cases = (byte: number): number[] =>
      this.kind !== 'exact' && byte >= 97 && byte <= 122 ? [byte, byte - 32] : [byte];
    for (const { bytes } of this.patterns) {
      for (let at = 1; at < Math.min(shortest, bytes.length); at++) {
        for (const pair of cases(bytes[at - 1]).flatMap((first) =>
          cases(bytes[at]).map((second) => (first << 8) | second),
        ))
          skips[pair] = Math.min(skips[pair], shortest - 1 - at);
      }
    }
    return skips;
  }

  private walkPlain(bytes: Uint8Array, cursor: Cursor): number {
    for (let i = 0; i < bytes.length; i++) {
      cursor.escape = nextEscapeState(cursor.escape, bytes[i]);
      if (cursor.escape !== TEXT) continue;
      const next = this.table[cursor.state | bytes[i]];
      cursor.state = Math.abs(next);
      cursor.position++;
      if (next < 0 && this.endingAt(cursor.state, cursor.position).length > 0) return i + 1;
    }
    return -1;
  }

  private rebuild(): void {
    const underWay = this.prefixes[this.cursor.state >> 8];
    const patterns = this.patterns.filter(({ bytes }) => bytes.length > 0);
    const table = new Int32Array(256 * patterns.reduce((sum, { bytes }) => sum + bytes.length, 1));
    const endings: Pattern<T>[][] = [[]];
    const prefixes: Uint8Array[] = [new Uint8Array(0)];
    for (const pattern of patterns) {
      let state = 0;
      for (const [n, byte] of pattern.bytes.entries()) {
        if (table[state | byte] === 0) {
          table[state | byte] = endings.length << 8;
          endings.push([]);
          prefixes.push(pattern.bytes.subarray(0, n + 1));
        }
        state = table[state | byte];
      }
      endings[state >> 8].push(pattern);
    }
    // Breadth first, each state takes what it lacks from the state of its longest proper suffix.
    const queue = [{ state: 0, suffix: 0 }];
    for (const { state, suffix } of queue) {
      if (state > 0 && endings[suffix >> 8].length > 0) {
        const all = new Set([...endings[state >> 8], ...endings[suffix >> 8]]);
        endings[state >> 8] = patterns.filter((pattern) => all.has(pattern));
      }
      for (let byte = 0; byte < 256; byte++) {
        const inherited = state === 0 ? 0 : table[suffix | byte];
        if (table[state | byte] > 0) queue.push({ state: table[state | byte], suffix: inherited });
        else table[state | byte] = inherited;
      }
    }
    for (let at = 0; at < table.length; at++) if (endings[table[at] >> 8].length > 0) table[at] *= -1;
    for (let row = 0; this.kind !== 'exact' && row < table.length; row += 256)
      table.copyWithin(row + 65, row + 97, row + 123);
    Object.assign(this, { table, endings, prefixes, stale: false, skips: undefined });
    this.shortest = patterns.reduce((least, { bytes }) => Math.min(least, bytes.length), 255);
    this.cursor.state = underWay.reduce((state: number, byte) => Math.abs(table[state | byte]), 0);
  }
}
