import * as cell from '../terminal/cell.js';
import type { Line } from '../terminal/line.js';
import { appearance, type Look, nearestIndex } from '../terminal/palette.js';
import type { Terminal } from '../terminal/terminal.js';
import {
  type Attribute,
  BLINK,
  BOLD,
  type Canvas,
  INVERSE,
  INVISIBLE,
  OWN_COLOUR,
  type Point,
  UNDERLINE,
} from './canvas.js';

export const PLAIN_LOOK: Look = { pc: false, iceColors: false, reverseVideo: false };

const FLAGS = [
  [cell.BOLD, BOLD],
  [cell.UNDERLINE, UNDERLINE],
  [cell.BLINK, BLINK],
  [cell.REVERSE, INVERSE],
  [cell.HIDDEN, INVISIBLE],
];
const GREY = 244;
const MAX_REMEMBERED = 1 << 14;
const nearest = new Map<number, number>();

function indexOf(colour: number, fallback: number, colours: number): number {
  if (colour === cell.DEFAULT_COLOUR) return fallback;
  if (!(colour & cell.RGB)) return colour & 255;
  if (nearest.size > MAX_REMEMBERED) nearest.clear();
  // The first sixteen are whatever the user's theme makes them.
  if (!nearest.has(colour))
    nearest.set(colour, nearestIndex(colour & 0xffffff, colours > 16 ? 16 : 0, colours));
  return nearest.get(colour)!;
}

function attributeFor(style: cell.Style, look: Look, plain: Attribute, colours: number): Attribute {
  const { flags, fg, bg } = appearance(style, look);
  const dimmed = flags & cell.DIM && fg === cell.DEFAULT_COLOUR ? GREY : (plain >> 9) & OWN_COLOUR;
  const colouring = (indexOf(fg, dimmed, colours) << 9) | indexOf(bg, plain & OWN_COLOUR, colours);
  return flags === 0
    ? colouring
    : FLAGS.reduce((sum, [ours, theirs]) => (flags & ours ? sum | theirs : sum), colouring);
}

export interface LineView {
  /** The first column shown, and how many there are. */
  left: number;
  columns: number;
  look: Look;
  /** For cells in the default colours. */
  plain: Attribute;
}

/** Lines drawn at double size stay unbroken. */
function spacerAfter(code: number): string {
  return code !== cell.WIDE_TAIL && '─┌└├┬┴┼'.includes(cell.textOfCode(code)) ? '─' : ' ';
}

/** Draws a whole row of the canvas. A line of double size is spaced out. */
export function drawLine(
  canvas: Canvas,
  y: number,
  line: Line | undefined,
  { left, columns, look, plain }: LineView,
): void {
  const shift = line && line.size !== 'single' ? 1 : 0;
  const end = line ? Math.min(canvas.columns, columns - left) : 0;
  let [flags, fg, bg] = [-1, 0, 0];
  let attribute = plain;
  const written = line ? Math.max(0, Math.min(end, (line.used << shift) - left)) : 0;
  for (let x = 0; line && x < written; x++) {
    const at = (x + left) >> shift;
    if (line.flags(at) !== flags || line.fg(at) !== fg || line.bg(at) !== bg) {
      [flags, fg, bg] = [line.flags(at), line.fg(at), line.bg(at)];
      attribute = attributeFor({ flags, fg, bg }, look, plain, canvas.colours);
    }
    const code = line.code(at);
    const isWide = line.code(at + 1) === cell.WIDE_TAIL;
    const isCut = (code === cell.WIDE_TAIL && (x === 0 || shift > 0)) || (isWide && x === end - 1);
    if (shift > 0 && (x + left) % 2 === 1)
      canvas.set(x, y, attribute, isWide && x > 0 ? '' : spacerAfter(code));
    else canvas.set(x, y, attribute, isCut ? ' ' : cell.textOfCode(code));
  }
  const blank = attributeFor(cell.plainStyle(), look, plain, canvas.colours);
  for (let x = written; x < end; x++) canvas.set(x, y, blank, ' ');
  for (let x = Math.max(0, end); x < canvas.columns; x++) canvas.set(x, y, plain, ' ');
}

/** Shows a terminal. One that is wider than the window pans with the cursor. */
export class TerminalView {
  left = 0;

  /** Returns where the cursor is, if it is to be seen. */
  draw(
    canvas: Canvas,
    { screen, look, modes }: Terminal,
    top: number,
    rows: number,
    plain: Attribute,
  ): Point | undefined {
    const x = screen.line.size === 'single' ? screen.x : screen.x * 2;
    if (x < this.left || x >= this.left + canvas.columns)
      this.left = x < canvas.columns ? 0 : x - (canvas.columns >> 1);
    this.left = Math.max(0, Math.min(this.left, screen.columns - canvas.columns));
    const view = { left: this.left, columns: screen.columns, look, plain };
    for (let y = 0; y < rows; y++) drawLine(canvas, top + y, screen.grid.lines[y], view);
    return modes.cursorVisible && screen.y < rows ? { x: x - this.left, y: top + screen.y } : undefined;
  }
}
