import { bytesOf } from '../base/byte-buffer.js';

const [SE, BREAK, SB, WILL, WONT, DO, DONT, IAC] = [240, 243, 250, 251, 252, 253, 254, 255];
const [BINARY, ECHO, SUPPRESS_GO_AHEAD, TERMINAL_TYPE, WINDOW_SIZE] = [0, 1, 3, 24, 31];
const [IS, SEND] = [0, 1];
const [NUL, LF, CR] = [0, 10, 13];
/** An IAC before anything lower has lost its Data Mark, which came as urgent data; what follows it is text. */
const FIRST_COMMAND = 236;
const MAX_SUBNEGOTIATION = 256;

/** The options of one direction. Nothing is acknowledged twice, so negotiation cannot loop. */
class Options {
  private readonly states = new Map<number, 'asked' | 'on' | 'off'>();

  constructor(
    private readonly supported: number[],
    private readonly yes: number,
    private readonly no: number,
    private readonly send: (bytes: Uint8Array) => void,
  ) {}

  state(option: number): string | undefined {
    return this.states.get(option);
  }

  ask(option: number): void {
    this.states.set(option, 'asked');
    this.send(Uint8Array.of(IAC, this.yes, option));
  }

  /** Returns whether the option has just come on. */
  heard(option: number, wanted: boolean): boolean {
    const before = this.states.get(option);
    const on = wanted && this.supported.includes(option);
    this.states.set(option, on ? 'on' : 'off');
    const isNews = wanted ? before !== 'on' && before !== 'asked' : before === 'on';
    if (isNews) this.send(Uint8Array.of(IAC, on ? this.yes : this.no, option));
    return on && before !== 'on';
  }
}

/** An option of ours that another module gives meaning to. */
export interface TelnetExtension {
  option: number;
  answered(agreed: boolean): void;
  heard(subnegotiation: number[]): void;
}

/** The client's side of the telnet protocol (RFC 854), with no I/O of its own. */
export class TelnetCodec {
  private readonly ours: Options;
  private readonly theirs: Options;
  private state: 'data' | 'command' | 'option' | 'sub' | 'sub-command' = 'data';
  private verb = 0;
  private afterCr = false;
  private sub: number[] = [];

  constructor(
    private readonly send: (bytes: Uint8Array) => void,
    private readonly terminal: { type: string; columns: number; rows: number },
    private readonly extension?: TelnetExtension,
  ) {
    this.ours = new Options(
      [BINARY, SUPPRESS_GO_AHEAD, TERMINAL_TYPE, WINDOW_SIZE, extension?.option ?? BINARY],
      WILL,
      WONT,
      send,
    );
    this.theirs = new Options([BINARY, SUPPRESS_GO_AHEAD, ECHO], DO, DONT, send);
  }

  /** Servers may not offer binary mode, and transfers need it, so we ask. */
  start(): void {
    for (const option of [BINARY, TERMINAL_TYPE, WINDOW_SIZE]) this.ours.ask(option);
    for (const option of [BINARY, SUPPRESS_GO_AHEAD]) this.theirs.ask(option);
    if (this.extension) this.ours.ask(this.extension.option);
  }

  get isBinary(): boolean {
    return this.ours.state(BINARY) === 'on' && this.theirs.state(BINARY) === 'on';
  }

  get echoRefused(): boolean {
    return this.theirs.state(ECHO) === 'off';
  }

  /** Takes the protocol out of `bytes`, in place, and returns the data that is left. */
  decode(bytes: Uint8Array): Uint8Array {
    let stripNul = this.theirs.state(BINARY) !== 'on';
    if (!stripNul && this.state === 'data' && !bytes.includes(IAC)) return bytes;
    let length = 0;
    for (let i = 0; i < bytes.length; i++) {
      const byte = bytes[i];
      if (this.state === 'data' && byte !== IAC) {
        if (!(stripNul && this.afterCr && byte === NUL)) bytes[length++] = byte;
        this.afterCr = byte === CR;
      } else if (this.state === 'command' && (byte === IAC || byte < FIRST_COMMAND)) {
        bytes[length++] = byte;
        this.afterCr = false;
        this.state = 'data';
      } else {
        this.protocolByte(byte);
        stripNul = this.theirs.state(BINARY) !== 'on';
      }
    }
    return bytes.subarray(0, length);
  }

  /** Outside binary mode a CR needs a NUL after it. In file data even CR LF does, or servers drop the LF. */
  encode(bytes: Uint8Array, isFileData = false): Uint8Array {
    const padCr = this.ours.state(BINARY) !== 'on';
    if (!bytes.includes(IAC) && !(padCr && bytes.includes(CR))) return bytes;
    const out = Buffer.allocUnsafe(bytes.length * 2);
    let length = 0;
    for (let i = 0; i < bytes.length; i++) {
      const byte = (out[length++] = bytes[i]);
      if (byte === IAC) out[length++] = IAC;
      else if (padCr && byte === CR && (isFileData || bytes[i + 1] !== LF)) out[length++] = NUL;
    }
    return out.subarray(0, length);
  }

  resize(columns: number, rows: number): void {
    Object.assign(this.terminal, { columns, rows });
    if (this.ours.state(WINDOW_SIZE) !== 'on') return;
    this.subnegotiate(WINDOW_SIZE, [columns >> 8, columns & 255, rows >> 8, rows & 255]);
  }

  sendBreak(): void {
    this.send(Uint8Array.of(IAC, BREAK));
  }

  private protocolByte(byte: number): void {
    const { state } = this;
    this.state = 'data';
    if (state === 'data') this.state = 'command';
    else if (state === 'option') this.negotiate(byte);
    else if (state === 'sub' || (state === 'sub-command' && byte === IAC)) {
      if (state === 'sub' && byte === IAC) this.state = 'sub-command';
      else if (this.sub.push(byte) < MAX_SUBNEGOTIATION) this.state = 'sub';
    } else if (state === 'sub-command' && byte === SE) {
      if (this.sub[0] === this.extension?.option) this.extension?.heard(this.sub.slice(1));
      const askedForType = this.sub[0] === TERMINAL_TYPE && this.sub[1] === SEND;
      if (askedForType) this.subnegotiate(TERMINAL_TYPE, [IS, ...bytesOf(this.terminal.type)]);
    } else if (byte === SB) {
      this.state = 'sub';
      this.sub = [];
    } else if (byte >= WILL) {
      this.state = 'option';
      this.verb = byte;
    }
  }

  private negotiate(option: number): void {
    if (option === this.extension?.option && this.verb >= DO) this.extension.answered(this.verb === DO);
    if (this.verb === WILL || this.verb === WONT) this.theirs.heard(option, this.verb === WILL);
    else if (this.ours.heard(option, this.verb === DO) && option === WINDOW_SIZE) {
      this.resize(this.terminal.columns, this.terminal.rows);
    }
  }

  subnegotiate(option: number, values: number[]): void {
    const escaped = values.flatMap((value) => (value === IAC ? [IAC, IAC] : [value]));
    this.send(Uint8Array.from([IAC, SB, option, ...escaped, IAC, SE]));
  }
}
