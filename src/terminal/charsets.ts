/** Code points for the 128 ASCII positions. */
export type Charset = Uint16Array;

function replacing(positions: string, glyphs: string, offset = 0): Charset {
  const set = Uint16Array.from({ length: 128 }, (_, code) => (code > 0x20 ? code + offset : code));
  for (let n = 0; n < positions.length; n++) set[positions.charCodeAt(n)] = glyphs.charCodeAt(n);
  return set;
}

function national(glyphs: string): Charset {
  return replacing('#@[\\]^_`{|}~', glyphs);
}

const LOWER_CASE_AREA = '_`abcdefghijklmnopqrstuvwxyz{|}~';

export const ASCII = replacing('', '');
const SPECIAL_GRAPHICS = replacing(LOWER_CASE_AREA, ' ◆▒␉␌␍␊°±␤␋┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·');
/** The VT52's own set; its fractions (1/, 3/, 5/, 7/) and eight scan lines have only near likenesses. */
export const VT52_GRAPHICS = replacing(LOWER_CASE_AREA, '  █⅟³⁵⁷°±→…÷↓⎺⎺⎻⎻──⎼⎽₀₁₂₃₄₅₆₇₈₉¶');
const DEC_SUPPLEMENTAL = replacing('(W]w}', '¤ŒŸœÿ', 0x80);
const LATIN1_SUPPLEMENTAL = replacing('', '', 0x80);

/** By the final bytes of the sequence that designates them. */
const SETS: [string, Charset][] = [
  ['B 1', ASCII],
  ['0 2', SPECIAL_GRAPHICS],
  ['< %5', DEC_SUPPLEMENTAL],
  ['A', replacing('#', '£')],
  ['4', national('£¾ĳ½|^_`¨ƒ¼´')],
  ['C 5', national('#@ÄÖÅÜ_éäöåü')],
  ['R f', national('£à°ç§^_`éùè¨')],
  ['Q 9', national('#àâçêî_ôéùèû')],
  ['K', national('#§ÄÖÜ^_`äöüß')],
  ['Y', national('£§°çé^_ùàòèì')],
  ['E 6 `', national('#ÄÆØÅÜ_äæøåü')],
  ['Z', national('£§¡Ñ¿^_`°ñç~')],
  ['H 7', national('#ÉÄÖÅÜ_éäöåü')],
  ['=', national('ùàéçêîèôäöüû')],
  ['%6', national('#@ÃÇÕ^_`ãçõ~')],
];

/** Every designating sequence, with the slot (G0 to G3) that it fills. */
export const DESIGNATIONS: { name: string; slot: number; set: Charset }[] = [
  ...SETS.flatMap(([finals, set]) =>
    finals
      .split(' ')
      .flatMap((final) => [...'()*+'].map((lead, slot) => ({ name: lead + final, slot, set }))),
  ),
  ...[...'-./'].map((lead, n) => ({ name: `${lead}A`, slot: n + 1, set: LATIN1_SUPPLEMENTAL })),
];

/** ISO 2022 state. Plain data, so that saving the cursor can copy it. */
export interface Charsets {
  /** G0 to G3. An empty slot leaves bytes to the encoding. */
  slots: (Charset | undefined)[];
  left: number;
  right: number;
  /** The slot for the next character only, or -1. */
  single: number;
}

export function initialCharsets(): Charsets {
  return { slots: [ASCII, ASCII, undefined, undefined], left: 0, right: 2, single: -1 };
}

export function copyCharsets(charsets: Charsets): Charsets {
  return { ...charsets, slots: [...charsets.slots] };
}
