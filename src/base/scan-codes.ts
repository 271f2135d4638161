import { keyLabel } from './keys.js';
import type { Key } from './keys.js';

/** The PC BIOS's codes for keys that have no ASCII value, by the key's label. */
export const SCAN_CODES = new Map<string, number>([
  ['Shift-Tab', 0x0f],
  ['Ctrl-Tab', 0x94],
  ['Alt-Tab', 0xa5],
  ['Ctrl-@', 0x03],
  ['Alt-Esc', 0x01],
  ['Alt-Backspace', 0x0e],
  ['Alt-Enter', 0x1c],
]);

for (const [row, first] of [
  ['QWERTYUIOP[]', 0x10],
  ["ASDFGHJKL;'`", 0x1e],
  ['\\ZXCVBNM,./', 0x2b],
  ['1234567890-=', 0x78],
] as const) {
  [...row].forEach((legend, n) => SCAN_CODES.set(`Alt-${legend}`, first + n));
}

['', 'Shift-', 'Ctrl-', 'Alt-'].forEach((modifier, m) => {
  for (let n = 0; n < 10; n++) SCAN_CODES.set(`${modifier}F${n + 1}`, [0x3b, 0x54, 0x5e, 0x68][m] + n);
  for (let n = 0; n < 2; n++) SCAN_CODES.set(`${modifier}F${n + 11}`, 0x85 + m * 2 + n);
});

/** Plain and with Ctrl; with Alt it is the plain code plus 50 hex. */
const CURSOR_KEYS = {
  Home: [0x47, 0x77],
  Up: [0x48, 0x8d],
  PgUp: [0x49, 0x84],
  Left: [0x4b, 0x73],
  Right: [0x4d, 0x74],
  End: [0x4f, 0x75],
  Down: [0x50, 0x91],
  PgDn: [0x51, 0x76],
  Ins: [0x52, 0x92],
  Del: [0x53, 0x93],
};
for (const [name, [plain, ctrl]] of Object.entries(CURSOR_KEYS)) {
  SCAN_CODES.set(name, plain)
    .set(`Ctrl-${name}`, ctrl)
    .set(`Alt-${name}`, plain + 0x50);
}

export function scanCodeOf(key: Key): number | undefined {
  return SCAN_CODES.get(keyLabel(key)) ?? SCAN_CODES.get(keyLabel({ ...key, shift: false }));
}

/** The label of the key that has this code. */
export function labelOfScanCode(code: number): string | undefined {
  return [...SCAN_CODES].find(([, known]) => known === code)?.[0];
}
