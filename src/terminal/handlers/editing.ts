import { plainStyle } from '../cell.js';
import type { LineSize } from '../line.js';
import type { Terminal } from '../terminal.js';
import type { Commands, Handler } from './handler.js';

/** `part`: 0 from the cursor on, 1 up to the cursor, 2 all. */
export function eraseInLine({ screen }: Terminal, part: number, selective = false): void {
  if (part > 2) return;
  const [from, to] = [
    part === 0 ? screen.x : screen.confined ? screen.margins.left : 0,
    part === 1 ? screen.x + 1 : screen.confined ? screen.margins.right : screen.columns,
  ];
  if (selective) screen.line.eraseUnprotected(from, to);
  else screen.line.fill(from, to, 0, screen.blank);
  if (part !== 1) screen.line.wrapped = false;
  screen.wrapPending = false;
}

/** `part` as for a line; 3 is the history. */
export function eraseInDisplay(terminal: Terminal, part: number, selective = false): void {
  const { screen } = terminal;
  if (part === 3) screen.grid.history.clear();
  if (part > 2) return;
  const fromHome = part === 0 && screen.x === 0 && screen.y === 0;
  if (!selective && (part === 2 || fromHome)) return terminal.clearScreen();
  eraseInLine(terminal, part, selective);
  const [top, bottom] = [part === 0 ? screen.y + 1 : 0, part === 1 ? screen.y : screen.rows];
  const { margins } = screen;
  if (screen.confined)
    return screen.grid.fill(
      { ...margins, top: Math.max(top, margins.top), bottom: Math.min(bottom, margins.bottom) },
      0,
      screen.blank,
    );
  if (!selective) return screen.grid.clearRows(top, bottom, screen.blank);
  for (let y = top; y < bottom; y++) screen.grid.lines[y].eraseUnprotected(0, screen.columns);
}

export function clearAndHome(terminal: Terminal): void {
  terminal.clearScreen();
  terminal.screen.moveTo(0, 0);
}

/** Inserts blanks at the cursor, or deletes characters if `count` is negative. */
export function insertCharacters({ screen }: Terminal, count: number): void {
  if (screen.withinSideMargins) screen.line.shift(screen.x, screen.rightEdge, count, screen.blank);
  screen.wrapPending = false;
}

/** Inserts lines at the cursor, or deletes them if `count` is negative. DEC's go to the first column too. */
export function insertLines({ screen }: Terminal, count: number, keepColumn = false): void {
  if (!screen.withinMargins) return;
  screen.grid.scroll({ ...screen.margins, top: screen.y }, -count, screen.blank);
  screen.place(keepColumn ? screen.x : screen.margins.left, screen.y);
}

function shiftColumns({ screen }: Terminal, from: number, by: number): void {
  if (!screen.withinMargins) return;
  const { top, bottom, right } = screen.margins;
  for (let y = top; y < bottom; y++) screen.grid.lines[y].shift(from, right, by, screen.blank);
}

function lineSize(size: LineSize): Handler {
  return ({ screen }) => {
    screen.line.size = size;
    screen.line.fill(screen.lineWidth, screen.columns, 0, plainStyle());
    screen.place(screen.x, screen.y);
  };
}

export const EDITING: Commands = {
  escapes: {
    '#3': lineSize('top'), // DECDHL
    '#4': lineSize('bottom'),
    '#5': lineSize('single'), // DECSWL
    '#6': lineSize('wide'), // DECDWL
    // DECALN
    '#8'({ screen }) {
      screen.margins = screen.whole;
      screen.grid.clearRows(0, screen.rows, plainStyle());
      screen.grid.fill(screen.whole, 0x45, plainStyle());
      screen.place(0, 0);
    },
  },
  csi: {
    '@': (terminal, p) => insertCharacters(terminal, p.count()), // ICH
    P: (terminal, p) => insertCharacters(terminal, -p.count()), // DCH
    L: (terminal, p) => insertLines(terminal, p.count()), // IL
    M: (terminal, p) => insertLines(terminal, -p.count()), // DL
    J: (terminal, p) => eraseInDisplay(terminal, p.at(0)), // ED
    K: (terminal, p) => eraseInLine(terminal, p.at(0)), // EL
    '?J': (terminal, p) => eraseInDisplay(terminal, p.at(0), true), // DECSED
    '?K': (terminal, p) => eraseInLine(terminal, p.at(0), true), // DECSEL
    S: ({ screen }, p) => screen.scroll(p.count()), // SU
    T: ({ screen }, p) => screen.scroll(-p.count()), // SD
    ' @': (terminal, p) => shiftColumns(terminal, terminal.screen.margins.left, -p.count()), // SL
    ' A': (terminal, p) => shiftColumns(terminal, terminal.screen.margins.left, p.count()), // SR
    "'}": (terminal, p) => shiftColumns(terminal, terminal.screen.x, p.count()), // DECIC
    "'~": (terminal, p) => shiftColumns(terminal, terminal.screen.x, -p.count()), // DECDC
    // ECH
    X({ screen }, p) {
      screen.line.fill(screen.x, Math.min(screen.x + p.count(), screen.columns), 0, screen.blank);
      screen.wrapPending = false;
    },
    // REP. Past a screenful only the column that it ends in still shows.
    b({ screen, transcript }, p) {
      const { lastCode, lastWidth, columns, rows } = screen;
      const count = Math.min(p.count(), columns * rows + (p.count() % columns));
      for (let n = 0; lastCode !== 0 && n < count; n++) {
        screen.print(lastCode, lastWidth);
        transcript?.character(lastCode);
      }
    },
  },
};
