import { ByteBuffer } from '../base/byte-buffer.js';
import { Scrollback } from './scrollback.js';
import { Terminal } from './terminal.js';
import type { Size, TerminalHost, TerminalOptions } from './terminal.js';
import type { Transcript } from './transcript.js';
import type { Line } from './line.js';

// UnixWindows protocol 1: a command is PREFIX and a byte of direction, function and argument.
const PREFIX = 0x01;
const FROM_CLIENT = 0x40;
const NEW_WINDOW = 0x00;
const KILL_WINDOW = 0x08;
const SELECT_INPUT = 0x10;
const SELECT_OUTPUT = 0x18;
const META = 0x28;
const CONTROL = 0x30;
const MAINTENANCE = 0x38;
const [ENTRY, CAN_PROTOCOL, SET_PROTOCOL, EXIT] = [0, 3, 4, 7];
const PROTOCOL_1 = 0x20;
/** The data bytes that travel as CONTROL commands, by argument. */
const ESCAPED = [-1, 0x01, 0x11, 0x13];
const MAX_WINDOWS = 7;

/**
 * The terminals of one connection, numbered from 1. One is visible and one receives: the same one, except
 * under UnixWindows, where the host chooses which receives.
 */
export class ScreenSet {
  visibleNumber = 1;
  unixWindows = false;
  /** Hears of each line that leaves the top of a screen. */
  onScrolledOff?: (line: Line) => void;
  private activeNumber = 1;
  /** The window that the host believes keys are for. */
  private inputNumber = 0;
  private readonly terminals = new Map<number, Terminal>();
  private readonly windows = new Set<number>();
  private expecting: 'data' | 'command' | 'offer' | 'choice' = 'data';
  private meta = 0;
  private transcript?: Transcript;

  constructor(
    private size: Size,
    private options: Partial<TerminalOptions>,
    private readonly host: TerminalHost,
    private readonly scrollbackLines: number,
  ) {}

  get visible(): Terminal {
    return this.terminal(this.visibleNumber);
  }

  get active(): Terminal {
    return this.terminal(this.activeNumber);
  }

  /** The screen if it has been used; screens cost nothing until then. */
  peek(number: number): Terminal | undefined {
    return this.terminals.get(number);
  }

  /** How many screens to offer, when the user asked for `wanted`. */
  count(wanted: number): number {
    return this.unixWindows ? MAX_WINDOWS : Math.max(wanted, ...this.terminals.keys());
  }

  /** Under UnixWindows, showing a window that does not exist asks the host to open it. */
  show(number: number): void {
    this.visibleNumber = number;
    if (!this.unixWindows) this.activeNumber = number;
    else if (!this.windows.has(number)) {
      this.windows.add(number);
      this.sendCommand(NEW_WINDOW | number);
    }
  }

  resize(size: Size): void {
    this.size = size;
    // Rewrapping puts the whole history through again.
    const { onScrolledOff } = this;
    this.onScrolledOff = undefined;
    for (const terminal of this.terminals.values()) terminal.resize(size);
    this.onScrolledOff = onScrolledOff;
  }

  configure(changes: Partial<TerminalOptions>): void {
    this.options = { ...this.options, ...changes };
    for (const terminal of this.terminals.values()) terminal.configure(changes);
  }

  transcribeTo(transcript: Transcript | undefined): void {
    this.transcript = transcript;
    for (const terminal of this.terminals.values()) terminal.transcript = transcript;
  }

  /** Forgets the modes that the host set, as when a connection ends. */
  resetModes(): void {
    this.leaveUnixWindows();
    for (const terminal of this.terminals.values()) terminal.resetModes();
  }

  write(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) {
      at = this.unixWindows ? this.demultiplex(bytes, at) : this.active.write(bytes, at);
    }
  }

  /** `bytes` as they must travel to reach window `number`. */
  wrapInput(bytes: Uint8Array, number = this.visibleNumber): Uint8Array {
    if (!this.unixWindows) return bytes;
    const out = new ByteBuffer();
    const command = (code: number): void => out.append(Uint8Array.of(PREFIX, FROM_CLIENT | code));
    if (number !== this.inputNumber) command(SELECT_INPUT | (this.inputNumber = number));
    for (const byte of bytes) {
      if (byte & 0x80) command(META);
      const escaped = ESCAPED.indexOf(byte & 0x7f);
      if (escaped > 0) command(CONTROL | escaped);
      else out.push(byte & 0x7f);
    }
    return out.view();
  }

  private terminal(number: number): Terminal {
    let terminal = this.terminals.get(number);
    if (!terminal) {
      const host: TerminalHost = {
        ...this.host,
        reply: (bytes) => this.host.reply?.(this.wrapInput(bytes, number)),
        unixWindows: () => this.enterUnixWindows(),
        inUnixWindows: () => this.unixWindows,
      };
      terminal = new Terminal(
        this.size,
        this.options,
        host,
        new Scrollback(this.scrollbackLines, (line) => this.onScrolledOff?.(line)),
      );
      terminal.transcript = this.transcript;
      this.terminals.set(number, terminal);
    }
    return terminal;
  }

  private enterUnixWindows(): void {
    this.unixWindows = true;
    this.windows.clear();
    this.inputNumber = 0;
    this.activeNumber = this.visibleNumber = Math.min(this.visibleNumber, MAX_WINDOWS);
  }

  private leaveUnixWindows(): void {
    this.unixWindows = false;
    this.expecting = 'data';
    this.activeNumber = this.visibleNumber;
  }

  private sendCommand(code: number, ...more: number[]): void {
    this.host.reply?.(Uint8Array.of(PREFIX, FROM_CLIENT | code, ...more));
  }

  private demultiplex(bytes: Uint8Array, start: number): number {
    let at = start;
    while (at < bytes.length && this.unixWindows) {
      const byte = bytes[at++] & 0x7f;
      const { expecting } = this;
      this.expecting = 'data';
      if (expecting === 'command') this.obey(byte);
      else if (expecting === 'offer')
        this.sendCommand(MAINTENANCE | (byte === PROTOCOL_1 ? SET_PROTOCOL : CAN_PROTOCOL), PROTOCOL_1);
      else if (expecting === 'choice') continue;
      else if (byte === PREFIX) this.expecting = 'command';
      else if (!ESCAPED.includes(byte)) this.deliver(byte);
    }
    return at;
  }

  private deliver(byte: number): void {
    const data = Buffer.of(byte | this.meta);
    this.meta = 0;
    this.active.write(data);
  }

  private obey(command: number): void {
    if (command & FROM_CLIENT) return; // our own, echoed
    const argument = command & 7;
    const kind = command & 0x38;
    if (kind === META) this.meta = 0x80;
    else if (kind === CONTROL && ESCAPED[argument] > 0) this.deliver(ESCAPED[argument]);
    else if (kind === MAINTENANCE) {
      if (argument === ENTRY) this.enterUnixWindows();
      if (argument === EXIT) this.leaveUnixWindows();
      if (argument === CAN_PROTOCOL) this.expecting = 'offer';
      if (argument === SET_PROTOCOL) this.expecting = 'choice';
    } else if (argument === 0) return;
    else if (kind === SELECT_OUTPUT) this.activeNumber = argument;
    else if (kind === NEW_WINDOW) {
      this.windows.add(argument);
      if (!this.windows.has(this.visibleNumber)) this.visibleNumber = argument;
    } else if (kind === KILL_WINDOW) {
      this.windows.delete(argument);
      if (this.visibleNumber === argument) this.visibleNumber = [...this.windows][0] ?? argument;
    }
  }
}
