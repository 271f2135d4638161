import { bytesOf } from '../base/byte-buffer.js';
import { type Clock, systemClock } from '../base/clock.js';
import { Failure } from '../base/errors.js';
import { type Key, keyLabel } from '../base/keys.js';
import { compactLineSettings } from '../base/line-settings.js';
import type { SettingsFile } from '../base/settings-file.js';
import { NEWLINES, type Settings } from '../base/settings.js';
import type { Entry } from '../dial/entry.js';
import type { Link } from '../link/link.js';
import { encodeKey } from '../terminal/keyboard.js';
import type { Tone } from '../terminal/music.js';
import type { Size, Terminal } from '../terminal/terminal.js';
import { Channel, divertedWire } from '../transfer/channel.js';
import { Carrier } from './carrier.js';
import { Connection } from './connection.js';
import { Display } from './display.js';
import { Router } from './router.js';
import type { Seat } from './seat.js';
import { Speaker } from './sound.js';
import { Traffic } from './traffic.js';
import { isUtf8Name } from '../base/encodings.js';

/** A host that asks for reports faster than it reads them gets no more. */
const MAX_BACKLOG_FOR_REPLIES = 1 << 16;

export interface SessionOptions {
  seat: Seat;
  settingsFile: SettingsFile;
  /** From the command line; they outrank everything stored. */
  overrides: Partial<Settings>;
  size: Size;
  clock?: Clock;
}

export type SessionEvent = 'settings' | 'carrier' | 'lent' | 'returned' | 'closed';

/** One connection at a time, and everything that outlives it: screens, log and settings. */
export class Session {
  seat: Seat;
  readonly clock: Clock;
  readonly settingsFile: SettingsFile;
  readonly display: Display;
  readonly router: Router;
  readonly connection: Connection;
  readonly carrier: Carrier;
  readonly traffic: Traffic;
  readonly speaker = new Speaker();
  readonly observers = new Set<(event: SessionEvent) => void>();
  settings: Settings;
  /** The directory entry last called. */
  entry?: Entry;
  /** Text kept by CUT. */
  cutBuffer = '';
  /** Keys for the next window or prompt. */
  readonly typeahead: Key[] = [];
  sendingMuted = false;
  sendTable?: Uint8Array;
  readonly overrides: Partial<Settings>;
  /** What the user and macros have changed since the start. */
  private adjustments: Partial<Settings> = {};

  constructor({ seat, settingsFile, overrides, size, clock = systemClock }: SessionOptions) {
    this.seat = seat;
    this.clock = clock;
    this.settingsFile = settingsFile;
    this.overrides = overrides;
    this.settings = { ...settingsFile.settings, ...overrides };
    this.traffic = new Traffic(clock);
    this.connection = new Connection(this);
    this.carrier = new Carrier(clock, (what) =>
      what === 'carrier' ? this.announce(what) : this.seat.changed(),
    );
    const host = {
      reply: (bytes: Uint8Array) =>
        void (this.link && this.link.backlog < MAX_BACKLOG_FOR_REPLIES && this.write(bytes)),
      bell: (kind: 'beep' | 'flash') =>
        void ((this.settings.sound || kind === 'flash') && this.seat.bell(kind)),
      play: (tones: Tone[]) => void (this.settings.music === 'play' && this.play(tones)),
      notify: (text: string) => this.seat.notify(text),
      resized: () => this.reportSize(),
      lineSettings: () => this.settings,
    };
    this.display = new Display(size, this.settings, host, clock, ({ message }) =>
      this.seat.record(`${message} Logging has stopped.`, true),
    );
    this.router = new Router(clock, {
      show: (bytes, asReceived) => {
        this.display.logRaw(asReceived);
        this.display.show(this.withoutStray(bytes));
        this.carrier.hear(bytes);
        this.router.wantsIdle = this.display.screens.active.settle !== undefined;
        this.seat.changed();
      },
      throttle: (paused) => (paused ? this.link?.pause() : this.link?.resume()),
      idle: () => {
        this.display.settle();
        this.seat.changed();
      },
    });
    this.router.stripParity = this.settings.stripParity;
  }

  get link(): Link | undefined {
    return this.connection.link;
  }

  /** The screen that the user sees and types at. */
  get terminal(): Terminal {
    return this.display.screens.visible;
  }

  get echoesLocally(): boolean {
    return this.settings.localEcho || this.terminal.modes.localEcho || this.link?.wantsLocalEcho === true;
  }

  /** The settings that differ from those in the file. */
  get unsaved(): Partial<Settings> {
    const stored = this.settingsFile.settings;
    return Object.fromEntries(
      Object.entries(this.settings).filter(
        ([key, value]) => String(value) !== String(stored[key as keyof Settings]),
      ),
    );
  }

