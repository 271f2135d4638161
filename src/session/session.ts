import { atMost, sleep, systemClock } from '../base/clock.js';
import type { Clock } from '../base/clock.js';
import { Failure } from '../base/errors.js';
import type { Key } from '../base/keys.js';
import { compactLineSettings } from '../base/line-settings.js';
import type { SettingsFile } from '../base/settings-file.js';
import type { Emulation, Settings } from '../base/settings.js';
import type { Substitutions } from '../base/substitute.js';
import type { Link, LinkEvents, LinkOptions } from '../link/link.js';
import { openLink } from '../link/open.js';
import { parseTarget } from '../link/target.js';
import { encodeKey } from '../terminal/keyboard.js';
import type { Tone } from '../terminal/music.js';
import type { Size, Terminal } from '../terminal/terminal.js';
import { Channel } from '../transfer/channel.js';
import { Display } from './display.js';
import { Router } from './router.js';
import type { Seat } from './seat.js';
import { Speaker } from './sound.js';

/** What hosts call each emulation. */
const TERMINAL_TYPES: Record<Emulation, string> = {
  vt220: 'vt220',
  vt102: 'vt102',
  vt52: 'vt52',
  bbs: 'ansi',
  avatar: 'ansi',
  rbcomm: 'rbcomm',
  rbcomm321: 'vt102',
  tty: 'dumb',
};

/** A host that asks for reports faster than it reads them gets no more. */
const MAX_BACKLOG_FOR_REPLIES = 1 << 16;
const DTR_DROP_MS = 500;

export interface SessionOptions {
  seat: Seat;
  settingsFile: SettingsFile;
  /** From the command line; they outrank everything stored. */
  overrides: Partial<Settings>;
  size: Size;
  clock?: Clock;
}

export type Opener = (options: LinkOptions, events: LinkEvents) => Promise<Link>;

/** One connection at a time, and everything that outlives it: screens, log and settings. */
export class Session {
  readonly seat: Seat;
  readonly clock: Clock;
  readonly settingsFile: SettingsFile;
  readonly display: Display;
  readonly router: Router;
  readonly speaker = new Speaker();
  settings: Settings;
  link?: Link;
  /** What we are connected to, or last were. */
  target = '';
  /** By the clock; undefined while offline. */
  onlineSince?: number;
  connecting?: AbortController;
  /** Text kept by CUT and by the line editor's deletions. */
  cutBuffer = '';
  learnedText = '';
  /** Called when the settings change or the link closes. */
  readonly observers = new Set<(event: 'settings' | 'closed') => void>();
  private readonly overrides: Partial<Settings>;
  /** What the user has changed since, which lasts until another target is called. */
  private adjustments: Partial<Settings> = {};
  private terminalType = '';
  private closedBecause?: string;

  constructor({ seat, settingsFile, overrides, size, clock = systemClock }: SessionOptions) {
    this.seat = seat;
    this.clock = clock;
    this.settingsFile = settingsFile;
    this.overrides = overrides;
    this.settings = { ...settingsFile.settings, ...overrides };
    this.display = new Display(
      size,
      this.settings,
      {
        reply: (bytes) =>
          void (this.link && this.link.backlog < MAX_BACKLOG_FOR_REPLIES && this.link.write(bytes)),
        bell: (kind) => seat.bell(kind),
        play: (tones) => this.play(tones),
        notify: (text) => seat.notify(text),
        resized: () => this.reportSize(),
        lineSettings: () => this.settings,
      },
      ({ message }) => seat.record(`${message} Logging has stopped.`, true),
    );
    this.router = new Router(clock, {
      show: (bytes) => {
        this.display.show(bytes);
        this.router.wantsIdle = this.display.screens.active.settle !== undefined;
        seat.changed();
      },
      throttle: (paused) => (paused ? this.link?.pause() : this.link?.resume()),
      idle: () => {
        this.display.settle();
        seat.changed();
      },
    });
    this.router.stripParity = this.settings.stripParity;
  }

  /** The screen that the user sees and types at. */
  get terminal(): Terminal {
    return this.display.screens.visible;
  }

  get echoesLocally(): boolean {
    return this.settings.localEcho || this.terminal.modes.localEcho || this.link?.wantsLocalEcho === true;
  }

  get substitutions(): Substitutions {
    const { settings, link } = this;
    const port = link?.device ?? this.target;
    return {
      a: '0',
      i: '0',
      C: this.cutBuffer,
      N: this.target,
      p: port,
      P: compactLineSettings(settings),
      s: String(settings.baud),
    };
  }

