import { keyLabel, keyOfCharacter, keyOfControl } from '../../base/keys.js';
import { labelOfScanCode } from '../../base/scan-codes.js';

export const EVENTS = ['OnLoad', 'AutoDL', 'Auto', 'Reconnect', 'CleanUp', 'OnAbort', 'Alarm', 'Null'];

const PAD = ['Left', 'Right', 'Up', 'Down', 'Home', 'End', 'PgUp', 'PgDn', 'Ins', 'Del'];
const FUNCTION_KEYS = Array.from({ length: 12 }, (_, n) => `F${n + 1}`);
const PREFIXES = { '': '', '+': 'Shift-', '^': 'Ctrl-', '@': 'Alt-' };

function prefixed(names: readonly string[]): string[][] {
  return Object.entries(PREFIXES).flatMap(([mark, modifier]) =>
    names.map((name) => [mark + name, modifier + name]),
  );
}

/** RBcomm's names, and the labels of the keys that they mean. */
const NAMES = [
  ...EVENTS.map((name) => [name, name]),
  ...prefixed([...FUNCTION_KEYS, ...PAD, 'Enter', 'Tab', 'Esc', 'Backspace']),
  ...PAD.flatMap((name) => [
    [`CP_${name}`, `CP_${name}`],
    [`^CP_${name}`, `Ctrl-${name}`],
    [`@CP_${name}`, `Alt-${name}`],
  ]),
  ...[...'+-*/'].flatMap((sign) => [
    [`Gray${sign}`, `KP${sign}`],
    [`^Gray${sign}`, `Ctrl-KP${sign}`],
    [`@Gr${sign}`, `Alt-KP${sign}`],
  ]),
  ...[...'0123456789.'].map((digit) => [`NP_${digit}`, `KP${digit}`]),
  ...[..."ABCDEFGHIJKLMNOPQRSTUVWXYZ1234567890-=[\\];',./`"].map((legend) => [`@${legend}`, `Alt-${legend}`]),
  ['@Plus', 'Alt-KP+'],
  ['@Minus', 'Alt-KP-'],
  ['@*', 'Alt-KP*'],
  ['KP5', 'Center'],
  ['^KP5', 'Ctrl-Center'],
  ['CP_Enter', 'KPEnter'],
  ['^Break', 'Ctrl-Pause'],
];

const LABELS = new Map(NAMES.map(([name, label]) => [name.toLowerCase(), label]));

export const KEY_NAMES = NAMES.map(([name]) => name);

/** The label of the key or event that a name means. A scan code that no key has is a name for CALL and GOTO_KEY. */
export function keyNamed(name: string): string | undefined {
  if (/^\\.$/su.test(name)) return keyLabel(keyOfCharacter(name.slice(1)));
  if (/^\^[@-_a-z]$/.test(name)) return keyLabel(keyOfControl(name.charCodeAt(1) & 0x1f));
  if (name === '^?') return 'Ctrl-Backspace';
  const code = /^#\d{1,3}$/.test(name) ? Number(name.slice(1)) : 256;
  return code < 256 ? (labelOfScanCode(code) ?? `#${code}`) : LABELS.get(name.toLowerCase());
}
