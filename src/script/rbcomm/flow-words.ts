import { msUntilTimeOfDay, TICK_MS } from '../../base/clock.js';
import { Matcher, type MatchKind } from '../matcher.js';
import type { Frame } from '../program.js';
import { Aborted, type Routine } from '../scheduler.js';
import type { Trigger } from '../triggers.js';
import { duration, key, number, oneOf, optional, text, timeOfDay } from './arguments.js';
import { type Assembler, controlWord, word, type Word } from './word.js';

/** What LAST and ABORT_UNTIL refer to. */
class Pending {
  lastWhen?: Trigger;
  lastDelayed?: Trigger;
  /** A loop ends if this has changed since it began. */
  untilsAborted = 0;
}

const CONDITIONS = ['SUCCESS', 'FAILED', 'CONNECTED', 'OFFLINE'] as const;

function* holds({ engine, thread }: Frame, condition: string): Routine<boolean> {
  if (condition === 'DV' || condition === 'NOT') return condition === 'NOT';
  if (condition === 'CONNECTED' || condition === 'OFFLINE') {
    return (yield* engine.do(engine.commands.isOnline())) === (condition === 'CONNECTED');
  }
  engine.runtime.uncheckedTimeout = false;
  return thread.succeeded === (condition === 'SUCCESS');
}

/** Emits the body as a macro of its own, for `arm` to have started later. */
function deferred(assembler: Assembler, arm: (frame: Frame, action: () => Routine) => void): void {
  const start = assembler.here + 1;
  assembler.emit((frame) => {
    const { engine, program } = frame;
    arm(frame, () => engine.macroAt(program, start));
    frame.next = end;
  });
  assembler.emitBody();
  assembler.emit((frame) => frame.stop());
  const end = assembler.here;
}

function whenWord(kind: MatchKind): Word {
  return controlWord([number(0, 1e9), text], (assembler, times, string) =>
    deferred(assembler, ({ engine }, action) => {
      engine.state(Pending).lastWhen = engine.runtime.triggers.when(engine.encode(string), kind, {
        text: string,
        times,
        action,
      });
    }),
  );
}

function timed(assembler: Assembler, delayMs: () => number, everySeconds = 0): void {
  deferred(assembler, ({ engine }, action) => {
    engine.state(Pending).lastDelayed = engine.runtime.triggers.after(delayMs(), everySeconds * 1000, action);
  });
}

/** Polling the carrier in a loop with nothing else in it would take a whole processor. */
const CARRIER_POLL_MS = 10;

export const FLOW_WORDS: Record<string, Word> = {
  IF: {
    ...controlWord<[string, string]>(
      [oneOf(...CONDITIONS, 'DV', 'NOT'), optional(oneOf<string>('DV'), '')],
      (assembler, condition) => {
        assembler.emit(function* (frame) {
          if (!(yield* holds(frame, condition))) frame.next = end;
        });
        assembler.emitBody();
        const end = assembler.here;
      },
    ),
    check: (first, second) =>
      (first === 'NOT') === (second === 'DV') ? undefined : 'NOT goes only with DV, as in IF NOT DV.',
  },

  UNTIL: controlWord([oneOf(...CONDITIONS)], (assembler, condition) => {
    const top = assembler.here + 1;
    assembler.emit(({ engine, counters }) => void counters.set(top, engine.state(Pending).untilsAborted));
    assembler.emitBody();
    assembler.emit(function* (frame) {
      const { engine, counters } = frame;
      if (counters.get(top) !== engine.state(Pending).untilsAborted || (yield* holds(frame, condition)))
        return;
      if (condition === 'CONNECTED' || condition === 'OFFLINE') yield* engine.runtime.sleep(CARRIER_POLL_MS);
      frame.next = top;
    });
  }),

  REPEAT: controlWord([number(0, 1e9)], (assembler, times) => {
    const top = assembler.here + 1;
    assembler.emit((frame) => {
      frame.counters.set(top, times);
      if (times === 0) frame.next = end;
    });
    assembler.emitBody();
    assembler.emit((frame) => {
      const left = (frame.counters.get(top) ?? 1) - 1;
      frame.counters.set(top, left);
      if (left > 0) frame.next = top;
    });
    const end = assembler.here;
  }),

  FORCE_CLEANUP: controlWord([key], (assembler, label) => {
    assembler.emit(({ engine, thread, guards }) => {
      guards.push({ cleanUp: () => engine.call(label, thread), end });
    });
    assembler.emitBody();
    assembler.emit(({ guards }) => guards.pop()?.cleanUp());
    const end = assembler.here;
  }),

  WHEN: whenWord('exact'),
  WHENI: whenWord('caseless'),
  DELAYED: controlWord([duration], (assembler, seconds) => timed(assembler, () => seconds * 1000)),
  EVERY: controlWord([duration, duration], (assembler, seconds, every) =>
    timed(assembler, () => seconds * 1000, every),
  ),
  AT: controlWord([timeOfDay], (assembler, seconds) => timed(assembler, () => msUntilTimeOfDay(seconds))),

  ENDWHEN: word([oneOf('ALL', 'ALL_XFER', 'LAST')], function* ({ engine }, which) {
    const pending = engine.state(Pending);
    const last = which === 'LAST' ? pending.lastWhen : undefined;
    pending.lastWhen = undefined;
    if (last) last.cancel();
    else yield* engine.endWhens(which === 'ALL_XFER');
  }),

  CANCEL_DELAYED: word([oneOf('ALL', 'LAST')], ({ engine }, which) => {
    const pending = engine.state(Pending);
    for (const trigger of which === 'ALL' ? [...engine.runtime.triggers.onTime] : [pending.lastDelayed])
      trigger?.cancel();
    pending.lastDelayed = undefined;
  }),

  CANCEL_ALL: word([], function* ({ engine }) {
    for (const trigger of [...engine.runtime.triggers.onTime]) trigger.cancel();
    engine.commands.limitWindow(0, 0, 255, 255);
    yield* engine.endWhens(false);
  }),
  ABORT: word([], () => {
    throw new Aborted();
  }),
  ABORT_UNTIL: word([], ({ engine }) => void engine.state(Pending).untilsAborted++),

  CALL: word([key], function* ({ engine, thread }, label) {
    yield* engine.call(label, thread);
    yield* engine.runtime.breathe();
  }),

  GOTO_KEY: word([key], function* (frame, label) {
    while (frame.guards.length > 0) yield* frame.guards.pop()!.cleanUp();
    const binding = frame.engine.bindingOf(label);
    if (binding) [frame.program, frame.next] = binding;
    else frame.stop();
  }),

  PAUSE: word([number(0, 1e7)], ({ engine }, ticks) => engine.runtime.sleep(ticks * TICK_MS)),

  WAITFOR: word([duration, text], function* ({ engine, thread }, seconds, string) {
    const matcher = new Matcher<true>('exact').add(engine.encode(string), true);
    thread.succeeded = string === '' || (yield* engine.runtime.listen(matcher, seconds * 1000)) !== undefined;
    engine.runtime.uncheckedTimeout = !thread.succeeded;
  }),
};
