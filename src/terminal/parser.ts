import type { CodeSink, Decoder } from './decoder.js';

const BEL = 0x07;
const CAN = 0x18;
const SUB = 0x1a;
const ESC = 0x1b;
const DEL = 0x7f;

const MAX_PARAMS = 32;
const MAX_VALUE = 65535;
/** Bytes kept of a control string; the rest is skipped. */
const MAX_STRING = 4096;
/** Stands for the name of a sequence too malformed to mean anything. */
const INVALID = -1;

/** The numbers of a control sequence. */
export class Params {
  /** -1 where omitted. */
  readonly values = new Int32Array(MAX_PARAMS + 1);
  length = 0;
  /** Bit n is set if number n follows a colon rather than a semicolon. */
  colons = 0;

  at(index: number, fallback = 0): number {
    return index < this.length && this.values[index] >= 0 ? this.values[index] : fallback;
  }

  /** A count or position, where 0 and nothing both mean 1. */
  count(index = 0): number {
    return this.at(index) || 1;
  }

  isSubParam(index: number): boolean {
    return index < this.length && (this.colons & (1 << index)) !== 0;
  }
}

/** Packs a sequence's private marker, intermediates and final byte ("?h", " q", "(B") into one number. */
export function sequenceId(name: string): number {
  return [...name].reduce((id, character) => (id << 8) | character.charCodeAt(0), 0);
}

function extendId(id: number, byte: number): number {
  return id === INVALID || id > 0xffff ? INVALID : (id << 8) | byte;
}

export interface ParserSink extends CodeSink {
  /** Takes the run of printable ASCII at `start` and returns where it ends. */
  ascii(bytes: Uint8Array, start: number, end: number): number;
  control(byte: number): void;
  escape(id: number): void;
  csi(id: number, params: Params): void;
}

/** Takes raw bytes until it calls `Parser.release`. Returns false to have this byte parsed as usual. */
export type Interceptor = (byte: number) => boolean;

const GROUND = 0;
const ESCAPE = 1;
const CSI = 2;
const STRING = 3;
const STRING_ESCAPE = 4;
const CHARACTER = 5;
const INTERCEPT = 6;

/**
 * Finds text, controls and sequences (ECMA-48) in a byte stream, at any chunking, without knowing what they mean.
 * Handlers steer it where an emulation's syntax differs: `beginString`, `collect`, `intercept`.
 */
export class Parser {
  /** `vt52`: ESC and one byte make a whole sequence. `none`: ESC is a control like any other. */
  syntax: 'ansi' | 'vt52' | 'none' = 'ansi';
  /** Set by a handler to make `write` return at once. */
  halted = false;
  private state = GROUND;
  private id = 0;
  private readonly params = new Params();
  private stringData = '';
  private stringRoom = 0;
  private onString?: (data: string) => void;
  private interceptor?: Interceptor;

  constructor(
    private readonly sink: ParserSink,
    public decoder: Decoder,
  ) {}

  /** Returns where it stopped: `end`, unless halted. Handlers may call it again to replay bytes. */
  write(bytes: Uint8Array, start = 0, end = bytes.length): number {
    const { sink } = this;
    let i = start;
    while (i < end) {
      const byte = bytes[i];
      if (this.state === GROUND) {
        if (byte >= 0x20 && byte < DEL) {
          i = sink.ascii(bytes, i, end);
        } else if (byte === ESC && i + 1 < end && bytes[i + 1] === 0x5b && this.syntax === 'ansi') {
          this.beginCsi();
          i = this.readCsi(bytes, i + 2, end);
        } else if (byte === ESC && this.syntax !== 'none') {
          this.beginEscape();
          i++;
        } else if (byte <= DEL) {
          sink.control(byte);
          i++;
        } else {
          this.decode(byte);
          i++;
        }
      } else if (this.state === CSI) {
        i = this.readCsi(bytes, i, end);
      } else {
        if (this.step(byte)) i++;
        if (this.halted) break;
      }
    }
    this.halted = false;
    return i;
  }

  /** Abandons whatever was half received. */
  release(): void {
    this.state = GROUND;
  }

  beginCsi(): void {
    this.state = CSI;
    this.id = 0;
    this.params.length = 1;
    this.params.values[0] = -1;
    this.params.colons = 0;
  }

