export type Cancel = () => void;

/** Time, passed in so that tests can run minutes of time-outs in an instant. */
export interface Clock {
  /** Milliseconds from an arbitrary start; never goes back. */
  now(): number;
  after(ms: number, action: () => void): Cancel;
}

export const systemClock: Clock = {
  now: () => performance.now(),
  after(ms, action) {
    if (ms <= 0) {
      const immediate = setImmediate(action);
      return () => clearImmediate(immediate);
    }
    const timer = setTimeout(action, ms);
    return () => clearTimeout(timer);
  },
};

export function sleep(clock: Clock, ms: number): Promise<void> {
  return new Promise((resolve) => clock.after(ms, resolve));
}

/** Waits for `work`, but no longer than `ms`. */
export async function atMost<T>(clock: Clock, ms: number, work: Promise<T>): Promise<T | undefined> {
  let cancel: Cancel | undefined;
  try {
    return await Promise.race([
      work,
      new Promise<undefined>((resolve) => (cancel = clock.after(ms, () => resolve(undefined)))),
    ]);
  } finally {
    cancel?.();
  }
}

/** A timer with at most one pending run. */
export class Alarm {
  private cancelPending?: Cancel;

  constructor(
    private readonly clock: Clock,
    private readonly action: () => void,
  ) {}

  get pending(): boolean {
    return this.cancelPending !== undefined;
  }

  set(ms: number): void {
    this.cancel();
    this.cancelPending = this.clock.after(ms, () => {
      this.cancelPending = undefined;
      this.action();
    });
  }

  cancel(): void {
    this.cancelPending?.();
    this.cancelPending = undefined;
  }
}

/** The PC's timer tick, in which DOS macros count. */
export const TICK_MS = 1000 / 18.2;

/** Until the local time next reads `seconds` after midnight. */
export function msUntilTimeOfDay(seconds: number, now = new Date()): number {
  const at = (days: number): number =>
    new Date(now.getFullYear(), now.getMonth(), now.getDate() + days, 0, 0, seconds).getTime() -
    now.getTime();
  return at(0) > -1000 ? Math.max(0, at(0)) : at(1);
}
