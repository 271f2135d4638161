import { REVERSE, UNDERLINE } from '../cell.js';
import { Line } from '../line.js';
import type { Terminal } from '../terminal.js';
import { fillArea, repeatCharacter, repeatPattern } from './avatar.js';
import { showGlyph } from './bbs.js';
import { down, left, right, up } from './cursor.js';
import { eraseInDisplay, eraseInLine, insertCharacters, insertLines } from './editing.js';
import { withArguments } from './handler.js';
import type { Commands, Handler } from './handler.js';
import { flag, INSERT, turn } from './modes.js';
import { identify } from './rbcomm.js';
import { flagsOff, flagsOn } from './rendition.js';

const UNIX_WINDOWS_ENTRY = 0x38;

function withSlot(action: (terminal: Terminal, slot: number) => void): Handler {
  return withArguments(1, (terminal, [digit]) => {
    if (digit >= 0x30 && digit <= 0x37) action(terminal, digit - 0x30);
  });
}

const saveScreen = withSlot(({ screen, savedScreens }, slot) => {
  savedScreens.set(slot, { lines: screen.grid.lines.map((line) => line.clone()), x: screen.x, y: screen.y });
});

const restoreScreen = withSlot((terminal, slot) => {
  const { screen } = terminal;
  const saved = terminal.savedScreens.get(slot);
  if (saved) {
    const { columns, grid } = screen;
    grid.lines = grid.lines.map((_, y) => saved.lines[y]?.clone(columns) ?? new Line(columns));
    screen.place(saved.x, saved.y);
  }
  terminal.reply(`\x7f${slot}${saved ? 'Y' : 'N'}`);
});

function startUnixWindows({ host, parser }: Terminal): void {
  if (!host.unixWindows) return;
  parser.halted = true;
  host.unixWindows();
}

const eraseBelow: Handler = (terminal) => eraseInDisplay(terminal, 0);
const deleteCharacter: Handler = (terminal) => insertCharacters(terminal, -1);

/** What may follow ^F in both layouts. */
const SPECIALS: Partial<Record<string, Handler>> = {
  0: turn(flag('visualBell'), false),
  1: turn(flag('visualBell'), true),
  2: ({ host }) => host.bell?.('flash'),
  3: ({ host }) => host.bell?.('beep'),
  4: fillArea,
  6: repeatPattern,
  ';': startUnixWindows,
  '<': (terminal) => terminal.select({ mode: 'ansi' }),
  '=': (terminal) => terminal.select({ mode: 'bbs' }),
  '>': (terminal) => terminal.select({ mode: 'vt52' }),
  '?'(terminal) {
    const letter = { ansi: 'A', tty: 'A', bbs: 'B', vt52: 'V' }[terminal.dialect.choice.mode];
    terminal.reply(`\x7f${terminal.host.inUnixWindows?.() ? 'U' : letter}`);
  },
  '@': identify,
  A: saveScreen,
  B: restoreScreen,
  C: withSlot(({ savedScreens }, slot) => savedScreens.delete(slot)),
};

function special(five: Handler): Handler {
  return withArguments(1, (terminal, [byte]) => {
    if (byte < 0x20) showGlyph(terminal, byte);
    else (byte === 0x35 ? five : SPECIALS[String.fromCharCode(byte)])?.(terminal);
  });
}

const BOTH_LAYOUTS: Commands['controls'] = {
  '^B': right,
  '^C': down,
  '^D': left,
  '^P': (terminal) => eraseInLine(terminal, 0),
  '^T': flagsOn(UNDERLINE),
  '^Z': (terminal) => insertLines(terminal, -1, true),
  '^\\': turn(INSERT, true),
  '^]': turn(INSERT, false),
  '^^': up,
  '^_': withArguments(2, ({ screen }, [column, row]) => screen.moveTo(column - 32, row - 32)),
};

/** The table in the RBcomm 3.21 manual. */
export const PRIVATE_321: Commands = {
  controls: {
    ...BOTH_LAYOUTS,
    '^A': up,
    '^F': special(repeatCharacter),
    '^R': eraseBelow,
    '^U': flagsOff(UNDERLINE),
    '^V': flagsOn(REVERSE),
    '^W': flagsOff(REVERSE),
    '^X': (terminal) => insertCharacters(terminal, 1),
    '^Y': deleteCharacter,
  },
};

/** The later layout, which ncurses' `rbcomm` entry describes. */
export const PRIVATE_345: Commands = {
  controls: {
    ...BOTH_LAYOUTS,
    '^A': withArguments(
      1,
      (terminal, [command]) => void (command === UNIX_WINDOWS_ENTRY && startUnixWindows(terminal)),
    ),
    '^F': special(eraseBelow),
    '^R': flagsOn(REVERSE),
    '^U': flagsOff(UNDERLINE | REVERSE),
    '^W': deleteCharacter,
    '^X': repeatCharacter,
  },
};
