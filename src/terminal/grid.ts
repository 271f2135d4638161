import type { Style } from './cell.js';
import { Line } from './line.js';
import { reflow } from './reflow.js';
import type { History } from './scrollback.js';

/** `bottom` and `right` are the first row and column outside. */
export interface Area {
  top: number;
  bottom: number;
  left: number;
  right: number;
}

/** The rows of one screen, and the history above them. It knows no cursor. */
export class Grid {
  lines: Line[];

  constructor(
    public columns: number,
    rows: number,
    readonly history: History,
  ) {
    this.lines = Array.from({ length: rows }, () => new Line(columns));
  }

  /** Scrolls whole rows up by one; the row that leaves joins the history if `keep`. */
  scrollOne(top: number, bottom: number, blank: Style, keep: boolean): void {
    const { lines } = this;
    const fresh = keep ? (this.history.push(lines[top]) ?? new Line(this.columns)) : lines[top];
    for (let y = top + 1; y < bottom; y++) lines[y - 1] = lines[y];
    lines[bottom - 1] = this.blanked(fresh, blank);
  }

  /** Scrolls an area up by `by` rows, or down if negative. */
  scroll(area: Area, by: number, blank: Style, keep = false): void {
    const { top, bottom, left, right } = area;
    const { lines } = this;
    const count = Math.min(Math.abs(by), bottom - top);
    if (left > 0 || right < this.columns) {
      for (let n = 0; n < bottom - top; n++) {
        const y = by > 0 ? top + n : bottom - 1 - n;
        if (n + count < bottom - top) lines[y].copyFrom(lines[y + Math.sign(by) * count], left, right, left);
        else lines[y].fill(left, right, 0, blank);
      }
    } else if (by > 0) {
      for (let n = 0; n < count; n++) this.scrollOne(top, bottom, blank, keep);
    } else {
      lines.splice(top, 0, ...lines.splice(bottom - count, count).map((line) => this.blanked(line, blank)));
    }
  }

  fill(area: Area, code: number, style: Style): void {
    const right = Math.min(area.right, this.columns);
    for (let y = area.top; y < Math.min(area.bottom, this.lines.length); y++) {
      this.lines[y].fill(area.left, right, code, style);
    }
  }

  clearRows(top: number, bottom: number, blank: Style): void {
    for (let y = top; y < bottom; y++) this.blanked(this.lines[y], blank);
  }

  /** The number of rows down to the last that holds text. */
  get rowsInUse(): number {
    return this.lines.findLastIndex((line) => line.used > 0 && line.text() !== '') + 1;
  }

  /**
   * Changes size and returns where row `cursorRow` went. With `rewrap`, text above the cursor's paragraph is
   * wrapped anew; the rest is cut, since the program that is writing there will redraw it.
   */
  resize(columns: number, rows: number, cursorRow: number, rewrap: boolean): number {
    if (!rewrap && rows === this.lines.length) {
      this.lines = this.lines.map((line) => line.clone(columns));
      this.columns = columns;
      return cursorRow;
    }
    const wasFull = cursorRow === this.lines.length - 1 || this.rowsInUse === this.lines.length;
    let paragraph = cursorRow;
    while (paragraph > 0 && this.lines[paragraph - 1].wrapped) paragraph--;
    const below = this.lines.slice(paragraph, Math.max(cursorRow + 1, this.rowsInUse));
    let history = this.history.lines();
    let above = this.lines.slice(0, paragraph);
    if (rewrap && columns !== this.columns)
      [history, above] = [reflow(history, columns), reflow(above, columns)];

    const all = [...history, ...above, ...below];
    const cursor = all.length - below.length + cursorRow - paragraph;
    const first = Math.max(all.length - rows, wasFull ? 0 : history.length);
    this.history.clear();
    for (let n = 0; n < first; n++) this.history.push(all[n]);
    this.lines = Array.from({ length: rows }, (_, y) => all[first + y]?.clone(columns) ?? new Line(columns));
    this.columns = columns;
    return Math.max(0, cursor - first);
  }

  private blanked(line: Line, blank: Style): Line {
    line.reset(this.columns);
    if (blank.bg !== 0 || blank.flags !== 0) line.fill(0, this.columns, 0, blank);
    return line;
  }
}
