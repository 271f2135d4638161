import type { Question } from '../../base/questions.js';
import { substitute } from '../../base/substitute.js';
import type { Frame, Step } from '../program.js';
import { Aborted, type Routine } from '../scheduler.js';
import type { Parameter } from './arguments.js';

/** Lays out the steps of a command that controls another. */
export interface Assembler {
  /** Where the next step will go. */
  readonly here: number;
  emit(run: Step['run']): void;
  emitBody(): void;
}

/** A command word. It has `run`, or `assemble` if it controls the command after it. */
export interface Word {
  parameters: Parameter<unknown>[];
  run?(frame: Frame, ...args: unknown[]): Routine | void;
  assemble?(assembler: Assembler, ...args: unknown[]): void;
  /** Returns what is wrong with arguments that are each right by themselves. */
  check?(...args: unknown[]): string | undefined;
}

type ParametersOf<Args> = { [N in keyof Args]: Parameter<Args[N]> };

export function word<Args extends unknown[]>(
  parameters: [...ParametersOf<Args>],
  run: (frame: Frame, ...args: Args) => Routine | void,
  check?: (...args: Args) => string | undefined,
): Word {
  return { parameters, run, check } as Word;
}

export function controlWord<Args extends unknown[]>(
  parameters: [...ParametersOf<Args>],
  assemble: (assembler: Assembler, ...args: Args) => void,
): Word {
  return { parameters, assemble } as Word;
}

/** A word that is one call of the table of commands. */
export function command<Args extends unknown[]>(
  parameters: [...ParametersOf<Args>],
  call: (commands: Frame['engine']['commands'], ...args: Args) => unknown,
): Word {
  return word<Args>(parameters, function* ({ engine }, ...args) {
    yield* engine.do(call(engine.commands, ...args));
  });
}

/** An empty string stands for whatever the user types. Undefined if the user declines. */
export function* givenOrAsked(
  { engine }: Frame,
  given: string,
  question: Question,
): Routine<string | undefined> {
  if (given) return given;
  const answer = yield* engine.do(engine.commands.ask(question));
  if (answer === undefined && !engine.facts.hasScreen) throw new Aborted();
  return answer || undefined;
}

/** With its `%` references expanded. */
export function* expanded({ engine }: Frame, template: string): Routine<string> {
  return substitute(template, yield* engine.valuesFor(template));
}
