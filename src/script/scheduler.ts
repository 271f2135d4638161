import { ByteBuffer } from '../base/byte-buffer.js';
import type { Cancel, Clock } from '../base/clock.js';
import { Failure } from '../base/errors.js';
import type { Listener } from './matcher.js';

/** Starts a wait, and returns how to call it off. Either callback may be called at once. */
export type Suspension = (resume: (value?: unknown) => void, fail: (error: unknown) => void) => Cancel | void;

/** Part of a macro. It runs without a break until it yields a wait, so nothing can slip in between two commands. */
export type Routine<T = void> = Generator<Suspension, T, unknown>;

/** The user, or the macro itself, stopped it. */
export class Aborted extends Error {}

export interface Fiber {
  routine: Routine;
  /** One of the program's own commands: not the user's macro, and not for Esc to stop. */
  builtIn: boolean;
  /** Set when its wait is over. */
  outcome?: { value: unknown } | { error: unknown };
  cancelWait?: Cancel;
  listening?: { listener: Listener<unknown>; heard(value: unknown): void };
  /** What was shown while it was not listening; its next wait looks here first. */
  unheard: ByteBuffer;
}

export interface SchedulerEvents {
  /** A macro ended early: by Aborted, or by a Failure. */
  stopped(reason: Aborted | Failure): void;
  /** Macros started, ended or began to wait. */
  changed(): void;
}

const MAX_FIBERS = 100;
const TIME_SLICE_MS = 10;

export function stackFull(): Failure {
  return new Failure('STACK FULL: macros are nested too deeply; look for one that calls itself without end.');
}

/** Runs one routine at a time. A new one interrupts the one that is running, which goes on when the new one ends. */
export class Scheduler {
  readonly fibers: Fiber[] = [];
  private running?: Fiber;
  private sliceEnd = 0;

  constructor(
    private readonly clock: Clock,
    private readonly events: SchedulerEvents,
  ) {}

  /** The fiber whose code is executing. */
  get current(): Fiber {
    return this.running!;
  }

  /** Whether a macro of the user's is under way. */
  get isBusy(): boolean {
    return this.fibers.some((fiber) => !fiber.builtIn);
  }

  /** The routine has run so long that keys and screen need a turn. */
  get isOverdue(): boolean {
    return this.clock.now() > this.sliceEnd;
  }

  start(routine: Routine, builtIn = false): void {
    if (this.fibers.length >= MAX_FIBERS) return this.interruptWith(stackFull());
    this.fibers.push({ routine, builtIn, outcome: { value: undefined }, unheard: new ByteBuffer(0) });
    this.pump();
  }

  /** Throws into the topmost macro. If that does not catch it, it passes to those that it had interrupted. */
  interruptWith(reason: Aborted | Failure): void {
    const fiber = this.fibers.findLast(({ builtIn }) => !builtIn);
    if (!fiber) return;
    fiber.cancelWait?.();
    fiber.outcome = { error: reason };
    this.pump();
  }

  /** Drops the user's macros, other than the one that is executing, without a word. */
  dropOthers(): void {
    for (const fiber of this.fibers.filter((other) => other !== this.running && !other.builtIn)) {
      fiber.cancelWait?.();
      this.fibers.splice(this.fibers.indexOf(fiber), 1);
    }
    this.pump();
  }

  /** Runs `action`, and only then whatever it made ready. */
  together(action: () => void): void {
    const outermost = !this.pumping;
    this.pumping = true;
    try {
      action();
    } finally {
      this.pumping = !outermost;
    }
    this.pump();
  }

  private pumping = false;

  private pump(): void {
    if (this.pumping) return;
    this.pumping = true;
    this.sliceEnd = this.clock.now() + TIME_SLICE_MS;
    try {
      while (this.fibers.at(-1)?.outcome) this.step(this.fibers.at(-1)!);
    } finally {
      this.pumping = false;
      this.running = undefined;
    }
    this.events.changed();
  }

  private step(fiber: Fiber): void {
    const outcome = fiber.outcome!;
    fiber.outcome = fiber.cancelWait = undefined;
    this.running = fiber;
    try {
      const next =
        'error' in outcome ? fiber.routine.throw(outcome.error) : fiber.routine.next(outcome.value);
      if (next.done) this.remove(fiber);
      else this.suspend(fiber, next.value);
    } catch (error) {
      this.remove(fiber);
      if (!(error instanceof Aborted || error instanceof Failure)) throw error;
      if (!fiber.builtIn && this.isBusy) this.interruptWith(error);
      else if (!(fiber.builtIn && error instanceof Aborted)) this.events.stopped(error);
    }
  }

  private remove(fiber: Fiber): void {
    if (this.fibers.includes(fiber)) this.fibers.splice(this.fibers.indexOf(fiber), 1);
  }

  private suspend(fiber: Fiber, suspension: Suspension): void {
    let waiting = true;
    let cancel: Cancel | void = undefined;
    const stop = (): void => {
      if (waiting) cancel?.();
      waiting = false;
    };
    const settle = (outcome: Fiber['outcome']): void => {
      if (!waiting) return;
      stop();
      fiber.outcome ??= outcome;
      this.pump();
    };
    cancel = suspension(
      (value) => settle({ value }),
      (error) => settle({ error }),
    );
    if (!waiting) cancel?.();
    else if (fiber.outcome) stop();
    else fiber.cancelWait = stop;
  }
}
