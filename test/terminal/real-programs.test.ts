import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Terminal } from '../../src/terminal/terminal.js';
import { scratch } from '../support/files.js';
import { lacks } from '../support/peers.js';
import { onScreen } from '../support/program.js';

test.skipIf(lacks('gcc', '/usr/include/curses.h', '/usr/share/terminfo/r/rbcomm'))(
  'a curses program painting at random leaves the screen that it meant to',
  () => {
    const box = scratch();
    execFileSync('gcc', [join(import.meta.dirname, 'painter.c'), '-o', box.path('painter'), '-lncurses']);
    for (const [TERM, emulation] of Object.entries({
      vt52: 'vt52',
      vt102: 'vt102',
      vt220: 'vt220',
      'xterm-256color': 'vt220',
      pcansi: 'bbs',
      rbcomm: 'rbcomm',
    })) {
      for (const seed of ['1', '2', '3']) {
        const terminal = new Terminal({ columns: 80, rows: 24 }, { emulation });
        terminal.write(
          execFileSync(box.path('painter'), [seed, box.path('meant')], {
            env: { TERM, LINES: '24', COLUMNS: '80' },
          }),
        );
        terminal.settle?.();
        // On some terminals curses can neither write nor erase the very last cell.
        const shown = terminal.screen.grid.lines.map((line) => `${line.text(0, 80)}\n`).join('');
        expect(shown.slice(0, -2), `${TERM}, seed ${seed}`).toBe(box.text('meant').slice(0, -2));
      }
    }
  },
);

describe.skipIf(lacks('vim', 'less', 'dialog', 'top', 'vttest'))('in the running program', () => {
  test('vim edits a file, and leaves the screen as it found it', async () => {
    const box = scratch({ 'a.txt': 'one 中\ntwo\n' });
    const screen = onScreen(box, ['exec:echo before; vim -u NONE -N a.txt; cat']);
    await screen.shows(/^one 中\ntwo\n~/);
    await screen.after('\x1b[Bdd:wq\r', /^before\n\n/);
    expect(box.text('a.txt')).toBe('one 中\n');
  });

  test('less pages, top fills the screen and dialog draws its box', async () => {
    const screen = onScreen(scratch(), ['exec:seq 100 | less; dialog --msgbox Hello 6 20; top']);
    await screen.shows(/^1\n[^]*\n22\n:/);
    await screen.after('\x1b[6~', /^23\n/);
    await screen.after('q', /┌─{18}┐ *\n *│ Hello +│/);
    await screen.after('\r', /^top - [^]*PID USER/);
  });

  test("vttest's first screen has an unbroken border", async () => {
    const screen = onScreen(scratch(), ['exec:vttest'], { rows: 25 });
    await screen.shows('Enter choice');
    await screen.after('1\r', 'Push <RETURN>');
    const lines = screen.lines().slice(0, 24);
    expect([lines[0], lines[23], lines[1]]).toEqual(['*'.repeat(80), '*'.repeat(80), `*${'+'.repeat(78)}*`]);
    expect(lines.slice(2, 22).filter((line) => !/^\*\+.{76}\+\*$/.test(line))).toEqual([]);
  });
});
