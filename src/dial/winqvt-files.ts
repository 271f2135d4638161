// WinQVT's phone books, .VT host files and QVT.INI.
import { basename, dirname, extname, join } from 'node:path';
import { asModemString } from '../base/commo-text.js';
import { Failure } from '../base/errors.js';
import { PARITIES, parseLineSettings } from '../base/line-settings.js';
import { findFile } from '../base/paths.js';
import type { Settings } from '../base/settings.js';
import { type Entry, isPhoneNumber } from './entry.js';
import type { Reader } from './formats.js';

const COMMENT = /^\s*([;#*!]\D|[;#*!]?$)/;

/** `key=value`, with the key in small letters. Windows takes quotes off a value. */
export function directiveIn(line: string): [string, string] {
  const [, key = '', value = ''] = /^\s*(\w+)\s*=(.*)$/.exec(line) ?? [];
  return [key.toLowerCase(), value.trim().replace(/^"(.*)"$/, '$1')];
}

/** `number [baud:8N1] :description` */
function phoneEntry(text: string): Entry {
  const [, number = '', setup, description = ''] =
    /^([^[:]*)(?:\[([^\]]*)\]\s*)?(?::(.*))?$/.exec(text.trim()) ?? [];
  const line = /^(\d+):([5-8])([NEOMS])([12])$/i.exec(setup ?? '');
  if (!isPhoneNumber(number) || (setup !== undefined && !line))
    throw new Failure('This is not like: 555-0100 [2400:8N1] :description');
  const { baud, dataBits, parity, stopBits } = line
    ? parseLineSettings(line[1] + line[3] + line[2] + line[4])
    : ({} as Partial<Settings>);
  return {
    name: description.trim() || number.trim(),
    target: number.trim(),
    settings: line ? { baud, dataBits, parity, stopBits } : {},
  };
}

export const readWinqvtPhoneBook: Reader = (lines, collect) => {
  lines.forEach((line, n) => COMMENT.test(line) || collect(n + 1, () => phoneEntry(line)));
};

/** What a .VT file says of its host, apart from the numbers. */
export function winqvtHost(lines: readonly string[], path: string): Entry & { dialsOnLoad: boolean } {
  const { port, baud, bits, parity, login, dial_on_load } = Object.fromEntries(
    lines.map(directiveIn),
  ) as Partial<Record<string, string>>;
  const settings = {
    modem: port && (/^\d$/.test(port) ? `COM${port}` : port),
    baud: baud ? Number(baud) : undefined,
    dataBits: bits ? (Number(bits) as Settings['dataBits']) : undefined,
    parity: parity ? PARITIES.find((name) => name[0] === parity[0].toLowerCase()) : undefined,
  };
  // The manual asks for a full DOS path, which here can only mean the file of that name beside this one.
  const script =
    login &&
    (findFile(login) ?? findFile(join(dirname(path), basename(login.replaceAll('\\', '/')))) ?? login);
  return {
    name: basename(path, extname(path)),
    target: '',
    login: script,
    dialsOnLoad: /^y/i.test(dial_on_load ?? ''),
    settings: Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined)),
  };
}

export const readWinqvtHost: Reader = (lines, collect, path) => {
  const { name, login, settings } = winqvtHost(lines, path);
  const phones = lines
    .map(directiveIn)
    .flatMap(([key, value], n) => (key === 'phone' && value ? { value, line: n + 1 } : []));
  if (phones.length === 0) collect(1, () => ({ name, target: '', login, settings }));
  for (const { value, line } of phones) {
    collect(line, () => {
      const entry = phoneEntry(value);
      return { ...entry, login, settings: { ...settings, ...entry.settings } };
    });
  }
};

/** The modem strings of a QVT.INI. The reset goes before the init string, with a pause for it to work. */
export function winqvtSettings(lines: readonly string[]): Partial<Settings> {
  const { modem_init, modem_reset, dialprefix, dialsuffix } = Object.fromEntries(
    lines.map(directiveIn),
  ) as Partial<Record<string, string>>;
  const init = [modem_reset, modem_init].flatMap((text) => (text ? asModemString(text) : [])).join('\\r~~');
  return {
    ...(init && { modemInit: init }),
    ...(dialprefix && { dialPrefix: asModemString(dialprefix) }),
    ...(dialsuffix && { dialSuffix: asModemString(dialsuffix) }),
  };
}
