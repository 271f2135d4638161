import { BLINK, CELL_WORDS, CODE_MASK, DEFAULT_COLOUR, plainStyle, WIDE_TAIL } from './cell.js';
import type { Style } from './cell.js';
import { Grid } from './grid.js';
import type { Area } from './grid.js';
import type { Line } from './line.js';
import { Scrollback } from './scrollback.js';
import type { History } from './scrollback.js';
import { TabStops } from './tab-stops.js';

export const MAX_COLUMNS = 1000;
export const MAX_ROWS = 1000;

export function clamp(value: number, min: number, max: number): number {
  return value < min ? min : value > max ? max : value;
}

/** A cursor and a pen over a grid: what all emulations have in common. Positions count from 0. */
export class Screen {
  readonly main: Grid;
  readonly alternate: Grid;
  grid: Grid;
  readonly tabs = new TabStops(MAX_COLUMNS);
  readonly pen: Style = plainStyle();
  margins: Area;
  x = 0;
  y = 0;
  /** The last column has been written, and the next character goes to a new line. */
  wrapPending = false;
  autowrap = true;
  insert = false;
  origin = false;
  /** A macro's WINDOW is in force: erasing stays inside the margins too. */
  confined = false;
  /** ANSI.SYS's ways: wrap as soon as the last column is written, and erase with the blink bit too. */
  pcRules = false;
  /** The character just printed, for REP; 0 once anything else has come. */
  lastCode = 0;
  lastWidth = 1;
  private readonly blankStyle: Style = plainStyle();

  constructor(columns: number, rows: number, history: History) {
    this.grid = this.main = new Grid(columns, rows, history);
    this.alternate = new Grid(columns, rows, new Scrollback(0));
    this.margins = this.whole;
  }

  get columns(): number {
    return this.grid.columns;
  }

  get rows(): number {
    return this.grid.lines.length;
  }

  get whole(): Area {
    return { top: 0, bottom: this.rows, left: 0, right: this.columns };
  }

  get line(): Line {
    return this.grid.lines[this.y];
  }

  /** Columns that the cursor's line can hold: half as many if it is of double size. */
  get lineWidth(): number {
    return this.line.size === 'single' ? this.columns : this.columns >> 1;
  }

  get leftEdge(): number {
    return this.x < this.margins.left ? 0 : this.margins.left;
  }

  /** The first column that the cursor cannot reach by moving right. */
  get rightEdge(): number {
    return this.x < this.margins.right ? Math.min(this.margins.right, this.lineWidth) : this.lineWidth;
  }

  get withinSideMargins(): boolean {
    return this.x >= this.margins.left && this.x < this.margins.right;
  }

  get withinMargins(): boolean {
    return this.withinSideMargins && this.y >= this.margins.top && this.y < this.margins.bottom;
  }

  /** What erasing leaves: the pen's background and no attributes. */
  get blank(): Style {
    const { blankStyle, pen } = this;
    blankStyle.bg = pen.bg;
    blankStyle.fg = pen.bg === DEFAULT_COLOUR ? DEFAULT_COLOUR : pen.fg;
    blankStyle.flags = this.pcRules ? pen.flags & BLINK : 0;
    return blankStyle;
  }

  /** Prints the run of printable ASCII that starts at `start`, and returns where it ends. The hot path. */
  printAscii(bytes: Uint8Array, start: number, end: number): number {
    const { flags, fg, bg } = this.pen;
    let i = start;
    do {
      if (this.wrapPending && this.autowrap) this.wrap();
      const { line, x, rightEdge } = this;
      const { cells } = line;
      if (x > line.used) line.extendTo(x);
      else line.splitAt(x);
      const first = i;
      const stop = Math.min(end, i + rightEdge - x);
      for (let at = x * CELL_WORDS; i < stop; i++) {
        const byte = bytes[i];
        if (byte < 0x20 || byte > 0x7e) break;
        cells[at++] = byte | flags;
        cells[at++] = fg;
        cells[at++] = bg;
      }
      const next = x + i - first;
      if (next >= line.used) line.used = next;
      else if (line.code(next) === WIDE_TAIL) cells[next * CELL_WORDS] &= ~CODE_MASK;
      this.advanceTo(next, rightEdge);
    } while (i < end && bytes[i] >= 0x20 && bytes[i] <= 0x7e);
    this.lastCode = bytes[i - 1];
    this.lastWidth = 1;
    return i;
  }

