import { appendFileSync } from 'node:fs';
import { attempt, type Failure } from '../base/errors.js';
import { type Key, keyLabel } from '../base/keys.js';
import { localPath } from '../base/paths.js';
import { textWidth } from '../base/width.js';
import type { Line } from '../terminal/line.js';
import type { Look } from '../terminal/palette.js';
import type { Canvas } from './canvas.js';
import { type Close, type Desk, moved, type Popup, type Theme } from './popup.js';
import { drawLine, PLAIN_LOOK } from './terminal-view.js';

export interface Document {
  title: string;
  kind: 'scrollback' | 'help' | 'text';
  length: number;
  line(index: number): Line;
  look?: Look;
}

const SHIFT = 8;
const HINTS = {
  scrollback: '/ find  M mark  W write  C copy  Esc close',
  text: '/ find  C copy  Esc close',
  help: 'Space more  / find  Esc close',
};

/** Pages through scrollback, files, listings and help. */
export class Pager implements Popup {
  private top: number;
  private left = 0;
  private height: number;
  private mark?: number;
  private wanted = '';
  /** The line of the last match. */
  private found?: number;

  constructor(
    private readonly document: Document,
    private readonly desk: Desk,
    private readonly close: Close<never>,
    rows: number,
  ) {
    this.height = Math.max(1, rows - 1);
    this.top = this.start;
  }

  get isAtEnd(): boolean {
    return this.top >= this.lastTop;
  }

  draw(canvas: Canvas, theme: Theme): void {
    const { document, left, wanted } = this;
    this.height = Math.max(1, canvas.rows - 1);
    this.top = Math.min(this.top, this.lastTop);
    for (let y = 0; y < Math.min(this.height, canvas.rows); y++) {
      const line = this.top + y < document.length ? document.line(this.top + y) : undefined;
      drawLine(canvas, y, line, {
        left,
        columns: Infinity,
        look: document.look ?? PLAIN_LOOK,
        plain: theme.screen,
      });
      const text = wanted && line ? line.text().toLowerCase() : '';
      for (let at = -1; text && (at = text.indexOf(wanted, at + 1)) >= 0; at += wanted.length - 1) {
        const x = textWidth(text.slice(0, at)) - left;
        for (let n = textWidth(wanted) - 1; n >= 0; n--) canvas.invert(x + n, y);
      }
    }
    const place = `${Math.min(this.top + 1, document.length)}-${this.bottom} of ${document.length}${this.mark === undefined ? '' : `, mark ${this.mark + 1}`}`;
    const hint = `${wanted ? 'n N again  ' : ''}${HINTS[document.kind]}${left ? `  +${left}` : ''} `;
    canvas.text(0, canvas.rows - 1, ` ${document.title}  ${place}`, theme.status, canvas.columns);
    canvas.text(
      Math.max(canvas.columns >> 2, canvas.columns - hint.length - 1),
      canvas.rows - 1,
      ` ${hint}`,
      theme.status,
    );
  }

  key(key: Key): void {
    const { kind } = this.document;
    const label = keyLabel(key);
    const letter = label.toLowerCase();
    const next = moved(this.top, label, this.lastTop + 1, this.height);
    if (next !== undefined) [this.top, this.found] = [next, undefined];
    else if (label === 'Esc' || letter === 'q' || label === 'Ctrl-C') this.close();
    else if (label === 'Home' || label === 'End') this.top = label === 'End' ? this.lastTop : this.start;
    else if (label === 'Left' || label === 'Right')
      this.left = Math.max(0, this.left + (label === 'Left' ? -SHIFT : SHIFT));
    else if (label === '/' || label === '?') void this.askAndFind(label === '?');
    else if (letter === 'n' && this.wanted) this.find(label === 'N');
    else if (kind === 'help' && (key.alt || /F\d/.test(label))) {
      this.close();
      if (label !== 'F1') this.desk.command(key);
    } else if (label === 'Space' || kind === 'help') {
      if (this.isAtEnd) this.close();
      else this.top = Math.min(this.lastTop, this.top + this.height);
    } else if (letter === 'm') this.mark = this.top;
    else if (letter === 'w') void this.write();
    else if (letter === 'c') this.desk.copy(this.region(this.mark ?? this.top));
  }

  private get lastTop(): number {
    return Math.max(0, this.document.length - this.height);
  }

  private get start(): number {
    return this.document.kind === 'scrollback' ? this.lastTop : 0;
  }

  private get bottom(): number {
    return Math.min(this.document.length, this.top + this.height);
  }

  /** From a line to the bottom of the page, with wrapped lines joined. */
  private region(from: number): string {
    const [first, end] = from < this.bottom ? [from, this.bottom] : [this.top, from + 1];
    const lines = Array.from({ length: end - first }, (_, n) => this.document.line(first + n));
    return lines.map((line) => (line.wrapped ? line.text(0, line.used) : `${line.text()}\n`)).join('');
  }

  private async write(): Promise<void> {
    const path = await this.desk.ask({ title: 'Add the marked text to file', kind: 'path' });
    if (!path) return;
    try {
      attempt(`write ${path}`, () => appendFileSync(localPath(path), this.region(this.mark ?? 0)));
      this.desk.notify(`Written to ${path}.`);
    } catch (error) {
      this.desk.notify((error as Failure).message, true);
    }
  }

  private async askAndFind(reversed: boolean): Promise<void> {
    const wanted = await this.desk.ask({ title: 'Find', initial: this.wanted });
    [this.wanted, this.found] = [wanted?.toLowerCase() ?? this.wanted, undefined];
    if (wanted) this.find(reversed);
  }

  /** Scrollback is searched from the newest line back, and anything else from the top down. Both go round. */
  private find(reversed: boolean): void {
    const { document, wanted } = this;
    const step = (document.kind === 'scrollback') === reversed ? 1 : -1;
    const from = this.found ?? (step > 0 ? this.top - 1 : this.bottom);
    for (let n = 1; n <= document.length; n++) {
      const index = (from + n * step + document.length) % document.length;
      if (!document.line(index).text().toLowerCase().includes(wanted)) continue;
      this.found = index;
      if (index < this.top || index >= this.bottom)
        this.top = Math.max(0, Math.min(this.lastTop, index - (this.height >> 1)));
      return this.desk.notify('');
    }
    this.desk.notify(`"${wanted}" was not found.`);
  }
}
