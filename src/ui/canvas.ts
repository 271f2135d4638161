import Screen, { type Painter } from 'blessed/lib/widgets/screen.js';
import type { Colours } from '../base/colours.js';
import { printable } from '../base/format.js';
import { codeWidth, fit, padTo, textWidth } from '../base/width.js';
import type { Size } from '../terminal/terminal.js';

/** blessed's cell attribute: flags, then a foreground and a background of nine bits each. */
export type Attribute = number;
export const [BOLD, UNDERLINE, BLINK, INVERSE, INVISIBLE] = [1, 2, 4, 8, 16].map((flag) => flag << 18);
export const OWN_COLOUR = 0x1ff;

export function attributeOf({ fg = OWN_COLOUR, bg = OWN_COLOUR }: Colours): Attribute {
  return (fg << 9) | bg;
}

export interface Point {
  x: number;
  y: number;
}

export interface Box extends Point {
  width: number;
  height: number;
}

/**
 * A blessed screen without its constructor, which would parse terminfo (slowly, and with complaints about entries that
 * it does not like), run tmux, and take over the keyboard and the signals. All it needs is a few ANSI sequences.
 */
function painterFor({ columns, rows }: Size, colors: number, write: (text: string) => void): Painter {
  const nothing = (): string => '';
  const tput = {
    colors,
    unicode: true,
    strings: {},
    cup: (y: number, x: number) => `\x1b[${y + 1};${x + 1}H`,
    sc: nothing,
    rc: nothing,
  };
  const program = {
    cols: columns,
    rows,
    cursorHidden: true,
    clear: () => write('\x1b[m\x1b[2J'),
    _write: write,
  };
  const painter = Object.assign(Object.create(Screen.prototype) as Painter, {
    tput,
    program,
    options: {},
    cursor: {},
    dattr: attributeOf({}),
  });
  painter.alloc();
  return painter;
}

/** The cells of the user's terminal. Text reaches it only as cells, so no sequence of the remote's can. */
export class Canvas {
  readonly columns: number;
  readonly rows: number;
  readonly colours = /^(linux|vt\d|ansi|cons)/.test(process.env.TERM ?? '') ? 16 : 256;
  private readonly painter: Painter;
  private output = '';

  constructor(size: Size) {
    this.columns = size.columns;
    this.rows = size.rows;
    this.painter = painterFor(size, this.colours, (text) => (this.output += text));
  }

  /** `text` is one character, or empty for the right half of a wide one. The caller keeps to the canvas. */
  set(x: number, y: number, attribute: Attribute, text: string): void {
    const row = this.painter.lines[y];
    const cell = row[x];
    if (cell[0] === attribute && cell[1] === text) return;
    cell[0] = attribute;
    cell[1] = text;
    row.dirty = true;
  }

  textAt(x: number, y: number): string {
    return this.painter.lines[y][x][1];
  }

  invert(x: number, y: number): void {
    const cell = this.painter.lines[y]?.[x];
    if (cell) this.set(x, y, cell[0] ^ INVERSE, cell[1]);
  }

  /** Writes over whatever is there, cut or filled out to `width`. */
  text(x: number, y: number, text: string, attribute: Attribute, width = textWidth(printable(text))): void {
    const end = Math.min(this.columns, x + width);
    if (y < 0 || y >= this.rows || x < 0 || x >= end) return;
    const row = this.painter.lines[y];
    if (x > 0 && row[x][1] === '') this.set(x - 1, y, row[x - 1][0], ' ');
    if (row[end]?.[1] === '') this.set(end, y, row[end][0], ' ');
    let at = x;
    for (const character of padTo(fit(printable(text), end - x), end - x)) {
      const columns = codeWidth(character.codePointAt(0)!);
      if (columns > 0) this.set(at++, y, attribute, character);
      else if (at > x && row[at - 1][1]) this.set(at - 1, y, attribute, row[at - 1][1] + character);
      if (columns > 1) this.set(at++, y, attribute, '');
    }
  }

  /** Draws an empty frame, in the middle unless placed, as near the wanted inner size as fits. Returns its inside. */
  frame(
    width: number,
    height: number,
    look: {
      title?: string;
      hint?: string;
      attribute: Attribute;
      border?: Attribute;
      top?: number;
      right?: boolean;
    },
  ): Box {
    const { title = '', hint = '', attribute, border = attribute } = look;
    const inner = Math.max(
      1,
      Math.min(Math.max(width, textWidth(title) + 2, textWidth(hint) + 2), this.columns - 4),
    );
    const rows = Math.max(1, Math.min(height, this.rows - 3));
    const x = Math.max(0, (this.columns - inner - 4) >> (look.right ? 0 : 1));
    const y = look.top ?? Math.max(0, (this.rows - rows - 3) >> 1);
    const edge = (corners: string, label: string): string => {
      const text = label ? ` ${fit(printable(label), inner - 2)} ` : '';
      return `${corners[0]}─${text}${'─'.repeat(Math.max(0, inner + 1 - textWidth(text)))}${corners[1]}`;
    };
    this.text(x, y, edge('┌┐', title), border);
    for (let n = 1; n <= rows; n++) {
      this.text(x, y + n, `│${' '.repeat(inner + 2)}│`, border);
      this.text(x + 1, y + n, '', attribute, inner + 2);
    }
    this.text(x, y + rows + 1, edge('└┘', hint), border);
    return { x: x + 2, y: y + 1, width: inner, height: rows };
  }

  /** What must be sent to bring the user's terminal up to date. */
  flush(): string {
    this.painter.draw(0, this.rows - 1);
    const { output } = this;
    this.output = '';
    return output;
  }
}
