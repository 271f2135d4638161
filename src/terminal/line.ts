import { codeWidth } from '../base/width.js';
import { CELL_WORDS, CODE_MASK, combine, DEFAULT_COLOUR, PROTECTED, textOfCode, WIDE_TAIL } from './cell.js';
import type { Style } from './cell.js';

export type LineSize = 'single' | 'wide' | 'top' | 'bottom';

/** One row of cells. Column ranges are `from` up to but not including `to`. */
export class Line {
  cells: Int32Array;
  /** Cells from here on are blank whatever `cells` holds, so clearing a line costs nothing. */
  used = 0;
  /** The text runs on into the next line. */
  wrapped = false;
  size: LineSize = 'single';

  constructor(columns: number) {
    this.cells = new Int32Array(columns * CELL_WORDS);
  }

  /** A line that holds printable `text`, for showing the program's own words beside the remote's. */
  static of(text: string, style: Style): Line {
    const line = new Line(text.length * 2);
    for (const character of text) {
      const code = character.codePointAt(0)!;
      const width = codeWidth(code);
      if (width > 0) line.put(line.used, code, width, style);
      else if (line.used > 0) line.addMark(line.used - 1, code);
    }
    return line;
  }

  code(x: number): number {
    return x < this.used ? this.cells[x * CELL_WORDS] & CODE_MASK : 0;
  }

  flags(x: number): number {
    return x < this.used ? this.cells[x * CELL_WORDS] & ~CODE_MASK : 0;
  }

  fg(x: number): number {
    return x < this.used ? this.cells[x * CELL_WORDS + 1] : DEFAULT_COLOUR;
  }

  bg(x: number): number {
    return x < this.used ? this.cells[x * CELL_WORDS + 2] : DEFAULT_COLOUR;
  }

  /** Without trailing blanks, unless `to` is given. */
  text(from = 0, to?: number): string {
    let end = to ?? this.used;
    while (to === undefined && end > from && (this.code(end - 1) | 0x20) === 0x20) end--;
    let text = '';
    for (let x = from; x < end; x++) text += textOfCode(this.code(x));
    return text;
  }

  reset(columns: number): void {
    this.used = 0;
    this.wrapped = false;
    this.size = 'single';
    this.widen(columns);
  }

  widen(columns: number): void {
    if (this.cells.length >= columns * CELL_WORDS) return;
    const cells = new Int32Array(columns * CELL_WORDS);
    cells.set(this.cells);
    this.cells = cells;
  }

  clone(columns = this.used): Line {
    const copy = new Line(columns);
    copy.used = Math.min(this.used, columns);
    copy.cells.set(this.cells.subarray(0, copy.used * CELL_WORDS));
    if (this.code(copy.used) === WIDE_TAIL) copy.used--;
    copy.wrapped = this.wrapped;
    copy.size = this.size;
    return copy;
  }

  /** Makes the cells before `x` real. */
  extendTo(x: number): void {
    if (x <= this.used) return;
    this.cells.fill(0, this.used * CELL_WORDS, x * CELL_WORDS);
    this.used = x;
  }

  /** Blanks a wide character that straddles the left edge of column `x`, since half of it is about to go. */
  splitAt(x: number): void {
    if (x >= this.used || (this.cells[x * CELL_WORDS] & CODE_MASK) !== WIDE_TAIL) return;
    this.cells[x * CELL_WORDS] &= ~CODE_MASK;
    this.cells[(x - 1) * CELL_WORDS] &= ~CODE_MASK;
  }

  put(x: number, code: number, width: number, style: Style): void {
    this.splitAt(x);
    this.splitAt(x + width);
    this.extendTo(x);
    for (let n = 0, at = x * CELL_WORDS; n < width; n++) {
      this.cells[at++] = (n === 0 ? code : WIDE_TAIL) | style.flags;
      this.cells[at++] = style.fg;
      this.cells[at++] = style.bg;
    }
    if (this.used < x + width) this.used = x + width;
  }

  /** Adds a combining mark to the character at `x` and returns the new code. */
  addMark(x: number, mark: number): number {
    const head = this.code(x) === WIDE_TAIL ? x - 1 : x;
    this.extendTo(head + 1);
    const code = combine(this.code(head), mark);
    this.cells[head * CELL_WORDS] = code | this.flags(head);
    return code;
  }

  fill(from: number, to: number, code: number, style: Style): void {
    if (from >= to) return;
    this.splitAt(from);
    this.splitAt(to);
    if (to >= this.used && code === 0 && style.flags === 0 && style.bg === DEFAULT_COLOUR) {
      this.used = Math.min(this.used, from);
      return;
    }
    this.extendTo(from);
    const { cells } = this;
    for (let at = from * CELL_WORDS; at < to * CELL_WORDS;) {
      cells[at++] = code | style.flags;
      cells[at++] = style.fg;
      cells[at++] = style.bg;
    }
    if (this.used < to) this.used = to;
  }

  /** Blanks the characters that are not protected; their attributes stay. */
  eraseUnprotected(from: number, to: number): void {
    if (!(this.flags(from) & PROTECTED)) this.splitAt(from);
    if (!(this.flags(to) & PROTECTED)) this.splitAt(to);
    for (let x = from; x < Math.min(to, this.used); x++) {
      if (!(this.flags(x) & PROTECTED)) this.cells[x * CELL_WORDS] &= ~CODE_MASK;
    }
  }

  /** Moves the range's cells right by `by` (left if negative). What leaves the range is lost; `blank` enters. */
  shift(from: number, to: number, by: number, blank: Style): void {
    const count = Math.min(Math.abs(by), to - from);
    if (count <= 0) return;
    this.extendTo(to);
    this.splitAt(from);
    this.splitAt(to);
    const gap = by > 0 ? from : to - count;
    this.splitAt(by > 0 ? to - count : from + count);
    if (by > 0)
      this.cells.copyWithin((from + count) * CELL_WORDS, from * CELL_WORDS, (to - count) * CELL_WORDS);
    else this.cells.copyWithin(from * CELL_WORDS, (from + count) * CELL_WORDS, to * CELL_WORDS);
    // The gap holds stale copies, which may look like halves of wide characters.
    this.cells.fill(0, gap * CELL_WORDS, (gap + count) * CELL_WORDS);
    this.fill(gap, gap + count, 0, blank);
  }

  /** Copies a range of `source` to column `at`. A wide character cut by the range is blanked in both. */
  copyFrom(source: Line, from: number, to: number, at: number): void {
    const end = at + to - from;
    source.extendTo(to);
    source.splitAt(from);
    source.splitAt(to);
    this.extendTo(end);
    this.splitAt(at);
    this.splitAt(end);
    this.cells.set(source.cells.subarray(from * CELL_WORDS, to * CELL_WORDS), at * CELL_WORDS);
  }
}
