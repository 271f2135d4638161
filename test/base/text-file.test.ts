import { expect, test } from 'vitest';
import { encodeText } from '../../src/base/encodings.js';
import { decodeText } from '../../src/base/text-file.js';

test.each([
  ['cp437', 'Café Müller, Straße 5, 10°C, 3 µs, x²'],
  ['cp437', '╔══╗\n║hi║\n╚══╝ ─│ ═╗ ─│'],
  ['cp437', 'the angle is tα │ Menu │'],
  ['windows-1252', 'Café Müller – “garçon”'],
  ['utf-8', 'Café 中'],
])('text in %s is recognised: %j', (encoding, text) => {
  expect(decodeText(encodeText(text, encoding))).toBe(text);
});

test('one stray byte does not spoil the rest of a UTF-8 file', () => {
  expect(decodeText(Buffer.concat([Buffer.from('Müller Søn Caf'), Buffer.of(0xe9)]))).toBe('Müller Søn Café');
});
