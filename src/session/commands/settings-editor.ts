import { existsSync } from 'node:fs';
import { HELP_OF_SETTING, type SettingKey } from '../../base/setting-help.js';
import {
  choicesOf,
  settingAsText,
  SettingError,
  settingFromText,
  settingName,
  type Settings,
} from '../../base/settings.js';
import type { Seat } from '../seat.js';
import type { Session } from '../session.js';

const KEYS = Object.keys(HELP_OF_SETTING) as SettingKey[];

function rowsOf(settings: Settings): { label: string; detail: string; note: string }[] {
  return KEYS.map((key) => ({
    label: settingName(key),
    detail: settingAsText(key, settings[key]),
    note: HELP_OF_SETTING[key],
  }));
}

export async function pickSetting(seat: Seat, settings: Settings): Promise<SettingKey | undefined> {
  return KEYS[(await seat.open({ kind: 'list', title: 'Setting', rows: rowsOf(settings) })) ?? -1];
}

/** Asks until the value is right. Empty if the user gives up. */
export async function askSetting(
  seat: Seat,
  key: keyof Settings,
  settings: Settings,
): Promise<Partial<Settings>> {
  const title = settingName(key);
  const choices = choicesOf(key);
  if (typeof settings[key] === 'boolean') return { [key]: !settings[key] };
  if (choices) {
    const rows = choices.map((choice) => ({ label: String(choice) }));
    const row = await seat.open({
      kind: 'list',
      title,
      rows,
      initial: choices.indexOf(settings[key] as string),
    });
    return row === undefined ? {} : { [key]: choices[row] };
  }
  let prompt = HELP_OF_SETTING[key as SettingKey];
  for (let text: string | undefined = settingAsText(key, settings[key]); ;) {
    text = await seat.ask({ title, prompt, initial: text });
    try {
      return text === undefined ? {} : settingFromText(key, text);
    } catch (error) {
      if (!(error instanceof SettingError)) throw error;
      prompt = error.message;
    }
  }
}

/** Edits the settings file; each change is saved and takes effect at once. */
export async function editSettings(
  session: Session,
  editFile: (path: string) => Promise<void>,
): Promise<void> {
  const { settingsFile, seat } = session;
  for (let row: number | undefined = 0; ;) {
    const { settings, path } = settingsFile;
    const drivers = {
      label: 'drivers',
      detail: settings.drivers.map(({ name }) => name).join(),
      note: 'External protocol drivers; Enter opens the file in your editor',
    };
    row = await seat.open({
      kind: 'list',
      title: 'Settings',
      rows: [...rowsOf(settings), drivers],
      initial: row,
      hint: 'Type to find  Enter changes  Esc done',
    });
    if (row === undefined) return;
    const changes = row < KEYS.length ? await askSetting(seat, KEYS[row], settings) : undefined;
    if (changes) await session.adjust(changes);
    if (changes ? Object.keys(changes).length > 0 : !existsSync(path)) settingsFile.save(changes ?? {});
    if (changes) continue;
    await editFile(path);
    settingsFile.reload();
    await session.adopt(session.entry);
  }
}
