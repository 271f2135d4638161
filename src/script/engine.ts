import { basename, extname } from 'node:path';
import { encodeText } from '../base/encodings.js';
import { Failure } from '../base/errors.js';
import { type Key, keyLabel } from '../base/keys.js';
import { shippedPath } from '../base/packages.js';
import { encodingOf } from '../base/settings.js';
import { promptsIn, type Substitutions } from '../base/substitute.js';
import { Events } from './commo/events.js';
import type { Commands, DialResult, Facts } from './host.js';
import { findMacroFile, loadProgram } from './load.js';
import { type Dialect, Escaped, Frame, Program, Thread } from './program.js';
import type { Runtime } from './runtime.js';
import { Aborted, type Fiber, type Routine } from './scheduler.js';

/** The bindings that a key may have, best first. The cursor pad and the keypad fall back on their namesakes. */
function labelsOf(key: Key): string[] {
  const label = keyLabel(key);
  if (/^(Up|Down|Left|Right|Home|End|PgUp|PgDn|Ins|Del)$/.test(label) && !key.keypad)
    return [`CP_${label}`, label];
  return { Backspace: [label, 'Ctrl-H'], KPEnter: [label, 'Alt-Enter', 'Enter'] }[label] ?? [label];
}

/** The loaded macro file, and the keys and events that start its macros. */
export class Engine {
  program = new Program('', 'rbcomm');
  /** Called when another file has been loaded. */
  onLoad?: () => void;
  /** The built-in autodownloads are on. */
  autoStarts = true;
  /** The next hang-up leaves DTR low. */
  leaveDtrLow = false;
  /** Keys that Kermit's SET KEY has given a text to send. */
  readonly keyTexts = new Map<string, string>();
  private shipped?: Program[];
  private readonly underWay = new Map<string, { path: string; fiber: Fiber }>();
  private readonly states = new Map<unknown, unknown>();

  constructor(
    readonly runtime: Runtime,
    readonly commands: Commands,
    readonly facts: Facts,
  ) {}

  /** The loaded file's name, as `%M` gives it. */
  get name(): string {
    return basename(this.program.path, extname(this.program.path)) || 'RBCOMM';
  }

  /** The program's own keys. They are read when first needed, which keeps start-up short. */
  get defaults(): Program[] {
    return (this.shipped ??= [loadProgram(shippedPath('macros', 'RBCOMM.MAC'))]);
  }

  /** What a dialect keeps between macros; made on first use. */
  state<T>(kind: new (engine: Engine) => T): T {
    if (!this.states.has(kind)) this.states.set(kind, new kind(this));
    return this.states.get(kind) as T;
  }

  encode(text: string): Buffer {
    return encodeText(text, encodingOf(this.facts.settings));
  }

  /** Waits for a command. If the macro is stopped meanwhile, so is the command. */
  do<T>(result: T | Promise<T>): Routine<T> {
    return this.runtime.finish(result, () => this.commands.cancel());
  }

  /** Waits for a command that says whether it succeeded. One that cannot be done has failed, and the macro goes on. */
  *attempt(command: () => Promise<boolean>, quietly = false): Routine<boolean> {
    try {
      return yield* this.do(command());
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (!quietly) this.commands.notify(error.message, true);
      return false;
    }
  }

  /** Dials, and on connecting runs the entry's macros. Returns whether it connected. */
  *dialing(dial: () => Promise<DialResult>): Routine<boolean> {
    let result: DialResult | undefined;
    if (!(yield* this.attempt(async () => (result = await dial()).outcome === 'connected'))) return false;
    yield* this.runtime.asUserMacro(this.connected(result!));
    return true;
  }

  private *connected({ macro, dialect, label, keptCall, waited }: DialResult): Routine {
    if (macro) yield* this.install(this.read(macro, dialect));
    else if (!keptCall) yield* this.endWhens(false);
    const linked = label !== undefined && (yield* this.state(Events).run(label));
    if (!linked) yield* this.event(keptCall ? 'Reconnect' : 'Auto');
    if (!linked && !keptCall && (waited || this.program.bindings.has('Alarm'))) yield* this.alarm();
  }

  /** The `%` values, with the user's answers to the `%I` prompts of `template`. */
  *valuesFor(template: string): Routine<Substitutions> {
    const values: Substitutions = { ...this.facts.substitutions };
    for (const prompt of promptsIn(template)) {
      values[`I${prompt}`] = yield* this.do(this.commands.ask({ title: prompt }));
      if (values[`I${prompt}`] === undefined) throw new Aborted();
    }
    return values;
  }

  /** Runs from a step as a macro of its own. */
  *macroAt(program: Program, start: number): Routine {
    const thread = new Thread();
    try {
      yield* new Frame(this, program, start, thread).run();
    } finally {
      for (const finalise of thread.finalisers.values()) finalise();
    }
  }

