import { bytesOf } from '../base/byte-buffer.js';
import { Failure } from '../base/errors.js';
import type { Settings } from '../base/settings.js';

/** The line while the dialer has it. Any wait may throw, if the user stops the call or the port goes. */
export interface ModemPort {
  write(bytes: Uint8Array): void;
  deadline(ms: number): number;
  /** Negative if none came in time. */
  readByte(deadline: number): Promise<number>;
  skip(byte: number, ms: number): Promise<boolean>;
  delay(ms: number): Promise<void>;
  discardInput(): void;
}

export interface CallResult {
  outcome: 'connected' | 'failed' | 'timeout';
  response: string;
  /** As the modem reported it. */
  speed?: number;
}

const RESPONSE_MS = 4000;
const ABORT_MS = 2000;
const LONGEST_LINE = 200;
const ESCAPES: Partial<Record<string, string>> = {
  n: '\n',
  r: '\r',
  f: '\f',
  t: '\t',
  a: '\x07',
  b: '\b',
  '~': '~',
  '\\': '\\',
};
const NUMERIC_RESULTS = [
  'OK',
  'CONNECT',
  'RING',
  'NO CARRIER',
  'ERROR',
  'CONNECT 1200',
  'NO DIALTONE',
  'BUSY',
  'NO ANSWER',
  'CONNECT 600',
  'CONNECT 2400',
];

/** Past 10, makers number their speeds each in their own way. */
function inWords(line: string): string {
  return /^\d{1,3}$/.test(line) ? (NUMERIC_RESULTS[Number(line)] ?? `CONNECT (result ${line})`) : line;
}

export function speedIn(response: string): number | undefined {
  return response === 'CONNECT'
    ? 300
    : Number(/^\D* (\d{3,})/.exec(response.replace(/\(.*/, ''))?.[1]) || undefined;
}

/** The dialogue with a Hayes-compatible modem, in words or numbers, with or without echo. */
export class Modem {
  constructor(
    private readonly port: ModemPort,
    private readonly settings: Settings,
    private readonly sendBreak: () => Promise<void>,
  ) {}

  /** Sends a command and waits for the modem to take it. */
  async command(text: string): Promise<void> {
    await this.type(text);
    const answer = await this.awaitLine(/^(OK|ERROR)$/, RESPONSE_MS);
    if (!answer) throw new Failure('MODEM NOT RESPONDING: check its power, its cable and the speed.');
    if (answer === 'ERROR') throw new Failure(`The modem answered ERROR to ${text}; check that string.`);
  }

  /** `onWord` hears what the modem says on the way, such as RINGING. */
  async dial(command: string, onWord: (line: string) => void): Promise<CallResult> {
    const { port, settings } = this;
    await this.type(command);
    const deadline = port.deadline(settings.dialSeconds * 1000);
    for (let line; (line = await this.readLine(deadline)) !== undefined;) {
      const response = inWords(line);
      if (settings.connectResults.some((result) => response.startsWith(result))) {
        // A result in words ends CR LF; whatever follows is the remote's.
        if (response === line) await port.skip(0x0a, 100);
        return { outcome: 'connected', response, speed: speedIn(response) };
      }
      if (settings.failureResults.some((result) => response.startsWith(result)))
        return { outcome: 'failed', response };
      if (!/^AT/i.test(line)) onWord(response);
    }
    await this.abortCall();
    return { outcome: 'timeout', response: 'TIMEOUT' };
  }

  /** Any character stops a modem that is dialing. */
  async abortCall(): Promise<void> {
    this.port.write(bytesOf('\r'));
    await this.awaitLine(/^(OK|NO CARRIER)$/, ABORT_MS);
  }

  /** Listens between attempts. Returns the first line that begins with one of `words`. */
  async listenFor(words: readonly string[], ms: number): Promise<string | undefined> {
    const deadline = this.port.deadline(ms);
    for (let line; (line = await this.readLine(deadline)) !== undefined;) {
      if (words.some((word) => inWords(line!).startsWith(word))) return inWords(line);
    }
    return undefined;
  }

  /** Escapes to command mode and goes on hook. */
  async hangUp(): Promise<void> {
    const { port, settings } = this;
    await port.delay(settings.guardMs);
    port.discardInput();
    port.write(bytesOf('+++'));
    const answer = await this.awaitLine(/(OK|NO CARRIER)$/, settings.guardMs + 500);
    if (answer?.endsWith('NO CARRIER')) return;
    await this.type(settings.modemHangUp);
    if (!(await this.awaitLine(/^(OK|NO CARRIER)$/, RESPONSE_MS)))
      throw new Failure('MODEM NOT RESPONDING: the call may still be up.');
    await port.skip(0x0a, 100);
  }

  /** Sends a string with its escapes and pauses, and a CR. */
  private async type(text: string): Promise<void> {
    const { port } = this;
    port.discardInput();
    for (const [n, part] of text
      .replace(/(?<!\\)\\r$/, '')
      .split(/(~|\\.)/)
      .entries()) {
      if (part === '~') await port.delay(500).then(() => port.discardInput());
      else if (part === '\\!') await this.sendBreak();
      else port.write(bytesOf(n % 2 ? (ESCAPES[part[1]] ?? part) : part));
    }
    port.write(bytesOf('\r'));
  }

  private async awaitLine(wanted: RegExp, ms: number): Promise<string | undefined> {
    const deadline = this.port.deadline(ms);
    for (let line; (line = await this.readLine(deadline)) !== undefined;)
      if (wanted.test(inWords(line))) return inWords(line);
    return undefined;
  }

  private async readLine(deadline: number): Promise<string | undefined> {
    for (let line = ''; this.port.deadline(0) < deadline;) {
      const byte = await this.port.readByte(deadline);
      if (byte < 0) break;
      const character = String.fromCharCode(byte & 0x7f);
      if ((character === '\r' || character === '\n') && line.trim()) return line.trim();
      if (character >= ' ' && character < '\x7f' && line.length < LONGEST_LINE) line += character;
    }
    return undefined;
  }
}

/** The command that dials a number. A {COMMO} variable at its very start or end replaces the prefix or suffix. */
export function dialCommand(
  number: string,
  { dialPrefix, dialSuffix }: Settings,
  expand: (text: string) => string,
): string {
  return (/^%\w/.test(number) ? '' : dialPrefix) + expand(number) + (/%\w+%$/.test(number) ? '' : dialSuffix);
}
