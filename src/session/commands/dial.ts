import { extname, join, resolve } from 'node:path';
import { Failure } from '../../base/errors.js';
import { formatDateTime } from '../../base/format.js';
import { expandHome, findFile } from '../../base/paths.js';
import { userShell } from '../../base/shell.js';
import { Directory } from '../../dial/directory.js';
import { type Entry, identityOf, isPhoneNumber } from '../../dial/entry.js';
import { passwordOf } from '../../dial/password.js';
import { selectEntries } from '../../dial/selection.js';
import { listPorts } from '../../link/ports.js';
import { completeAddress } from '../../link/target.js';
import type { DialCommands, DialOptions, DialResult } from '../../script/host.js';
import type { Controller } from '../controller.js';
import { macrosOf } from '../dialer.js';
import type { DirectoryView } from '../seat.js';
import { changeDirectory } from './entry-editor.js';

const NOTHING: DialResult = { outcome: 'nothing', response: '' };
const STOPPED: DialResult = { outcome: 'stopped', response: '' };

/** The directory that a name means: in the current folder or the configuration folder, with or without its extension. */
export function directoryAt(name: string, folder: string): Directory {
  if (!name) return new Directory(join(folder, 'directory.toml'));
  const extensions = extname(name) ? [''] : ['.toml', '.DIR', '.FON', '.lst', '', '.RBD'];
  const candidates = ['.', folder].flatMap((place) =>
    extensions.map((extension) => resolve(place, expandHome(name) + extension)),
  );
  const found = candidates.map(findFile).find(Boolean);
  if (!found && !/\.toml$/i.test(name))
    throw new Failure(`There is no directory called ${name}, here or in ${folder}.`);
  return new Directory(found ?? resolve(/[/\\]/.test(name) ? '.' : folder, expandHome(name)));
}

/** An entry for a number or address that is in no directory. */
export function manualEntry(typed: string): Entry {
  const target = isPhoneNumber(typed) ? typed.trim() : completeAddress(typed);
  return { name: target, target, settings: {} };
}

export function dialCommands(controller: Controller): DialCommands {
  const { session, dialer } = controller;
  /** Identities, in the order to dial them; one may be there more than once. */
  let marked: string[] = [];
  let lastList = '';
  let reportedProblems = '';

  const entries = (): Entry[] => {
    const { entries: all, problems } = controller.directory.read();
    if (problems.join() !== reportedProblems)
      for (const problem of problems.slice(0, 10)) session.seat.record(problem, true);
    reportedProblems = problems.join();
    return all;
  };
  const markedEntries = (): Entry[] => {
    const known = new Map(entries().map((entry) => [identityOf(entry), entry]));
    return marked.flatMap((identity) => known.get(identity) ?? []);
  };
  const setMark = (entry: Entry, on: boolean): void => {
    marked = marked.filter((identity) => identity !== identityOf(entry));
    if (on) marked.push(identityOf(entry));
  };

  const countCall = (entry: Entry): void => {
    try {
      const { directory } = controller;
      if (directory.isWritable && entries().includes(entry))
        directory.countCall(entry, formatDateTime(new Date()));
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      session.seat.notify(error.message, true);
    }
  };

  const call = async (queue: Entry[], options: DialOptions): Promise<DialResult> => {
    if (queue.length === 0) return NOTHING;
    if (session.carrier.isPresent && !(dialer.modem && !session.carrier.isPort && !dialer.call.entry)) {
      const choices = [
        { key: 'Y', label: 'Yes, hang up and call' },
        { key: 'N', label: "No, keep this call and take the entry's settings" },
      ];
      const asks = !options.keepCall && session.seat.isAttended;
      const answer = asks
        ? await session.seat.choose({ title: 'Hang up first?', choices })
        : options.keepCall
          ? 'N'
          : 'Y';
      if (!answer) return STOPPED;
      if (answer === 'Y') await dialer.hangUp();
      else {
        await session.adopt(queue[0], dialer.defaults);
        dialer.onTry?.(queue[0]);
        return { ...macrosOf(queue[0]), outcome: 'connected', response: '', keptCall: true };
      }
    }
    if (queue.length > 1) marked = queue.map(identityOf);
    const result = await dialer.dial(queue, options);
    if (result.outcome !== 'connected') return result;
    setMark(session.entry!, false);
    countCall(session.entry!);
    return result;
  };

  const fromWindow = async (options: DialOptions): Promise<DialResult> => {
    const ports = (await listPorts()).map(({ path, description }) => ({
      name: path,
      target: path,
      description,
      settings: {},
    }));
    // Most machines have a ttyS0 with nothing on it, so it is not the first choice.
    const builtIn = ports.filter(({ target }) => /ttyS\d+$/.test(target));
    const shell = { name: 'Local shell', target: `exec:${userShell()}`, settings: {} };
    const view: DirectoryView = {
      title: 'Dialing directory',
      entries,
      others: [...ports.filter((port) => !builtIn.includes(port)), shell, ...builtIn],
      isMarked: (entry) => marked.includes(identityOf(entry)),
      toggleMark: (entry) => setMark(entry, !view.isMarked(entry)),
      lastList,
      filter: '',
      cursor: 0,
    };
    for (let choice; (choice = await session.seat.pickEntries(view));) {
      if (choice.action === 'command') {
        const { key } = choice;
        session.clock.after(0, () => controller.press(key, true));
        break;
      }
      if (choice.action === 'marked') return call(markedEntries(), { ...options, rounds: 0 });
      if (choice.action === 'dial') {
        lastList = choice.list ?? lastList;
        return call(choice.entries, options);
      }
      const typed =
        choice.action === 'manual' && (await session.seat.ask({ title: 'Number or address to call' }));
      if (typed) return call([manualEntry(typed)], options);
      if (choice.action !== 'manual') await changeDirectory(session, controller.directory, choice, view);
    }
    return STOPPED;
  };

  return {
    async dial(which, options) {
      if (which === undefined) return fromWindow(options);
      const queue = selectEntries(which, entries());
      if (queue.length === 0)
        throw new Failure(`There is no entry ${which} in ${controller.directory.path}.`);
      lastList = which;
      return call(queue, options);
    },
    dialNumber: (number, options) =>
      call(
        [{ ...manualEntry(number), settings: isPhoneNumber(number) ? (session.entry?.settings ?? {}) : {} }],
        options,
      ),
    dialEntries: call,
    dialQueue: (options, ask) =>
      marked.length === 0 && ask ? fromWindow(options) : call(markedEntries(), options),
    mark(text, on, lastOnly) {
      const holds = ({ name, target, label = '' }: Entry): boolean =>
        `${name} ${target} ${label}`.toLowerCase().includes(text!.toLowerCase());
      const entry = text === undefined ? session.entry : entries().find(holds);
      if (text === undefined && !lastOnly) marked = [];
      else if (entry) setMark(entry, on);
    },
    setDialDefaults: (settings) => void Object.assign(dialer.defaults, settings),
    hangUp: (leaveDtrLow) => dialer.hangUp(leaveDtrLow),
    initModem: () => dialer.initModem(),
    password: async () => (controller.secret = session.entry ? await passwordOf(session.entry) : ''),
    endCallInLog: () => dialer.call.end(),
    restartTimer: () => void (dialer.call.timerStartedAt = session.clock.now()),
    async openLine(target) {
      if (target) await session.connection.open(completeAddress(target));
      else await session.connection.close();
    },
  };
}
