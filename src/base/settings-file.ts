import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type * as Toml from 'smol-toml';
import { Failure, FileError } from './errors.js';
import { loadPackage } from './packages.js';
import { configFolder, writeAtomically } from './paths.js';
import { checkDriver, checkSettings, defaultSettings, SettingError, settingName } from './settings.js';
import type { Settings } from './settings.js';
import { readTextFile } from './text-file.js';

const FORMAT_VERSION = 1;
const SIZE_LIMIT = 1 << 20;

type Table = Record<string, unknown>;

interface Contents {
  general: Partial<Settings>;
  targets: Map<string, Partial<Settings>>;
}

function toml(): typeof Toml {
  return loadPackage('smol-toml') as typeof Toml;
}

function isTable(value: unknown): value is Table {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The name that a `name = value` line assigns to, in one spelling. */
function assignedName(line: string): string | undefined {
  return /^\s*["']?([\w-]+)["']?\s*=/.exec(line)?.[1].replace(/[-_]/g, '').toLowerCase();
}

/** The header line of a target's table, or -1. */
function targetHeader(lines: string[], target: string): number {
  return lines.findIndex((line) => {
    if (!/^\s*\[\s*targets\s*\./.test(line)) return false;
    return Object.hasOwn(toml().parse(line).targets as Table, target);
  });
}

function parseContents(path: string, text: string): Contents {
  let document: Table;
  try {
    document = toml().parse(text);
  } catch (error) {
    const { line, column, message } = error as Toml.TomlError;
    const problem = message.split('\n')[0].replace('Invalid TOML document: ', '');
    throw new FileError(path, line, column, `This is not valid TOML: ${problem}.`);
  }
  const lines = text.split('\n');
  const fail = (header: number, name: string, problem: string): never => {
    const found = lines.findIndex(
      (line, at) => at > header && name && assignedName(line) === assignedName(`${name}=`),
    );
    throw new FileError(path, Math.max(0, found < 0 ? header : found) + 1, 1, problem);
  };
  const checked = <T>(header: number, table: unknown, check: (table: Table) => T): T => {
    try {
      return isTable(table) ? check(table) : fail(header, '', 'A table of settings was expected here.');
    } catch (error) {
      if (error instanceof SettingError) fail(header, error.setting, error.message);
      throw error;
    }
  };

  const { version = FORMAT_VERSION, targets = {}, drivers = [], ...rest } = document;
  if (version !== FORMAT_VERSION) {
    const problem = `This rbcomm reads version ${FORMAT_VERSION} of the settings, not ${JSON.stringify(version)}; upgrade it.`;
    fail(-1, 'version', problem);
  }
  if (!Array.isArray(drivers)) return fail(-1, 'drivers', 'Begin each driver with a [[drivers]] line.');
  if (!isTable(targets)) return fail(-1, 'targets', 'Begin each target with a [targets."ADDRESS"] line.');
  const driverHeaders = lines.flatMap((line, at) => (/^\s*\[\[\s*drivers/.test(line) ? [at] : []));
  return {
    general: {
      ...checked(-1, rest, checkSettings),
      drivers: drivers.map((driver, n) => checked(driverHeaders[n] ?? -1, driver, checkDriver)),
    },
    targets: new Map(
      Object.entries(targets).map(([target, table]) => {
        return [target, checked(targetHeader(lines, target), table, checkSettings)];
      }),
    ),
  };
}

/** Sets values in the text itself, so that the user's comments and order survive. */
function editText(text: string, changes: Partial<Settings>, target?: string): string {
  const lines = text.trimEnd().split('\n');
  let header = target === undefined ? -1 : targetHeader(lines, target);
  if (target !== undefined && header < 0) header = lines.push('', `[targets.${JSON.stringify(target)}]`) - 1;
  for (const [key, value] of Object.entries(changes)) {
    const assignment = toml()
      .stringify({ [settingName(key)]: value })
      .trim();
    let end = lines.findIndex((line, at) => at > header && /^\s*\[/.test(line));
    if (end < 0) end = lines.length;
    const at = lines.findIndex(
      (line, n) => n > header && n < end && assignedName(line) === key.toLowerCase(),
    );
    if (at >= 0) {
      lines[at] =
        assignment + (/=\s*(?:"(?:[^"\\]|\\.)*"|'[^']*'|[\w+-]+)(\s*#.*)$/.exec(lines[at])?.[1] ?? '');
    } else {
      while (end - 1 > header && /^\s*(#|$)/.test(lines[end - 1])) end--;
      lines.splice(end, 0, assignment);
    }
  }
  return `${lines.join('\n')}\n`;
}

/** settings.toml: general settings, and settings that apply to one target. */
export class SettingsFile {
  readonly path: string;
  private contents: Contents = { general: {}, targets: new Map() };

  /** Throws a FileError that names the line if the file is wrong. A missing file is no error. */
  constructor(folder: string = configFolder()) {
    this.path = join(folder, 'settings.toml');
    if (existsSync(this.path)) this.contents = parseContents(this.path, readTextFile(this.path, SIZE_LIMIT));
  }

  get targets(): string[] {
    return [...this.contents.targets.keys()];
  }

  settingsFor(target = ''): Settings {
    return { ...defaultSettings(), ...this.contents.general, ...this.contents.targets.get(target) };
  }

  /** Stores `changes` for one target, or for all. The file is read again first, as it may have been edited. */
  save(changes: Partial<Settings>, target?: string): void {
    const before = existsSync(this.path)
      ? readTextFile(this.path, SIZE_LIMIT)
      : `version = ${FORMAT_VERSION}\n`;
    const expected = parseContents(this.path, before);
    if (target === undefined) Object.assign(expected.general, changes);
    else expected.targets.set(target, { ...expected.targets.get(target), ...changes });

    const after = editText(before, changes, target);
    if (!this.reads(after, expected)) {
      throw new Failure(
        `Cannot update ${this.path} without disturbing its layout; make the change in an editor.`,
      );
    }
    writeAtomically(this.path, after);
    this.contents = expected;
  }

  private reads(text: string, expected: Contents): boolean {
    try {
      return isDeepStrictEqual(parseContents(this.path, text), expected);
    } catch {
      return false;
    }
  }
}
