/** Time that passes only when nothing else can happen. */
export class FakeClock {
  time = 0;
  timers = [];

  now() {
    return this.time;
  }

  after(ms, action) {
    const timer = { at: this.time + Math.max(0, ms), action };
    this.timers.splice(this.timers.findLastIndex(({ at }) => at <= timer.at) + 1, 0, timer);
    return () => void (this.timers.includes(timer) && this.timers.splice(this.timers.indexOf(timer), 1));
  }

  /** Runs the timers that are due in the next `ms`, or until `isDone`. */
  async advance(ms = 0, isDone = () => false) {
    const end = this.time + ms;
    for (;;) {
      await new Promise(setImmediate);
      if (isDone()) return;
      if (!(this.timers[0]?.at <= end)) break;
      const { at, action } = this.timers.shift();
      this.time = at;
      action();
    }
    this.time = end;
  }

  /** Lets time pass until the promise settles, which it must do within `ms`. */
  async finish(promise, ms = 3_600_000) {
    let settled = false;
    promise.finally(() => (settled = true)).catch(() => {});
    await this.advance(ms, () => settled);
    if (!settled) throw new Error(`It had not finished after ${ms / 1000} seconds.`);
    return promise;
  }
}
