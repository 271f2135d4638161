import { atMost } from '../base/clock.js';
import { Failure } from '../base/errors.js';
import { type Key, keyLabel } from '../base/keys.js';
import { compactLineSettings } from '../base/line-settings.js';
import type { Substitutions } from '../base/substitute.js';
import type { Directory } from '../dial/directory.js';
import { Events } from '../script/commo/events.js';
import { Variables } from '../script/commo/variables.js';
import { Engine } from '../script/engine.js';
import type { Commands, Facts } from '../script/host.js';
import { loadProgram } from '../script/load.js';
import { Runtime } from '../script/runtime.js';
import { Aborted, type Routine } from '../script/scheduler.js';
import type { Channel } from '../transfer/channel.js';
import type { Job } from '../transfer/job.js';
import { armAutoStart } from './auto-start.js';
import { dialCommands, directoryAt, manualEntry } from './commands/dial.js';
import { lineCommands } from './commands/line.js';
import { screenCommands } from './commands/screen.js';
import { systemCommands } from './commands/system.js';
import { kermitCommands, transferCommands } from './commands/transfer.js';
import { windowCommands } from './commands/windows.js';
import type { Opener } from './connection.js';
import { Dialer } from './dialer.js';
import { Paster } from './paster.js';
import type { Session, SessionEvent } from './session.js';
import { watchFiles } from './watch.js';

/** On leaving, output gets this long to move before it is given up. */
const PATIENCE_MS = { attended: 300, unattended: 10_000 };

/** Joins a session to the macro engine through the table of commands. Keys and macros both come through here. */
export class Controller {
  readonly engine: Engine;
  readonly commands: Commands;
  readonly dialer: Dialer;
  readonly paster: Paster;
  /** The transfer under way. */
  job?: Job;
  /** The user is choosing what to send, so a remote `rz` need not ask. */
  isChoosingUpload = false;
  transfersMade = 0;
  lastTransfer: string[] = [];
  /** The password last fetched, which is not echoed or shown when it is sent. */
  secret?: string;
  /** A macro has been aborted, or has stopped on an error. */
  hasFailed = false;
  /** While this is not 0, keys wait their turn behind a command that is about to finish. */
  holds = 0;
  /** Opens the line for a transfer when there is no connection. */
  standIn?: Opener;
  /** Called when macros start, end or wait, and when a hold ends. */
  readonly observers = new Set<() => void>();
  /** Resolves to the exit status once everything has been closed. */
  readonly finished: Promise<number>;
  private finish!: (status: number) => void;
  private isLeaving = false;
  private autoStarts = false;
  private inOnAbort = false;
  private stopWatching?: () => void;
  private openDirectory?: { name: string; directory: Directory };

  constructor(readonly session: Session) {
    this.finished = new Promise((resolve) => (this.finish = resolve));
    this.dialer = new Dialer(session);
    this.paster = new Paster(session);
    this.commands = {
      ...lineCommands(this),
      ...dialCommands(this),
      ...transferCommands(this),
      ...kermitCommands(this),
      ...screenCommands(session),
      ...windowCommands(this),
      ...systemCommands(this),
    };
    const runtime = new Runtime(session.clock, {
      stopped: (reason) => this.stopped(reason),
      changed: () => this.changed(),
      hold: () => this.hold(),
    });
    this.engine = new Engine(runtime, this.commands, factsOf(this));
    this.engine.onLoad = () => this.watchProgram();
    session.router.watcher = runtime;
    session.observers.add((event) => this.observe(event));
    this.dialer.expand = (text) => this.engine.state(Variables).expand(text);
    this.dialer.onTry = ({ password = '', settings }) => {
      const variables = this.engine.state(Variables);
      variables.results.pas = password;
      variables.setAll(settings.variables ?? []);
    };
  }

  get directory(): Directory {
    const { settings, settingsFile } = this.session;
    if (this.openDirectory?.name !== settings.directory)
      this.openDirectory = {
        name: settings.directory,
        directory: directoryAt(settings.directory, settingsFile.folder),
      };
    return this.openDirectory.directory;
  }

  get substitutions(): Substitutions {
    const { settings, link, connection, entry, cutBuffer } = this.session;
    const port = link?.device ?? connection.target;
    return {
      a: '0',
      i: '0',
      C: cutBuffer,
      M: this.engine.name,
      N: entry?.name ?? connection.target,
      p: port,
      P: compactLineSettings(settings),
      s: String(settings.baud),
    };
  }

  /** By the clock: when the call, or else the connection, began. */
  get onlineSince(): number | undefined {
    return this.dialer.call.timerStartedAt ?? (this.session.link && this.session.connection.openedAt);
  }

  /** Starts one of the program's own actions. */
  start(routine: Routine): void {
    this.engine.runtime.scheduler.start(routine, true);
  }

