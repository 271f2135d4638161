import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { keyOfCharacter } from '../../src/base/keys.js';
import * as cell from '../../src/terminal/cell.js';
import { encodeKey } from '../../src/terminal/keyboard.js';
import { readTrailer } from '../../src/terminal/sauce.js';
import { Terminal } from '../../src/terminal/terminal.js';
import { CORPUS } from '../support/peers.js';

const SIZE = { columns: 80, rows: 25 };
const filesIn = (folder, pattern) =>
  CORPUS ? readdirSync(join(CORPUS, folder)).filter((name) => pattern.test(name)) : ['(no corpus)'];
const read = (folder, name) => readFileSync(join(CORPUS, folder, name));
const textOf = (lines) =>
  lines
    .map((line) => line.text())
    .join('\n')
    .trimEnd();

const XTERMJS_LEFT_OUT = {
  t0084: 'xterm ignores a back tab while a wrap is pending; xterm.js skips this case too.',
  t0103:
    "xterm's reverse wrap goes from the top of the screen round to the bottom; xterm.js skips this case too.",
};

describe.skipIf(!CORPUS)("xterm.js's cases", () => {
  test.each(filesIn('term-xtermjs', /\.in$/).filter((name) => !XTERMJS_LEFT_OUT[name.split('-')[0]]))(
    '%s',
    (name) => {
      const terminal = new Terminal(SIZE);
      terminal.write(
        Buffer.from(read('term-xtermjs', name).toString('latin1').replaceAll('\n', '\r\n'), 'latin1'),
      );
      const expected = read('term-xtermjs', name.replace(/in$/, 'text')).toString();
      expect(textOf(terminal.screen.grid.lines)).toBe(expected.replace(/ +$/gm, '').trimEnd());
    },
  );
});

const CSI_U = 'libvterm sends CSI u for modified keys, which a VT220 does not have.';

/** By file, or by file and case. */
const LIBVTERM_LEFT_OUT = {
  '02parser': "It has only libvterm's internal callbacks.",
  '11 Vertical Position Backward': 'xterm ignores VPB, as the xterm.js cases require.',
  '13 IL': 'DEC terminals and xterm go to the first column; libvterm stays.',
  '14 LS2R': "G2 starts as the code page's upper half here, and as ASCII in libvterm.",
  '14 LS3R': 'The same for G3.',
  '15 Insert/Replace Mode': 'It lists glyphs that the same input then overwrites.',
  '25 Ctrl modifier on ASCII letters': CSI_U,
  '25 Ctrl-Alt modifier on ASCII letters': CSI_U,
  '25 Special handling of Ctrl-I': CSI_U,
  '25 Special handling of Space': CSI_U,
  '25 Shift-Tab should be different': CSI_U,
  '26 DA': "The identity is libvterm's own.",
  '30 Bold+ANSI colour == highbright': 'That is an option of libvterm; here bold is bright only in bbs.',
  '31 REP till end of line': 'REP wraps here, as the xterm.js cases require.',
  '63 Resize taller attempts to pop scrollback': "The lines come from libvterm's test harness.",
  '66screen_extent': "It tests a call of libvterm's own interface.",
};

/** A Perl string expression, one character for each byte. */
function perlString(source) {
  const ESCAPES = { e: '\x1b', n: '\n', r: '\r', t: '\t', b: '\b', a: '\x07', f: '\f', 0: '\0' };
  const unescape = (text) =>
    text.replace(/\\x\{(\w+)\}|\\x([\da-f]{1,2})|\\(.)/gi, (_, long, short, other) =>
      other ? (ESCAPES[other] ?? other) : String.fromCharCode(parseInt(long ?? short, 16)),
    );
  return [...source.matchAll(/"((?:\\.|[^"\\])*)"(?:\s*x\s*(\d+))?/g)]
    .map(([, text, times = 1]) => unescape(text).repeat(times))
    .join('');
}

function expand(line) {
  const [, times, repeated] = /^\$REP (\d+): (.*)/.exec(line) ?? [];
  const [, first, last, counted] = /^\$SEQ (\d+) +(\d+): (.*)/.exec(line) ?? [];
  if (counted)
    return Array.from({ length: last - first + 1 }, (_, n) => counted.replaceAll('\\#', +first + n));
  return repeated ? Array(+times).fill(repeated) : [line];
}

const KEYS = { up: 'Up', tab: 'Tab', enter: 'Enter', f1: 'F1', kp0: 'KP0' };
const PEN_FLAGS = {
  bold: cell.BOLD,
  underline: cell.UNDERLINE,
  italic: cell.ITALIC,
  blink: cell.BLINK,
  reverse: cell.REVERSE,
};

