import { Failure } from '../base/errors.js';
import { findFile } from '../base/paths.js';
import { SETTING_HELP } from '../base/setting-help.js';
import { choicesOf, settingName, type Settings } from '../base/settings.js';
import { readTextFile } from '../base/text-file.js';
import { assignmentOf } from '../base/toml.js';
import { foreignSettings } from '../dial/foreign-settings.js';
import { type Options, overridesOf, settingsFileOf } from './options.js';

const SIZE_LIMIT = 1 << 20;

export function importSettings(path: string, options: Options): number {
  const found = foreignSettings(path, readTextFile(findFile(path) ?? path, SIZE_LIMIT));
  if (!found) throw new Failure(`${path} is neither a COMMO.SET nor a QVT.INI.`);
  for (const problem of found.problems) console.error(problem);
  const file = settingsFileOf(options);
  file.save(found.settings);
  console.log(
    `Stored in ${file.path}: ${Object.keys(found.settings).map(settingName).join(', ') || 'nothing'}.`,
  );
  return 0;
}

/** As a settings file, with what each means. */
function listing(settings: Settings): string {
  const groups = Object.entries(SETTING_HELP).map(([group, helps]) => {
    const lines = Object.entries(helps).map(([key, help]) => {
      const choices = typeof settings[key as keyof Settings] === 'boolean' ? undefined : choicesOf(key);
      return `${assignmentOf(settingName(key), settings[key as keyof Settings]).padEnd(30)} # ${help}${choices ? ` (${choices.join(', ')})` : ''}\n`;
    });
    return `# ${group}\n${lines.join('')}`;
  });
  return groups.join('\n');
}

export async function config(options: Options & { list?: boolean; import?: string }): Promise<number> {
  if (options.import) return importSettings(options.import, options);
  if (options.set) settingsFileOf(options).save(overridesOf({ set: options.set }));
  if (options.list) process.stdout.write(listing(settingsFileOf(options).settings));
  if (options.set || options.list) return 0;
  return (await import('./terminal.js')).showWindow(options, 'config', ({ engine, commands }) =>
    engine.do(commands.editSettings()),
  );
}