  announce(event: SessionEvent): void {
    for (const observer of this.observers) observer(event);
    this.seat.changed();
  }

  /** Changes settings for this session. If the port refuses them, nothing changes. */
  async adjust(changes: Partial<Settings>): Promise<void> {
    await this.use({ ...this.settings, ...changes });
    Object.assign(this.adjustments, changes);
  }

  /** Takes on an entry's settings, and drops the last one's. They outrank earlier adjustments. */
  async adopt(entry: Entry | undefined, defaults: Partial<Settings> = {}): Promise<void> {
    const own = { ...defaults, ...entry?.settings };
    if (entry !== this.entry)
      this.adjustments = Object.fromEntries(
        Object.entries(this.adjustments).filter(([key]) => !(key in own)),
      );
    this.entry = entry;
    await this.use({ ...this.settingsFile.settings, ...own, ...this.overrides, ...this.adjustments });
  }

  resize(size: Size): void {
    this.display.screens.resize(size);
    this.reportSize();
  }

  reportSize(): void {
    const { columns, rows } = this.terminal.screen;
    this.link?.resize?.(columns, rows);
  }

  /** Sends as if typed. Dropped while offline, or while a transfer has the line. A secret is shown nowhere. */
  send(bytes: Uint8Array, how: 'typed' | 'unechoed' | 'secret' = 'typed'): void {
    const { display, sendTable } = this;
    if (!this.link || this.router.isTaken || bytes.length === 0) return;
    const sent = display.screens.wrapInput(sendTable ? bytes.map((byte) => sendTable[byte]) : bytes);
    if (!this.sendingMuted) this.write(sent, how === 'secret');
    if (how !== 'typed' || !(display.chat || this.echoesLocally)) return;
    const echo = Buffer.from(bytes)
      .toString('latin1')
      .replace(/\r\n?|\n/g, '\r\n');
    if (display.chat) display.chat.write(bytesOf(echo.replace(/[\b\x7f]/g, '\b \b')));
    else display.showLocal(bytesOf(echo));
    this.seat.changed();
  }

  sendKey(key: Key): void {
    const { backspace, sendNewline } = this.settings;
    if (keyLabel(key) === 'Enter' && sendNewline !== 'cr') this.send(bytesOf(NEWLINES[sendNewline]));
    else
      this.send(
        encodeKey(this.terminal, key, { backspace, xterm: this.connection.terminalType.startsWith('xterm') }),
      );
  }

  play(tones: Tone[]): void {
    if (this.settings.sound) this.speaker.play(tones, this.settings.player);
  }

  requireLink(): Link {
    if (!this.link) throw new Failure('There is no connection.');
    return this.link;
  }

  /** Takes the line, at once, for as long as `work` runs. With `typing`, the terminal goes on and output counts as typed. */
  async withLine<T>(work: (channel: Channel) => Promise<T>, typing?: 'typed' | 'secret'): Promise<T> {
    if (this.router.isBorrowed) throw new Failure('A transfer is already using the line.');
    const link = this.requireLink();
    const write = (bytes: Uint8Array, binary?: boolean): void => {
      if (typing) return this.send(bytes, typing);
      this.traffic.add('TX', bytes);
      link.write(bytes, binary);
    };
    const channel = new Channel(divertedWire(link, write), this.clock);
    this.router.lend(channel, typing !== undefined);
    if (!typing) this.announce('lent');
    try {
      return await work(channel);
    } finally {
      // Whoever was waiting for this gets its turn before the bytes that follow are shown.
      this.clock.after(0, this.router.hold());
      this.router.reclaim();
      if (!typing) this.announce('returned');
    }
  }

  /** Lets go of everything. */
  async close(): Promise<void> {
    await this.connection.close();
    this.router.dispose();
    this.speaker.stop();
    this.display.closeLog();
  }

  /** In a code page the stray byte is a character like any other, and must stay. */
  private withoutStray(bytes: Uint8Array): Uint8Array {
    const stray = this.link?.strayByte;
    return stray !== undefined && isUtf8Name(this.terminal.options.encoding) && bytes.includes(stray)
      ? bytes.filter((byte) => byte !== stray)
      : bytes;
  }

  private write(bytes: Uint8Array, isSecret = false): void {
    this.traffic.add('TX', isSecret ? bytes.map(() => 0x2a) : bytes);
    this.link?.write(bytes);
    if (this.display.showsHex || this.link?.backlog) this.seat.changed();
  }

  private async use(settings: Settings): Promise<void> {
    const { link } = this;
    if (link?.configure && compactLineSettings(settings) !== compactLineSettings(this.settings))
      await link.configure(settings);
    this.settings = settings;
    this.router.stripParity = settings.stripParity;
    this.display.configure(settings);
    this.reportSize();
    this.announce('settings');
  }
}
