import { bytesOf } from '../base/byte-buffer.js';
import { characterOf } from '../base/keys.js';
import type { Key, MouseReport } from '../base/keys.js';
import type { Settings } from '../base/settings.js';
import { scanCodeOf } from '../base/scan-codes.js';
import type { Terminal } from './terminal.js';

type Table<T> = Partial<Record<string, T>>;

export interface KeyboardOptions {
  backspace: Settings['backspace'];
  /** The host was told that this is an xterm, whose Home and End differ from DEC's Find and Select. */
  xterm: boolean;
}

const ARROWS: Table<string> = { Up: 'A', Down: 'B', Right: 'C', Left: 'D' };
const PF_KEYS: Table<string> = { F1: 'P', F2: 'Q', F3: 'R', F4: 'S' };
const XTERM_ENDS: Table<string> = { Home: 'H', End: 'F' };
const NUMBERED: Table<number> = {
  Home: 1,
  Ins: 2,
  Del: 3,
  End: 4,
  PgUp: 5,
  PgDn: 6,
  F5: 15,
  F6: 17,
  F7: 18,
  F8: 19,
  F9: 20,
  F10: 21,
  F11: 23,
  F12: 24,
  F13: 25,
  F14: 26,
  F15: 28,
  F16: 29,
  F17: 31,
  F18: 32,
  F19: 33,
  F20: 34,
};
/** What boards have come to expect of the editing keys. */
const BBS_KEYS: Table<string> = {
  Home: '\x1b[H',
  End: '\x1b[K',
  PgUp: '\x1b[V',
  PgDn: '\x1b[U',
  Ins: '\x1b[@',
  Del: '\x7f',
};
const VT52_KEYS: Table<string> = { Home: '\x1bH', Del: '\x7f' };
/** ncurses' entry for the later RBcomm takes its Emacs bindings for granted. */
const RBCOMM_KEYS: Table<string> = {
  Up: '\x10',
  Down: '\x0e',
  Left: '\x02',
  Right: '\x06',
  Home: '\x01',
  End: '\x05',
};

function functionKey(terminal: Terminal, key: Key, { xterm }: KeyboardOptions): string | undefined {
  const { modes } = terminal;
  const { mode, emulation } = terminal.dialect.choice;
  const { name } = key;
  const cursor = ARROWS[name] ?? (xterm ? XTERM_ENDS[name] : undefined);
  const letter = cursor ?? PF_KEYS[name];
  const number = NUMBERED[name];
  if (mode === 'vt52') return VT52_KEYS[name] ?? (letter && `\x1b${letter}`);
  const special = mode === 'bbs' ? BBS_KEYS[name] : emulation === 'rbcomm' ? RBCOMM_KEYS[name] : undefined;
  if (special) return special;
  if (name === 'Tab' && key.shift) return '\x1b[Z';

  const held = Number(key.shift ?? 0) + 2 * Number(key.alt ?? 0) + 4 * Number(key.ctrl ?? 0);
  const modifier = held > 0 && emulation === 'vt220' ? `;${held + 1}` : '';
  if (letter && modifier) return `\x1b[1${modifier}${letter}`;
  if (letter) return `\x1b${cursor && !modes.applicationCursor ? '[' : 'O'}${letter}`;
  return number === undefined ? undefined : `\x1b[${number}${modifier}~`;
}

function keypadKey(terminal: Terminal, legend: string): Key | string {
  if (!terminal.modes.applicationKeypad) return { name: legend };
  const letter =
    legend === 'Enter' ? 'M' : legend === '=' ? 'X' : String.fromCharCode(legend.charCodeAt(0) + 0x40);
  return `\x1b${terminal.dialect.choice.mode === 'vt52' ? '?' : 'O'}${letter}`;
}

export function backspaceSendsBs(terminal: Terminal, setting: Settings['backspace']): boolean {
  if (terminal.modes.backspaceIsBs || setting === 'bs') return true;
  return setting === 'auto' && terminal.options.emulation !== 'vt220';
}

/** The bytes that the emulated keyboard sends for a key; empty if it has no such key. */
export function encodeKey(terminal: Terminal, key: Key, options: KeyboardOptions): Buffer {
  const { modes } = terminal;
  const scanCode = modes.doorway ? scanCodeOf(key) : undefined;
  if (scanCode !== undefined) return Buffer.of(0, scanCode);

  if (key.name.startsWith('KP')) {
    const meant = keypadKey(terminal, key.name.slice(2));
    return typeof meant === 'string' ? terminal.sequenceBytes(meant) : encodeKey(terminal, meant, options);
  }
  const defined = key.shift ? modes.userKeys.get(NUMBERED[key.name] ?? 0) : undefined;
  if (defined !== undefined) return bytesOf(defined);
  const sequence = functionKey(terminal, key, options);
  if (sequence) return terminal.sequenceBytes(sequence);

  let text = characterOf(key);
  if (key.name === 'Backspace')
    text = backspaceSendsBs(terminal, options.backspace) !== Boolean(key.ctrl) ? '\b' : '\x7f';
  if (key.name === 'Enter' && modes.newline) text = '\r\n';
  return terminal.encode(text === undefined ? '' : key.alt ? `\x1b${text}` : text);
}

/** Pasted text as if typed, in brackets if the host asked for them. It cannot close the brackets itself. */
export function encodePaste(terminal: Terminal, text: string): Buffer {
  const typed = text.replace(/\r?\n/g, '\r');
  return terminal.encode(
    terminal.modes.bracketedPaste ? `\x1b[200~${typed.replaceAll('\x1b', '')}\x1b[201~` : typed,
  );
}

export function encodeFocus(terminal: Terminal, focused: boolean): Buffer {
  return terminal.sequenceBytes(terminal.modes.focusReports ? `\x1b[${focused ? 'I' : 'O'}` : '');
}

/** A mouse report in the form that the host asked for; empty if it did not ask for this kind. */
export function encodeMouse(terminal: Terminal, { button, released, x, y }: MouseReport): Buffer {
  const { mouse, sgrMouse } = terminal.modes;
  const moved = (button & 32) !== 0;
  const wanted = {
    off: false,
    press: !moved && !released,
    click: !moved,
    drag: !moved || (button & 3) !== 3,
    any: true,
  }[mouse];
  if (!wanted || x >= terminal.screen.columns || y >= terminal.screen.rows) return Buffer.alloc(0);
  if (sgrMouse) return bytesOf(`\x1b[<${button};${x + 1};${y + 1}${released ? 'm' : 'M'}`);
  const fields = [released ? button | 3 : button, x + 1, y + 1].map((value) => Math.min(value + 32, 255));
  return Buffer.of(0x1b, 0x5b, 0x4d, ...fields);
}
