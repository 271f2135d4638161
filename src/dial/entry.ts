import { checkSettings, oneSpelling, SettingError, settingName, type Settings } from '../base/settings.js';
import type { Table } from '../base/toml.js';

export interface Entry {
  name: string;
  /** A phone number or any target. Empty for a direct connection on the modem's port. */
  target: string;
  password?: string;
  passwordEnv?: string;
  passwordCommand?: string;
  /** Sent to the modem before dialing. */
  setup?: string;
  /** Sounds shortly before each minute of the call is up. */
  timed?: boolean;
  macro?: string;
  /** A {COMMO} label to run on connecting. */
  label?: string;
  /** A WinQVT script to run on connecting. */
  login?: string;
  lastCall?: string;
  calls?: number;
  settings: Partial<Settings>;
}

export type Field = Exclude<keyof Entry, 'settings'>;

/** What a file holds, and a `FILE:LINE:COLUMN: ...` sentence for each part that had to be left out. */
export interface Listing {
  entries: Entry[];
  problems: string[];
}

const KINDS: Record<Field, 'string' | 'boolean' | 'number'> = {
  name: 'string',
  target: 'string',
  password: 'string',
  passwordEnv: 'string',
  passwordCommand: 'string',
  setup: 'string',
  timed: 'boolean',
  macro: 'string',
  label: 'string',
  login: 'string',
  lastCall: 'string',
  calls: 'number',
};
const EXPECTED = { string: 'text in quotes', boolean: 'true or false', number: 'a number' };
const FIELDS = new Map(Object.keys(KINDS).map((field) => [oneSpelling(field), field as Field]));

/** Throws SettingError, which never quotes a password. */
export function entryOf(table: Table): Entry {
  const own: Table = {};
  const rest: Table = {};
  for (const [name, given] of Object.entries(table)) {
    const field = FIELDS.get(oneSpelling(name));
    const value = field === 'lastCall' && given instanceof Date ? given.toISOString() : given;
    if (field && typeof value !== KINDS[field])
      throw new SettingError(name, `${name} must be ${EXPECTED[KINDS[field]]}.`);
    if (field) own[field] = value;
    else rest[name] = value;
  }
  if (!own.name) throw new SettingError('', 'This entry needs a name.');
  return { target: '', ...own, settings: checkSettings(rest) } as Entry;
}

/** The entry under the names that the file uses. */
export function tableOf({ settings, ...fields }: Entry): Table {
  const given = Object.entries({ ...fields, ...settings }).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([key, value]) => [settingName(key), value]));
}

/** Entries with the same identity are the same system. */
export function identityOf({ name, target }: Entry): string {
  return `${name}\n${target}`.toLowerCase();
}

/** Digits, the punctuation of phone numbers and Hayes dial modifiers, or a {COMMO} variable. */
export function isPhoneNumber(target: string): boolean {
  const bare = target.replace(/%\w+%?/g, '0');
  return (
    /^[\d\s()+.,;*#@!wtp-]+$/i.test(bare) && /\d/.test(bare) && !/^\d{1,3}(\.\d{1,3}){3}(\s+\d+)?$/.test(bare)
  );
}