  print(code: number, width: number): void {
    if (width === 0) {
      const previous = this.wrapPending ? this.x : this.x - 1;
      if (previous >= 0) this.lastCode = this.line.addMark(previous, code);
      return;
    }
    if (this.autowrap && (this.wrapPending || this.x + width > this.rightEdge)) this.wrap();
    const { rightEdge } = this;
    if (this.x + width > rightEdge) return;
    if (this.insert) this.line.shift(this.x, rightEdge, width, this.blank);
    this.line.put(this.x, code, width, this.pen);
    this.lastCode = code;
    this.lastWidth = width;
    this.advanceTo(this.x + width, rightEdge);
  }

  private advanceTo(x: number, rightEdge: number): void {
    this.wrapPending = x >= rightEdge;
    this.x = this.wrapPending ? rightEdge - 1 : x;
    if (this.wrapPending && this.pcRules && this.autowrap) this.wrap();
  }

  private wrap(): void {
    // Art fills all 80 columns of each row; those rows are not one paragraph.
    this.line.wrapped = !this.pcRules;
    this.x = this.margins.left;
    this.index();
  }

  /** Puts the cursor anywhere on the screen. */
  place(x: number, y: number): void {
    this.y = clamp(y, 0, this.rows - 1);
    this.x = clamp(x, 0, this.lineWidth - 1);
    this.wrapPending = false;
  }

  /** The area that cursor addresses refer to. */
  get addressable(): Area {
    return this.origin ? this.margins : this.whole;
  }

  /** Moves to an address as the host counts, which origin mode affects. */
  moveTo(x: number, y: number): void {
    if (!this.origin) return this.place(x, y);
    const { top, bottom, left, right } = this.margins;
    this.place(clamp(x + left, left, right - 1), clamp(y + top, top, bottom - 1));
  }

  moveAcross(by: number): void {
    this.place(clamp(this.x + by, this.leftEdge, this.rightEdge - 1), this.y);
  }

  /** Moves down, or up if negative, stopping at a margin that is in the way. */
  moveDown(by: number): void {
    const { top, bottom } = this.margins;
    this.place(
      this.x,
      clamp(this.y + by, this.y < top ? 0 : top, (this.y < bottom ? bottom : this.rows) - 1),
    );
  }

  carriageReturn(): void {
    this.x = this.leftEdge;
    this.wrapPending = false;
  }

  /** Down one line, scrolling at the bottom margin. */
  index(): void {
    if (this.y !== this.margins.bottom - 1) return this.place(this.x, this.y + 1);
    if (this.withinSideMargins) this.scroll(1);
    this.wrapPending = false;
  }

  reverseIndex(): void {
    if (this.y !== this.margins.top) return this.place(this.x, this.y - 1);
    if (this.withinSideMargins) this.scroll(-1);
    this.wrapPending = false;
  }

  /** Scrolls the area inside the margins up, or down if negative. */
  scroll(by: number): void {
    this.grid.scroll(this.margins, by, this.blank, this.margins.top === 0);
    if (this.x >= this.lineWidth) this.x = this.lineWidth - 1;
  }

  tab(count: number): void {
    const x = this.tabs.seek(this.x, count, count > 0 ? this.rightEdge - 1 : this.addressable.left);
    if (x !== this.x) this.place(x, this.y);
  }

  /** Keeps the cursor, and so all output, inside an area; the whole screen lifts the limit. */
  confineTo(area: Area): void {
    this.margins = area;
    this.confined = this.origin =
      area.top > 0 || area.left > 0 || area.bottom < this.rows || area.right < this.columns;
    if (!this.withinMargins) this.moveTo(0, 0);
  }

  /** Switches between the main and alternate grids; the cursor stays where it is. */
  use(grid: Grid): void {
    const { wrapPending, x } = this;
    this.grid = grid;
    this.place(x, this.y);
    this.wrapPending = wrapPending && this.x === x;
  }

  /** `mainRow` is the main grid's cursor row while the alternate is in use; returns where that row went. */
  resize(columns: number, rows: number, mainRow: number, rewrap: boolean): number {
    const x = this.wrapPending && this.autowrap ? this.x + 1 : this.x;
    const pending = this.wrapPending && x === columns;
    const onMain = this.grid === this.main;
    const movedMain = this.main.resize(
      columns,
      rows,
      onMain ? this.y : Math.min(mainRow, this.rows - 1),
      rewrap,
    );
    const movedAlternate = this.alternate.resize(columns, rows, onMain ? 0 : this.y, false);
    this.margins = this.whole;
    this.confined = false;
    this.place(x, onMain ? movedMain : movedAlternate);
    this.wrapPending = pending;
    return movedMain;
  }
}
