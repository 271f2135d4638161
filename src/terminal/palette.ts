import { BLINK, BOLD, DEFAULT_COLOUR, INDEXED, REVERSE, RGB } from './cell.js';
import type { Style } from './cell.js';

/** The PC's sixteen colours, in ANSI order. Its dark yellow is brown. */
export const PC_COLOURS = [
  0x000000, 0xaa0000, 0x00aa00, 0xaa5500, 0x0000aa, 0xaa00aa, 0x00aaaa, 0xaaaaaa, 0x555555, 0xff5555,
  0x55ff55, 0xffff55, 0x5555ff, 0xff55ff, 0x55ffff, 0xffffff,
];

const XTERM_COLOURS = [
  0x000000, 0xcd0000, 0x00cd00, 0xcdcd00, 0x0000ee, 0xcd00cd, 0x00cdcd, 0xe5e5e5, 0x7f7f7f, 0xff0000,
  0x00ff00, 0xffff00, 0x5c5cff, 0xff00ff, 0x00ffff, 0xffffff,
];

/** Turns the PC's colour order (blue first) into ANSI's (red first), and back. */
const SWAP_RED_AND_BLUE = [0, 4, 2, 6, 1, 5, 3, 7];

export function styleOfPcAttribute(attribute: number): Style {
  const background = SWAP_RED_AND_BLUE[(attribute >> 4) & 7];
  return {
    flags: (attribute & 0x08 ? BOLD : 0) | (attribute & 0x80 ? BLINK : 0),
    fg: INDEXED | SWAP_RED_AND_BLUE[attribute & 7],
    bg: background === 0 ? DEFAULT_COLOUR : INDEXED | background,
  };
}

export function pcAttributeOf({ flags, fg, bg }: Style): number {
  const colours = SWAP_RED_AND_BLUE[fg === DEFAULT_COLOUR ? 7 : fg & 7] | (SWAP_RED_AND_BLUE[bg & 7] << 4);
  return colours | (flags & BOLD ? 0x08 : 0) | (flags & BLINK ? 0x80 : 0);
}

/** How a terminal's cells are to be shown. */
export interface Look {
  /** The PC's palette on black, with bold as bright. */
  pc: boolean;
  iceColors: boolean;
  reverseVideo: boolean;
}

function pcColour(colour: number, bright: boolean): number {
  const index = colour - INDEXED;
  return index < 16 ? RGB | PC_COLOURS[bright ? index | 8 : index] : colour;
}

/** A cell's style as it is seen. */
export function appearance({ flags, fg, bg }: Style, look: Look): Style {
  if (look.reverseVideo) flags ^= REVERSE;
  if (!look.pc) return { flags, fg, bg };
  const colours = [fg || INDEXED | 7, bg || INDEXED];
  if (flags & REVERSE) colours.reverse();
  return {
    flags: flags & ~(BOLD | REVERSE | (look.iceColors ? BLINK : 0)),
    fg: pcColour(colours[0], (flags & BOLD) !== 0),
    bg: pcColour(colours[1], look.iceColors && (flags & BLINK) !== 0),
  };
}

/** 0xRRGGBB for a colour other than the default, as xterm shows it. */
export function rgbOf(colour: number): number {
  if (colour & RGB) return colour & 0xffffff;
  const index = colour & 255;
  if (index < 16) return XTERM_COLOURS[index];
  if (index >= 232) return (8 + (index - 232) * 10) * 0x010101;
  const level = (place: number): number => [0, 95, 135, 175, 215, 255][Math.floor((index - 16) / place) % 6];
  return (level(36) << 16) | (level(6) << 8) | level(1);
}

/** The index, from `first` up to but not including `limit`, whose colour is nearest to 0xRRGGBB. */
export function nearestIndex(rgb: number, first: number, limit: number): number {
  let best = first;
  let bestDistance = Infinity;
  for (let index = first; index < limit; index++) {
    const other = rgbOf(INDEXED | index);
    const gap = (shift: number): number => (((rgb >> shift) & 255) - ((other >> shift) & 255)) ** 2;
    const distance = gap(16) + gap(8) + gap(0);
    if (distance < bestDistance) [best, bestDistance] = [index, distance];
  }
  return best;
}
