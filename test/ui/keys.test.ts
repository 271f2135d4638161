import { expect, test } from 'vitest';
import { keyLabel, keyOfLabel } from '../../src/base/keys.js';
import { KeyDecoder } from '../../src/ui/key-decoder.js';
import { LineEditor } from '../../src/ui/line-editor.js';
import { FakeClock } from '../support/clock.js';

async function decode(input, step, optionAsAlt = false) {
  const [clock, events] = [new FakeClock(), []];
  const decoder = new KeyDecoder(clock, (event) =>
    events.push(event.kind === 'key' ? keyLabel(event.key) : (event.text ?? event.protocol ?? event.kind)),
  );
  decoder.optionAsAlt = optionAsAlt;
  const bytes = Buffer.from(input);
  for (let at = 0; at < bytes.length; at += step) decoder.write(bytes.subarray(at, at + step));
  await clock.advance(5000);
  return events.join(' ');
}

test.each([
  ['a\r\x03\x7f\t\x1d', 'a Enter Ctrl-C Backspace Tab Ctrl-]'],
  ['\x1bx\x1b=\x1b-\x1b', 'Alt-X Alt-= Alt-- Esc'],
  ['é中😀Ω', 'é 中 😀 Ω'],
  ['\x1b[A\x1bOB\x1b[1;5C\x1b[1~\x1b[6~\x1b[Z', 'Up Down Ctrl-Right Home PgDn Shift-Tab'],
  ['\x1bOP\x1b[1;3P\x1b[15;2~\x1b[[A\x1b[24~', 'F1 Alt-F1 Shift-F5 F1 F12'],
  ['\x1bOq\x1bOk\x1bOM', 'KP1 KP+ KPEnter'],
  [
    '\x1b[27u\x1b[105;5u\x1b[13;5u\x1b[57413u\x1b[61;3u\x1b[99;133u',
    'Esc Ctrl-I Ctrl-Enter KP+ Alt-= Ctrl-C',
  ],
  ['\x1b[27;5;109~\x1b[27;2;65~', 'Ctrl-M A'],
  ['\x1b[200~a\x1bx\x1b[A\x1b[201~b', 'a\x1bx\x1b[A b'],
  ['\x1b[200~never closed', 'never closed'],
  ['\x1b[?1u\x1b[>4;0m\x1b[<0;1;1M\x1b[I\x1b[?62;4c', 'kitty xterm mouse focus'],
])('%j is decoded the same whole and byte by byte', async (input, expected) => {
  expect([await decode(input, 1000), await decode(input, 1)]).toEqual([expected, expected]);
});

test("a Mac's Option characters are Alt keys only for those who ask", async () => {
  expect(await decode('Ω≈≠a', 1, true)).toBe('Alt-Z Alt-X Alt-= a');
});

test.each([
  ['x', 'x'],
  ['Home x End y Ctrl-A z', 'zxone twoy'],
  ['Left Ctrl-S x Right Ctrl-D y', 'one txwoy'],
  ['Ctrl-Left x Home Ctrl-Right y', 'oney xtwo'],
  ['Backspace Home Del', 'ne tw'],
  ['Alt-H', 'one '],
  ['Home Alt-G', ' two'],
  ['Ctrl-Left Ctrl-End', 'one '],
  ['Ctrl-T', 'one tow'],
  ['End Alt-D Alt-P Ctrl-Q Enter Ctrl-Q Esc', 'one two\x7fCUT\r\x1b'],
])('in the line editor, %s gives %j', (labels, expected) => {
  const editor = new LineEditor('one two', () => 'CUT');
  for (const label of labels.split(' ')) editor.key(keyOfLabel(label));
  expect(editor.text).toBe(expected);
});
