import { printable } from '../base/format.js';
import { codeWidth, wrapText } from '../base/width.js';
import { BOLD, INDEXED } from './cell.js';
import type { Terminal } from './terminal.js';

/** Writes the program's own words on lines of their own, where they stay in the history. */
export function writeNote({ screen }: Terminal, text: string, isError: boolean): void {
  const { pen } = screen;
  const saved = { ...pen };
  const newLine = (): void => {
    screen.carriageReturn();
    screen.index();
  };
  Object.assign(pen, { flags: isError ? BOLD : 0, fg: INDEXED | (isError ? 1 : 6), bg: 0 });
  if (screen.y < screen.grid.rowsInUse) {
    screen.place(0, screen.grid.rowsInUse - 1);
    newLine();
  }
  screen.carriageReturn();
  for (const row of wrapText(printable(text), screen.columns - 1)) {
    for (const character of row)
      screen.print(character.codePointAt(0)!, codeWidth(character.codePointAt(0)!));
    newLine();
  }
  Object.assign(pen, saved);
}

/** Takes back the asterisks that a Zmodem header left before it could be recognised. */
export function eraseZmodemLeadIn({ screen }: Terminal): void {
  const count = /\*{0,2}$/.exec(screen.line.text(0, screen.x))![0].length;
  screen.line.fill(screen.x - count, screen.x, 0, screen.blank);
  screen.place(screen.x - count, screen.y);
}
