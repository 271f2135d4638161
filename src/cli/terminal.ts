import { existsSync, statSync } from 'node:fs';
import { isatty } from 'node:tty';
import { UsageError } from '../base/errors.js';
import { findFile } from '../base/paths.js';
import { checkSettings } from '../base/settings.js';
import { readTextFile } from '../base/text-file.js';
import { Directory, SIZE_LIMIT } from '../dial/directory.js';
import { type Entry, isPhoneNumber } from '../dial/entry.js';
import { selectEntries } from '../dial/selection.js';
import { winqvtHost } from '../dial/winqvt-files.js';
import { looksLikeTarget, parseTarget } from '../link/target.js';
import { Events } from '../script/commo/events.js';
import type { DialResult } from '../script/host.js';
import type { Routine } from '../script/scheduler.js';
import { manualEntry } from '../session/commands/dial.js';
import type { Controller } from '../session/controller.js';
import type { Options } from './options.js';
import { linkOf, perform, wire } from './wiring.js';
import type { Program } from '../script/program.js';

/** What to do at the start: open a target, call entries, or (with neither) ask. */
interface Plan {
  target?: string;
  entries?: Entry[];
  /** Its settings apply to the target. */
  host?: Entry;
}

export function hasTerminal(): boolean {
  return isatty(0) && isatty(1) && process.env.TERM !== 'dumb';
}

export async function takeScreen(controller: Controller): Promise<import('../ui/screen-seat.js').ScreenSeat> {
  return new (await import('../ui/screen-seat.js')).ScreenSeat(controller);
}

function winqvtPlan(path: string, link: string | undefined): Plan {
  const { dialsOnLoad, ...host } = winqvtHost(readTextFile(path, SIZE_LIMIT).split('\n'), path);
  host.settings = checkSettings(host.settings);
  return dialsOnLoad
    ? { entries: new Directory(path).read().entries }
    : { host, target: link ?? host.settings.modem };
}

function planOf(controller: Controller, argument: string | undefined, options: Options): Plan {
  if (argument === undefined) return { target: linkOf(options) };
  const hostFile = /\.vt$/i.test(argument) && findFile(argument);
  if (hostFile) return winqvtPlan(hostFile, options.link);
  if (looksLikeTarget(argument) || (existsSync(argument) && statSync(argument).isCharacterDevice()))
    return (parseTarget(argument), { target: argument });
  const { directory } = controller;
  const entries = selectEntries(argument, directory.read().entries);
  if (entries.length > 0) return { entries };
  if (argument.includes('/')) return { target: argument };
  if (
    /^[\w@.-]+[.@:][\w.-]+$|^tty\w+$/.test(argument) ||
    (isPhoneNumber(argument) && /\d{3}\D?\d{4}/.test(argument))
  )
    return { entries: [manualEntry(argument)] };
  throw new UsageError(
    `"${argument}" is neither a target nor an entry in ${directory.path}; "rbcomm --help" shows the forms.`,
  );
}

/** Connects and runs the start-up macros. Returns whether there is a connection. */
function* start(controller: Controller, program: Program, { target, entries, host }: Plan): Routine<boolean> {
  const { engine, commands, session } = controller;
  const release = session.router.hold();
  const open = async (): Promise<boolean> => {
    if (host) await session.adopt(host);
    await session.connection.open(target!);
    return true;
  };
  const opened =
    target !== undefined &&
    (yield* engine.attempt(() =>
      open().catch((error: Error) => (session.seat.record(error.message, true), false)),
    ));
  session.clock.after(0, release);
  yield* engine.install(program);
  if (opened) yield* engine.event('Auto');
  if ((yield* engine.state(Events).run(session.settings.startLabel)) || target !== undefined) return opened;
  const dial = (): Promise<DialResult> =>
    entries
      ? commands.dialEntries(entries, {
          rounds: session.seat.isAttended || entries.length > 1 ? attackRounds(entries) : 1,
        })
      : commands.dial(undefined, { rounds: 1 });
  return engine.program.bindings.has('OnLoad') && session.link && !entries
    ? true
    : yield* engine.dialing(dial);
}

/** Numbers are tried until one answers, as with Alt-Q; one address that fails will not do better the next time. */
function attackRounds(entries: Entry[]): number {
  return entries.length > 1 || isPhoneNumber(entries[0].target) ? 0 : 1;
}

export async function terminal(argument: string | undefined, options: Options): Promise<number> {
  const { controller, seat } = wire(options);
  const { session, engine } = controller;
  const plan = planOf(controller, argument, options);
  // A macro file with errors is reported before the screen can hide them.
  const program = engine.readDefault();
  session.connection.followsPort = true;
  session.display.showsHex = options.hex ?? false;
  if (!plan.entries) controller.dialer.modem = undefined;
  if (options.plain || !hasTerminal()) {
    if (!isatty(0) && !plan.target && !plan.entries)
      throw new UsageError('With no terminal, give a target to connect to; "rbcomm --help" shows the forms.');
    return (await import('./plain.js')).runPlain(controller, seat, start(controller, program, plan));
  }
  await takeScreen(controller);
  controller.start(
    (function* (): Routine {
      yield* start(controller, program, plan);
    })(),
  );
  return controller.finished;
}

/** Shows one window, and leaves unless a call has been made from it. */
export async function showWindow(
  options: Options,
  name: string,
  show: (controller: Controller) => Routine<unknown>,
): Promise<number> {
  if (!hasTerminal())
    throw new UsageError(
      `"rbcomm ${name}" needs a terminal; "rbcomm ${name.split(' ')[0]} --help" shows what works without one.`,
    );
  const { controller } = wire(options);
  await takeScreen(controller);
  await perform(controller, show(controller));
  if (!controller.session.link) void controller.exit(0);
  return controller.finished;
}

export function editDirectory(options: Options): Promise<number> {
  return showWindow(options, 'dir edit', function* ({ engine, commands }) {
    yield* engine.install(engine.readDefault());
    yield* engine.dialing(() => commands.dial(undefined, { rounds: 1 }));
  });
}
