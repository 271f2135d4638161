/** Tab stops by column. They outlast a resize because they cover the widest screen there can be. */
export class TabStops {
  private readonly stops: Uint8Array;

  constructor(maxColumns: number) {
    this.stops = new Uint8Array(maxColumns);
    this.setEvery(8);
  }

  /** An interval of 0 clears them all. */
  setEvery(interval: number): void {
    this.stops.fill(0);
    for (let x = interval; interval > 0 && x < this.stops.length; x += interval) this.stops[x] = 1;
  }

  set(x: number, on: boolean): void {
    this.stops[x] = Number(on);
  }

  /** The column `count` stops from `x` (leftwards if negative), going no further than `limit`. */
  seek(x: number, count: number, limit: number): number {
    const step = Math.sign(count);
    for (let left = Math.abs(count); left > 0 && (limit - x) * step > 0;) {
      x += step;
      left -= this.stops[x];
    }
    return x;
  }
}
