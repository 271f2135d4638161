// {COMMO}'s COMMO.FON and COMMO.SET.
import { convert, parseParameters, SETTING_VARIABLES } from '../base/commo-text.js';
import { Failure } from '../base/errors.js';
import type { Settings } from '../base/settings.js';
import type { Entry } from './entry.js';
import type { Reader } from './formats.js';

const ITEM = /\{([^{}]*)\}/g;
const DATE = /(\d\d)\/(\d\d)\/(\d\d)/;

function parameters(text: string): Partial<Settings> {
  const settings = parseParameters(text);
  if (typeof settings === 'string') throw new Failure(settings);
  return settings;
}

function entryFrom(line: string): Entry {
  const outside = line.replace(ITEM, ' ');
  if (/[{}]/.test(outside)) throw new Failure('The braces on this line do not pair up.');
  const [target, password = '', label, given = '', ...variables] = [...line.matchAll(ITEM)].map(
    (match) => match[1],
  );
  const [, month, day, year] = DATE.exec(outside) ?? [];
  const settings = { emulation: 'bbs' as const, ...parameters(given) };
  if (variables.length > 0)
    settings.variables = variables.filter(Boolean).map((pair) => pair.replace(/,|$/, '='));
  return {
    name: line.slice(0, line.indexOf('{')).replace(DATE, '').trim() || target,
    target: target.trim(),
    password: convert(password),
    label: label?.trim(),
    lastCall: +month >= 1 && +month <= 12 ? `${+year < 80 ? 20 : 19}${year}-${month}-${day}` : undefined,
    settings,
  };
}

export const readCommoDirectory: Reader = (lines, collect) => {
  // Lines without braces are comment, and so is the program's own name.
  lines.forEach(
    (line, n) => line.includes('{') && !/^[^{]*\{COMMO\}/.test(line) && collect(n + 1, () => entryFrom(line)),
  );
};

const isYes = (value: string): boolean => /^y/i.test(value);

const ITEMS: Partial<Record<string, (value: string, sofar: Partial<Settings>) => Partial<Settings>>> = {
  ddp: parameters,
  sfc: (value, { flow }) => ({ flow: flow === 'rtscts' ? flow : isYes(value) ? 'xonxoff' : 'none' }),
  hfc: (value) => (isYes(value) ? { flow: 'rtscts' } : {}),
  dex: (value) => ({ dtr: isYes(value) ? 'on' : 'leave' }),
  enq: (value) => (isYes(value) ? { answerback: '\x06' } : {}),
  ncr: (noCarrierLabel) => ({ noCarrierLabel }),
  mac: (startLabel) => ({ startLabel }),
  aut: (value, { autoReceive = [] }) => ({ autoReceive: [...autoReceive, value] }),
  abd: (value) => ({ autoBaud: isYes(value) }),
  dct: (value) => ({ dialSeconds: Number(value) }),
  idt: (value) => ({ redialSeconds: Number(value) }),
  ebl: (value) => ({ expandBlank: isYes(value) }),
  pac: (value) => ({ paceChar: convert(value).slice(0, 1) }),
  loc: (value) => ({ localEcho: isYes(value) }),
  sts: (value) => ({ statusLine: isYes(value) }),
  snd: (value) => ({ sound: isYes(value) }),
};

/** The settings in one line of a COMMO.SET. Items that mean nothing here are passed over. */
export function commoSettings(line: string, earlier: Partial<Settings>): Partial<Settings> {
  const settings = { ...earlier };
  for (const [, item] of line.matchAll(ITEM)) {
    const [, key, value] = /^([a-z]{3})=(.*)$/i.exec(item) ?? [];
    const [, name, text = ''] = /^set (\w+)(?:,(.*))?$/i.exec(item) ?? [];
    const variable = name?.toLowerCase();
    if (key) Object.assign(settings, ITEMS[key.toLowerCase()]?.(value, settings));
    else if (variable && Object.hasOwn(SETTING_VARIABLES, variable))
      Object.assign(settings, SETTING_VARIABLES[variable]!.write(text));
    else if (variable) settings.variables = [...(settings.variables ?? []), `${variable}=${text}`];
  }
  return settings;
}
