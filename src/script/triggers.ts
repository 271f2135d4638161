import { Alarm, type Clock } from '../base/clock.js';
import { Failure } from '../base/errors.js';
import { type Listener, Matcher, type MatchKind } from './matcher.js';
import type { Routine, Scheduler } from './scheduler.js';

export interface Trigger {
  action(): Routine;
  /** Times that it has fired and not yet finished. */
  owed: number;
  cancel(): void;
}

export interface TextTrigger extends Trigger {
  text: string;
  /** Times left; 0 for no limit. */
  times: number;
  /** Passed over while a macro is running. */
  onlyWhenIdle?: boolean;
  /** Set up by AutoDL; it does not keep an unattended run alive. */
  isAutoDownload?: boolean;
}

const MAX_TIMERS = 1000;

/** Text and times that start a macro, interrupting any other. */
export class Triggers {
  /** In the order in which they were set. */
  readonly onText: TextTrigger[] = [];
  readonly onTime: Trigger[] = [];
  private readonly matchers = new Map<MatchKind, Matcher<TextTrigger>>();
  private matched: TextTrigger[] = [];

  constructor(
    private readonly clock: Clock,
    private readonly scheduler: Scheduler,
  ) {}

  get arePending(): boolean {
    return (
      this.onTime.length > 0 ||
      this.onText.some((trigger) => !trigger.onlyWhenIdle && !trigger.isAutoDownload)
    );
  }

  get listening(): { listener: Listener<unknown>; heard(value: unknown): void }[] {
    const heard = (value: unknown): void => void this.matched.push(...(value as TextTrigger[]));
    return [...this.matchers.values()]
      .filter(({ isEmpty }) => !isEmpty)
      .map((listener) => ({ listener, heard }));
  }

  when(bytes: Uint8Array, kind: MatchKind, details: Omit<TextTrigger, 'owed' | 'cancel'>): TextTrigger {
    const matcher = this.matchers.get(kind) ?? new Matcher(kind);
    const cancel = (): void => {
      matcher.remove(trigger);
      remove(this.onText, trigger);
    };
    const trigger: TextTrigger = { ...details, owed: 0, cancel };
    this.matchers.set(kind, matcher.add(bytes, trigger));
    this.onText.push(trigger);
    return trigger;
  }

  /** With `everyMs` it repeats, missing a turn if the last one is still running. */
  after(ms: number, everyMs: number, action: () => Routine): Trigger {
    if (this.onTime.length >= MAX_TIMERS)
      throw new Failure(`More than ${MAX_TIMERS} delayed commands are pending.`);
    let due = this.clock.now() + ms;
    const alarm = new Alarm(this.clock, () => {
      due = Math.max(due + everyMs, this.clock.now());
      if (everyMs > 0) alarm.set(due - this.clock.now());
      else trigger.cancel();
      if (trigger.owed === 0) this.start([trigger]);
    });
    const cancel = (): void => {
      alarm.cancel();
      remove(this.onTime, trigger);
    };
    const trigger = { action, owed: 0, cancel };
    this.onTime.push(trigger);
    alarm.set(ms);
    return trigger;
  }

  clear(): void {
    for (const trigger of [...this.onText, ...this.onTime]) trigger.cancel();
  }

  /** Starts the triggers whose text has just ended. */
  startMatched(): void {
    const matched = this.matched.splice(0);
    const due = this.onText.filter(
      (trigger) => matched.includes(trigger) && !(trigger.onlyWhenIdle && this.scheduler.isBusy),
    );
    for (const trigger of due) if (trigger.times > 0 && --trigger.times === 0) trigger.cancel();
    this.start(due);
  }

  /** A trigger never interrupts itself: it runs again when it has finished. */
  private start(due: Trigger[]): void {
    const fresh = due.filter((trigger) => trigger.owed++ === 0);
    if (fresh.length > 0) this.scheduler.start(runInTurn(fresh));
  }
}

function* runInTurn(triggers: Trigger[]): Routine {
  try {
    for (const trigger of triggers) for (; trigger.owed > 0; trigger.owed--) yield* trigger.action();
  } finally {
    for (const trigger of triggers) trigger.owed = 0;
  }
}

function remove<T>(list: T[], item: T): void {
  if (list.includes(item)) list.splice(list.indexOf(item), 1);
}
