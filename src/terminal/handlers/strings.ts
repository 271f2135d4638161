import { PROTECTED } from '../cell.js';
import type { Terminal } from '../terminal.js';
import type { Commands, Handler } from './handler.js';
import { renditionNumbers } from './rendition.js';

/** Room for the images and clipboard contents that hosts send in strings; all are skipped. */
const MAX_STRING_LENGTH = 1 << 20;
const MAX_USER_KEY_LENGTH = 256;

/** DECUDK: `clear;lock|key/hex;key/hex...` */
function defineUserKeys({ modes }: Terminal, clear: string, lock: string, definitions: string): void {
  if (modes.userKeysLocked) return;
  if (Number(clear) === 0) modes.userKeys.clear();
  for (const [, key, hex] of definitions.matchAll(/(?:^|;)(\d\d)\/([\da-f]*)/gi)) {
    modes.userKeys.set(Number(key), Buffer.from(hex, 'hex').toString('latin1', 0, MAX_USER_KEY_LENGTH));
  }
  modes.userKeysLocked = Number(lock) === 0;
}

/** DECRQSS. The request itself is never echoed: that would let a file type commands. */
function reportSetting(terminal: Terminal, setting: string): void {
  const { screen, modes } = terminal;
  const { top, bottom, left, right } = screen.margins;
  const value = new Map([
    ['m', renditionNumbers(screen.pen, ':').join(';') || '0'],
    ['r', `${top + 1};${bottom}`],
    ['s', `${left + 1};${right}`],
    [' q', String(modes.cursorStyle)],
    ['"q', screen.pen.flags & PROTECTED ? '1' : '2'],
    ['"p', modes.vt100Level ? '61' : `62;${modes.eightBitControls ? 0 : 1}`],
  ]).get(setting);
  terminal.reply(value === undefined ? '\x1bP0$r\x1b\\' : `\x1bP1$r${value}${setting}\x1b\\`);
}

function deviceControl(terminal: Terminal, data: string): void {
  if (terminal.options.emulation !== 'vt220') return;
  const keys = /^(\d*)(?:;(\d*))?\|(.*)$/s.exec(data);
  if (keys) defineUserKeys(terminal, keys[1], keys[2] ?? '', keys[3]);
  else if (data.startsWith('$q')) reportSetting(terminal, data.slice(2));
}

const skip: Handler = ({ parser }) => parser.beginString(MAX_STRING_LENGTH);

export const STRINGS: Commands = {
  escapes: {
    P: (terminal) => terminal.parser.beginString(MAX_STRING_LENGTH, (data) => deviceControl(terminal, data)), // DCS
    ']': skip, // OSC
    X: skip, // SOS
    '^': skip, // PM
    _: skip, // APC
  },
};
