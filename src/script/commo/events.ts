import { convert } from '../../base/commo-text.js';
import type { Engine } from '../engine.js';
import type { Routine } from '../scheduler.js';
import { significant } from './variables.js';

/** The {COMMO} macros that start by themselves. A label that the loaded file lacks is ignored. */
export class Events {
  noCarrierLabel: string;
  /** The default file comes back when the call ends. */
  reloadsDefault = false;
  private autoReceives: string[];

  constructor(private readonly engine: Engine) {
    this.noCarrierLabel = engine.facts.settings.noCarrierLabel;
    this.autoReceives = [...engine.facts.settings.autoReceive];
  }

  *run(label: string): Routine<boolean> {
    const { engine } = this;
    const start = engine.program.labels.get(significant(label));
    if (start !== undefined) yield* engine.runtime.asUserMacro(engine.macroAt(engine.program, start));
    return start !== undefined;
  }

  /** `item` is "label,text". Without one, forgets them all, and the built-in autodownloads too. */
  addAutoReceive(item: string): void {
    if (!item) this.engine.commands.setAutoStart((this.engine.autoStarts = false));
    this.autoReceives = item ? [...new Set([...this.autoReceives, item])] : [];
    this.arm();
  }

  /** Sets the Auto Receive strings as triggers. */
  arm(): void {
    const { engine } = this;
    const { triggers } = engine.runtime;
    for (const trigger of triggers.onText.filter(({ onlyWhenIdle }) => onlyWhenIdle)) trigger.cancel();
    for (const item of this.autoReceives) {
      const [label, ...rest] = item.split(',');
      if (!engine.program.labels.has(significant(label))) continue;
      const text = convert(rest.join(','));
      const action = (): Routine => this.runQuietly(label);
      triggers.when(engine.encode(text), 'plain', { text, times: 0, onlyWhenIdle: true, action });
    }
  }

  *carrierLost(): Routine {
    if (this.engine.runtime.scheduler.isBusy) return;
    yield* this.run(this.noCarrierLabel);
    if (this.reloadsDefault) yield* this.engine.install(this.engine.readDefault());
    this.reloadsDefault = false;
  }

  private *runQuietly(label: string): Routine {
    yield* this.run(label);
  }
}
