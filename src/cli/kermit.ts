import { join } from 'node:path';
import { UsageError } from '../base/errors.js';
import { typedText } from '../base/keys.js';
import { findFile } from '../base/paths.js';
import type { TerminalVisit } from '../script/host.js';
import { executeAll, splitCommands } from '../script/kermit/commands.js';
import { Kermit } from '../script/kermit/interpreter.js';
import { promptLoop } from '../script/kermit/prompt.js';
import type { Routine } from '../script/scheduler.js';
import type { Controller } from '../session/controller.js';
import type { SessionEvent } from '../session/session.js';
import type { LineSeat } from '../ui/line-seat.js';
import { hasTerminal, takeScreen } from './terminal.js';
import { interrupt, onInterrupt, perform, STDIO, wire } from './wiring.js';

const USAGE = `Usage: rbcomm kermit [FILE] [flags]

  -l TARGET  the line        -b N      its speed       -p e|o|m|s|n  parity
  -s FILE... send            -r        receive         -g NAME       get from a server
  -a NAME    other name      -x        be a server     -f            finish the server
  -i  binary -T  text        -w        overwrite       -e N          packet length
  -c  connect first          -n        connect last    -S            stay at the prompt
  -C "command, command"      -y FILE   start-up file   -Y            no start-up file

FILE is a command file. With no line, standard input and output are used.
With nothing to do, the prompt appears; type ? there.`;

const PARITIES: Partial<Record<string, string>> = { e: 'even', o: 'odd', m: 'mark', s: 'space', n: 'none' };

type Flags = Map<string, string[]>;

/** Flags may be run together, as in -is FILE; the one that takes a value comes last. */
function flagsOf(args: readonly string[]): Flags {
  const flags: Flags = new Map();
  for (let at = 0; at < args.length; at++) {
    if (!args[at].startsWith('-')) flags.set('', [args[at]]);
    for (const letter of args[at].startsWith('-') ? args[at].slice(1) : '') {
      if (!'lbpsrgaxfiTwecnSCyYqXjh'.includes(letter))
        throw new UsageError(`There is no flag -${letter}; "rbcomm kermit -h" lists them.`);
      const values = 'lbpsgaeCyj'.includes(letter) ? [args[++at]] : [];
      while (letter === 's' && args[at + 1] && !args[at + 1].startsWith('-')) values.push(args[++at]);
      if (values.includes(undefined!)) throw new UsageError(`-${letter} needs a value after it.`);
      flags.set(letter, values);
    }
  }
  return flags;
}

/** The flags as commands: those that must all succeed first, and then the actions. */
function commandsOf(flags: Flags): { settings: string[]; actions: string[] } {
  const each = (table: Record<string, (value: string, all: string[]) => string | string[]>): string[] =>
    Object.entries(table).flatMap(([letter, command]) =>
      flags.has(letter) ? command(flags.get(letter)![0], flags.get(letter)!) : [],
    );
  const other = flags.has('a') ? ` {${flags.get('a')![0]}}` : '';
  const settings = each({
    b: (speed) => `set speed ${speed}`,
    p: (parity) => `set parity ${PARITIES[parity] ?? parity}`,
    e: (length) => `set receive packet-length ${length}`,
    i: () => 'set file type binary',
    T: () => 'set file type text',
    w: () => 'set warning off',
    l: (line) => `set line {${line}}`,
    j: (host) => `set host ${host}`,
  });
  const actions = each({
    '': (file) => `take {${file}}`,
    C: splitCommands,
    c: () => 'connect',
    s: (file, all) =>
      all.length === 1 ? `send {${file}}${other}` : `msend ${all.map((name) => `{${name}}`).join(' ')}`,
    r: () => `receive${other}`,
    g: (name) => `get {${name}}${other}`,
    x: () => 'server',
    f: () => 'finish',
    n: () => 'connect',
  });
  return { settings, actions };
}

async function visitTerminal(controller: Controller, lineSeat: LineSeat): Promise<TerminalVisit> {
  const { session } = controller;
  const screen = await takeScreen(controller);
  const typed: string[] = [];
  let wake = (): void => {};
  const onEvent = (event: SessionEvent): void => void (event === 'closed' && wake());
  screen.keyboard.onEscape = (key) => (typed.push(typedText(key) ?? (key.ctrl ? key.name : '?')), wake());
  screen.notify(`${session.settings.prefix} C goes back to Kermit.`);
  session.observers.add(onEvent);
  return {
    async nextEscape() {
      if (session.link && typed.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      return typed.shift() ?? 'C';
    },
    leave() {
      session.observers.delete(onEvent);
      screen.leave();
      session.seat = lineSeat;
    },
  };
}

export async function main(args: string[]): Promise<number> {
  const flags = args[0] === '--help' ? undefined : flagsOf(args);
  if (!flags || flags.has('h')) return (console.log(USAGE), 0);
  const { controller, seat } = wire({});
  const { engine, session } = controller;
  const kermit = engine.state(Kermit);
  const { settings, actions } = commandsOf(flags);
  const startUp = flags.has('Y')
    ? undefined
    : (flags.get('y')?.[0] ?? findFile(join(session.settingsFile.folder, 'kermit.ini')));
  const transfers = [...'srgxf'].some((letter) => flags.has(letter));
  controller.standIn = STDIO;
  seat.readsAnswers = !transfers;
  seat.showRemote();
  if (hasTerminal()) seat.visitTerminal = () => visitTerminal(controller, seat);
  // The receiver of a command-line send is waiting already, or starts by itself.
  if (flags.has('s')) kermit.delaySeconds = 0;
  onInterrupt(() => void (interrupt(controller) || controller.exit(1)));
  setInterval(() => {}, 1 << 30);

  const work = function* (): Routine {
    yield* engine.runtime.asUserMacro(executeAll(kermit, startUp ? [`take {${startUp}}`] : []));
    kermit.uncheckedFailure = false;
    yield* engine.runtime.asUserMacro(executeAll(kermit, settings));
    if (kermit.uncheckedFailure) return;
    yield* engine.runtime.asUserMacro(executeAll(kermit, actions));
    if (kermit.leaving !== 'kermit' && (!transfers || flags.has('S'))) yield* promptLoop(engine);
  };
  const finish = (): Promise<never> =>
    controller.exit(Number(engine.runtime.uncheckedTimeout && !(seat.hasKeyboard && !transfers)));
  return Promise.race([controller.finished, perform(controller, work()).then(finish)]);
}