/** Runs a script, and returns how many checks it had and those that failed. */
function runLibvterm(name) {
  let output = '';
  const host = { reply: (bytes) => (output += Buffer.from(bytes).toString('latin1')) };
  const terminal = new Terminal(SIZE, { encoding: 'latin1' }, host);
  const { screen } = terminal;
  const result = { checks: 0, failures: [] };
  const rectangle = (text) => {
    const [top, left, bottom, right] = text.split(',').map(Number);
    return screen.grid.lines
      .slice(top, bottom)
      .map((line) => line.text(left, right).trimEnd())
      .join('\n')
      .trimEnd();
  };
  const textIn = (value, asBytes) =>
    (/^"/.test(value)
      ? Buffer.from(perlString(value), 'latin1').toString()
      : asBytes
        ? Buffer.from(value.split(',').filter(Boolean).map(Number)).toString()
        : String.fromCodePoint(...value.split(',').filter(Boolean).map(Number))
    )
      .replace(/ +$/gm, '')
      .trimEnd();
  let title = '';
  for (const line of read('term-libvterm', name)
    .toString('latin1')
    .split('\n')
    .flatMap((text) => expand(text.trim()))) {
    const [, word, rest] = /^(\S*)\s*(.*)$/.exec(line);
    const [subject, value = ''] = rest.split(/\s*=\s*(.*)/);
    const check = (actual, expected) => {
      if (LIBVTERM_LEFT_OUT[`${name.slice(0, 2)} ${title}`]) return;
      result.checks++;
      if (actual !== expected) result.failures.push(`${title}: ${line} gave ${JSON.stringify(actual)}`);
    };
    if (word.startsWith('!')) title = line.slice(1);
    else if (word === 'UTF8') terminal.configure({ encoding: rest === '1' ? 'utf-8' : 'latin1' });
    else if (word === 'RESET') terminal.reset();
    else if (word === 'RESIZE')
      terminal.resize({ rows: parseInt(rest), columns: Number(rest.split(',')[1]) });
    else if (word === 'PUSH') {
      output = '';
      terminal.write(Buffer.from(perlString(rest), 'latin1'));
    } else if (word === 'INKEY' || word === 'INCHAR') {
      const [held, what] = rest.split(' ');
      const key =
        word === 'INKEY'
          ? { name: KEYS[what.toLowerCase()] }
          : keyOfCharacter(String.fromCharCode(parseInt(what, 16)));
      output = encodeKey(
        terminal,
        { ...key, ctrl: held.includes('C'), alt: held.includes('A'), shift: held.includes('S') },
        { backspace: 'auto', xterm: true },
      ).toString('latin1');
    } else if (word === 'output' && /"/.test(rest) && output) check(output, perlString(rest));
    else if (word === '?cursor') check(`${screen.y},${screen.x}`, value);
    else if (word === '?screen_row') check(screen.grid.lines[subject].text(), textIn(value));
    else if (word === '?screen_chars' || word === '?screen_text')
      check(rectangle(subject), textIn(value, word === '?screen_text'));
    else if (word === '?pen' && PEN_FLAGS[subject])
      check((screen.pen.flags & PEN_FLAGS[subject]) !== 0, value !== 'off' && value !== '0');
    else if (word === '?pen' && /ground/.test(subject) && /^idx/.test(value))
      check(screen.pen[subject[0] === 'f' ? 'fg' : 'bg'] & 255, parseInt(value.slice(4)));
    else if (word === '?screen_cell') {
      const [y, x] = subject.split(',').map(Number);
      const row = screen.grid.lines[y];
      check(row.text(x, x + 1), textIn(/\{(.*?)\}/.exec(value)[1]) || ' ');
      check(row.size, /dhl-(\w+)/.exec(value)?.[1] ?? (value.includes('dwl') ? 'wide' : 'single'));
      check((row.flags(x) & cell.BOLD) !== 0, /attrs=\{B/.test(value));
    } else if (word === '?lineinfo')
      check(screen.grid.lines[subject - 1]?.wrapped ?? false, value.includes('cont'));
    else if (word === 'putglyph') {
      const [codes, , place] = rest.split(' ');
      const [y, x] = place.split(',').map(Number);
      check(screen.grid.lines[y].text(x, x + 1), String.fromCodePoint(...codes.split(',').map(Number)));
    }
  }
  return result;
}

describe.skipIf(!CORPUS)("libvterm's cases", () => {
  test.each(
    filesIn('term-libvterm', /\.test$/).filter((name) => !LIBVTERM_LEFT_OUT[name.replace('.test', '')]),
  )('%s', (name) => {
    const { checks, failures } = runLibvterm(name);
    expect(failures.join('\n')).toBe('');
    expect(checks).toBeGreaterThan(0);
  });
});

function show(folder, name, emulation, host = {}) {
  const bytes = read(folder, name);
  const terminal = new Terminal(SIZE, { emulation, encoding: 'cp437' }, host);
  terminal.write(bytes.subarray(0, bytes.length - readTrailer(bytes).length));
  terminal.settle?.();
  return textOf([...terminal.screen.main.history.lines(), ...terminal.screen.grid.lines]);
}

describe.skipIf(!CORPUS)('art and music', () => {
  const art = ['ansi-ansilove', 'ansi-enigma'].flatMap((folder) =>
    filesIn(folder, /\.ans$/i).map((name) => [folder, name]),
  );
  test.each(art)('%s/%s has no stray text, and its SAUCE is read', (folder, name) => {
    expect(show(folder, name, 'bbs')).not.toMatch(/\d;\d+m|\[\d+[mC]|←|\ufffd/);
    const manifest = JSON.parse(read(folder, 'manifest.json'));
    const { sauce } =
      manifest[name] ?? (manifest.files ?? manifest).find((item) => Object.values(item).includes(name));
    expect(readTrailer(read(folder, name)).sauce?.title).toBe(sauce?.title);
  });

  test.each(
    ['avatar-icy', 'avatar-qodem', 'avatar-textmode'].flatMap((folder) =>
      filesIn(folder, /\.avt$/i).map((name) => [folder, name]),
    ),
  )('%s/%s shows no commands as glyphs', (folder, name) => {
    expect(show(folder, name, 'avatar')).toMatch(/^(?![^]*(▬☺|▬◘|SAUCE))[^]{100}/);
  });

  test.each(filesIn('ansi-music', /\.(ams|mus)$/))('%s is played and not shown', (name) => {
    let pieces = 0;
    expect(show('ansi-music', name, 'bbs', { play: () => pieces++ })).not.toMatch(/♫|[OLT]\d+ ?[A-G]/);
    expect(pieces).toBe(read('ansi-music', name).toString('latin1').split('\x1b[M').length - 1);
  });
});
