import { describe, expect, test } from 'vitest';
import { keyOfLabel } from '../../src/base/keys.js';
import { synthesise } from '../../src/session/sound.js';
import * as cell from '../../src/terminal/cell.js';
import { encodeKey, encodeMouse, encodePaste } from '../../src/terminal/keyboard.js';
import { appearance } from '../../src/terminal/palette.js';
import { ScreenSet } from '../../src/terminal/screen-set.js';
import { Terminal } from '../../src/terminal/terminal.js';

/** In `input`, ␛ is ESC and ^X is a control. */
function bytesIn(input) {
  return Buffer.from(
    input
      .replaceAll('␛', '\x1b')
      .replace(/\^([@-_])/g, (_, letter) => String.fromCharCode(letter.charCodeAt(0) & 31)),
    'latin1',
  );
}

function play(emulation, input, options = {}) {
  const events = { replies: '', tones: [], bells: [], notes: [] };
  const host = {
    reply: (bytes) => (events.replies += Buffer.from(bytes).toString('latin1')),
    play: (tones) => events.tones.push(...tones),
    bell: (kind) => events.bells.push(kind),
    notify: (text) => events.notes.push(text),
    lineSettings: () => ({ baud: 2400, parity: 'even', dataBits: 7 }),
  };
  const encoding = /bbs|avatar/.test(emulation) ? 'cp437' : 'utf-8';
  const terminal = new Terminal({ columns: 20, rows: 5 }, { emulation, encoding, ...options }, host);
  for (const byte of bytesIn(input)) terminal.write(Uint8Array.of(byte));
  terminal.settle?.();
  const { lines } = terminal.screen.grid;
  const style = (x) => ({ flags: lines[0].flags(x), fg: lines[0].fg(x), bg: lines[0].bg(x) });
  return {
    terminal,
    ...events,
    style,
    text: lines
      .map((line) => line.text())
      .join('|')
      .replace(/\|+$/, ''),
  };
}

const SCREENS = {
  vt220: [
    ['special graphics', '␛(0lqk␛(Bx', '┌─┐x'],
    ['G1 by shift out', '␛)0a^Nq^Oa', 'a─a'],
    ['single shifts to G2 and G3', '␛*0␛+K␛Nq␛O[q', '─Äq'],
    ['a national set', '␛(A#␛(R{', '£é'],
    ['selective erase', 'a␛[1"qb␛[0"qc␛[?2K', ' b'],
    ['origin mode as DEC has it', '␛[2;4r␛[?6hx␛[9Hy', '|x||y'],
    ['a wide character takes two columns', 'a\xe4\xb8\xadb␛[4Gc', 'a中c'],
    ['half of a wide character is not left behind', '\xe4\xb8\xad␛[2Gx', ' x'],
    ['a combining mark joins its letter', 'e\xcc\x81x␛[2Gy', 'e\u0301y'],
    ['UTF-8 in three reads', '\xe2\x94\x80', '─'],
    ['the alternate screen leaves the main one alone', 'main␛[?1049hother␛[?1049l!', 'main!'],
    ['a double-width line holds half as much', '␛#60123456789ab', '0123456789|ab'],
    ['titles and clipboard strings are swallowed', 'a␛]0;title^G␛]52;c;eA==␛\\b', 'ab'],
    ['8-bit controls after S8C1T', '␛ Gab\x9bDc', 'ac'],
    ['scroll left and right', 'abc␛[2 @␛[ A', ' c'],
    ['private commands are off', 'a^Bb^Rc', 'abc'],
  ],
  vt52: [
    ['addressing and erasing', 'abc␛Y !x␛K␛Y"#y', 'ax||   y'],
    ['reverse line feed', 'a␛Ib', ' b|a'],
    ['H19 insertion and deletion', 'abc␛H␛@x␛O␛N␛Ly', 'y|xbc'],
    ['H19 save, restore and clear', 'junk␛Ea␛j␛Y"$b␛kc', 'ac||    b'],
    ['graphics', '␛Ff␛Gf', '°f'],
  ],
  tty: [['sequences do nothing', 'a␛[2Jb^Hc^Id', 'ac      d']],
  bbs: [
    ['CP437, in which 9B is no CSI', '\xc9\xcd\xbb\xb0\xdb\x9b', '╔═╗░█¢'],
    ['80 columns whatever the window, wrapping at once', `${'x'.repeat(80)}^M^Jy`, `${'x'.repeat(80)}||y`],
    ['clearing homes the cursor', 'abc␛[2Jx', 'x'],
    ['glyphs for controls', '^A^C^P', '☺♥►'],
    ['music is not shown', 'a␛[MFT120 O3 CDE^Nb', 'ab'],
    ['Delete Line still works', 'a^M^Jb␛[H␛[M', 'b'],
    ['doorway shows the byte after NUL', '␛[=255h^@^G', '•'],
  ],
  avatar: [
    ['repeat', '^Yx^E', 'xxxxx'],
    ['pattern repeat', '^V^Y^Bab^C', 'ababab'],
    ['addressing and moving', '^V^H^B^Cx^V^C^V^Ey^V^D^V^Fz', '  y|  x z'],
    ['clear to the end, delete and insert', 'abcdef^V^H^A^E^V^G^V^H^A^A^V^N^V^Ix', 'xbcd'],
    ['fill and clear areas', '^V^M^G#^A^C^V^L^G^@^A', '  ##|####'],
    ['scrolling an area', 'ab^M^Jcd^V^J^A^A^A^B^A', 'cb| d'],
    ['a level 1 command is skipped with its arguments', 'a^V^V123456b', 'ab'],
  ],
  rbcomm321: [
    ['cursor controls', '^Cab^Ac^D^D^Dd^B^Be', 'd ce|ab'],
    ['addressing by column and row', '^_#"x', '||   x'],
    ['insert and delete', 'abc^M^X^\\x^]^B^Y', 'x bc'],
    ['lines', 'a^Kb^C^Zc', ' b|  c'],
    ['repeat and glyphs after ^F', '^F5-^C^F^A', '---☺'],
    ['a saved screen', 'one^FA3^Ltwo^FB3!', 'one!'],
    ['backspace wraps to the line above', '^C^Hx', `${' '.repeat(19)}x`],
    ['its own origin mode', '␛[3H␛[?6h␛[Hx', '||x'],
    ['tabs every five', '␛[>5g^Ia␛Ib', '     a    b'],
  ],
  rbcomm: [
    ['repeat, delete and erase below', '^Xx^D^M^W^B^F5', 'x'],
    ['switching to VT52', '^F>abc␛Dx', 'abx'],
  ],
};

