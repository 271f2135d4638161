import { spawn } from 'node:child_process';
import type { MouseReport } from '../base/keys.js';
import { isInstalled } from '../base/paths.js';
import type { Canvas, Point } from './canvas.js';

const CLIPBOARDS: [program: string[], needs?: string][] = [
  [['wl-copy'], 'WAYLAND_DISPLAY'],
  [['xclip', '-selection', 'clipboard'], 'DISPLAY'],
  [['xsel', '--clipboard', '--input'], 'DISPLAY'],
  [['pbcopy']],
  [['clip.exe']],
];

/** Gives text to the system's clipboard program, if there is one, and returns the sequence that gives it to the terminal's. */
export function toClipboard(text: string): string {
  const [program, ...args] =
    CLIPBOARDS.find(([[name], needs]) => (!needs || process.env[needs]) && isInstalled(name))?.[0] ?? [];
  const ignore = (): void => {};
  if (program)
    spawn(program, args, { stdio: ['pipe', 'ignore', 'ignore'] })
      .on('error', ignore)
      .stdin.on('error', ignore)
      .end(text);
  return `\x1b]52;c;${Buffer.from(text).toString('base64')}\x07`;
}

/** Text being dragged over with the mouse, in whatever is on the screen. */
export class Selection {
  private anchor?: Point;
  private end?: Point;

  get isActive(): boolean {
    return this.end !== undefined;
  }

  /** Returns the text when the button is let go. */
  follow({ button, released, x, y }: MouseReport, canvas: Canvas): string | undefined {
    if (!released) {
      if (button === 0) [this.anchor, this.end] = [{ x, y }, undefined];
      else if (button === 32) this.end = { x, y };
      return undefined;
    }
    const rows: string[] = [];
    this.forEachCell(canvas, (column, row) => (rows[row] = (rows[row] ?? '') + canvas.textAt(column, row)));
    this.anchor = this.end = undefined;
    return (
      Object.values(rows)
        .map((row) => row.trimEnd())
        .join('\n') || undefined
    );
  }

  draw(canvas: Canvas): void {
    this.forEachCell(canvas, (x, y) => canvas.invert(x, y));
  }

  private forEachCell({ columns, rows }: Canvas, visit: (x: number, y: number) => void): void {
    if (!this.anchor || !this.end) return;
    const ends = [this.anchor, this.end].map(({ x, y }) =>
      Math.max(0, Math.min(y * columns + x, rows * columns - 1)),
    );
    for (let at = Math.min(...ends); at <= Math.max(...ends); at++)
      visit(at % columns, Math.floor(at / columns));
  }
}
