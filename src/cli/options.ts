import { UsageError } from '../base/errors.js';
import { parseLineSettings } from '../base/line-settings.js';
import { configFolder, expandHome } from '../base/paths.js';
import { SettingsFile } from '../base/settings-file.js';
import { settingFromText, type Settings } from '../base/settings.js';
import { splitWords } from '../base/substitute.js';

/** Options that are settings under the same name, with the names of their values. */
export const SETTING_OPTIONS = {
  baud: 'N',
  flow: 'KIND',
  dtr: 'STATE',
  rts: 'STATE',
  emulation: 'E',
  encoding: 'C',
  receiveNewline: 'END',
  sendNewline: 'END',
  timestamps: 'KIND',
  logFormat: 'FORMAT',
  charDelayMs: 'MS',
  lineDelayMs: 'MS',
  pacePrompt: 'TEXT',
} as const;

export interface Options extends Partial<Record<keyof typeof SETTING_OPTIONS, string>> {
  link?: string;
  log?: string;
  wait?: boolean;
  hex?: boolean;
  plain?: boolean;
  set?: string[];
  C?: string;
  D?: string;
  M?: string;
  N?: string;
  P?: string;
}

export function environmentOptions(): string[] {
  return splitWords(process.env.RBCOMM ?? '');
}

/**
 * RBcomm's own options, in either case, spelt as commander knows them. A -P belongs to the port named by the -C before it,
 * and is dropped if another port is chosen in the end.
 */
export function withRbcommOptions(args: readonly string[]): string[] {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const words = args
    .slice(0, end)
    .map((word) => word.replace(/^-[bcdmnp]/, (option) => option.toUpperCase()));
  const portAt = (at: number): string | undefined =>
    words.slice(0, at).findLast((word) => /^-C\d$/.test(word));
  const kept = words.filter((word, at) => !/^-P./.test(word) || (portAt(at) ?? portAt(end)) === portAt(end));
  return [...kept, ...args.slice(end)];
}

/** The settings that the command line gives. */
export function overridesOf(options: Options): Partial<Settings> {
  const overrides: Partial<Settings> = options.P ? parseLineSettings(options.P) : {};
  for (const assignment of options.set ?? []) {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
    if (!name) throw new UsageError(`--set needs NAME=VALUE, not "${assignment}".`);
    Object.assign(overrides, settingFromText(name, value));
  }
  for (const key of Object.keys(SETTING_OPTIONS) as (keyof typeof SETTING_OPTIONS)[]) {
    if (options[key] !== undefined) Object.assign(overrides, settingFromText(key, options[key]));
  }
  if (options.C && !/^[1-8]$/.test(options.C))
    throw new UsageError(`-C needs a port number from 1 to 8, not "${options.C}".`);
  if (options.C) overrides.modem = `COM${options.C}`;
  if (options.M) overrides.macro = options.M;
  if (options.N) overrides.directory = options.N;
  return overrides;
}

export function settingsFileOf({ D }: Pick<Options, 'D'>): SettingsFile {
  const folder =
    D ??
    environmentOptions()
      .findLast((word) => /^-d./i.test(word))
      ?.slice(2);
  return new SettingsFile(folder ? expandHome(folder) : configFolder());
}
