import xterm from '@xterm/headless';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EMULATIONS } from '../../src/base/settings.js';
import { BOLD } from '../../src/terminal/cell.js';
import { Terminal } from '../../src/terminal/terminal.js';
import { awkwardBytes } from '../support/files.js';

const SIZE = { columns: 20, rows: 8 };
const small = fc.integer({ min: 0, max: 22 });
const csi = (finals) =>
  fc.tuple(small, fc.constantFrom(...finals)).map(([count, final]) => `\x1b[${count}${final}`);
// xterm.js counts a cursor that is waiting to wrap as beyond the last column, so each text is followed by a move.
// It also throws on erasing up to the very last cell.
const shared = fc.oneof(
  fc
    .tuple(fc.stringMatching(/^[a-zé─ ]{1,30}$/), small, small)
    .map(([text, row, column]) => `${text}\x1b[${row};${column}H`),
  fc.constantFrom(
    '\r',
    '\n',
    '\b',
    '\t',
    '\x1bD',
    '\x1bM',
    '\x1bE',
    '\x1b[K',
    '\x1b[1K',
    '\x1b[2K',
    '\x1b[J',
    '\x1b[D\x1b[1J',
    '\x1b[1m',
    '\x1b[m',
    '\x1b[32m',
    '\x1b[38;5;99m',
    '\x1b[4h',
    '\x1b[4l',
  ),
  csi('ABCDEFG@PLMXSTd'),
  fc
    .tuple(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 5, max: 8 }))
    .map(([top, bottom]) => `\x1b[${top};${bottom}r`),
);

test('the screen agrees with xterm.js on the sequences that both have', () => {
  const agree = (parts) => {
    const [ours, theirs] = [
      new Terminal(SIZE),
      new xterm.Terminal({ cols: SIZE.columns, rows: SIZE.rows, allowProposedApi: true, logLevel: 'off' }),
    ];
    ours.write(Buffer.from(parts.join('')));
    // The public write waits for a timer.
    theirs._core.writeSync(parts.join(''));
    const { active } = theirs.buffer;
    const cells = (describe) =>
      Array.from({ length: SIZE.rows }, (_, y) =>
        Array.from({ length: SIZE.columns }, (_, x) => describe(x, y)).join(''),
      );
    const shown = (text, bold, colour) =>
      text.trim() ? `${text}${bold ? '!' : ''}${colour > 0 ? colour : ''}` : ' ';
    const { lines } = ours.screen.grid;
    const other = (x, y) => active.getLine(active.baseY + y).getCell(x);
    expect(
      cells((x, y) => shown(lines[y].text(x, x + 1), lines[y].flags(x) & BOLD, lines[y].fg(x) & 255)),
    ).toEqual(cells((x, y) => shown(other(x, y).getChars(), other(x, y).isBold(), other(x, y).getFgColor())));
    expect([ours.screen.x, ours.screen.y]).toEqual([active.cursorX, active.cursorY]);
  };
  fc.assert(fc.property(fc.array(shared, { maxLength: 40, size: 'max' }), agree), { seed: 1, numRuns: 300 });
});

const FRAGMENTS = [
  '\x1b',
  '\x1b[',
  '\x1b[?',
  '\x16',
  '\x19',
  '\x06',
  ';',
  '1',
  '3',
  '69',
  '99999',
  ...'hlmrsHMb@PLJ',
  '\x1b#6',
  '\xe4\xb8\xad',
  '\xcc\x81',
  '\x0e',
  '\n',
];
const anyBytes = fc
  .array(fc.oneof(fc.constantFrom(...FRAGMENTS), fc.integer({ min: 0, max: 255 }).map(String.fromCharCode)), {
    maxLength: 300,
    size: 'max',
  })
  .map((parts) => Buffer.from(parts.join(''), 'latin1'));

test.each(EMULATIONS)(
  '%s shows the same for any bytes at any chunking, and keeps the cursor on the screen',
  (emulation) => {
    const show = (bytes, step) => {
      let replies = '';
      const terminal = new Terminal(SIZE, { emulation }, { reply: (reply) => (replies += reply) });
      for (let at = 0; at < bytes.length; at += step) terminal.write(bytes.subarray(at, at + step));
      const { grid, x, y, columns, rows } = terminal.screen;
      expect(x >= 0 && x < columns && y >= 0 && y < rows).toBe(true);
      return [grid.lines.map((line) => line.text()), x, y, replies];
    };
    fc.assert(
      fc.property(
        anyBytes,
        fc.integer({ min: 1, max: 7 }),
        (bytes, step) => void expect(show(bytes, step)).toEqual(show(bytes, 1000)),
      ),
      { seed: 2, numRuns: 300 },
    );
  },
);

test.each(EMULATIONS)('%s takes a megabyte of noise, with resizes, in a bounded history', (emulation) => {
  const terminal = new Terminal({ columns: 80, rows: 24 }, { emulation });
  const noise = awkwardBytes(1 << 20, 3);
  for (let at = 0; at < noise.length; at += 20_000) {
    terminal.write(noise.subarray(at, at + 20_000));
    terminal.resize({ columns: 2 + noise[at], rows: 1 + (noise[at + 1] >> 2) });
  }
  expect(terminal.screen.main.history.lines().length).toBeLessThanOrEqual(1000);
});

test('nested AVATAR repeats are capped', () => {
  const nest = (inner) => [0x16, 0x19, inner.length, ...inner, 255];
  let lines = 0;
  const history = { push: (line) => (lines++, line), lines: () => [], clear() {} };
  new Terminal(SIZE, { emulation: 'avatar' }, {}, history).write(
    Buffer.from(nest(nest(nest(nest([0x19, 0x78, 255]))))),
  );
  expect(lines).toBeLessThan(1000);
});

test('a string that never ends is given up', () => {
  const terminal = new Terminal(SIZE);
  terminal.write(Buffer.from(`\x1b]0;${'x'.repeat(2 << 20)}\r\nafter`));
  expect(terminal.screen.line.text()).toBe('after');
});
