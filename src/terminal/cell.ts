// A cell is three integers: a code with attribute flags, a foreground and a background.
export const CELL_WORDS = 3;

/** The low bits of the first word: 0 for a blank, a code point, a cluster number or WIDE_TAIL. */
export const CODE_MASK = 0x1fffff;
/** The right half of a wide character. */
export const WIDE_TAIL = CODE_MASK;

export const BOLD = 1 << 21;
export const DIM = 1 << 22;
export const ITALIC = 1 << 23;
export const UNDERLINE = 1 << 24;
export const BLINK = 1 << 25;
export const REVERSE = 1 << 26;
export const HIDDEN = 1 << 27;
export const STRIKE = 1 << 28;
/** Safe from selective erase. */
export const PROTECTED = 1 << 29;

// A colour is DEFAULT_COLOUR, INDEXED + 0..255, or RGB + 0xRRGGBB.
export const DEFAULT_COLOUR = 0;
export const INDEXED = 1 << 24;
export const RGB = 2 << 24;

export interface Style {
  flags: number;
  fg: number;
  bg: number;
}

export function plainStyle(): Style {
  return { flags: 0, fg: DEFAULT_COLOUR, bg: DEFAULT_COLOUR };
}

// A character with combining marks is kept once, here, so that cells stay plain numbers.
const FIRST_CLUSTER = 0x110000;
const MAX_CLUSTERS = 0x10000;
const MAX_CLUSTER_LENGTH = 6;
const clusters: string[] = [];
const clusterCodes = new Map<string, number>();

/** The code for `code` followed by `mark`. Past the limits the mark is dropped. */
export function combine(code: number, mark: number): number {
  const text = textOfCode(code) + String.fromCodePoint(mark);
  const known = clusterCodes.get(text);
  if (known !== undefined) return known;
  if (clusters.length === MAX_CLUSTERS || [...text].length > MAX_CLUSTER_LENGTH) return code;
  clusterCodes.set(text, FIRST_CLUSTER + clusters.length);
  return FIRST_CLUSTER + clusters.push(text) - 1;
}

export function textOfCode(code: number): string {
  if (code < 0x10000) return code === 0 ? ' ' : String.fromCharCode(code);
  if (code === WIDE_TAIL) return '';
  return code < FIRST_CLUSTER ? String.fromCodePoint(code) : clusters[code - FIRST_CLUSTER];
}
