// {COMMO}'s notations, which its macros, directory and set-up file share.
import { PARITIES } from './line-settings.js';
import type { Settings } from './settings.js';

const AFTER_CARET: Partial<Record<string, string>> = { '^': '^', '(': '{', ')': '}', '|': '|', '~': '~' };

/** Converts `^M`, `|` and the like. `bar` and `tilde` are what those marks stand for. An unknown `^x` stays as it is. */
export function convert(text: string, bar = '\r', tilde = '~'): string {
  return text.replace(/\^(.)|[|~]/gs, (mark, next?: string) => {
    if (next === undefined) return mark === '|' ? bar : tilde;
    return (
      AFTER_CARET[next] ?? (/[@-[a-z]/.test(next) ? String.fromCharCode(next.charCodeAt(0) & 0x1f) : mark)
    );
  });
}

/** A string for the modem, in the notation of our own settings. */
export function asModemString(text: string): string {
  return convert(text.replaceAll('\\', '\\\\').replaceAll('^~', '\\^~'))
    .replace(/\s*\r$/, '')
    .replaceAll('\r', '\\r');
}

const SPEEDS = [300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200];
const TERMINALS: Partial<Record<string, Settings['emulation']>> = {
  A: 'bbs',
  V: 'vt102',
  T: 'tty',
  H: 'tty',
};

/** Reads `speed,format,port,terminal,delay`. Empty fields are left out; a wrong one gives a sentence instead. */
export function parseParameters(text: string): Partial<Settings> | string {
  const [speed, format, port, terminal, delay] = text.split(',').map((field) => field.trim());
  const settings: Partial<Settings> = {};
  if (speed) {
    if (!/^[1-9]\d{1,7}$/.test(speed)) return `${speed} is not a speed.`;
    settings.baud =
      SPEEDS.find((known) => speed.length === 2 && String(known).startsWith(speed)) ?? Number(speed);
  }
  if (format) {
    const match = /^([78])([neoms])?([12])?$/i.exec(format);
    if (!match) return `${format} is not a format such as 8n1.`;
    const parity = match[2]?.toLowerCase() ?? (match[1] === '7' ? 'e' : 'n');
    Object.assign(settings, {
      dataBits: +match[1],
      parity: PARITIES.find((name) => name[0] === parity),
      stopBits: +(match[3] ?? 1),
    });
  }
  if (port && !/^[1-8]$/.test(port)) return `${port} is not a port from 1 to 8.`;
  if (port) settings.modem = `COM${port}`;
  if (terminal && !TERMINALS[terminal[0].toUpperCase()])
    return `${terminal} is not a terminal; give A, V or T.`;
  if (terminal) settings.emulation = TERMINALS[terminal[0].toUpperCase()];
  if (delay && !/^\d{1,3}$/.test(delay)) return `${delay} is not a delay from 0 to 999.`;
  if (delay) settings.charDelayMs = Number(delay);
  return settings;
}

/** The variables that are settings of ours under another name. */
export const SETTING_VARIABLES: Partial<
  Record<string, { read(settings: Settings): string; write(value: string): Partial<Settings> }>
> = {
  _modini: {
    read: ({ modemInit }) => `${modemInit}|`,
    write: (value) => ({ modemInit: asModemString(value) }),
  },
  _dialpf: { read: ({ dialPrefix }) => dialPrefix, write: (value) => ({ dialPrefix: asModemString(value) }) },
  _dialsf: {
    read: ({ dialSuffix }) => `${dialSuffix}|`,
    write: (value) => ({ dialSuffix: asModemString(value) }),
  },
  _dialsr: {
    read: ({ connectResults }) => connectResults.join(),
    write: (value) => ({ connectResults: value.split(',').filter(Boolean) }),
  },
  _dialfr: {
    read: ({ failureResults }) => failureResults.join(),
    write: (value) => ({ failureResults: value.split(',').filter(Boolean) }),
  },
  _uselog: { read: ({ usageLog }) => usageLog, write: (value) => ({ usageLog: value }) },
};
