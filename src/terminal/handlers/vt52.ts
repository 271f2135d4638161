import { REVERSE } from '../cell.js';
import { ASCII, VT52_GRAPHICS } from '../charsets.js';
import { down, left, right, up } from './cursor.js';
import { clearAndHome, eraseInDisplay, eraseInLine, insertCharacters, insertLines } from './editing.js';
import { withArguments } from './handler.js';
import type { Commands, Handler } from './handler.js';
import { AUTOWRAP, flag, INSERT, KEYPAD_ESCAPES, turn } from './modes.js';
import { flagsOff, flagsOn } from './rendition.js';

/** The VT52 and H19 sequences that do not clash with ANSI's, which RBcomm takes in every mode. */
export const UNAMBIGUOUS_VT52: Record<string, Handler> = {
  A: up,
  B: down,
  C: right,
  // A row that does not exist leaves the row as it is.
  Y: withArguments(2, ({ screen }, [row, column]) =>
    screen.place(column - 32, row - 32 < screen.rows ? row - 32 : screen.y),
  ),
  '<'(terminal) {
    if (terminal.dialect.choice.mode === 'vt52')
      Object.assign(terminal.modes, { vt100Level: true, eightBitControls: false });
    terminal.select({ mode: 'ansi' });
    if (terminal.charsets.slots[0] === VT52_GRAPHICS) terminal.charsets.slots[0] = ASCII;
  },
  '@': turn(INSERT, true),
  j: (terminal) => terminal.saveCursor(),
  k: (terminal) => terminal.restoreCursor(true),
  l: (terminal) => eraseInLine(terminal, 2),
  v: turn(AUTOWRAP, true),
  w: turn(AUTOWRAP, false),
  z: (terminal) => terminal.reset(),
};

/** The H19's `ESC x n` and `ESC y n`. */
function heathMode(on: boolean): Handler {
  return withArguments(1, (terminal, [digit]) => {
    if (digit === 0x35) flag('cursorVisible').set(terminal, !on);
    if (digit === 0x37) flag('applicationKeypad').set(terminal, on);
    if (digit === 0x39) flag('newline').set(terminal, on);
  });
}

export const VT52: Commands = {
  escapes: {
    ...UNAMBIGUOUS_VT52,
    ...KEYPAD_ESCAPES,
    D: left,
    F: ({ charsets }) => void (charsets.slots[charsets.left] = VT52_GRAPHICS),
    G: ({ charsets }) => void (charsets.slots[charsets.left] = ASCII),
    H: ({ screen }) => screen.place(0, 0),
    I: ({ screen }) => screen.reverseIndex(),
    J: (terminal) => eraseInDisplay(terminal, 0),
    K: (terminal) => eraseInLine(terminal, 0),
    // A VT52 itself is K; Z is a later terminal standing in for one.
    Z: (terminal) => terminal.reply(terminal.options.emulation === 'vt52' ? '\x1b/K' : '\x1b/Z'),

    // Heath H19
    E: clearAndHome,
    L: (terminal) => insertLines(terminal, 1),
    M: (terminal) => insertLines(terminal, -1),
    N: (terminal) => insertCharacters(terminal, -1),
    O: turn(INSERT, false),
    b: (terminal) => eraseInDisplay(terminal, 1),
    n: (terminal) =>
      terminal.reply(`\x1bY${String.fromCharCode(terminal.screen.y + 32, terminal.screen.x + 32)}`),
    o: (terminal) => eraseInLine(terminal, 1),
    p: flagsOn(REVERSE),
    q: flagsOff(REVERSE),
    x: heathMode(true),
    y: heathMode(false),
  },
};
