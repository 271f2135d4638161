import { bytesOf } from '../base/byte-buffer.js';
import { encodeText, isUtf8Name, PC_CONTROL_GLYPHS } from '../base/encodings.js';
import { caretNotation } from '../base/format.js';
import type { LineSettings } from '../base/line-settings.js';
import type { Emulation } from '../base/settings.js';
import { codeWidth } from '../base/width.js';
import { plainStyle } from './cell.js';
import type { Style } from './cell.js';
import { ASCII, copyCharsets, initialCharsets } from './charsets.js';
import type { Charsets } from './charsets.js';
import { createDecoder } from './decoder.js';
import { dialectOf, initialChoice } from './dialects.js';
import type { Dialect, DialectChoice } from './dialects.js';
import type { Grid } from './grid.js';
import type { Line } from './line.js';
import { Modes } from './modes.js';
import { Tune } from './music.js';
import type { Tone } from './music.js';
import type { Look } from './palette.js';
import { Parser } from './parser.js';
import type { Params, ParserSink } from './parser.js';
import { Repeater } from './repeater.js';
import { clamp, MAX_COLUMNS, MAX_ROWS, Screen } from './screen.js';
import { Scrollback } from './scrollback.js';
import type { History } from './scrollback.js';
import type { Transcript } from './transcript.js';

/** What the emulator asks of its surroundings. */
export interface TerminalHost {
  reply?(bytes: Uint8Array): void;
  bell?(kind: 'beep' | 'flash'): void;
  play?(tones: Tone[]): void;
  /** A message for the user, from the remote: not to be trusted. */
  notify?(text: string): void;
  /** The number of columns changed without the window doing so. */
  resized?(): void;
  lineSettings?(): LineSettings;
  /** The host started UnixWindows; `write` stops right after its announcement. */
  unixWindows?(): void;
  inUnixWindows?(): boolean;
}

export interface TerminalOptions {
  emulation: Emulation;
  encoding: string;
  answerback: string;
  music: boolean;
  iceColors: boolean;
  visualBell: boolean;
  /** Show controls that do nothing as ^X. */
  showControls: boolean;
  /** Clearing the screen moves what was on it to the history. */
  keepCleared: boolean;
  /** A PC emulation's width, whatever the window's. */
  pcColumns: number;
}

const DEFAULT_OPTIONS: TerminalOptions = {
  emulation: 'vt220',
  encoding: 'utf-8',
  answerback: '',
  music: true,
  iceColors: false,
  visualBell: false,
  showControls: false,
  keepCleared: false,
  pcColumns: 80,
};

export interface Size {
  columns: number;
  rows: number;
}

interface SavedCursor {
  x: number;
  y: number;
  origin: boolean;
  pen: Style;
  charsets: Charsets;
}

/** One emulated terminal: bytes in; cells, history and replies out. The handlers change its public state. */
export class Terminal implements ParserSink {
  readonly screen: Screen;
  readonly parser: Parser;
  readonly repeater: Repeater;
  readonly options: TerminalOptions;
  dialect: Dialect;
  modes = new Modes();
  charsets = initialCharsets();
  tune = new Tune();
  transcript?: Transcript;
  readonly savedScreens = new Map<number, { lines: Line[]; x: number; y: number }>();
  /** Set while bytes are held back to see what they are; settles the question with what has come. */
  settle?: () => void;
  private readonly savedCursors = new Map<Grid, SavedCursor>();
  private window: Size;

  constructor(
    window: Size,
    options: Partial<TerminalOptions> = {},
    readonly host: TerminalHost = {},
    history: History = new Scrollback(1000),
  ) {
    this.options = { ...DEFAULT_OPTIONS, ...options };
    this.window = window;
    this.dialect = dialectOf(initialChoice(this.options.emulation));
    const { columns, rows } = this.wantedSize();
    this.screen = new Screen(columns, rows, history);
    this.parser = new Parser(this, createDecoder(this.options.encoding));
    this.repeater = new Repeater(this.parser);
    this.resetModes();
  }

