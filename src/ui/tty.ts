import { writeSync } from 'node:fs';
import { runProgram } from '../base/programs.js';
import type { Size } from '../terminal/terminal.js';

// Alternate screen, no wrapping, bracketed paste and application keypad.
const ENTER = '\x1b[?1049h\x1b[?7l\x1b[?2004h\x1b=\x1b[m\x1b[H\x1b[2J';
const LEAVE = '\x1b[m\x1b>\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l';
/** Asks about kitty's keyboard protocol and xterm's modifyOtherKeys. Some terminals take the second for an underline. */
const QUERIES = '\x1b[?u\x1b[?4m\x1b[m';

/** A state of the user's terminal: the sequences that set and undo it. */
type Mode = [set: string, undo: string];

export const MODES = {
  kitty: ['\x1b[>5u', '\x1b[<u'],
  xterm: ['\x1b[>4;2m', '\x1b[>4m'],
  drag: ['\x1b[?1002h\x1b[?1006h', '\x1b[?1002l\x1b[?1006l'],
  motion: ['\x1b[?1003h\x1b[?1006h', '\x1b[?1003l\x1b[?1006l'],
  focus: ['\x1b[?1004h', '\x1b[?1004l'],
} satisfies Record<string, Mode>;

/** The user's terminal while we have it. However the program ends, it is put back as it was. */
export class Tty {
  isEntered = false;
  private readonly modes = new Map<string, Mode>();

  constructor(private readonly onInput: (bytes: Buffer) => void) {}

  get size(): Size {
    return { columns: process.stdout.columns || 80, rows: process.stdout.rows || 24 };
  }

  enter(): void {
    this.isEntered = true;
    process.stdin.setRawMode(true).on('data', this.onInput).resume();
    process.prependListener('exit', this.leave);
    this.write(ENTER + QUERIES);
  }

  readonly leave = (): void => {
    if (!this.isEntered) return;
    this.write([...this.modes.values()].map(([, undo]) => undo).join('') + LEAVE);
    this.isEntered = false;
    this.modes.clear();
    process.off('exit', this.leave);
    process.stdin.off('data', this.onInput).pause();
    try {
      process.stdin.setRawMode(false);
    } catch {
      // The terminal has gone.
    }
  };

  /** Puts one of several exclusive modes in force, or none. */
  use(slot: string, mode: Mode | undefined): void {
    const before = this.modes.get(slot);
    if (before?.[0] === mode?.[0]) return;
    this.write((before?.[1] ?? '') + (mode?.[0] ?? ''));
    if (mode) this.modes.set(slot, mode);
    else this.modes.delete(slot);
  }

  uses(slot: string): boolean {
    return this.modes.has(slot);
  }

  write(text: string): void {
    const bytes = Buffer.from(text);
    for (let at = 0; this.isEntered && at < bytes.length;) {
      try {
        at += writeSync(process.stdout.fd, bytes, at);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return;
      }
    }
  }
}

/** Runs a program on the user's terminal. Ctrl-C is the program's meanwhile. With `pause`, waits for a key afterwards. */
export async function runOnTerminal(words: string[], pause: boolean): Promise<number> {
  const signals = ['SIGINT', 'SIGQUIT'] as const;
  const ours = signals.map((signal) => process.listeners(signal));
  const ignore = (): void => {};
  for (const signal of signals) process.on(signal, ignore);
  signals.forEach((signal, n) => ours[n].forEach((listener) => process.off(signal, listener)));
  try {
    const status = await runProgram(words, 'inherit');
    if (!pause) return status;
    process.stdin.setRawMode(true);
    process.stdout.write(`\n${status ? `Exit status ${status}. ` : ''}Press any key to go back.\n`);
    await new Promise((resolve) => process.stdin.once('data', resolve).resume());
    return status;
  } finally {
    signals.forEach((signal, n) => ours[n].forEach((listener) => process.on(signal, listener)));
    for (const signal of signals) process.off(signal, ignore);
  }
}
