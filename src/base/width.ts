import { eastAsianWidth } from 'get-east-asian-width';

/** Width plus one for each code point met so far. */
const known = new Uint8Array(0x20000);

/** Columns that a printable code point takes: 0, 1 or 2. */
export function codeWidth(code: number): number {
  // Boxes and blocks are known at once: Unicode's tables take milliseconds to load.
  if (code < 0x300 || (code >= 0x2500 && code < 0x25a0)) return 1;
  if (code < known.length && known[code]) return known[code] - 1;
  const width = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]/u.test(String.fromCodePoint(code))
    ? 0
    : eastAsianWidth(code);
  if (code < known.length) known[code] = width + 1;
  return width;
}

export function textWidth(text: string): number {
  let width = 0;
  for (const character of text) width += codeWidth(character.codePointAt(0)!);
  return width;
}

/** Cuts `text` to `width` columns, marking the cut with an ellipsis. */
export function fit(text: string, width: number, keep: 'start' | 'end' = 'start'): string {
  if (textWidth(text) <= width) return text;
  if (width < 1) return '';
  const characters = keep === 'start' ? [...text] : [...text].reverse();
  const kept: string[] = [];
  let room = width - 1;
  for (const character of characters) {
    room -= textWidth(character);
    if (room < 0) break;
    kept.push(character);
  }
  return keep === 'start' ? `${kept.join('')}…` : `…${kept.reverse().join('')}`;
}

export function padTo(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - textWidth(text)));
}

/** Breaks `text` at blanks into rows of at most `width` columns; a longer word is split. */
export function wrapText(text: string, width: number): string[] {
  const rows = [''];
  for (const word of text.split(' ')) {
    const last = rows.length - 1;
    if (rows[last] && textWidth(`${rows[last]} ${word}`) > width) rows.push('');
    else if (rows[last]) rows[last] += ' ';
    for (const character of word) {
      if (rows.at(-1) && textWidth(rows.at(-1) + character) > width) rows.push('');
      rows[rows.length - 1] += character;
    }
  }
  return rows;
}

/** Several lines, of which only those that are too long are wrapped. */
export function wrapLines(text: string, width: number): string[] {
  return text.split('\n').flatMap((line) => (textWidth(line) <= width ? line : wrapText(line, width)));
}
