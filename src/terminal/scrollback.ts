import type { Line } from './line.js';

/** Where lines go when they leave the top of the screen. */
export interface History {
  /** Takes a line, and may hand back one that it no longer needs, for reuse. */
  push(line: Line): Line | undefined;
  /** The lines that it still holds, oldest first. */
  lines(): Line[];
  clear(): void;
}

/** A ring of the latest lines. Once it is full, scrolling allocates nothing. */
export class Scrollback implements History {
  private ring: Line[] = [];
  private oldest = 0;

  constructor(
    private readonly capacity: number,
    private readonly onPush?: (line: Line) => void,
  ) {}

  push(line: Line): Line | undefined {
    this.onPush?.(line);
    if (this.ring.length < this.capacity) {
      this.ring.push(line);
      return undefined;
    }
    if (this.capacity === 0) return line;
    const evicted = this.ring[this.oldest];
    this.ring[this.oldest] = line;
    if (++this.oldest === this.capacity) this.oldest = 0;
    return evicted;
  }

  lines(): Line[] {
    return [...this.ring.slice(this.oldest), ...this.ring.slice(0, this.oldest)];
  }

  clear(): void {
    this.ring = [];
    this.oldest = 0;
  }
}
