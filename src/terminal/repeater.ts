import type { Parser } from './parser.js';

const MAX_DEPTH = 4;
/** The largest plain pattern repeat is 255 bytes 255 times. */
const MAX_CREDIT = 255 * 255;
/** Enough for the longest character repeat, so those are never cut short. */
const CREDIT_PER_COMMAND = 512;

/**
 * Replays bytes through the parser for the repeat commands. Repeats can nest, and a few bytes could ask for
 * billions, so each command from the line earns credit and every replayed byte spends it.
 */
export class Repeater {
  private depth = 0;
  private credit = MAX_CREDIT;

  constructor(private readonly parser: Parser) {}

  repeat(pattern: number[], times: number): void {
    if (this.depth === MAX_DEPTH) return;
    if (this.depth === 0)
      this.credit = Math.min(MAX_CREDIT, this.credit + CREDIT_PER_COMMAND + pattern.length * 8);
    const bytes = Buffer.from(pattern);
    this.depth++;
    for (let n = 0; n < times && this.credit >= bytes.length; n++) {
      this.credit -= Math.max(1, bytes.length);
      this.parser.write(bytes);
    }
    this.depth--;
  }
}
