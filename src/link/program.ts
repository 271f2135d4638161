import { readSync, writeSync } from 'node:fs';
import { constants } from 'node:os';
import type * as Pty from 'node-pty';
import { Alarm, systemClock } from '../base/clock.js';
import { attempt } from '../base/errors.js';
import { loadPackage } from '../base/packages.js';
import type { Link, LinkEvents, LinkOptions } from './link.js';
import { OutputQueue, unlessBusy } from './output-queue.js';

/** node-pty's terminal, with the members that its types leave out. */
type Program = Pty.IPty & {
  fd: number;
  on(event: 'end' | 'error', listener: () => void): void;
  destroy(): void;
};

/** These describe the user's own terminal, not ours. */
const NOT_INHERITED =
  /^(TMUX|TMUX_PANE|STY|WINDOW|WINDOWID|TERMCAP|COLUMNS|LINES|TERM_PROGRAM.*|COLORTERM|VTE_VERSION)$/;
const EAGER_RETRIES = 50;
const LONGEST_RETRY_MS = 50;

export function describeExit(status: number | null, signal: string | null | undefined): string {
  if (signal) return `was stopped by ${signal}`;
  return status === 0 ? 'ended' : `ended with status ${status}`;
}

/** A program on a pseudo-terminal. */
export class ProgramLink implements Link {
  readonly reliable = true;
  private readonly program: Program;
  private readonly output: OutputQueue;
  private readonly retry = new Alarm(systemClock, () => this.output.flush());
  private idleRetries = 0;
  private open = true;
  private writable = true;

  constructor(
    [file, ...args]: string[],
    { type, columns, rows }: LinkOptions['terminal'],
    private readonly events: LinkEvents,
  ) {
    const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !NOT_INHERITED.test(name)));
    const options = { name: type, cols: columns, rows, env, encoding: null };
    this.program = attempt(
      `run ${file}`,
      () => (loadPackage('node-pty') as typeof Pty).spawn(file, args, options) as Program,
    );
    this.output = new OutputQueue(
      (bytes) => this.tryWrite(bytes),
      (progressed) => this.retryLater(progressed),
      () => {},
    );
    // With no encoding the "string" is a Buffer, except on Windows.
    this.program.onData(
      (data) => this.open && events.data(typeof data === 'string' ? Buffer.from(data) : data),
    );
    this.program.on('end', () => this.readRemainder());
    this.program.on('error', () => this.stopWriting());
    this.program.onExit(({ exitCode, signal }) => {
      this.stopWriting();
      if (!this.open) return;
      this.open = false;
      const name = Object.entries(constants.signals).find(([, number]) => number === signal)?.[0];
      events.closed(`The program ${describeExit(exitCode, name)}.`);
    });
  }

  get backlog(): number {
    return this.output.backlog;
  }

  write(bytes: Uint8Array): void {
    if (this.writable) this.output.write(bytes);
  }

  drained(): Promise<void> {
    return this.output.drained();
  }

  discardOutput(): void {
    this.output.discard();
  }

  pause(): void {
    this.program.pause();
  }

  resume(): void {
    this.program.resume();
  }

  resize(columns: number, rows: number): void {
    if (this.writable) this.program.resize(columns, rows);
  }

  close(): Promise<void> {
    this.stopWriting();
    if (this.open) this.program.destroy();
    this.open = false;
    return Promise.resolve();
  }

  private stopWriting(): void {
    this.writable = false;
    this.retry.cancel();
    this.output.discard();
  }

  /** node-pty's own `write` has no back-pressure, and spins while the program is not reading. */
  private tryWrite(bytes: Uint8Array): number {
    if (process.platform !== 'win32') return unlessBusy(() => writeSync(this.program.fd, bytes)) ?? 0;
    this.program.write(Buffer.from(bytes));
    return bytes.length;
  }

  /** Node cannot wait for a terminal's master side to take more, so this polls: eagerly, then less and less. */
  private retryLater(progressed: boolean): void {
    this.idleRetries = progressed ? 0 : this.idleRetries + 1;
    this.retry.set(Math.min(this.idleRetries - EAGER_RETRIES, LONGEST_RETRY_MS));
  }

  /** Node takes a hang-up for the end of the data, although the program's last output may be unread. */
  private readRemainder(): void {
    this.stopWriting();
    const buffer = Buffer.allocUnsafe(4096);
    for (;;) {
      let count = 0;
      try {
        count = readSync(this.program.fd, buffer);
      } catch {
        // EIO is how a terminal says that nothing is left.
      }
      if (count === 0 || !this.open) return;
      this.events.data(buffer.subarray(0, count));
    }
  }
}
