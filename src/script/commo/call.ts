import { convert } from '../../base/commo-text.js';
import { Failure } from '../../base/errors.js';
import type { Engine } from '../engine.js';
import type { Frame, Program, Thread } from '../program.js';
import type { Routine } from '../scheduler.js';
import { significant, Variables } from './variables.js';

/** A switch without a number is `true`. */
export type Switches = Partial<Record<string, number | true>>;

export interface CommoFunction {
  /** In full, with the significant letters in capitals. */
  name: string;
  switches?: string;
  /** The first argument names a variable, with or without a `%`. */
  namesVariable?: boolean;
  run(call: Call): Routine | void;
}

export interface Look {
  text: string;
  /** Returns whether the LOOKfor is over. */
  act(call: Call): Routine<boolean> | boolean;
}

const MAX_STACK = 1000;

/** What lasts until the macro ends. */
export class MacroState {
  readonly stack: { program: Program; next: number }[] = [];
  armed: Look[] = [];
  look = { seconds: 0, label: '', idleSeconds: 0, reply: '' };
  get = { seconds: 0, label: '', echo: 'y', terminator: '' };
  readFile?: { lines: string[]; at: number; label: string };
  writePath?: string;
  displayHidden = false;
}

const states = new WeakMap<Thread, MacroState>();

/** One execution of a function: its arguments, and the means to act on them. */
export class Call {
  readonly engine: Engine;
  readonly variables: Variables;
  /** This item's own position. */
  private readonly at: number;

  constructor(
    readonly frame: Frame,
    private readonly definition: CommoFunction,
    readonly switches: Switches,
    /** As written; undefined if there is no argument list. */
    readonly written: string | undefined,
  ) {
    this.engine = frame.engine;
    this.variables = frame.engine.state(Variables);
    this.at = frame.next - 1;
  }

  get state(): MacroState {
    const { thread } = this.frame;
    if (!states.has(thread)) states.set(thread, new MacroState());
    return states.get(thread)!;
  }

  /** All the arguments, expanded. */
  get text(): string {
    const written = this.written ?? '';
    return this.variables.expand(this.definition.namesVariable ? written.replace(/^%/, '') : written);
  }

  /** Exactly `count` arguments; the last keeps its commas. */
  args(count: number): string[] {
    const fields = this.text.split(',');
    return Array.from({ length: count }, (_, n) =>
      n < count - 1 ? (fields[n] ?? '') : fields.slice(n).join(','),
    );
  }

  isOn(letter: string): boolean {
    return Boolean(this.switches[letter]);
  }

  number(text: string, fallback: number, max = 65535): number {
    if (text.trim() === '') return fallback;
    if (/^\d+$/.test(text.trim()) && Number(text) <= max) return Number(text);
    throw new Failure(`${this.definition.name} needs a number from 0 to ${max}, not "${text.slice(0, 40)}".`);
  }

  /** Undefined if empty. */
  yesOrNo(text: string): boolean | undefined {
    if (/^\s*(y|yes|n|no|)\s*$/i.test(text)) return text.trim() ? /y/i.test(text) : undefined;
    throw new Failure(`${this.definition.name} needs y or n, not "${text.slice(0, 40)}".`);
  }

  /** Jumps if there is such a label, and says whether there was. */
  tryJump(label: string): boolean {
    const target = this.frame.program.labels.get(significant(label));
    if (target !== undefined) this.frame.next = target;
    return target !== undefined;
  }

  /** An empty label means the next item. */
  jump(label: string): void {
    if (label.trim() && !this.tryJump(label))
      throw new Failure(`There is no label called ${label.slice(0, 40)}.`);
  }

  /** Pushes a place to return to: a label, the item after this, or this item itself. */
  push(place: { label: string } | 'next' | 'this'): void {
    const { frame, state } = this;
    if (state.stack.length >= MAX_STACK)
      throw new Failure(`STACK FULL: more than ${MAX_STACK} calls have not returned.`);
    const { program, next } = frame;
    if (typeof place === 'object') this.jump(place.label);
    state.stack.push({ program, next: place === 'this' ? this.at : frame.next });
    frame.next = next;
  }

  /** Sends with conversion, pausing at each tilde. */
  *send(text: string): Routine {
    const { engine } = this;
    for (const [n, piece] of convert(text, '\r', '\uffff').split('\uffff').entries()) {
      if (n > 0) yield* engine.runtime.sleep(500);
      yield* engine.do(engine.commands.sendPaced(piece));
    }
  }

  /** Records how a transfer or program ended, and obeys the A and W switches. */
  *conclude(exitCode: number, mayWait = true): Routine {
    const { engine, switches } = this;
    this.variables.results.err = exitCode;
    this.frame.thread.succeeded = exitCode === 0;
    if (switches.A) engine.commands.beep();
    if (mayWait && switches.W && engine.facts.hasScreen)
      yield* this.awaitKey(switches.W === true ? Infinity : switches.W * 1000);
  }

  *awaitKey(ms: number): Routine {
    if (ms === Infinity) this.engine.commands.notify('Press any key to go on.');
    yield* this.engine.runtime.listen(undefined, ms, () => true);
  }
}
