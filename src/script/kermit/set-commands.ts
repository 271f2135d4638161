import { Failure } from '../../base/errors.js';
import { formatDateTime } from '../../base/format.js';
import type { PacketOptions } from '../../base/kermit-options.js';
import { keyLabel, keyOfControl } from '../../base/keys.js';
import { describeLineSettings, PARITIES, type Parity } from '../../base/line-settings.js';
import { programVersion } from '../../base/packages.js';
import { localPath } from '../../base/paths.js';
import { labelOfScanCode } from '../../base/scan-codes.js';
import { EMULATIONS, type Settings } from '../../base/settings.js';
import type { Routine } from '../scheduler.js';
import {
  characterIn,
  type Command,
  command,
  firstWord,
  numberIn,
  required,
  stringIn,
  unwrapped,
  values,
} from './command.js';
import type { Kermit } from './interpreter.js';

const ON_OFF = { on: true, off: false };
const XON = 0x11;

/** Accepted so that other Kermits' files run; docs/kermit.md says why it changes nothing. */
function accepted(names: string): Command {
  return command(names, 'accepted; changes nothing here', () => {});
}

function setting<Key extends keyof Settings>(
  names: string,
  help: string,
  key: Key,
  table: Record<string, Settings[Key]>,
): Command {
  return command(
    names,
    help,
    values(table, (kermit, value) => kermit.set({ [key]: value })),
  );
}

function count(names: string, help: string, key: keyof Settings, min: number, max: number): Command {
  return command(names, help, (kermit, rest) =>
    kermit.set({ [key]: Math.max(min, Math.floor(numberIn(rest, 0, max))) }),
  );
}

function setParity(kermit: Kermit, parity: Parity): Routine {
  return kermit.set({ parity, dataBits: parity === 'none' ? 8 : 7 });
}

function prefixIn(text: string): number {
  const byte = characterIn(text);
  if ((byte > 32 && byte < 63) || (byte > 95 && byte < 127)) return byte;
  throw new Failure('A prefix is a character from 33 to 62, or from 96 to 126.');
}

function controlIn(text: string): number {
  const byte = characterIn(text);
  if (byte < 32 || byte === 127) return byte;
  throw new Failure('Give a control character: 0 to 31, or 127.');
}

function packetCommands(direction: 'send' | 'receive'): Command[] {
  const option = (
    names: string,
    help: string,
    key: keyof PacketOptions,
    read: (text: string) => number,
  ): Command => command(names, help, ({ options }, rest) => void (options[direction][key] = read(rest)));
  const length = ['packet-length|pac', 'the longest packet'] as const;
  return [
    option('end-of-line eol', 'the character after a packet', 'endOfLine', controlIn),
    direction === 'send'
      ? option(...length, 'length', (text) => numberIn(text, 10, 9024))
      : count(...length, 'kermitPacket', 20, 9024),
    option('padding', 'how many characters go before a packet', 'padding', (text) =>
      Math.floor(numberIn(text, 0, 94)),
    ),
    option('padchar pad-character', 'the padding character', 'padByte', controlIn),
    option('pause', 'seconds between packets', 'pauseMs', (text) => numberIn(text, 0, 60) * 1000),
    option('quote control-prefix', 'the prefix for control characters', 'quote', prefixIn),
    option('start-of-packet', 'the character that begins a packet', 'mark', controlIn),
    command('timeout', 'seconds to wait for a packet; 0 for the longest', (kermit, rest) =>
      kermit.set({ timeout: Math.ceil(numberIn(rest, 0, 600)) || 600 }),
    ),
    command(
      'eighth-bit-quote 8th-bit-quote',
      'the prefix for the eighth bit',
      ({ options }, rest) => void (options.highPrefix = prefixIn(rest)),
    ),
  ];
}

const warning = command(
  'warning',
  'ON keeps a file whose name an incoming one has',
  values(ON_OFF, (kermit, on) => void (kermit.overwrites = !on)),
);
const incomplete = command(
  'incomplete incomplete-file',
  'what to do with part of a file',
  values({ keep: true, discard: false }, (kermit, keeps) => void (kermit.keepsIncomplete = keeps)),
);
const retries = count('packets initial-connection', '', 'retries', 1, 1000);

/** SET KEY takes a character, or 256 plus a PC scan code, as MS-DOS Kermit does. */
function setKey(kermit: Kermit, rest: string): void {
  const [name, definition] = firstWord(rest);
  const code =
    /^\\\d{3}$/.test(name) && +name.slice(1) > 255 ? +name.slice(1) : characterIn(required(name, 'a key'));
  const label =
    code > 255
      ? labelOfScanCode(code - 256)
      : code < 32 || code === 127
        ? keyLabel(keyOfControl(code))
        : keyLabel({ name: String.fromCharCode(code) });
  if (!label) throw new Failure(`No key has the code ${name}.`);
  if (definition) kermit.engine.keyTexts.set(label, stringIn(definition));
  else kermit.engine.keyTexts.delete(label);
}