  /** Runs the macro bound to a key, if there is one. */
  *call(label: string, thread: Thread): Routine {
    const binding = this.bindingOf(label);
    if (binding) yield* new Frame(this, ...binding, thread).run();
  }

  bindingOf(label: string): [Program, number] | undefined {
    const program = this.program.bindings.has(label)
      ? this.program
      : this.defaults.find(({ bindings }) => bindings.has(label));
    return program && [program, program.bindings.get(label)!];
  }

  /** Returns whether a macro took the key. With `defaultsOnly`, the loaded file's bindings are passed over. */
  press(key: Key, defaultsOnly = false): boolean {
    const { scheduler } = this.runtime;
    if (keyLabel(key) === 'Esc' && scheduler.isBusy) {
      scheduler.interruptWith(new Escaped());
      return true;
    }
    if (!defaultsOnly && this.runtime.offerKey(key)) return true;
    const text = defaultsOnly ? undefined : this.keyTexts.get(keyLabel(key));
    if (text !== undefined) return (this.commands.sendText(text), true);
    for (const program of defaultsOnly ? this.defaults.slice(-1) : [this.program, ...this.defaults]) {
      const label = labelsOf(key).find((candidate) => program.bindings.has(candidate));
      if (label === undefined) continue;
      scheduler.start(this.macroAt(program, program.bindings.get(label)!), program !== this.program);
      return true;
    }
    return false;
  }

  /** Finds and compiles a macro file. Nothing changes until it is given to `install`. */
  read(name: string, dialect?: Dialect): Program {
    const path = findMacroFile(name, [this.facts.folder, '.', shippedPath('macros')], this.program.path);
    if (!path) throw new Failure(`There is no macro file called ${name} in ${this.facts.folder}.`);
    return loadProgram(path, dialect);
  }

  /** The file in force when no entry names another. Someone whose default is a {COMMO} file gets {COMMO}'s keys too. */
  readDefault(): Program {
    const { macro } = this.facts.settings;
    const own = macro || findMacroFile('RBCOMM', [this.facts.folder]);
    const program = own ? this.read(own) : new Program('', 'rbcomm');
    if (program.dialect === 'commo')
      this.shipped = [loadProgram(shippedPath('macros', 'COMMO.MAC')), this.defaults.at(-1)!];
    return program;
  }

  /** Puts a file in force. Macros that it interrupts end, as do WHENs and DELAYEDs. */
  *install(program: Program): Routine {
    this.runtime.scheduler.dropOthers();
    this.runtime.triggers.clear();
    this.program = program;
    this.onLoad?.();
    this.state(Events).arm();
    yield* this.armTransfers();
    yield* this.event('OnLoad');
  }

  /** Runs the loaded file's macro for an event, if it has one. An event that its own macro causes is passed over. */
  *event(name: string): Routine<boolean> {
    const { program, underWay } = this;
    const { current, fibers } = this.runtime.scheduler;
    const earlier = underWay.get(name);
    if (!program.bindings.has(name) || (earlier?.path === program.path && fibers.includes(earlier.fiber)))
      return false;
    underWay.set(name, { path: program.path, fiber: current });
    try {
      yield* this.runtime.asUserMacro(this.macroAt(program, program.bindings.get(name)!));
    } finally {
      underWay.delete(name);
    }
    return true;
  }

  /** Cancels every WHEN; with `transfersToo`, the autodownloads stay off. */
  *endWhens(transfersToo: boolean): Routine {
    for (const trigger of this.runtime.triggers.onText.filter(({ onlyWhenIdle }) => !onlyWhenIdle))
      trigger.cancel();
    if (transfersToo) this.commands.setAutoStart((this.autoStarts = false));
    else yield* this.armTransfers();
  }

  /** Turns the autodownloads on: the file's own AutoDL if it has one, or else the built-in ones. */
  *armTransfers(): Routine {
    const { onText } = this.runtime.triggers;
    const before = new Set(onText);
    this.commands.setAutoStart((this.autoStarts = !this.program.bindings.has('AutoDL')));
    yield* this.event('AutoDL');
    for (const trigger of onText) trigger.isAutoDownload ||= !before.has(trigger);
  }

  *alarm(): Routine {
    if (!(yield* this.event('Alarm'))) this.commands.beep();
  }

  *hangUp(): Routine {
    if (this.program.bindings.has('CleanUp') && (yield* this.do(this.commands.isOnline())))
      yield* this.event('CleanUp');
    yield* this.hangUpOnly();
    yield* this.install(this.readDefault());
  }

  *hangUpOnly(): Routine {
    const { leaveDtrLow } = this;
    this.leaveDtrLow = false;
    yield* this.do(this.commands.hangUp(leaveDtrLow));
    yield* this.endWhens(false);
  }
}
