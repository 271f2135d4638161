import type { Readable, Writable } from 'node:stream';
import type { Link } from './link.js';

/** A link over Node streams. */
export class StreamLink implements Link {
  backlog = 0;
  private waiting: (() => void)[] = [];

  constructor(
    private readonly input: Readable,
    private readonly output: Writable,
    readonly reliable: boolean,
    private readonly release: () => Promise<void>,
  ) {}

  write(bytes: Uint8Array): void {
    const { output } = this;
    if (!output.writable || bytes.length === 0) return;
    output.write(bytes, () => {
      this.backlog = output.writable ? output.writableLength : 0;
      if (this.backlog === 0) for (const resolve of this.waiting.splice(0)) resolve();
    });
    this.backlog = output.writableLength;
  }

  drained(): Promise<void> {
    return this.backlog === 0 ? Promise.resolve() : new Promise((resolve) => this.waiting.push(resolve));
  }

  pause(): void {
    this.input.pause();
  }

  resume(): void {
    this.input.resume();
  }

  close(): Promise<void> {
    return this.release();
  }
}
