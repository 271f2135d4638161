const SMALLEST_BLOCK = 32;
/** What a subpacket costs beside its data, doubled: the best size is near the root of this times the error gap. */
const OVERHEAD_FACTOR = 16;
const SMALLEST_WINDOW = 1024;

/** Chooses subpacket size and window from how far apart the errors come. */
export class Pace {
  /** Bytes between errors, smoothed; infinite until the first. */
  private gap = Infinity;
  private clean = 0;

  constructor(
    private readonly largestBlock: number,
    private readonly fixedWindow: number,
  ) {}

  sent(count: number): void {
    this.clean += count;
  }

  /** `wasted` bytes had been sent past the place of the error. */
  error(wasted: number): void {
    const good = Math.max(0, this.clean - wasted);
    this.gap = this.gap === Infinity ? good : this.gap * 0.7 + good * 0.3;
    this.clean = 0;
  }

  private get expectedRun(): number {
    return Math.max(this.gap, this.clean);
  }

  get block(): number {
    const best = 2 ** Math.floor(Math.log2(Math.sqrt(OVERHEAD_FACTOR * this.expectedRun + 1)));
    return Math.min(this.largestBlock, Math.max(SMALLEST_BLOCK, best));
  }

  /** Everything in flight is lost at an error, so a noisy line gets a window that opens as it stays clean. */
  window(bytesPerRoundTrip: number): number {
    const adaptive = Math.max(SMALLEST_WINDOW, bytesPerRoundTrip * 2, this.expectedRun / 16) + this.block;
    return Math.min(this.fixedWindow || Infinity, adaptive);
  }
}
