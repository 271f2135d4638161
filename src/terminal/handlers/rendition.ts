import {
  BLINK,
  BOLD,
  DEFAULT_COLOUR,
  DIM,
  HIDDEN,
  INDEXED,
  ITALIC,
  PROTECTED,
  REVERSE,
  RGB,
  STRIKE,
  UNDERLINE,
} from '../cell.js';
import type { Style } from '../cell.js';
import type { Params } from '../parser.js';
import type { Commands, Handler } from './handler.js';

/** Flags by the SGR number that sets them; the number plus 20 clears them. */
const FLAGS = [0, BOLD, DIM, ITALIC, UNDERLINE, BLINK, BLINK, REVERSE, HIDDEN, STRIKE];

/** Reads `38;5;n`, `38;2;r;g;b` or their colon forms, and returns the index of the last number used. */
function extendedColour(pen: Style, p: Params, at: number): number {
  const kind = p.at(at + 1);
  let last = kind === 5 ? at + 2 : kind === 2 ? at + 4 : at + 1;
  // The standard form has a colour space before red: 38:2::r:g:b.
  if (kind === 2 && p.isSubParam(at + 1) && p.isSubParam(at + 5)) last++;
  if ((kind !== 5 && kind !== 2) || last >= p.length) return last;
  const blue = p.at(last) & 255;
  const colour =
    kind === 5 ? INDEXED | blue : RGB | ((p.at(last - 2) & 255) << 16) | ((p.at(last - 1) & 255) << 8) | blue;
  if (p.at(at) === 38) pen.fg = colour;
  if (p.at(at) === 48) pen.bg = colour;
  return last;
}

/** SGR. On a PC, 21 ends bold; elsewhere it is a double underline. */
export function selectRendition(pen: Style, p: Params, pc: boolean): void {
  for (let i = 0; i < p.length; i++) {
    const n = p.at(i);
    if (n === 0) {
      pen.flags &= PROTECTED;
      pen.fg = pen.bg = DEFAULT_COLOUR;
    } else if (n >= 30 && n <= 37) pen.fg = INDEXED | (n - 30);
    else if (n >= 40 && n <= 47) pen.bg = INDEXED | (n - 40);
    else if (n === 4 && p.isSubParam(i + 1) && p.at(i + 1) === 0) pen.flags &= ~UNDERLINE;
    else if (n <= 9) pen.flags |= FLAGS[n];
    else if (n === 21) pen.flags = pc ? pen.flags & ~BOLD : pen.flags | UNDERLINE;
    else if (n === 22) pen.flags &= ~(BOLD | DIM);
    else if (n >= 23 && n <= 29) pen.flags &= ~FLAGS[n - 20];
    else if (n === 39) pen.fg = DEFAULT_COLOUR;
    else if (n === 49) pen.bg = DEFAULT_COLOUR;
    else if (n === 38 || n === 48 || n === 58) i = extendedColour(pen, p, i);
    else if (n >= 90 && n <= 97) pen.fg = INDEXED | (n - 82);
    else if (n >= 100 && n <= 107) pen.bg = INDEXED | (n - 92);
    while (p.isSubParam(i + 1)) i++;
  }
}

/** The SGR numbers that give `style` from a reset. */
export function renditionNumbers({ flags, fg, bg }: Style, separator: ';' | ':'): string[] {
  const colour = (value: number, base: number): string[] => {
    const index = value & 255;
    if (value === DEFAULT_COLOUR) return [];
    if (value & RGB) return [[base + 8, 2, (value >> 16) & 255, (value >> 8) & 255, index].join(separator)];
    return [index < 16 ? String(base + index + (index < 8 ? 0 : 52)) : [base + 8, 5, index].join(separator)];
  };
  const set = FLAGS.flatMap((flag, n) => (flags & flag && n !== 6 ? [String(n)] : []));
  return [...set, ...colour(fg, 30), ...colour(bg, 40)];
}

export function flagsOn(flags: number): Handler {
  return ({ screen }) => void (screen.pen.flags |= flags);
}

export function flagsOff(flags: number): Handler {
  return ({ screen }) => void (screen.pen.flags &= ~flags);
}

export const RENDITION: Commands = {
  csi: {
    m: ({ screen }, p) => selectRendition(screen.pen, p, false),
    '"q': (terminal, p) => (p.at(0) === 1 ? flagsOn : flagsOff)(PROTECTED)(terminal), // DECSCA
  },
};
