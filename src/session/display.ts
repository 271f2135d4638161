import type { Clock } from '../base/clock.js';
import { Failure } from '../base/errors.js';
import { encodingOf, type Settings } from '../base/settings.js';
import type { Line } from '../terminal/line.js';
import { ScreenSet } from '../terminal/screen-set.js';
import { type Size, Terminal, type TerminalHost, type TerminalOptions } from '../terminal/terminal.js';
import { Transcript } from '../terminal/transcript.js';
import { Capture, type LogFormat } from './capture.js';
import { Timestamps } from './timestamps.js';
import { LineEnds } from './line-ends.js';

export const CHAT_ROWS = 4;

/** Where received bytes go when nobody has borrowed the line: the screens, and the log. */
export class Display {
  readonly screens: ScreenSet;
  log?: Capture;
  /** The last log was closed because it could not be written. */
  logFailed = false;
  /** Bytes are logged raw, but not shown. */
  muted = false;
  showsHex = false;
  /** In chat mode, what the user types. */
  chat?: Terminal;
  /** Also gets the text, as a log would. */
  private listener?: (text: Uint8Array) => void;
  private readonly transcript = new Transcript();
  private readonly timestamps: Timestamps;
  private readonly lineEnds = new LineEnds();

  constructor(
    size: Size,
    private settings: Settings,
    host: TerminalHost,
    clock: Clock,
    private readonly onLogFailure: (failure: Failure) => void,
  ) {
    this.screens = new ScreenSet(size, this.terminalOptions(), host, settings.scrollback);
    this.timestamps = new Timestamps(clock);
  }

  configure(settings: Settings): void {
    this.settings = settings;
    this.screens.configure(this.terminalOptions());
    this.screens.transcribeTo(this.logFormat === 'text' || this.listener ? this.transcript : undefined);
    this.screens.onScrolledOff = this.logFormat === 'screen' ? (line) => this.logLine(line) : undefined;
  }

  listen(listener: ((text: Uint8Array) => void) | undefined): void {
    this.listener = listener;
    this.configure(this.settings);
  }

  setChat(on: boolean): void {
    const size = { columns: this.screens.visible.screen.columns, rows: CHAT_ROWS };
    this.chat = on
      ? new Terminal(size, { emulation: 'tty', encoding: encodingOf(this.settings) })
      : undefined;
  }

  openLog(path: string, format: LogFormat = this.settings.logFormat): void {
    const log = new Capture(path, format, this.screens.visible.screen, encodingOf(this.settings));
    this.closeLog();
    this.log = log;
    this.logFailed = false;
    this.configure(this.settings);
  }

  closeLog(): void {
    const { grid } = this.screens.visible.screen;
    if (this.logFormat === 'screen' && !this.logFailed)
      for (const line of grid.lines.slice(0, grid.rowsInUse)) this.logLine(line);
    this.log?.close();
    this.log = undefined;
    this.configure(this.settings);
  }

  /** Raw logs take bytes as they came, before any translation. */
  logRaw(bytes: Uint8Array): void {
    if (this.logFormat === 'raw') this.writeLog(bytes);
  }

  show(bytes: Uint8Array): void {
    if (this.muted) return;
    const { receiveNewline, timestamps } = this.settings;
    const { screen } = this.screens.active;
    let shown = this.lineEnds.convert(bytes, receiveNewline);
    if (this.logFormat === 'asciicast') this.writeLog(shown);
    if (timestamps !== 'off' && screen.grid === screen.main) shown = this.timestamps.add(shown, timestamps);
    this.screens.write(shown);
    this.passOnText();
  }

  /** Shows bytes of our own making: an echo, or a macro's message. */
  showLocal(bytes: Uint8Array): void {
    this.screens.visible.write(bytes);
    this.passOnText();
  }

  /** Shows bytes that the emulator was holding back to see what they are. */
  settle(): void {
    this.screens.active.settle?.();
    this.passOnText();
  }

  /** A log that cannot be written is closed; the connection goes on. */
  writeLog(bytes: Uint8Array): void {
    try {
      this.log?.write(bytes);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.logFailed = true;
      this.closeLog();
      this.onLogFailure(error);
    }
  }

  /** Verbose mode makes a text log raw. */
  private get logFormat(): LogFormat | undefined {
    return this.log?.format === 'text' && this.settings.verbose ? 'raw' : this.log?.format;
  }

  private logLine(line: Line): void {
    this.writeLog(Buffer.from(`${line.text()}\n`));
  }

  private passOnText(): void {
    const { buffer } = this.transcript;
    if (buffer.length === 0) return;
    if (this.logFormat === 'text') this.writeLog(buffer.view());
    this.listener?.(buffer.view());
    buffer.length = 0;
  }

  private terminalOptions(): Partial<TerminalOptions> {
    const { emulation, answerback, iceColors, visualBell, music, verbose } = this.settings;
    const encoding = encodingOf(this.settings);
    const showControls = verbose && !this.log;
    return {
      emulation,
      encoding,
      answerback,
      iceColors,
      visualBell,
      music: music !== 'off',
      showControls,
      keepCleared: true,
    };
  }
}
