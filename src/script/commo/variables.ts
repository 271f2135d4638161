import { basename, sep } from 'node:path';
import { SETTING_VARIABLES } from '../../base/commo-text.js';
import { Failure } from '../../base/errors.js';
import { twoDigits } from '../../base/format.js';
import type { ShellPart } from '../../base/shell.js';
import type { Engine } from '../engine.js';

const MAX_VALUE_LENGTH = 1 << 16;
const MAX_VARIABLES = 10_000;
const WEEKDAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];

/** Only the first eight characters of a name or label count, in either case. */
export function significant(name: string): string {
  return name.trim().slice(0, 8).toLowerCase();
}

function timeVariables(now: Date): Partial<Record<string, string | number>> {
  const [mon, day, yea] = [now.getMonth() + 1, now.getDate(), now.getFullYear() % 100].map(twoDigits);
  const [hour, min, amp] = [
    now.getHours() % 12 || 12,
    twoDigits(now.getMinutes()),
    now.getHours() < 12 ? 'am' : 'pm',
  ];
  const clock = {
    '24h': twoDigits(now.getHours()),
    '12h': twoDigits(hour),
    min,
    sec: twoDigits(now.getSeconds()),
    amp,
  };
  return {
    ...clock,
    mon,
    day,
    yea,
    dat: `${mon}/${day}/${yea}`,
    tim: `${hour}:${min} ${amp}`,
    dwn: now.getDay() || 7,
    dwt: WEEKDAYS[now.getDay()],
  };
}

/** {COMMO}'s variables: all global, all strings, and empty until set. */
export class Variables {
  readonly stored = new Map([
    ['z_prog', 'DSZC'],
    ['_dialir', 'RING'],
  ]);
  /** Built-in variables that functions leave their results in. */
  readonly results = { err: 0, pos: 0, len: 0, rem: 0, dtc: 0, pas: '', cap: 'commo.cap', scr: 'commo.scr' };

  constructor(private readonly engine: Engine) {
    this.setAll(engine.facts.settings.variables);
  }

  get(name: string): string {
    const key = significant(name);
    const value = this.stored.get(key) ?? SETTING_VARIABLES[key]?.read(this.engine.facts.settings);
    if (value !== undefined || !key.startsWith('_') || /^_menu/.test(key)) return value ?? '';
    return this.stored.get(key.slice(0, 4)) ?? String(this.builtIn(key.slice(1, 4)) ?? '');
  }

  set(name: string, value: string | number): void {
    const key = significant(name);
    if (!/^\w+$/.test(name.trim()))
      throw new Failure(`"${name.slice(0, 40)}" is not a variable's name; use letters, digits and _.`);
    const text = String(value).replace(/[\0-\x1b]/g, '');
    if (text.length > MAX_VALUE_LENGTH)
      throw new Failure(`The value of ${name} is longer than ${MAX_VALUE_LENGTH} characters.`);
    if (!this.stored.has(key) && this.stored.size >= MAX_VARIABLES)
      throw new Failure(`There are more than ${MAX_VARIABLES} variables.`);
    if (Object.hasOwn(SETTING_VARIABLES, key))
      void this.engine.commands.set(SETTING_VARIABLES[key]!.write(text));
    if (text) this.stored.set(key, text);
    else this.stored.delete(key);
  }

  /** From "name=value" pairs. */
  setAll(assignments: readonly string[]): void {
    for (const assignment of assignments)
      this.set(assignment.split('=', 1)[0], assignment.replace(/^[^=]*=?/, ''));
  }

  /** `text` as what was written and what its references stand for. */
  parts(text: string): ShellPart[] {
    return text.split(/(%%|%\w+%?)/).map((part, n) => {
      return n % 2 === 0
        ? part
        : part === '%%'
          ? '%'
          : { value: this.get(part.replaceAll('%', '')), splits: true };
    });
  }

  expand(text: string): string {
    return this.parts(text)
      .map((part) => (typeof part === 'string' ? part : part.value))
      .join('');
  }

  private builtIn(name: string): string | number | undefined {
    const { facts, commands, program } = this.engine;
    const { settings } = facts;
    if (name === 'row' || name === 'col') return commands.readScreen()[name === 'row' ? 'row' : 'column'] + 1;
    const known: Partial<Record<string, string | number>> = {
      ...timeVariables(new Date()),
      ...this.results,
      cap: facts.logPath ?? this.results.cap,
      hom: facts.folder + sep,
      set: 'settings.toml',
      fon: basename(settings.directory || 'directory.toml'),
      mac: basename(settings.macro || program.path),
      por: /^com(\d)$/i.exec(settings.modem)?.[1] ?? 1,
      spe: settings.baud,
      mod: facts.connectSpeed ?? settings.baud,
      fmt: `${settings.dataBits}${settings.parity[0]}${settings.stopBits}`,
      pad: '0000',
      irq: 0,
      nci: facts.bytesWaiting,
      ela: Math.floor(facts.onlineMs / 60_000),
      dfc: Number(facts.logFailed),
    };
    return known[name];
  }
}
