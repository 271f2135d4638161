// RBcomm's .DIR: a name on one line, and number|parameters|emulation|macro|password|set-up on the next.
import { Failure } from '../base/errors.js';
import { compactLineSettings, parseLineSettings } from '../base/line-settings.js';
import type { Emulation, Settings } from '../base/settings.js';
import type { Entry } from './entry.js';
import type { Reader } from './formats.js';

const EMULATIONS: Partial<Record<string, Emulation>> = { A: 'vt102', B: 'bbs', V: 'vt52' };
const LETTERS: Partial<Record<Emulation, string>> = { bbs: 'B', avatar: 'B', vt52: 'V' };

function entryFrom(name: string, details: string): Entry {
  const [target, parameters = '', letter = '', macro, password, ...setup] = details
    .split('|')
    .map((field, n) => (n < 4 ? field.trim() : field));
  const match = /^(?:(115k|\d+)([NEOMS][5-8][12])?([HX])?(T)?)?(?:,([1-8]))?$/i.exec(parameters);
  if (!match) throw new Failure(`The parameters of ${name} are not like 19200N81H or 2400E71XT,2.`);
  if (letter && !EMULATIONS[letter.toUpperCase()])
    throw new Failure(`The emulation of ${name} must be A, B or V.`);
  const [, speed, framing, handshake = 'H', timed, port] = match;
  const settings: Partial<Settings> = {
    ...(speed && parseLineSettings(speed + (framing ? framing + handshake : ''))),
    emulation: EMULATIONS[letter.toUpperCase()],
    modem: port && `COM${port}`,
  };
  return {
    name,
    target,
    macro,
    password: password?.trimEnd(),
    setup: setup.join('|').trim(),
    timed: Boolean(timed),
    settings,
  };
}

export const readRbcommDirectory: Reader = (lines, collect) => {
  const filled = lines.flatMap((text, n) => (text.trim() ? { text, line: n + 1 } : []));
  const isDetails = (at: number): boolean => filled[at]?.text.includes('|') ?? false;
  for (let at = 0; at < filled.length; at++) {
    const { text, line } = filled[at];
    // A name may hold a bar too, but not the two that details have.
    const paired = isDetails(at + 1) && text.split('|').length < 3;
    if (paired) at++;
    collect(paired ? filled[at].line : line, () => {
      if (paired) return entryFrom(text.trim(), filled[at].text);
      throw new Failure(
        isDetails(at)
          ? 'These details have no name on the line above.'
          : 'This name has no number|parameters line below it.',
      );
    });
  }
};

/** The .DIR text, and a sentence for each thing that the format cannot hold. */
export function writeRbcommDirectory(
  entries: readonly Entry[],
  defaults: Settings,
): { text: string; problems: string[] } {
  const problems: string[] = [];
  const pairs = entries.flatMap(
    ({ name, target, macro = '', password = '', setup = '', timed, settings }) => {
      if (/[|\r\n]/.test(target + macro + password) || /[\r\n]|\|.*\|/.test(name) || /[\r\n]/.test(setup)) {
        problems.push(`${name} was left out: a .DIR cannot hold a bar or line break in one of its fields.`);
        return [];
      }
      const all = { ...defaults, ...settings };
      const line = compactLineSettings(all).replace(/^115200/, '115k');
      const port = /^COM([1-8])$/i.exec(settings.modem ?? '')?.[1];
      const parameters =
        (timed ? `${line}${all.flow === 'none' ? 'H' : ''}T` : line) + (port ? `,${port}` : '');
      return [name, [target, parameters, LETTERS[all.emulation] ?? 'A', macro, password, setup].join('|')];
    },
  );
  return { text: pairs.map((line) => `${line}\r\n`).join(''), problems };
}