describe.each(Object.keys(SCREENS))('%s', (emulation) => {
  test.each(SCREENS[emulation])('%s', (_, input, expected) =>
    expect(play(emulation, input).text).toBe(expected),
  );
});

test.each([
  ['vt220', '␛[c␛[5n', '␛[?62;1;6;8;9;22c␛[0n'],
  ['vt102', '␛Z␛[255;255H␛[6n', '␛[?6c␛[5;20R'],
  ['vt220', '␛ G␛[6n', '\x9b1;1R'],
  ['vt220', '␛[21t␛]52;c;?^G␛P$qrm -rf␛\\', '␛P0$r␛\\'],
  ['vt52', '␛Z', '␛/K'],
  ['bbs', 'ab␛[6n␛[255n', '␛[1;3R␛[5;80R'],
  [
    'rbcomm321',
    '␛Z^F?^FB1␛[15n␛[25n␛[26n␛[x',
    'rbcomm3.21C\x7fA\x7f1N␛[?13n␛[?21n␛[?27;1n␛[2;5;2;88;88;1;0x',
  ],
  ['tty', '^E', 'here'],
])('%s answers %s', (emulation, input, expected) => {
  expect(play(emulation, input, { answerback: 'here' }).replies).toBe(expected.replaceAll('␛', '\x1b'));
});

test('colours of 16, 256 and 24 bits are kept', () => {
  const { style } = play('vt220', '␛[91ma␛[38;5;200mb␛[48:2::1:2:3mc');
  expect([style(0).fg, style(1).fg, style(2).bg]).toEqual([
    cell.INDEXED | 9,
    cell.INDEXED | 200,
    cell.RGB | 0x010203,
  ]);
});

test("bbs has the PC's brown, bold as bright, and iCE backgrounds", () => {
  const { style, terminal } = play('bbs', '␛[33ma␛[1mb␛[5;44mc', { iceColors: true });
  const seen = [0, 1, 2].map((x) => appearance(style(x), terminal.look));
  expect([seen[0].fg, seen[1].fg, seen[2].bg].map((colour) => colour & 0xffffff)).toEqual([
    0xaa5500, 0xffff55, 0x5555ff,
  ]);
});

