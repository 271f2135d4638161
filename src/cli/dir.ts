import { existsSync } from 'node:fs';
import { decodeBytes, encodeText } from '../base/encodings.js';
import { Failure } from '../base/errors.js';
import { printable } from '../base/format.js';
import { findFile, writeAtomically } from '../base/paths.js';
import { readTextFile } from '../base/text-file.js';
import { fit, padTo, textWidth } from '../base/width.js';
import { Directory, SIZE_LIMIT } from '../dial/directory.js';
import { type Entry, tableOf } from '../dial/entry.js';
import { foreignSettings } from '../dial/foreign-settings.js';
import { writeRbcommDirectory } from '../dial/rbcomm-dir.js';
import { directoryAt } from '../session/commands/dial.js';
import { importSettings } from './config.js';
import { type Options, settingsFileOf } from './options.js';

const NAME_WIDTH = 40;

function ownDirectory(options: Options): Directory {
  const { folder, settings } = settingsFileOf(options);
  return directoryAt(options.N ?? settings.directory, folder);
}

function existing(file: string): string {
  const path = findFile(file);
  if (!path) throw new Failure(`Cannot read ${file}: no such file.`);
  return path;
}

/** The good entries, after the bad ones have been reported. */
function entriesOf(directory: Directory): Entry[] {
  const { entries, problems } = directory.read();
  for (const problem of problems) console.error(problem);
  return entries;
}

export function list(file: string | undefined, options: Options & { json?: boolean }): number {
  const entries = entriesOf(file ? new Directory(existing(file)) : ownDirectory(options));
  const width = entries.reduce((most, { name }) => Math.min(NAME_WIDTH, Math.max(most, textWidth(name))), 0);
  // Set-up strings and variables may hold secrets too.
  const shown = ({ settings, ...entry }: Entry): object =>
    tableOf({
      ...entry,
      password: undefined,
      passwordCommand: undefined,
      passwordEnv: undefined,
      settings: { ...settings, variables: undefined },
    });
  const line = ({ name, target }: Entry, n: number): string =>
    `${String(n + 1).padStart(4)}  ${padTo(fit(printable(name), width), width)}  ${printable(target) || 'direct'}\n`;
  process.stdout.write(
    options.json ? `${JSON.stringify(entries.map(shown), undefined, 2)}\n` : entries.map(line).join(''),
  );
  return 0;
}

export function importFile(file: string, options: Options): number {
  const path = existing(file);
  if (!/\.(toml|rbd|vt)$/i.test(path) && foreignSettings(path, readTextFile(path, SIZE_LIMIT)))
    return importSettings(path, options);
  const source = new Directory(path);
  const entries = entriesOf(source);
  const directory = ownDirectory(options);
  const added = entries.length > 0 ? directory.add(entries) : 0;
  console.log(
    `Added ${added} ${added === 1 ? 'entry' : 'entries'} to ${directory.path}${added < entries.length ? `; ${entries.length - added} there already` : ''}.`,
  );
  return Number(entries.length === 0 && source.read().problems.length > 0);
}

export function exportFile(file: string, options: Options & { overwrite?: boolean }): number {
  if (existsSync(file) && !options.overwrite)
    throw new Failure(`${file} exists; give another name, or --overwrite.`);
  const { text, problems } = writeRbcommDirectory(
    entriesOf(ownDirectory(options)),
    settingsFileOf(options).settings,
  );
  for (const problem of problems) console.error(printable(problem));
  const dos = encodeText(text, 'cp437');
  writeAtomically(file, decodeBytes(dos, 'cp437') === text ? dos : text);
  return 0;
}