  /** Returns how far it read: to `end`, unless UnixWindows starts. */
  write(bytes: Uint8Array, start = 0, end = bytes.length): number {
    return this.parser.write(bytes, start, end);
  }

  get look(): Look {
    const { iceColors, reverseVideo } = this.modes;
    return { pc: this.screen.pcRules, iceColors, reverseVideo };
  }

  resize(window: Size): void {
    this.window = window;
    this.fitWindow();
  }

  /** Changes options. A new emulation resets the modes but keeps the text. */
  configure(changes: Partial<TerminalOptions>): void {
    const before = { ...this.options };
    const { options } = this;
    Object.assign(options, changes);
    if (options.encoding !== before.encoding) {
      this.parser.decoder = createDecoder(options.encoding);
      this.parser.release();
    }
    if (options.iceColors !== before.iceColors) this.modes.iceColors = options.iceColors;
    if (options.visualBell !== before.visualBell) this.modes.visualBell = options.visualBell;
    if (options.emulation !== before.emulation) this.resetModes();
    else this.select({});
  }

  /** Switches to another set of commands, as hosts and macros may. */
  select(changes: Partial<DialectChoice>): void {
    this.dialect = dialectOf({ ...this.dialect.choice, ...changes });
    const { mode } = this.dialect.choice;
    this.screen.pcRules = mode === 'bbs';
    this.parser.syntax =
      mode === 'vt52' ? 'vt52' : mode === 'tty' && this.options.showControls ? 'none' : 'ansi';
  }

  /** DECSTR: the modes that affect how text is written. */
  softReset(): void {
    const { screen, modes } = this;
    screen.insert = screen.origin = screen.confined = false;
    screen.autowrap = true;
    screen.margins = screen.whole;
    Object.assign(screen.pen, this.dialect.pen);
    modes.applicationCursor = modes.applicationKeypad = modes.sideMargins = false;
    modes.cursorVisible = true;
    this.charsets = initialCharsets();
    this.savedCursors.delete(screen.grid);
  }

  /** Everything back to how it started, except the text of the main screen. */
  resetModes(): void {
    const { screen, options } = this;
    if (screen.grid === screen.alternate) {
      screen.use(screen.main);
      if (this.savedCursors.has(screen.main)) this.restoreCursor();
    }
    this.parser.release();
    this.settle = undefined;
    this.modes = Object.assign(new Modes(), { iceColors: options.iceColors, visualBell: options.visualBell });
    this.tune = new Tune();
    this.select(initialChoice(options.emulation));
    this.savedCursors.clear();
    screen.tabs.setEvery(8);
    this.softReset();
    if (this.fitWindow(false)) this.host.resized?.();
  }

  /** RIS. */
  reset(): void {
    this.resetModes();
    this.clearScreen();
    this.screen.place(0, 0);
    this.screen.lastCode = 0;
  }

  clearScreen(): void {
    const { screen } = this;
    if (screen.confined) return screen.grid.fill(screen.margins, 0, screen.blank);
    if (this.options.keepCleared) screen.grid.scroll(screen.whole, screen.grid.rowsInUse, plainStyle(), true);
    screen.grid.clearRows(0, screen.rows, screen.blank);
    screen.wrapPending = false;
  }

  /**
   * Gives the screen the size that window, emulation and modes call for, and returns whether it changed.
   * The host's own changes do not `rewrap`: it could have the whole history copied with every few bytes.
   */
  fitWindow(rewrap = true): boolean {
    const { screen } = this;
    const { columns, rows } = this.wantedSize();
    if (columns === screen.columns && rows === screen.rows) return false;
    const saved = screen.grid === screen.alternate ? this.savedCursors.get(screen.main) : undefined;
    const mainRow = screen.resize(columns, rows, saved?.y ?? 0, rewrap);
    if (saved) saved.y = mainRow;
    return true;
  }

  private wantedSize(): Size {
    const { emulation, pcColumns } = this.options;
    const isPc = emulation === 'bbs' || emulation === 'avatar';
    const columns = this.modes.wide ? 132 : isPc ? pcColumns : this.window.columns;
    return { columns: clamp(columns, 2, MAX_COLUMNS), rows: clamp(this.window.rows, 1, MAX_ROWS) };
  }

