import * as v from 'valibot';
import { parseColours } from './colours.js';
import { isTerminalEncoding } from './encodings.js';
import { alternatives, nearestWord } from './format.js';
import { parseControlKey } from './keys.js';
import { FLOW_CONTROLS, PARITIES } from './line-settings.js';

export const EMULATIONS = ['vt220', 'vt102', 'vt52', 'bbs', 'avatar', 'rbcomm', 'rbcomm321', 'tty'] as const;
export type Emulation = (typeof EMULATIONS)[number];

export const NEWLINES = { cr: '\r', lf: '\n', crlf: '\r\n' };

// Each message completes the sentence "NAME must be ...".
const text = v.string('text in quotes');
const flag = v.boolean('true or false');

function textWhere(test: (value: string) => boolean, expected: string): v.GenericSchema<string> {
  return v.pipe(v.string(expected), v.check(test, expected));
}

function whole(min: number, max: number): v.GenericSchema<number> {
  const expected = `a whole number from ${min} to ${max}`;
  const inRange = (value: number): boolean => Number.isInteger(value) && value >= min && value <= max;
  return v.pipe(v.number(expected), v.check(inRange, expected));
}

const CHOICES = new Map<v.GenericSchema, readonly (string | number)[]>();

function oneOf<const T extends readonly (string | number)[]>(choices: T): v.GenericSchema<T[number]> {
  const lowered = v.transform((value: T[number]) =>
    typeof value === 'string' ? value.toLowerCase() : value,
  );
  const schema = v.pipe(v.any(), lowered, v.picklist(choices, alternatives(choices)));
  CHOICES.set(schema, choices);
  return schema;
}

const colours = textWhere(
  (value) => parseColours(value) !== undefined,
  'two colours, such as "bright-white on blue"',
);

