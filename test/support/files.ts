import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { encodeText } from '../../src/base/encodings.js';

/** A folder that lasts for one test. */
export function scratch(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'rbcomm-test-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  const path = (name = '') => join(folder, name);
  const write = (name, contents) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), contents);
    return path(name);
  };
  for (const [name, contents] of Object.entries(files)) write(name, contents);
  return {
    folder,
    path,
    write,
    text: (name) => readFileSync(path(name), 'utf8'),
    bytes: (name) => readFileSync(path(name)),
    expectSame: (name, bytes) =>
      expect(readFileSync(path(name)).equals(bytes), `${name} has the same bytes`).toBe(true),
  };
}

/** Numbers from 0 up to 1, the same for the same seed. */
export function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** Random bytes that begin with those that lines mangle, and then every value. */
export function awkwardBytes(size, seed = 1) {
  const random = seeded(seed);
  const bytes = Buffer.alloc(size).map(() => random() * 256);
  Buffer.from([0xff, 0xff, 0x0d, 0x00, 0x0d, 0x0a, 0x11, 0x13, 0x18, ...Array(256).keys()]).copy(bytes);
  return Buffer.from(bytes);
}

/** A text as DOS, Windows and Unix programs save it. */
export function savedWays(text) {
  const dos = text.replaceAll('\n', '\r\n');
  return {
    dos: encodeText(`${dos}\x1a`, 'cp437'),
    'utf-8 with a mark': Buffer.from(`\ufeff${dos}`),
    'utf-16': Buffer.from(`\ufeff${dos}`, 'utf16le'),
    'blank lines': Buffer.from(`\n${text}\n\n`),
    'no last line end': Buffer.from(text.trimEnd()),
  };
}
