import { Failure, FileError } from '../base/errors.js';
import { checkSettings, SettingError, type Settings } from '../base/settings.js';
import { commoSettings } from './commo-files.js';
import { winqvtSettings } from './winqvt-files.js';

/** What a COMMO.SET or QVT.INI says, and what was wrong in it. Undefined for any other kind of file. */
export function foreignSettings(
  path: string,
  text: string,
): { settings: Partial<Settings>; problems: string[] } | undefined {
  const lines = text.split('\n');
  if (/^[ \t]*(modem_init|modem_reset|dialprefix|dialsuffix)\s*=/im.test(text))
    return { settings: winqvtSettings(lines), problems: [] };
  if (!/^[^{\n]*\{([a-z]{3}=|set \w)/im.test(text)) return undefined;
  let settings: Partial<Settings> = {};
  const problems: string[] = [];
  for (const [n, line] of lines.entries()) {
    try {
      if (line.includes('{')) settings = checkSettings(commoSettings(line, settings));
    } catch (error) {
      if (!(error instanceof Failure || error instanceof SettingError)) throw error;
      problems.push(new FileError(path, n + 1, 1, error.message).message);
    }
  }
  return { settings, problems };
}
