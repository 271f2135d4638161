const NAMES = ['black', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white'];

/** Indexes into the 256 colours; undefined is the terminal's own. */
export interface Colours {
  fg?: number;
  bg?: number;
}

function indexOf(name: string): number | undefined {
  if (name === 'default') return undefined;
  if (/^\d+$/.test(name)) return Number(name) < 256 ? Number(name) : NaN;
  const index = NAMES.indexOf(name.replace(/^bright-/, ''));
  return index < 0 ? NaN : index + (name.startsWith('bright-') ? 8 : 0);
}

/** Reads "bright-white on blue", or "250 on 17". */
export function parseColours(text: string): Colours | undefined {
  const [fg, bg] = (/^(\S+) on (\S+)$/.exec(text.toLowerCase()) ?? ['', '', '']).slice(1).map(indexOf);
  return Number.isNaN(fg) || Number.isNaN(bg) ? undefined : { fg, bg };
}