export function* setLine({ engine }: Kermit, name: string): Routine {
  yield* engine.do(engine.commands.openLine(/^\d$/.test(name) ? `COM${name}` : unwrapped(name)));
}

export const SET_COMMANDS: Command[] = [
  count('speed baud', 'bits a second', 'baud', 1, 99_999_999),
  setting('block-check block-check-type', 'how errors are detected', 'kermitCheck', {
    '1 1-character-checksum one-character-checksum': 1,
    '2 2-character-checksum two-character-checksum': 2,
    '3 3-character-crc-ccitt three-character-crc-ccitt': 3,
  }),
  accepted('carrier-watch'),
  command('debugging', 'show packets', [
    ...values({ 'on packets states': true, off: false }, (kermit, on) => void (kermit.debugging = on)),
    command('session', 'show control characters', (kermit) => kermit.set({ verbose: true })),
    command(
      'log-file',
      'add packets to a file',
      (kermit, rest) => void (kermit.packetLog = localPath(required(rest, 'a file name'))),
    ),
    command(
      'no-log-file',
      '',
      (kermit) => void Object.assign(kermit, { packetLog: undefined, debugging: false }),
    ),
  ]),
  command(
    'delay',
    'seconds before SEND starts, when there is no SET LINE',
    (kermit, rest) => void (kermit.delaySeconds = numberIn(rest, 0, 999)),
  ),
  setting('duplex', 'HALF echoes locally', 'localEcho', { full: false, half: true }),
  command(
    'end',
    'the character after a packet',
    ({ options }, rest) => void (options.send.endOfLine = controlIn(rest)),
  ),
  command('escape escape-character', 'the key that begins a command in CONNECT', (kermit, rest) => {
    const key = keyOfControl(controlIn(rest));
    if (!key.ctrl) throw new Failure(`${key.name} cannot be the escape character.`);
    return kermit.set({ prefix: keyLabel(key) });
  }),
  command('file', 'how files are stored', [
    setting('type', 'TEXT converts line ends', 'kermitText', { 'text ascii': true, 'binary image': false }),
    setting('byte-size', 'SEVEN-BIT is text', 'kermitText', {
      'seven-bit 7': true,
      'eight-bit 8 auto-byte': false,
    }),
    command(
      'collision',
      'when a name is taken',
      values({ overwrite: true, 'rename backup': false }, (kermit, on) => void (kermit.overwrites = on)),
    ),
    accepted('naming names'),
    accepted('display'),
    warning,
    incomplete,
  ]),
  setting('flow-control', 'how a full buffer is signalled', 'flow', {
    'none off auto': 'none',
    'xon/xoff': 'xonxoff',
    'rts/cts': 'rtscts',
  }),
  {
    ...command(
      'handshake',
      'what a half-duplex host sends for our turn',
      ({ options }, rest) => void (options.handshake = controlIn(rest)),
    ),
    keywords: values(
      { none: undefined, xoff: 0x13, xon: XON, bell: 7, cr: 13, lf: 10, esc: 27 },
      ({ options }, byte) => void (options.handshake = byte),
    ),
  },
  command('host', 'a telnet host to use', (kermit, rest) =>
    setLine(kermit, `telnet://${required(rest, 'a host').replace(/\s+/, ':')}`),
  ),
  command(
    'ibm ibm-mode',
    'ON or OFF: mark parity, local echo and the XON handshake',
    function* (kermit, rest) {
      const on = !/^of/i.test(rest);
      kermit.options.handshake = on ? XON : undefined;
      yield* setParity(kermit, on ? 'mark' : 'none');
      yield* kermit.set({ localEcho: on });
    },
  ),
  incomplete,
  command('input', 'how INPUT waits', [
    command(
      'case',
      'whether letter case counts',
      values({ observe: true, ignore: false }, ({ input }, on) => void (input.observesCase = on)),
    ),
    command('default-timeout', 'seconds', ({ input }, rest) => void (input.seconds = numberIn(rest, 0, 1e6))),
    command(
      'timeout-action',
      'QUIT ends the command file',
      values({ quit: true, proceed: false }, ({ input }, on) => void (input.quitsOnTimeout = on)),
    ),
    accepted('echo'),
  ]),
  command('key', 'a key, and the text that it sends', setKey),
  command('line port|l', 'a device or other target; none for standard input and output', setLine),
  setting('local-echo', 'show what is typed', 'localEcho', ON_OFF),
  accepted('message'),
  accepted('modem'),
  command(
    'parity',
    'the eighth bit',
    values(Object.fromEntries(PARITIES.map((name) => [name, name])), setParity),
  ),
  setting('prefixing', 'which control characters are made printable', 'kermitPrefixing', {
    all: 'all',
    cautious: 'cautious',
    'minimal none': 'minimal',
  }),
  command(
    'prompt',
    'the text of the prompt',
    (kermit, rest) => void (kermit.prompt = stringIn(rest) || 'Kermit>'),
  ),
  command('receive|rec', 'incoming packets', packetCommands('receive')),
  command(
    'repeat',
    'the prefix for runs; 32 for none',
    ({ options }, rest) => void (options.repeatPrefix = characterIn(rest) === 32 ? 0 : prefixIn(rest)),
  ),
  { ...retries, names: 'retry retry-limit', help: 'tries for each packet', keywords: [retries] },
  command('send', 'outgoing packets', packetCommands('send')),
  setting('stop-bits', '1 or 2', 'stopBits', { 1: 1, 2: 2 }),
  setting('streaming', 'send without waiting on a reliable line', 'kermitStreaming', {
    on: 'on',
    off: 'off',
    auto: 'auto',
  }),
  command('terminal', 'the emulation', function* (kermit, rest) {
    const name = rest.toLowerCase().replace(/^type\s+/, '');
    const emulation = EMULATIONS.find(
      (known) =>
        known ===
        ({ vt100: 'vt102', 'heath-19': 'vt52', h19: 'vt52', ansi: 'bbs', none: 'tty' }[name] ?? name),
    );
    if (!emulation) throw new Failure(`Give one of: ${EMULATIONS.join(', ')}.`);
    yield* kermit.set({ emulation });
  }),
  setting('timer', 'OFF waits as long as can be', 'timeout', { on: 10, off: 600 }),
  warning,
  count('window window-size', 'packets under way at once', 'kermitWindow', 1, 31),
];