test('132 columns, bells, messages, verbose mode and other code pages', () => {
  expect(play('vt220', '␛[?3h').terminal.screen.columns).toBe(132);
  expect(play('rbcomm321', '^G^F1^G^F3^F2').bells).toEqual(['beep', 'flash', 'beep', 'flash']);
  expect(play('rbcomm321', '␛\x5ehello␛\\').notes).toEqual(['hello']);
  expect(play('vt220', 'a^Ab', { showControls: true }).text).toBe('a^Ab');
  expect(play('vt102', '\x93\xfa\x96\x7b', { encoding: 'shift_jis' }).text).toBe('日本');
  expect([...play('vt102', '', { encoding: 'koi8-r' }).terminal.encode('да')]).toEqual([0xc4, 0xc1]);
});

test('ANSI music has the right pitch and length, and becomes a wave of that pitch', () => {
  const { tones } = play('bbs', '␛[MLT120O2A4^N');
  expect([Math.round(tones[0].hertz), tones[0].seconds]).toEqual([440, 0.5]);
  const samples = synthesise(tones).subarray(44);
  expect(samples.filter((sample, n) => sample > samples[n - 1]).length).toBeCloseTo(220, -1);
});

test.each([
  ['vt220', '', 'Up F1 F6 Ctrl-Right Backspace Alt-A KP5', '␛[A␛OP␛[17~␛[1;5C\x7f␛a5'],
  ['vt220', '␛[?1h␛=', 'Up KP5 KPEnter', '␛OA␛Ou␛OM'],
  ['vt220', '␛P1;1|17/6869␛\\', 'Shift-F6', 'hi'],
  ['vt102', '␛[20h', 'Backspace Enter', '\b\r\n'],
  ['vt52', '␛=', 'Left F2 KP1', '␛D␛Q␛?q'],
  ['bbs', '␛[=255h', 'F1 Up Alt-X a', '\0\x3b\0\x48\0\x2da'],
])('keys of %s after "%s"', (emulation, input, labels, expected) => {
  const { terminal } = play(emulation, input);
  const sent = labels
    .split(' ')
    .map((label) =>
      encodeKey(terminal, keyOfLabel(label), { backspace: 'auto', xterm: false }).toString('latin1'),
    );
  expect(sent.join('')).toBe(expected.replaceAll('␛', '\x1b'));
});

test('pastes and the mouse are reported only as the host asks', () => {
  const click = { button: 0, x: 1, y: 2, released: false };
  const [plain, asking] = ['', '␛[?2004;1000;1006h'].map((input) => play('vt220', input).terminal);
  expect([encodePaste(plain, 'a\nb'), encodeMouse(plain, click)].join()).toBe('a\rb,');
  expect([encodePaste(asking, 'a\x1b[201~'), encodeMouse(asking, click)].join()).toBe(
    '\x1b[200~a[201~\x1b[201~,\x1b[<0;2;3M',
  );
});

test('UnixWindows keeps each window on a screen of its own, and marks where keys go', () => {
  const screens = new ScreenSet({ columns: 20, rows: 3 }, { emulation: 'rbcomm' }, {}, 10);
  screens.write(bytesIn('^A8^A^A^A^B^A^Yone^A^Ztwo'));
  expect([1, 2].map((number) => screens.peek(number).screen.line.text())).toEqual(['one', 'two']);
  screens.show(2);
  expect(Buffer.from(screens.wrapInput(Buffer.from('x\x11'))).toString()).toBe('\x01Rx\x01r');
});

test('narrowing the window wraps the history instead of cutting it', () => {
  const { terminal } = play('vt220', '0123456789abcde^M^J$ ');
  terminal.resize({ columns: 10, rows: 5 });
  expect(terminal.screen.grid.lines.map((line) => line.text())).toEqual(['0123456789', 'abcde', '$', '', '']);
});

test('after VT52 mode a VT220 is a VT100, with no 8-bit controls, until it is told its level', () => {
  expect(play('vt220', '␛[?2l␛<␛ G␛[5n').replies).toBe('\x1b[0n');
  expect(play('vt220', '␛[?2l␛<␛[62;1"p␛ G␛[5n').replies).toBe('\x9b0n');
});