/** Every setting, its check and its default. setting-help.ts says what each means. */
const SETTINGS = {
  emulation: v.optional(oneOf(EMULATIONS), 'vt220'),
  encoding: v.optional(
    textWhere(
      (name) => name === '' || isTerminalEncoding(name),
      'utf-8 or a code page that includes ASCII, such as cp437, latin1, koi8-r or shift_jis',
    ),
    '',
  ),
  term: v.optional(
    textWhere((name) => /^[\w.+-]{0,40}$/.test(name), 'a terminal name such as vt100'),
    '',
  ),
  backspace: v.optional(oneOf(['auto', 'del', 'bs']), 'auto'),
  localEcho: v.optional(flag, false),
  stripParity: v.optional(flag, false),
  visualBell: v.optional(flag, false),
  verbose: v.optional(flag, false),
  answerback: v.optional(text, ''),
  iceColors: v.optional(flag, false),
  music: v.optional(oneOf(['play', 'mute', 'off']), 'play'),
  player: v.optional(text, ''),
  scrollback: v.optional(whole(0, 1_000_000), 10_000),
  screens: v.optional(whole(1, 8), 4),

  receiveNewline: v.optional(oneOf(['crlf', 'lf', 'cr', 'any']), 'crlf'),
  sendNewline: v.optional(oneOf(['cr', 'lf', 'crlf']), 'cr'),
  timestamps: v.optional(oneOf(['off', 'clock', 'start', 'delta']), 'off'),
  logFormat: v.optional(oneOf(['text', 'raw', 'asciicast']), 'text'),

  baud: v.optional(whole(1, 99_999_999), 115200),
  dataBits: v.optional(oneOf([5, 6, 7, 8]), 8),
  parity: v.optional(oneOf(PARITIES), 'none'),
  stopBits: v.optional(oneOf([1, 2]), 1),
  flow: v.optional(oneOf(FLOW_CONTROLS), 'none'),
  breakMs: v.optional(whole(1, 10_000), 300),
  ports: v.optional(v.array(text, 'a list of devices, COM1 first'), []),

  dtr: v.optional(oneOf(['on', 'off', 'leave']), 'leave'),
  rts: v.optional(oneOf(['on', 'off', 'leave']), 'leave'),
  reconnect: v.optional(flag, true),

  sshKey: v.optional(text, ''),
  sshLegacy: v.optional(flag, false),

  directory: v.optional(text, ''),
  modem: v.optional(text, ''),
  modemInit: v.optional(text, 'ATE1V1Q0&C1&D2'),
  dialPrefix: v.optional(text, 'ATDT'),
  dialSuffix: v.optional(text, ''),
  modemHangUp: v.optional(text, 'ATH0'),
  guardMs: v.optional(whole(0, 10_000), 1100),
  connectResults: v.optional(v.array(text, 'a list of results'), ['CONNECT']),
  failureResults: v.optional(v.array(text, 'a list of results'), [
    'BUSY',
    'NO CARRIER',
    'NO DIAL',
    'NO ANSWER',
    'VOICE',
    'ERROR',
  ]),
  dialSeconds: v.optional(whole(1, 999), 45),
  redialSeconds: v.optional(whole(0, 999), 2),
  autoBaud: v.optional(flag, false),
  usageLog: v.optional(text, 'usage.log'),

  macro: v.optional(text, ''),
  startLabel: v.optional(text, ''),
  noCarrierLabel: v.optional(text, ''),
  autoReceive: v.optional(
    v.array(
      textWhere((item) => /^[^,]+,./.test(item), 'a list of "label,text"'),
      'a list of "label,text"',
    ),
    [],
  ),
  variables: v.optional(
    v.array(
      textWhere((item) => /^\w+=/.test(item), 'a list of "name=value"'),
      'a list of "name=value"',
    ),
    [],
  ),
  saveScreen: v.optional(flag, true),
  sound: v.optional(flag, true),
  mouse: v.optional(flag, true),
  screenColors: v.optional(colours, 'default on default'),
  statusColors: v.optional(colours, 'black on white'),
  menuColors: v.optional(colours, 'bright-white on blue'),
  prefix: v.optional(
    textWhere((name) => parseControlKey(name) !== undefined, 'a control key such as Ctrl-] or Ctrl-A'),
    'Ctrl-]',
  ),
  optionAsAlt: v.optional(flag, false),
  statusLine: v.optional(flag, true),
  idleSeconds: v.optional(whole(1, 86_400), 120),
  idleText: v.optional(text, ' \b'),

  downloadDir: v.optional(text, ''),
  autoDownload: v.optional(flag, true),
  bPlus: v.optional(flag, false),
  resume: v.optional(flag, true),
  transferLog: v.optional(text, ''),
  retries: v.optional(whole(1, 1000), 10),
  timeout: v.optional(whole(1, 600), 10),
  xmodemTrim: v.optional(flag, false),
  zmodemEscape: v.optional(flag, false),
  zmodemBlock: v.optional(whole(32, 8192), 1024),
  zmodemWindow: v.optional(whole(0, 1 << 30), 0),
  kermitText: v.optional(flag, false),
  kermitCheck: v.optional(oneOf([1, 2, 3]), 3),
  kermitPacket: v.optional(whole(20, 9024), 9024),
  kermitWindow: v.optional(whole(1, 31), 30),
  kermitStreaming: v.optional(oneOf(['auto', 'on', 'off']), 'auto'),
  kermitPrefixing: v.optional(oneOf(['auto', 'all', 'cautious', 'minimal']), 'auto'),
  paceChar: v.optional(
    textWhere((value) => /^[\0-\x7f]?$/.test(value), 'one ASCII character, or "" for none'),
    '\r',
  ),
  pacePrompt: v.optional(text, ''),
  charDelayMs: v.optional(whole(0, 10_000), 0),
  lineDelayMs: v.optional(whole(0, 60_000), 0),
  expandBlank: v.optional(flag, false),
};

const DRIVER = {
  letter: textWhere((letter) => /^[a-z0-9]$/i.test(letter), 'one letter or digit'),
  name: text,
  send: v.optional(text, ''),
  receive: v.optional(text, ''),
  autoStart: v.optional(
    textWhere((value) => /^[\0-\xff]{0,64}$/.test(value), 'at most 64 bytes'),
    '',
  ),
  io: v.optional(oneOf(['pipe', 'device']), 'pipe'),
};

type Values<Table extends v.ObjectEntries> = v.InferOutput<v.ObjectSchema<Table, undefined>>;
export type Driver = Values<typeof DRIVER>;
export type Settings = Values<typeof SETTINGS> & { drivers: Driver[] };

