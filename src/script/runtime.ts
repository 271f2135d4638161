import { Alarm, type Cancel, type Clock } from '../base/clock.js';
import type { Key } from '../base/keys.js';
import type { Listener } from './matcher.js';
import { type Routine, Scheduler, type SchedulerEvents } from './scheduler.js';
import { Triggers } from './triggers.js';

export interface RuntimeEvents extends SchedulerEvents {
  /** Keeps received bytes and typed keys waiting until the returned function is called. */
  hold(): Cancel;
}

/** Long enough for a command that only talks to the system; one that takes longer is waiting for a person. */
const HOLD_MS = 50;
const MAX_UNHEARD = 1 << 16;
/** Listeners look ahead separately, so this bounds what one rereads when another matches first. */
const WINDOW = 1024;

/** What every dialect runs on: routines that wait for time, text, keys and commands, and triggers that start them. */
export class Runtime {
  readonly scheduler: Scheduler;
  readonly triggers: Triggers;
  /** By the clock: the last byte received or key typed. */
  lastActivity = 0;
  /** The last wait for text ran out, and the macro has not looked at that. */
  uncheckedTimeout = false;
  isWindingDown = false;
  private heard: (() => void)[] = [];
  private readonly keyTakers: ((key: Key) => boolean)[] = [];
  private readonly waits = new Set<{ alarm: Alarm; ms: number; expire(): void; forText: boolean }>();
  private lentAt?: number;
  private lentMs = 0;

  constructor(
    readonly clock: Clock,
    private readonly events: RuntimeEvents,
  ) {
    this.scheduler = new Scheduler(clock, events);
    this.triggers = new Triggers(clock, this.scheduler);
  }

  /** A clock that stands still while a transfer has the line. */
  get waitingTime(): number {
    return (this.lentAt ?? this.clock.now()) - this.lentMs;
  }

  /** Returns how many of the bytes come before `fire` must be called, or -1. */
  scan(bytes: Uint8Array): number {
    const fibers = this.scheduler.fibers.filter(({ builtIn }) => !builtIn);
    const ears = [...fibers.flatMap(({ listening }) => listening ?? []), ...this.triggers.listening];
    let end = 0;
    while (ears.length > 0 && end < bytes.length && this.heard.length === 0) {
      let window = bytes.subarray(end, ears.length > 1 ? end + WINDOW : undefined);
      for (const { listener } of ears) {
        const found = listener.find(window);
        if (found >= 0) window = window.subarray(0, found);
      }
      for (const { listener, heard } of ears) {
        const value = listener.advance(window);
        if (value !== undefined) this.heard.push(() => heard(value));
      }
      end += window.length;
    }
    const shown = this.heard.length > 0 ? bytes.subarray(0, end) : bytes;
    for (const { listening, unheard } of fibers) {
      if (listening) continue;
      unheard.append(shown);
      if (unheard.length > 2 * MAX_UNHEARD) unheard.dropFirst(unheard.length - MAX_UNHEARD);
    }
    if (fibers.length > 0) this.lastActivity = this.clock.now();
    return this.heard.length > 0 ? end : -1;
  }

  fire(): void {
    this.scheduler.together(() => {
      for (const tell of this.heard.splice(0)) tell();
      this.triggers.startMatched();
    });
  }

  /** Returns whether a waiting macro took the key. */
  offerKey(key: Key): boolean {
    this.lastActivity = this.clock.now();
    return this.keyTakers.at(-1)?.(key) ?? false;
  }

  /** A wait for text cannot succeed while a transfer has the line, so its time starts again afterwards. */
  setLineLent(lent: boolean): void {
    this.lentMs = this.clock.now() - this.waitingTime;
    this.lentAt = lent ? this.clock.now() : undefined;
    for (const { alarm, ms, forText } of this.waits) {
      if (forText && lent) alarm.cancel();
      else if (forText && ms < Infinity) alarm.set(ms);
    }
  }

  /** Ends the waits under way as if their time had run out. */
  expireWaits(): void {
    this.scheduler.together(() => [...this.waits].forEach((wait) => wait.expire()));
  }

  /** The line has gone for good: macros may react, and end when they next wait. */
  windDown(): void {
    this.isWindingDown = true;
    this.triggers.clear();
    this.expireWaits();
  }

  /** Waits for a command. Bytes are held back meanwhile, so that the commands after it still come before them. */
  *finish<T>(result: T | Promise<T>, cancel?: () => void): Routine<T> {
    if (!(result instanceof Promise)) return result;
    const release = this.events.hold();
    const cancelTimer = this.clock.after(HOLD_MS, release);
    let settled = false;
    return (yield (resume, fail) => {
      const settle = (tell: (value: unknown) => void) => (value: unknown) => {
        settled = true;
        cancelTimer();
        tell(value);
        release();
      };
      result.then(settle(resume), settle(fail));
      return () => void (settled || cancel?.());
    }) as T;
  }

  /** Runs a routine as the user's macro, even where one of the program's own keys started it. */
  *asUserMacro(routine: Routine): Routine {
    const fiber = this.scheduler.current;
    const { builtIn } = fiber;
    fiber.builtIn = false;
    yield* routine;
    fiber.builtIn = builtIn;
  }

  *sleep(ms: number): Routine {
    yield* this.wait(ms, false, () => {});
  }

  /** Gives keys and screen a turn, if it is time to. */
  *breathe(): Routine {
    if (!this.scheduler.isOverdue) return;
    if (this.isWindingDown) yield* this.sleep(0);
    else yield* this.finish(new Promise<void>((resolve) => this.clock.after(0, resolve)));
  }

  /** Waits for the listener to hear something, or for `onKey` to make something of a key. Undefined after `ms`. */
  *listen<T>(
    listener: Listener<T> | undefined,
    ms: number,
    onKey?: (key: Key) => T | undefined,
  ): Routine<T | undefined> {
    const fiber = this.scheduler.current;
    const { unheard } = fiber;
    if (listener && unheard.length > 0) {
      const found = listener.find(unheard.view());
      const length = found < 0 ? unheard.length : found;
      const value = listener.advance(unheard.view().subarray(0, length));
      unheard.dropFirst(length);
      if (value !== undefined) return value;
    }
    return yield* this.wait<T>(ms, listener !== undefined, (heard) => {
      const take = (key: Key): boolean => {
        const value = onKey!(key);
        if (value !== undefined) heard(value);
        return value !== undefined;
      };
      fiber.listening = listener && { listener, heard };
      if (onKey) this.keyTakers.push(take);
      return () => {
        fiber.listening = undefined;
        if (onKey) this.keyTakers.splice(this.keyTakers.indexOf(take), 1);
      };
    });
  }

  /** What has been shown so far will not satisfy a later wait. */
  forgetUnheard(): void {
    this.scheduler.current.unheard.length = 0;
  }

  private *wait<T>(
    ms: number,
    forText: boolean,
    begin: (resume: (value: T) => void) => Cancel | void,
  ): Routine<T | undefined> {
    if (this.isWindingDown) {
      this.uncheckedTimeout ||= forText;
      const { fibers, current } = this.scheduler;
      yield () => void fibers.splice(fibers.indexOf(current), 1);
    }
    return (yield (resume) => {
      const wait = { alarm: new Alarm(this.clock, resume), ms, expire: resume, forText };
      if (ms < Infinity && !(forText && this.lentAt !== undefined)) wait.alarm.set(ms);
      this.waits.add(wait);
      const cancel = begin(resume);
      return () => {
        this.waits.delete(wait);
        wait.alarm.cancel();
        cancel?.();
      };
    }) as T | undefined;
  }
}
