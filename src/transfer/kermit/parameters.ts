import { bytesOf } from '../../base/byte-buffer.js';
import type { Job } from '../job.js';

export const toChar = (value: number): number => value + 32;
export const unChar = (byte: number): number => byte - 32;

export const MAX_SHORT = 94;
export const MAX_LONG = 95 * 95 - 1;

const [LONG_PACKETS, WINDOWS, ATTRIBUTES] = [0x02, 0x04, 0x08];
const [BINARY, LITERAL_NAMES, STREAMING, FLAGS_VALID] = [0x02, 0x04, 0x08, 0x20];
const [YES, NO, HIGH_PREFIX, REPEAT_PREFIX, CONTROL_PREFIX] = bytesOf('YN&~#');
const UNIX = 'U1';

/** What one side says in its Send-Init packet, or in the ACK of the other's. */
export interface Parameters {
  maxLength: number;
  padding: Uint8Array;
  endOfLine: number;
  controlPrefix: number;
  /** A prefix, or Y (willing) or N (unable). */
  highPrefix: number;
  check: number;
  repeatPrefix: number;
  attributes: boolean;
  window: number;
  streaming: boolean;
  /** The peer is a Unix Kermit that has put its file names in capitals for the journey. */
  capitalisesNames: boolean;
}

/** What both sides will use. A prefix of 0 is not in use. */
export interface Agreement extends Parameters {
  /** The control prefix in the packets that we receive. */
  theirControlPrefix: number;
}

function isPrefix(byte: number): boolean {
  return (byte > 32 && byte < 63) || (byte > 95 && byte < 127);
}

export function ourParameters({ settings, channel, kermit }: Job, sevenBits: boolean): Parameters {
  const { kermitStreaming } = settings;
  const { receive, send } = kermit;
  const takesTurns = kermit.handshake !== undefined || Boolean(receive.pauseMs || send.pauseMs);
  return {
    maxLength: settings.kermitPacket,
    padding: new Uint8Array(receive.padding ?? 0).fill(receive.padByte ?? 0),
    endOfLine: receive.endOfLine ?? 0x0d,
    controlPrefix: send.quote ?? CONTROL_PREFIX,
    highPrefix: sevenBits ? (kermit.highPrefix ?? HIGH_PREFIX) : YES,
    check: settings.kermitCheck,
    repeatPrefix: kermit.repeatPrefix ?? REPEAT_PREFIX,
    attributes: true,
    window: takesTurns ? 1 : settings.kermitWindow,
    streaming:
      !takesTurns && (kermitStreaming === 'on' || (kermitStreaming === 'auto' && channel.wire.reliable)),
    capitalisesNames: false,
  };
}

export function encodeParameters(ours: Parameters, { settings }: Job): Uint8Array {
  const { maxLength, window } = ours;
  const abilities = ATTRIBUTES | (maxLength > MAX_SHORT ? LONG_PACKETS : 0) | (window > 1 ? WINDOWS : 0);
  const flags =
    FLAGS_VALID | LITERAL_NAMES | (settings.kermitText ? 0 : BINARY) | (ours.streaming ? STREAMING : 0);
  return Uint8Array.of(
    ...[Math.min(maxLength, MAX_SHORT), Math.min(settings.timeout, 94), ours.padding.length].map(toChar),
    (ours.padding[0] ?? 0) ^ 0x40,
    toChar(ours.endOfLine),
    ours.controlPrefix,
    ours.highPrefix,
    0x30 + ours.check,
    ours.repeatPrefix || 0x20,
    ...[abilities, window, Math.floor(maxLength / 95), maxLength % 95].map(toChar),
    ...bytesOf('0___'), // no checkpoints
    toChar(flags),
    toChar(UNIX.length),
    ...bytesOf(UNIX),
  );
}

/** Any field may be blank or missing. */
export function decodeParameters(data: Uint8Array): Parameters {
  const number = (at: number): number => Math.max(0, unChar((data[at] ?? 32) & 0x7f));
  const abilities = number(9);
  let rest = 10;
  while (number(rest - 1) & 1) rest++;
  const longest = number(rest + 1) * 95 + number(rest + 2) || 500;
  const flags = number(rest + 7) & FLAGS_VALID ? number(rest + 7) : 0;
  const system = Buffer.from(data.subarray(rest + 9, rest + 9 + number(rest + 8))).toString('latin1');
  return {
    maxLength: Math.max(
      20,
      abilities & LONG_PACKETS ? Math.min(longest, MAX_LONG) : Math.min(number(0) || 80, MAX_SHORT),
    ),
    padding: new Uint8Array(number(2)).fill((data[3] ?? 0x40) ^ 0x40),
    endOfLine: number(4) || 0x0d,
    controlPrefix: isPrefix(data[5]) ? data[5] : CONTROL_PREFIX,
    highPrefix: data[6] ?? NO,
    check: [0x32, 0x33].includes(data[7]) ? data[7] - 0x30 : 1,
    repeatPrefix: isPrefix(data[8]) ? data[8] : 0,
    attributes: (abilities & ATTRIBUTES) !== 0,
    window: abilities & WINDOWS ? Math.min(31, number(rest) || 1) : 1,
    streaming: (flags & STREAMING) !== 0,
    capitalisesNames: system === UNIX && !(flags & LITERAL_NAMES),
  };
}

/** The receiver's reply: it falls in with the sender's choices where it can. */
export function answerTo(theirs: Parameters, ours: Parameters): Parameters {
  const highPrefix = isPrefix(theirs.highPrefix) ? YES : ours.highPrefix;
  return {
    ...ours,
    highPrefix,
    check: theirs.check,
    repeatPrefix: ours.repeatPrefix && theirs.repeatPrefix,
    window: Math.min(ours.window, theirs.window),
  };
}

export function agree(ours: Parameters, theirs: Parameters): Agreement {
  const [asked, answer] = isPrefix(ours.highPrefix)
    ? [ours.highPrefix, theirs.highPrefix]
    : [theirs.highPrefix, ours.highPrefix];
  return {
    ...theirs,
    maxLength: Math.min(ours.maxLength, theirs.maxLength),
    controlPrefix: ours.controlPrefix,
    theirControlPrefix: theirs.controlPrefix,
    highPrefix: isPrefix(asked) && (answer === YES || answer === asked) ? asked : 0,
    check: ours.check === theirs.check ? ours.check : 1,
    repeatPrefix: ours.repeatPrefix === theirs.repeatPrefix ? ours.repeatPrefix : 0,
    window: Math.min(ours.window, theirs.window),
    streaming: ours.streaming && theirs.streaming,
  };
}

/** What holds before anything is agreed. */
export function beforeAgreement(): Agreement {
  const defaults = decodeParameters(new Uint8Array(0));
  return agree(defaults, defaults);
}
