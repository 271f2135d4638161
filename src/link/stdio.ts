import { spawnSync } from 'node:child_process';
import { fstatSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { isatty, ReadStream } from 'node:tty';
import type { Link, LinkEvents } from './link.js';
import { StreamLink } from './stream-link.js';
import { FULL_READ, READ_SIZE, readWaiting } from './terminal-reads.js';

/** Makes a terminal pass bytes unchanged and returns the undoing. Node's raw mode still turns LF into CR LF. */
function makeTransparent(fd: number): () => void {
  if (!isatty(fd)) return () => {};
  const stty = (...args: string[]): string =>
    spawnSync('stty', args, { stdio: [fd, 'pipe', 'ignore'], encoding: 'utf8' }).stdout?.trim() ?? '';
  const saved = stty('-g');
  stty('raw', '-echo', '-iexten');
  return () => void (saved && stty(saved));
}

/** A blocked read or write would stop our time-outs too, and Node lets terminals block. */
function unblock(terminal: object): void {
  (terminal as { _handle?: { setBlocking?(on: boolean): void } })._handle?.setBlocking?.(false);
}

function readInput(onData: (bytes: Uint8Array) => void): Readable {
  const stats = fstatSync(0);
  const isTerminal = isatty(0);
  if (!stats.isFIFO() && !stats.isSocket() && !isTerminal) return process.stdin.on('data', onData);
  // One buffer for all reads keeps memory flat; process.stdin would allocate for each.
  const buffer = Buffer.allocUnsafeSlow(1 << 18);
  const callback = (count: number): boolean => {
    const leftSome = isTerminal && count >= FULL_READ && count < READ_SIZE;
    onData(buffer.subarray(0, leftSome ? readWaiting(0, buffer, count).length : count));
    return true;
  };
  const options = { fd: 0, readable: true, writable: false, onread: { buffer, callback } };
  if (!isTerminal) return new Socket(options);
  const terminal = new ReadStream(0, options);
  unblock(terminal);
  return terminal.resume();
}

/** Standard input and output as the line, for when rbcomm is the program at the far end. */
export function openStdio(events: LinkEvents): Link {
  const restorers = [makeTransparent(0), makeTransparent(1)].reverse();
  const restore = (): void => restorers.splice(0).forEach((undo) => undo());
  process.once('exit', restore);
  if (isatty(1)) unblock(process.stdout);

  let open = true;
  const lost = (): void => {
    if (open) events.closed('The other end closed the line.');
    open = false;
  };
  const input = readInput((bytes) => open && events.data(bytes));
  input.on('end', lost).on('error', lost);
  // What the peer said before it left still counts, so only the end of input closes the link.
  process.stdout.on('error', () => {});
  return new StreamLink(input, process.stdout, !isatty(0), () => {
    open = false;
    input.pause();
    if (isatty(0)) input.destroy();
    restore();
    return Promise.resolve();
  });
}
