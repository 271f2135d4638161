import { Diagnostics, parseWith, type Place, type Source } from './diagnostics.js';
import { Matcher } from './matcher.js';
import { type Frame, Program } from './program.js';
import type { Routine } from './scheduler.js';

interface ScriptLine {
  kind: 'label' | 'command' | 'broken';
  name: string;
  args: { kind: 'string' | 'number' | 'word'; value: string }[];
  written?: string;
  line: number;
  column: number;
}

interface Command {
  usage: string;
  /** Matches the initials of the arguments' kinds. */
  shape: RegExp;
  jumps?: boolean;
  run(frame: Frame, ...args: string[]): Routine | void;
}

function jump(name: string, when: (succeeded: boolean) => boolean): Command {
  return {
    usage: `${name} LABEL`,
    shape: /^[wn]$/,
    jumps: true,
    run(frame, label) {
      if (name !== 'goto') frame.engine.runtime.uncheckedTimeout = false;
      if (when(frame.thread.succeeded)) frame.next = frame.program.labels.get(label.toLowerCase())!;
    },
  };
}

const COMMANDS = new Map<string, Command>(
  Object.entries({
    dial: {
      usage: 'dial "NUMBER"',
      shape: /^s$/,
      *run({ engine, thread }, number) {
        const dial = async (): Promise<boolean> =>
          (await engine.commands.dialNumber(number, { rounds: 1 })).outcome === 'connected';
        thread.succeeded = yield* engine.attempt(dial);
      },
    },
    type: { usage: 'type "TEXT"', shape: /^s$/, run: ({ engine }, text) => engine.commands.sendText(text) },
    wait: {
      usage: 'wait SECONDS ["TEXT"]',
      shape: /^ns?$/,
      *run({ engine, thread }, seconds, text) {
        const { runtime } = engine;
        const ms = Math.min(Number(seconds), 2e6) * 1000;
        if (!text) return yield* runtime.sleep(ms);
        thread.succeeded =
          (yield* runtime.listen(new Matcher('caseless').add(engine.encode(text), true), ms)) !== undefined;
        runtime.uncheckedTimeout = !thread.succeeded;
      },
    },
    if_err_goto: jump('if_err_goto', (succeeded) => !succeeded),
    if_noerr_goto: jump('if_noerr_goto', (succeeded) => succeeded),
    goto: jump('goto', () => true),
    exit: { usage: 'exit', shape: /^$/, run: (frame) => frame.stop() },
  } satisfies Record<string, Command>),
);

/** Throws a CompileError that lists everything wrong. */
export function compileWinqvt(source: Source): Program {
  const diagnostics = new Diagnostics();
  const program = new Program(source.path, 'winqvt');
  const lines = parseWith<ScriptLine[]>('winqvt', source.text);
  const labels = lines.filter(({ kind }) => kind === 'label').map(({ name }) => name.toLowerCase());
  for (const { kind, name, args, line, column } of lines) {
    const place: Place = { source, line, column };
    const command = COMMANDS.get(name?.toLowerCase());
    if (kind === 'label')
      program.labels.set(name.toLowerCase(), program.labels.get(name.toLowerCase()) ?? program.steps.length);
    else if (kind === 'broken')
      diagnostics.error(place, 'This is neither a command nor a label; check its quotes.');
    else if (!command) diagnostics.unknown(place, 'command', name, [...COMMANDS.keys()]);
    else if (!command.shape.test(args.map((arg) => arg.kind[0]).join('')))
      diagnostics.error(place, `Write this as: ${command.usage}`);
    else if (command.jumps && !labels.includes(args[0].value.toLowerCase()))
      diagnostics.unknown(place, 'label', args[0].value, labels);
    else program.steps.push({ place, run: (frame) => command.run(frame, ...args.map(({ value }) => value)) });
  }
  diagnostics.throwIfAny();
  program.bindings.set('Auto', 0);
  program.text = `${lines.map(({ written, name }) => written ?? `${name}:`).join('\n')}\n`;
  return program;
}