function describePackets(
  { mark = 1, endOfLine = 13, padding = 0, pauseMs = 0 }: PacketOptions,
  length: number,
): string {
  return `length ${length}, start ${mark}, end ${endOfLine}, padding ${padding}, pause ${pauseMs / 1000}`;
}

const onOff = (on: boolean): string => (on ? 'on' : 'off');

const TOPICS: Record<string, (kermit: Kermit, settings: Settings) => string> = {
  'line-information communications': ({ engine, options }, settings) =>
    `Line: ${engine.facts.target ?? 'standard input and output'}, ${describeLineSettings(settings)}\n` +
    `Parity: ${settings.parity}  Local echo: ${onOff(settings.localEcho)}  Handshake: ${options.handshake ?? 'none'}  Escape: ${settings.prefix}  Terminal: ${settings.emulation}`,
  'packet-information protocol': ({ options, delaySeconds }, settings) =>
    `Send: ${describePackets(options.send, options.send.length ?? settings.kermitPacket)}\nReceive: ${describePackets(options.receive, settings.kermitPacket)}\n` +
    `Block check: ${settings.kermitCheck}  Window: ${settings.kermitWindow}  Timeout: ${settings.timeout}  Retries: ${settings.retries}  Delay: ${delaySeconds}`,
  'file-information': (kermit, settings) =>
    `File type: ${settings.kermitText ? 'text' : 'binary'}  Warning: ${onOff(!kermit.overwrites)}  Incomplete: ${kermit.keepsIncomplete ? 'keep' : 'discard'}  Folder: ${process.cwd()}`,
  debugging: ({ debugging, packetLog, engine }, settings) =>
    `Debugging: ${onOff(debugging)}  Packet log: ${packetLog ?? 'none'}  Session log: ${engine.facts.logPath ?? 'none'}  Transaction log: ${settings.transferLog || 'none'}`,
  input: ({ input }) =>
    `Input: timeout ${input.seconds}, case ${input.observesCase ? 'observe' : 'ignore'}, timeout action ${input.quitsOnTimeout ? 'quit' : 'proceed'}`,
  server: ({ enabled }) =>
    `Server services enabled: ${[...enabled].join(', ') || 'none of delete, rename, copy and host'}`,
};

export function showStatistics(kermit: Kermit): void {
  kermit.print(kermit.engine.facts.lastTransfer.join('\n') || 'There has been no transfer yet.');
}

function showAll(kermit: Kermit): void {
  for (const describe of Object.values(TOPICS)) kermit.print(describe(kermit, kermit.engine.facts.settings));
}

export const SHOW: Command = {
  ...command('show', 'settings and macros', showAll),
  keywords: [
    command('all parameters', '', showAll),
    ...values(TOPICS, (kermit, describe) => kermit.print(describe(kermit, kermit.engine.facts.settings))),
    command('macros', '', (kermit) =>
      kermit.print(
        [...kermit.macros].map(([name, body]) => `${name} = ${body}`).join('\n') || 'No macros are defined.',
      ),
    ),
    command('statistics', '', showStatistics),
    command('daytime', '', (kermit) => kermit.print(formatDateTime(new Date()))),
    command('version', '', (kermit) => kermit.print(`rbcomm ${programVersion()}`)),
  ],
};
