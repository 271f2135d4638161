import { Failure, FileError } from '../base/errors.js';
import type { Place } from './diagnostics.js';
import type { Engine } from './engine.js';
import { Aborted, type Routine, stackFull } from './scheduler.js';

/** One instruction. RBcomm's commands and {COMMO}'s functions share a list of them, so either can jump to the other. */
export interface Step {
  place?: Place;
  run(frame: Frame): Routine | void;
}

export type Dialect = 'rbcomm' | 'commo' | 'winqvt' | 'kermit';

/** A macro file's replacement for a protocol on the transfer menus. */
export interface TransferOverride {
  direction: 'send' | 'receive';
  letter: string;
  command: string;
  asks: boolean;
}

/** A compiled script. */
export class Program {
  readonly steps: Step[] = [];
  /** Where each key's macro starts, by the key's label or the name of an event (OnLoad, Auto...). */
  readonly bindings = new Map<string, number>();
  /** For bindings that are one command: that command as written. */
  readonly summaries = new Map<string, string>();
  readonly labels = new Map<string, number>();
  /** The jumps whose labels are known before running. */
  readonly jumps: { label: string; place: Place }[] = [];
  readonly overrides: TransferOverride[] = [];
  /** The files that it was read from. */
  readonly files: string[] = [];
  /** Source that stands alone and compiles to the same. */
  text = '';

  constructor(
    readonly path: string,
    readonly dialect: Dialect,
  ) {}
}

const MAX_DEPTH = 200;

/** State that lasts from the start of a macro to its end, through all its calls. */
export class Thread {
  /** Whether the last command that can fail succeeded. */
  succeeded = true;
  depth = 0;
  /** Run when the macro ends, however it ends. */
  readonly finalisers = new Map<string, () => void>();
  /** Takes over when the user presses Esc; returns whether the macro goes on. */
  onEscape?: (frame: Frame) => Routine<boolean>;
}

export class Escaped extends Aborted {}

/** One call of a macro. */
export class Frame {
  /** The next step; past the end, the call returns. */
  next: number;
  /** For each loop under way, by its first step. */
  readonly counters = new Map<number, number>();
  /** The guarded stretches under way, innermost last: what to call on leaving, and where to go on. */
  readonly guards: { cleanUp(): Routine; end: number }[] = [];

  constructor(
    readonly engine: Engine,
    public program: Program,
    start: number,
    readonly thread: Thread,
  ) {
    this.next = start;
  }

  stop(): void {
    this.next = Infinity;
  }

  *run(): Routine {
    if (++this.thread.depth > MAX_DEPTH) throw stackFull();
    try {
      while (this.next < this.program.steps.length || this.guards.length > 0) {
        if (this.next >= this.program.steps.length) yield* this.guards.pop()!.cleanUp();
        else yield* this.runStep();
      }
    } finally {
      this.thread.depth--;
    }
  }

  private *runStep(): Routine {
    const at = this.next++;
    const step = this.program.steps[at];
    try {
      yield* step.run(this) ?? [];
      if (this.engine.runtime.scheduler.isOverdue && this.next <= at) yield* this.engine.runtime.breathe();
    } catch (error) {
      if (error instanceof Escaped && this.thread.onEscape) {
        if (this.next === at + 1) this.next = at;
        if (yield* this.thread.onEscape(this)) return;
      }
      const guard = this.guards.pop();
      if (guard) yield* guard.cleanUp();
      if (guard && error instanceof Aborted) return void (this.next = guard.end);
      while (this.guards.length > 0) yield* this.guards.pop()!.cleanUp();
      const placed =
        error instanceof Failure && !(error instanceof FileError) && !error.message.includes('\n');
      if (!placed || !step.place || this.engine.runtime.scheduler.current.builtIn) throw error;
      throw new FileError(step.place.source.path, step.place.line, step.place.column, error.message);
    }
  }
}