  /** Opens a target, leaving any other first. Rejects with a Failure that says why not. */
  async connect(target: string, stored: Partial<Settings> = {}, opener?: Opener): Promise<void> {
    const parsed = opener ? undefined : parseTarget(target, this.settings.ports);
    await this.disconnect();
    if (this.target && target !== this.target) this.adjustments = {};
    this.target = target;
    this.use({ ...this.settingsFile.settings, ...stored, ...this.overrides, ...this.adjustments });
    const { settings } = this;
    // Local programs know xterm, and give it colour; what answers a telnet call may be older than that.
    const isLocalXterm = parsed?.kind === 'exec' && settings.emulation === 'vt220';
    this.terminalType =
      settings.term || (isLocalXterm ? 'xterm-256color' : TERMINAL_TYPES[settings.emulation]);

    const attempt = (this.connecting = new AbortController());
    const { columns, rows } = this.terminal.screen;
    const options = {
      line: settings,
      terminal: { type: this.terminalType, columns, rows },
      signal: attempt.signal,
    };
    const events = {
      data: (bytes: Uint8Array) => this.router.receive(bytes),
      closed: (reason: string) => this.linkClosed(reason),
    };
    this.seat.changed();
    try {
      const link = await (opener ? opener(options, events) : openLink(parsed!, options, events));
      if (attempt.signal.aborted) await link.close();
      else [this.link, this.onlineSince] = [link, this.clock.now()];
    } catch (error) {
      if (!attempt.signal.aborted) throw error;
    } finally {
      if (this.connecting === attempt) this.connecting = undefined;
      this.seat.changed();
    }
    if (attempt.signal.aborted) throw new Failure(`You stopped the call to ${target}.`);
    this.reportSize();
  }

  /** Closes the link. Output that is still queued is dropped. */
  async disconnect(): Promise<void> {
    const { link } = this;
    this.connecting?.abort();
    if (!link) return;
    this.linkClosed('');
    await link.close();
  }

  /** On a port with modem lines this drops DTR and stays at the modem; any other link is closed. */
  async hangUp(): Promise<void> {
    const { link } = this;
    if (link?.setDtr && (await link.carrier?.()) !== undefined) {
      await link.setDtr(false);
      await sleep(this.clock, DTR_DROP_MS);
      await link.setDtr(true);
      this.onlineSince = this.clock.now();
    } else await this.disconnect();
  }

  /** Whether leaving would end a call. A cable with no carrier on it is no call. */
  async hasCarrier(): Promise<boolean> {
    return this.link !== undefined && (!this.link.carrier || (await this.link.carrier()) === true);
  }

  /** Changes settings for this session. If the port refuses them, nothing changes. */
  async adjust(changes: Partial<Settings>): Promise<void> {
    const next = { ...this.settings, ...changes };
    if (compactLineSettings(next) !== compactLineSettings(this.settings)) await this.link?.configure?.(next);
    Object.assign(this.adjustments, changes);
    this.use({ ...this.settings, ...changes });
  }

  get unsavedAdjustments(): Partial<Settings> {
    return { ...this.overrides, ...this.adjustments };
  }

  resize(size: Size): void {
    this.display.screens.resize(size);
    this.reportSize();
  }

  /** Sends as if typed. Dropped while offline, or while a transfer has the line. */
  send(bytes: Uint8Array): void {
    if (!this.link || this.router.isBorrowed || bytes.length === 0) return;
    this.link.write(this.display.screens.wrapInput(bytes));
    if (!this.echoesLocally) return;
    this.terminal.write(
      Buffer.from(Buffer.from(bytes).toString('latin1').replace(/\r\n?/g, '\r\n'), 'latin1'),
    );
    this.seat.changed();
  }

  sendText(text: string): void {
    this.send(this.terminal.encode(text));
  }

  sendKey(key: Key): void {
    const options = { backspace: this.settings.backspace, xterm: this.terminalType.startsWith('xterm') };
    this.send(encodeKey(this.terminal, key, options));
  }

  play(tones: Tone[]): void {
    if (this.settings.music === 'play') this.speaker.play(tones, this.settings.player);
  }

  requireLink(): Link {
    if (!this.link) throw new Failure('There is no connection.');
    return this.link;
  }

  /** Takes the line, at once, for as long as `work` runs. */
  async withLine<T>(work: (channel: Channel) => Promise<T>, leavesScreen = false): Promise<T> {
    if (this.router.isBorrowed) throw new Failure('A transfer is already using the line.');
    const channel = new Channel(this.requireLink(), this.clock);
    this.router.lend(channel, leavesScreen);
    try {
      return await work(channel);
    } finally {
      this.router.reclaim();
      this.announceClosing();
    }
  }

  /** Delivers queued output, for at most `patienceMs`, and lets go of everything. */
  async close(patienceMs: number): Promise<void> {
    if (this.link) await atMost(this.clock, patienceMs, this.link.drained());
    await this.disconnect();
    this.router.dispose();
    this.speaker.stop();
    this.display.closeLog();
  }

  private use(settings: Settings): void {
    this.settings = settings;
    this.router.stripParity = settings.stripParity;
    this.display.configure(settings);
    this.reportSize();
    for (const observer of this.observers) observer('settings');
    this.seat.changed();
  }

  private reportSize(): void {
    const { columns, rows } = this.terminal.screen;
    this.link?.resize?.(columns, rows);
  }

  private linkClosed(reason: string): void {
    // The last bytes may start a download, which must find the link there and then learn that it has gone.
    this.router.flush();
    this.link = this.onlineSince = undefined;
    this.router.close(reason || 'The connection was closed.');
    this.closedBecause = reason;
    if (!this.router.isBorrowed) this.announceClosing();
  }

  private announceClosing(): void {
    const reason = this.closedBecause;
    if (reason === undefined) return;
    this.closedBecause = undefined;
    this.router.flush();
    this.display.screens.resetModes();
    if (reason) this.seat.record(reason);
    for (const observer of this.observers) observer('closed');
    this.seat.changed();
  }
}
