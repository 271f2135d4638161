import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Failure } from './errors.js';
import { writeAtomically } from './paths.js';
import { checkDriver, checkSettings, defaultSettings, settingName } from './settings.js';
import type { Settings } from './settings.js';
import { readTextFile } from './text-file.js';
import { TomlDocument } from './toml.js';

const FORMAT_VERSION = 1;
const SIZE_LIMIT = 1 << 20;

function settingsIn(document: TomlDocument): Settings {
  document.requireVersion(FORMAT_VERSION);
  const plain = Object.entries(document.data).filter(([name]) => name !== 'version' && name !== 'drivers');
  return {
    ...defaultSettings(),
    ...document.checked(document.topLevel, Object.fromEntries(plain), checkSettings),
    drivers: document.tables('drivers').map(({ table, span }) => document.checked(span, table, checkDriver)),
  };
}

/** settings.toml in the configuration folder. */
export class SettingsFile {
  readonly path: string;
  settings: Settings;

  /** Throws a FileError that names the line if the file is wrong. A missing file is no error. */
  constructor(readonly folder: string) {
    this.path = join(folder, 'settings.toml');
    this.settings = existsSync(this.path) ? settingsIn(this.read()) : defaultSettings();
  }

  reload(): void {
    this.settings = settingsIn(this.read());
  }

  /** The file is read again first, as it may have been edited. */
  save(changes: Partial<Omit<Settings, 'drivers'>>): void {
    const document = this.read();
    const expected = { ...settingsIn(document), ...changes };
    document.set(
      document.topLevel,
      Object.fromEntries(Object.entries(changes).map(([key, value]) => [settingName(key), value])),
    );
    if (!isDeepStrictEqual(settingsIn(new TomlDocument(this.path, document.text)), expected)) {
      throw new Failure(
        `Cannot update ${this.path} without disturbing its layout; make the change in an editor.`,
      );
    }
    writeAtomically(this.path, document.text);
    this.settings = expected;
  }

  private read(): TomlDocument {
    const text = existsSync(this.path) ? readTextFile(this.path, SIZE_LIMIT) : `version = ${FORMAT_VERSION}`;
    return new TomlDocument(this.path, text);
  }
}