  saveCursor(): void {
    const { x, y, origin, pen, grid } = this.screen;
    this.savedCursors.set(grid, {
      x,
      y,
      origin,
      pen: { ...pen },
      charsets: copyCharsets(this.charsets),
    });
  }

  /** ANSI.SYS and the H19 restore the position only. */
  restoreCursor(positionOnly = false): void {
    const { screen } = this;
    const saved = this.savedCursors.get(screen.grid);
    screen.place(saved?.x ?? 0, saved?.y ?? 0);
    if (positionOnly) return;

    screen.origin = saved?.origin ?? false;
    Object.assign(screen.pen, saved?.pen ?? this.dialect.pen);
    this.charsets = saved ? copyCharsets(saved.charsets) : initialCharsets();
  }

  /** Sends a report, with 8-bit controls if the host chose them. */
  reply(report: string): void {
    this.host.reply?.(this.sequenceBytes(report));
  }

  sequenceBytes(sequence: string): Buffer {
    if (!this.modes.eightBitControls) return bytesOf(sequence);
    return bytesOf(
      sequence.replace(/\x1b([[OP\\])/g, (_, c: string) => String.fromCharCode(c.charCodeAt(0) + 0x40)),
    );
  }

  encode(text: string): Buffer {
    return encodeText(text, this.options.encoding);
  }

  print(code: number): void {
    this.screen.print(code, codeWidth(code));
    this.transcript?.character(code);
  }

  /** The character that a PC has at this position, control or not. */
  glyphOf(byte: number): number {
    if (byte < 0x20) return PC_CONTROL_GLYPHS.charCodeAt(byte);
    if (byte < 0x80) return byte === 0x7f ? 0x2302 : byte;
    let glyph = 0xfffd;
    this.parser.decoder.feed(byte, { character: (code) => (glyph = code) });
    if (this.parser.decoder.pending) this.parser.decoder.feed(0, { character: () => {} });
    return glyph >= 0xa0 && codeWidth(glyph) === 1 ? glyph : 0xfffd;
  }

  ascii(bytes: Uint8Array, start: number, end: number): number {
    const { slots, left, single } = this.charsets;
    if (slots[left] !== ASCII || single >= 0 || this.screen.insert) {
      this.charsets.single = -1;
      this.print((slots[single >= 0 ? single : left] ?? ASCII)[bytes[start]]);
      return start + 1;
    }
    const stop = this.screen.printAscii(bytes, start, end);
    this.transcript?.ascii(bytes, start, stop);
    return stop;
  }

  character(code: number, byte?: number): void {
    // In UTF-8 a lone byte of 80 to 9F is more likely noise than a control, until the host says otherwise.
    const c1 = code === 0xfffd && byte !== undefined && this.modes.eightBitControls ? byte : code;
    if (c1 >= 0x80 && c1 < 0xa0) {
      if (this.dialect.takesC1 || this.modes.eightBitControls) this.escape(c1 - 0x40);
      return;
    }
    const { slots, right, single } = this.charsets;
    this.charsets.single = -1;
    const set =
      byte !== undefined && byte > 0xa0 && byte < 0xff ? slots[single >= 0 ? single : right] : undefined;
    this.print(set && !isUtf8Name(this.options.encoding) ? set[byte! & 0x7f] : code);
  }

  control(byte: number): void {
    const handler = this.dialect.controls[byte];
    if (handler) handler(this, byte);
    else if (this.options.showControls)
      for (const c of caretNotation(byte)) this.screen.print(c.charCodeAt(0), 1);
    this.screen.lastCode = 0;
    if (byte <= 0x0d) this.transcript?.control(byte);
  }

  escape(id: number): void {
    this.dialect.escapes.get(id)?.(this);
  }

  csi(id: number, params: Params): void {
    this.dialect.csi.get(id)?.(this, params);
    this.screen.lastCode = 0;
  }
}
