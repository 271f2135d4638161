import type { EventEmitter } from 'node:events';
import { writeSync } from 'node:fs';
import { OutputQueue, unlessBusy } from './output-queue.js';
import { READ_SIZE, readWaiting } from './terminal-reads.js';

/** The part of serialport's open port that is used here. Only Unix ports have `fd` and `poller`. */
export interface Port {
  fd?: number;
  poller?: EventEmitter & { poll(events: number): void };
  read(buffer: Buffer, offset: number, length: number): Promise<{ bytesRead: number }>;
  write(buffer: Buffer): Promise<void>;
  update(options: { baudRate: number }): Promise<void>;
  set(lines: { dtr: boolean; rts: boolean; brk: boolean }): Promise<void>;
  get(): Promise<{ cts: boolean; dsr: boolean; dcd: boolean }>;
  flush(): Promise<void>;
  close(): Promise<void>;
}

export interface PortIo {
  readonly output: OutputQueue;
  setReading(on: boolean): void;
  stop(): void;
}

export interface PortEvents {
  data(bytes: Buffer): void;
  lost(): void;
}

const [READABLE, WRITABLE] = [1, 2];

/**
 * Reads and writes the descriptor directly. serialport's own calls go through the thread pool, which costs
 * most of the speed; they also spin on a port that has hung up, and stop reading while a write is blocked.
 */
function polledIo(fd: number, poller: NonNullable<Port['poller']>, events: PortEvents): PortIo {
  const buffer = Buffer.allocUnsafeSlow(READ_SIZE);
  let reading = true;
  let stopped = false;
  // The poller forgets one kind of event when asked for the other, so both are always named together.
  const watch = (): void => {
    if (!stopped) poller.poll((reading ? READABLE : 0) | (output.backlog > 0 ? WRITABLE : 0));
  };
  const output = new OutputQueue(
    (bytes) => (stopped ? bytes.length : (unlessBusy(() => writeSync(fd, bytes)) ?? 0)),
    watch,
    events.lost,
  );

  /** Returns false once the port has hung up. */
  const read = (): boolean => {
    const { length, hungUp } = readWaiting(fd, buffer);
    if (length > 0) events.data(buffer.subarray(0, length));
    return !hungUp;
  };

  poller.on('readable', (error: unknown) => {
    if (stopped) return;
    const alive = (!reading && !error) || read();
    if (alive && !error) watch();
    else if (!stopped) events.lost();
  });
  poller.on('writable', (error: unknown) => {
    if (stopped || error) return;
    output.flush();
    watch();
  });
  watch();
  return {
    output,
    setReading(on) {
      reading = on;
      watch();
    },
    stop: () => void (stopped = true),
  };
}

/** For bindings without a descriptor: Windows, and serialport's mock. */
function portableIo(port: Port, events: PortEvents): PortIo {
  let stopped = false;
  let paused: Promise<void> | undefined;
  let unpause = (): void => {};
  const lost = (): void => void (stopped || events.lost());

  let writing: Uint8Array | undefined;
  let written: Uint8Array | undefined;
  const tryWrite = (bytes: Uint8Array): number => {
    if (written === bytes) {
      written = undefined;
      return bytes.length;
    }
    if (!writing) {
      writing = bytes;
      port.write(Buffer.from(bytes)).then(() => {
        [written, writing] = [writing, undefined];
        output.flush();
      }, lost);
    }
    return 0;
  };
  const output = new OutputQueue(tryWrite, () => {}, lost);

  const readAll = async (): Promise<void> => {
    const buffer = Buffer.allocUnsafeSlow(READ_SIZE);
    while (!stopped) {
      const { bytesRead } = await port.read(buffer, 0, READ_SIZE);
      await paused;
      if (!stopped) events.data(buffer.subarray(0, bytesRead));
    }
  };
  readAll().catch(lost);
  return {
    output,
    setReading(on) {
      unpause();
      paused = on ? undefined : new Promise((resolve) => (unpause = resolve));
    },
    stop: () => void (stopped = true),
  };
}

export function portIo(port: Port, events: PortEvents): PortIo {
  return port.fd !== undefined && port.poller
    ? polledIo(port.fd, port.poller, events)
    : portableIo(port, events);
}
