import { appendFileSync } from 'node:fs';
import { attempt, Failure } from '../../base/errors.js';
import { printable } from '../../base/format.js';
import type { KermitOptions } from '../../base/kermit-options.js';
import type { Question } from '../../base/questions.js';
import type { Settings } from '../../base/settings.js';
import type { Engine } from '../engine.js';
import type { TransferRequest } from '../host.js';
import { type Routine, stackFull } from '../scheduler.js';
import { type Command, firstWord, resolve } from './command.js';

const MAX_DEPTH = 30;

/** The state of Kermit's command language, and the running of one command. */
export class Kermit {
  readonly options: KermitOptions = { send: {}, receive: {} };
  readonly macros = new Map<string, string>();
  /** The server's dangerous services that are allowed. */
  readonly enabled = new Set<string>();
  readonly input = { seconds: 5, observesCase: false, quitsOnTimeout: false };
  readonly startFolder = process.cwd();
  prompt = 'Kermit>';
  delaySeconds = 5;
  overwrites = false;
  keepsIncomplete = true;
  debugging = false;
  packetLog?: string;
  sessionLog?: string;
  succeeded = true;
  /** A command other than INPUT has failed, and no IF has looked at that. */
  uncheckedFailure = false;
  /** The rest of the command file, or everything up to the prompt, is to be left out. */
  leaving?: 'file' | 'kermit';
  /** Set while the prompt is a pop-up, which shows this text. */
  popUpText?: string;
  private depth = 0;

  constructor(readonly engine: Engine) {}

  get isLocal(): boolean {
    return this.engine.facts.target !== undefined;
  }

  get transferRequest(): TransferRequest {
    const traces = this.packetLog || (this.debugging && this.isLocal);
    const trace: KermitOptions['trace'] = (direction, packet) => {
      const line = `${direction.padEnd(9)}${printable(Buffer.from(packet).toString('latin1'))}\n`;
      if (this.packetLog) attempt(`write ${this.packetLog}`, () => appendFileSync(this.packetLog!, line));
      else this.print(line);
    };
    return {
      protocol: 'kermit',
      existing: this.overwrites ? 'overwrite' : 'rename',
      deletePartial: !this.keepsIncomplete,
      kermit: { ...this.options, trace: traces ? trace : undefined },
    };
  }

  print(text: string): void {
    const lines = text.replace(/\r?\n$/, '');
    if (this.popUpText === undefined) this.engine.commands.print(lines);
    else this.popUpText += `${lines}\n`;
  }

  set(changes: Partial<Settings>): Routine {
    return this.engine.do(this.engine.commands.set(changes));
  }

  /** Empty if there is nobody to ask. */
  *ask(title: string, kind?: Question['kind']): Routine<string> {
    return (yield* this.engine.do(this.engine.commands.ask({ title, kind }))) ?? '';
  }

  /** Notes the result of a command that reports its own failure. */
  conclude(succeeded: boolean): void {
    this.succeeded = succeeded;
    if (!succeeded) this.uncheckedFailure = this.engine.runtime.uncheckedTimeout = true;
  }

  /** A command that fails says why, after `place`, and the next one runs. */
  *execute(text: string, root: Command, place = ''): Routine {
    const before = this.succeeded;
    try {
      if (++this.depth > MAX_DEPTH) {
        this.leaving = 'file';
        throw stackFull();
      }
      const isMacro = this.macros.has(firstWord(text)[0].toLowerCase());
      const { command, rest } = resolve(isMacro ? `do ${text}` : text, root);
      this.succeeded = /^if\b/i.test(text) || /^(echo|comment)/.test(command.names) ? before : true;
      yield* command.run!(this, rest) ?? [];
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (this.popUpText === undefined) this.engine.commands.notify(place + error.message, true);
      else this.print(`?${error.message}`);
      this.conclude(false);
    } finally {
      this.depth--;
    }
  }
}