  /** Reads up to ST or BEL. A string that runs past `limit` bytes is given up, so noise cannot hide the screen. */
  beginString(limit: number, onString?: (data: string) => void): void {
    this.state = STRING;
    this.stringData = '';
    this.stringRoom = limit;
    this.onString = onString;
  }

  intercept(interceptor: Interceptor): void {
    this.state = INTERCEPT;
    this.interceptor = interceptor;
  }

  /** Takes the next `count` bytes as arguments, whatever they are. */
  collect(count: number, then: (args: number[]) => void): void {
    if (count === 0) return then([]);
    const args: number[] = [];
    this.intercept((byte) => {
      if (args.push(byte) === count) {
        this.release();
        then(args);
      }
      return true;
    });
  }

  private beginEscape(): void {
    this.state = ESCAPE;
    this.id = 0;
  }

  private decode(byte: number): boolean {
    this.state = GROUND;
    const taken = this.decoder.feed(byte, this.sink);
    if (this.decoder.pending) this.state = CHARACTER;
    return taken;
  }

  /** One byte in a state that is not worth a loop of its own. Returns whether the byte was used. */
  private step(byte: number): boolean {
    switch (this.state) {
      case CHARACTER:
        return this.decode(byte);
      case INTERCEPT:
        return this.interceptor!(byte);
      case STRING:
        return this.readString(byte);
      case STRING_ESCAPE:
        if (byte === 0x5c) this.endString();
        else this.beginEscape();
        return byte === 0x5c;
      default:
        return this.readEscape(byte);
    }
  }

  /** A byte that has no place in the sequence being read. Returns whether it was used. */
  private interruption(byte: number): boolean {
    if (byte === ESC) this.beginEscape();
    else if (byte === CAN || byte === SUB || byte > DEL) this.state = GROUND;
    else if (byte !== DEL) this.sink.control(byte);
    return byte <= DEL;
  }

  private readEscape(byte: number): boolean {
    if (byte < 0x20 || byte >= DEL) return this.interruption(byte);
    this.id = extendId(this.id, byte);
    if (byte < 0x30 && this.syntax === 'ansi') return true;
    this.state = GROUND;
    this.sink.escape(this.id);
    return true;
  }

  private readCsi(bytes: Uint8Array, start: number, end: number): number {
    const { params } = this;
    const { values } = params;
    for (let i = start; i < end; i++) {
      const byte = bytes[i];
      if (byte >= 0x30 && byte <= 0x39) {
        const value = values[params.length - 1];
        values[params.length - 1] = value < 0 ? byte - 0x30 : Math.min(value * 10 + byte - 0x30, MAX_VALUE);
      } else if (byte >= 0x40 && byte < DEL) {
        this.state = GROUND;
        if (params.length > MAX_PARAMS) params.length = MAX_PARAMS;
        this.sink.csi(extendId(this.id, byte), params);
        return i + 1;
      } else if (byte === 0x3b || byte === 0x3a) {
        if (byte === 0x3a && params.length < MAX_PARAMS) params.colons |= 1 << params.length;
        if (params.length <= MAX_PARAMS) values[params.length++] = -1;
      } else if (byte >= 0x20 && byte < 0x40) {
        const misplacedMarker = byte >= 0x3c && (this.id !== 0 || params.length > 1 || values[0] >= 0);
        this.id = misplacedMarker ? INVALID : extendId(this.id, byte);
      } else {
        return this.interruption(byte) ? i + 1 : i;
      }
    }
    return end;
  }

  private readString(byte: number): boolean {
    // 9C ends a string too, unless it is the middle of a UTF-8 character in a title.
    const isEnd = byte === 0x9c && !/[\xc3-\xf4][\x80-\xbf]{0,2}$/.test(this.stringData.slice(-3));
    if (byte === ESC) this.state = STRING_ESCAPE;
    else if (byte === BEL || isEnd) this.endString();
    else if (byte === CAN || byte === SUB) this.state = GROUND;
    else if (this.stringRoom-- === 0) {
      this.state = GROUND;
      return false;
    } else if (this.stringData.length < MAX_STRING) this.stringData += String.fromCharCode(byte);
    return true;
  }

  private endString(): void {
    this.state = GROUND;
    this.onString?.(this.stringData);
  }
}