  /** A key at the terminal: a macro's, or the remote's. With `defaultsOnly`, the loaded file's bindings are passed over. */
  press(key: Key, defaultsOnly = false): void {
    const { session, engine, commands } = this;
    const label = keyLabel(key);
    if (label === 'Esc' && this.job) return this.job.cancel();
    if (label === 'Esc' && !engine.runtime.scheduler.isBusy && this.paster.cancel()) return;
    const { doorway } = session.terminal.modes;
    if ((defaultsOnly || !doorway || label === 'Esc') && engine.press(key, defaultsOnly)) return;
    if (label !== 'Enter' || session.connection.state !== 'closed') return session.sendKey(key);
    const { target } = session.connection;
    const again = session.entry ?? (target ? manualEntry(target) : undefined);
    this.start(
      this.discarding(
        engine.dialing(() =>
          again ? commands.dialEntries([again], { rounds: 1 }) : commands.dial(undefined, { rounds: 1 }),
        ),
      ),
    );
  }

  setAutoStart(on: boolean): void {
    armAutoStart(this, (this.autoStarts = on));
  }

  /** Throws unless a transfer could have the line. */
  requireLine(): void {
    if (!this.standIn) this.session.requireLink();
  }

  /** Borrows the line: the connection's, or for a while the stand-in. */
  async withLine<T>(work: (channel: Channel) => Promise<T>, typing?: 'typed'): Promise<T> {
    const { session, standIn } = this;
    if (session.link || !standIn) return session.withLine(work, typing);
    await session.connection.open('', standIn);
    try {
      return await session.withLine(work, typing);
    } finally {
      await this.drain();
      session.router.discard();
      await session.connection.close();
    }
  }

  /** Delivers queued output and closes everything. Only the first call counts. Never resolves, so that the caller stops. */
  async exit(status: number): Promise<never> {
    if (!this.isLeaving) {
      this.isLeaving = true;
      this.engine.runtime.triggers.clear();
      this.session.router.watcher = undefined;
      this.setAutoStart(false);
      this.stopWatching?.();
      this.dialer.call.end();
      await this.drain();
      await this.session.close();
      this.finish(status);
    }
    return new Promise(() => {});
  }

  private *discarding(routine: Routine<unknown>): Routine {
    yield* routine;
  }

  private async drain(): Promise<void> {
    const { link, clock, seat } = this.session;
    const patience = PATIENCE_MS[seat.hasScreen ? 'attended' : 'unattended'];
    for (let before = Infinity; link && link.backlog > 0 && link.backlog < before;) {
      before = link.backlog;
      await atMost(clock, patience, link.drained());
      if (seat.hasScreen) return;
    }
  }

  private hold(): () => void {
    const release = this.session.router.hold();
    let held = true;
    this.holds++;
    return () => {
      if (!held) return;
      held = false;
      this.holds--;
      release();
      this.changed();
    };
  }

  private changed(): void {
    for (const observer of this.observers) observer();
  }

  private stopped(reason: Aborted | Failure): void {
    const { engine, session } = this;
    this.hasFailed = true;
    if (reason instanceof Failure) return session.seat.notify(reason.message, true);
    if (this.inOnAbort) return;
    const announce = function* (this: Controller): Routine {
      this.inOnAbort = true;
      try {
        yield* engine.event('OnAbort');
      } finally {
        session.clock.after(0, () => (this.inOnAbort = false));
        session.seat.notify('**ABORTED**', true);
      }
    };
    this.start(announce.call(this));
  }

  private observe(event: SessionEvent): void {
    const { engine, session } = this;
    if (event === 'lent' || event === 'returned') engine.runtime.setLineLent(event === 'lent');
    else if (event === 'settings') this.setAutoStart(this.autoStarts);
    else if (event === 'carrier' && !session.carrier.isPresent && this.dialer.hadCall && !this.isLeaving) {
      this.dialer.hadCall = false;
      this.start(engine.state(Events).carrierLost());
    }
  }

  /** Reloads the macro file when it is saved. One that no longer compiles leaves the old one in force. */
  private watchProgram(): void {
    const { engine, session } = this;
    const { path, files, dialect } = engine.program;
    this.stopWatching?.();
    this.stopWatching = undefined;
    if (files.length === 0 || !session.seat.hasScreen) return;
    const reload = function* (): Routine {
      const program = loadProgram(path, dialect === 'kermit' || dialect === 'winqvt' ? dialect : undefined);
      session.seat.notify(`Reloaded ${path}.`);
      yield* engine.install(program);
    };
    this.stopWatching = watchFiles(files, session.clock, () => this.start(reload()));
  }
}

function factsOf(controller: Controller): Facts {
  const { session } = controller;
  return {
    folder: session.settingsFile.folder,
    typeahead: session.typeahead,
    get settings() {
      return session.settings;
    },
    get substitutions() {
      return controller.substitutions;
    },
    get target() {
      return (session.link && session.connection.target) || undefined;
    },
    get logPath() {
      return session.display.log?.path;
    },
    get logFailed() {
      return session.display.logFailed;
    },
    get bytesWaiting() {
      return session.router.waiting;
    },
    get onlineMs() {
      return session.clock.now() - (controller.onlineSince ?? session.clock.now());
    },
    get connectSpeed() {
      return controller.dialer.call.speed;
    },
    get transfersMade() {
      return controller.transfersMade;
    },
    get lastTransfer() {
      return controller.lastTransfer;
    },
    get hasScreen() {
      return session.seat.hasScreen;
    },
    get cutBuffer() {
      return session.cutBuffer;
    },
    set cutBuffer(text) {
      session.cutBuffer = text;
    },
  };
}