export function defaultSettings(): Settings {
  const copy = (value: unknown): unknown => (Array.isArray(value) ? [...value] : value);
  const defaults = Object.entries(SETTINGS).map(([key, schema]) => [key, copy(schema.default)]);
  return { ...Object.fromEntries(defaults), drivers: [] };
}

/** The spelling in files and on the command line: localEcho is local-echo. */
export function settingName(key: string): string {
  return key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

export class SettingError extends Error {
  constructor(
    readonly setting: string,
    message: string,
  ) {
    super(message);
  }
}

/** Names are the same in any letter case, with or without dashes. */
export function oneSpelling(name: string): string {
  return name.replace(/[-_]/g, '').toLowerCase();
}

const KEYS = new Map(
  [...Object.keys(SETTINGS), ...Object.keys(DRIVER)].map((key) => [oneSpelling(key), key]),
);

function keyFor(table: v.ObjectEntries, name: string): string {
  const key = KEYS.get(oneSpelling(name));
  if (key && key in table) return key;
  const keys = Object.keys(table);
  const near = nearestWord(name, keys.map(settingName));
  const cure = near ? `did you mean ${near}?` : '"rbcomm config --list" shows them all.';
  throw new SettingError(name, `There is no setting called ${name}; ${cure}`);
}

function checkAll(table: v.ObjectEntries, given: Record<string, unknown>): Record<string, unknown> {
  const checked: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    const key = keyFor(table, name);
    const result = v.safeParse(table[key], value);
    if (!result.success) {
      const expected = result.issues[0].message;
      throw new SettingError(name, `${settingName(key)} must be ${expected}, not ${JSON.stringify(value)}.`);
    }
    checked[key] = result.output;
  }
  return checked;
}

/** Checks settings as a file names them. Throws SettingError. */
export function checkSettings(given: Record<string, unknown>): Partial<Settings> {
  return checkAll(SETTINGS, given);
}

export function checkDriver(given: Record<string, unknown>): Driver {
  const checked = checkAll(DRIVER, given);
  if (!checked.letter || !checked.name || !(checked.send || checked.receive)) {
    throw new SettingError('', 'A driver needs a letter, a name, and a send or receive command.');
  }
  return v.parse(v.object(DRIVER), checked);
}

const TRUTH: Record<string, boolean> = {
  true: true,
  on: true,
  yes: true,
  false: false,
  off: false,
  no: false,
};
const ESCAPES: Record<string, string> = { r: '\r', n: '\n', t: '\t', b: '\b', e: '\x1b' };
const TAKES_ESCAPES = ['answerback', 'idleText', 'paceChar', 'pacePrompt'];

/** Checks a setting whose value was typed, and so has no type of its own. Throws SettingError. */
export function settingFromText(name: string, typed: string): Partial<Settings> {
  const key = keyFor(SETTINGS, name) as keyof typeof SETTINGS;
  const kind = typeof SETTINGS[key].default;
  let value: unknown = typed;
  if (kind === 'number' && /^\d+$/.test(typed)) value = Number(typed);
  else if (kind === 'boolean') value = TRUTH[typed.toLowerCase()] ?? typed;
  else if (kind === 'object') value = typed ? typed.split(',').map((item) => item.trim()) : [];
  else if (TAKES_ESCAPES.includes(key)) value = typed.replace(/\\(.)/g, (_, c: string) => ESCAPES[c] ?? c);
  return checkSettings({ [name]: value });
}

/** The values that a setting can take, if they can be listed. */
export function choicesOf(key: string): readonly (string | number | boolean)[] | undefined {
  const schema: v.GenericSchema = SETTINGS[key as keyof typeof SETTINGS].wrapped;
  return schema === flag ? [true, false] : CHOICES.get(schema);
}

/** A value as `settingFromText` reads it. */
export function settingAsText(key: string, value: unknown): string {
  if (!TAKES_ESCAPES.includes(key)) return String(value);
  const letterOf = (character: string): string | undefined =>
    Object.keys(ESCAPES).find((letter) => ESCAPES[letter] === character);
  return String(value).replace(/[\\\r\n\t\b\x1b]/g, (character) => `\\${letterOf(character) ?? character}`);
}

export function encodingOf({ emulation, encoding }: Pick<Settings, 'emulation' | 'encoding'>): string {
  return encoding || (emulation === 'bbs' || emulation === 'avatar' ? 'cp437' : 'utf-8');
}
