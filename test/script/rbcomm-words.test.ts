import { existsSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { WORDS } from '../../src/script/rbcomm/words.js';
import { BOLD } from '../../src/terminal/cell.js';
import { desk, hayesModem } from '../support/desk.js';
import { until } from '../support/program.js';

const DIRECTORY = {
  'directory.toml':
    '[[entry]]\nname = "A"\ntarget = "555-0101"\npassword = "sesame"\n[[entry]]\nname = "B"\ntarget = "555-0102"\n',
};
const SAYS_RESULT = 'IF SUCCESS\nTEXT "yes"\nIF FAILED\nTEXT "no"';
const hasModem = (it, ...results) => {
  const modem = hayesModem((text) => it.reply(text), results);
  it.onSent = modem.hear;
  return modem;
};
const MODEM = { port: true, files: DIRECTORY };

/** Source, what to look at afterwards, what it should be, and how to set the scene. */
const CASES = [
  [String.raw`TEXT "a^A^?\a\b\e\f\n\r\t\v\\\^\0\xFF"`, 'sent', 'a\x01\x7f\x07\b\x1b\f\n\r\t\v\\^\0\xff'],
  ['REPEAT 3\nTEXT "x"', 'sent', 'xxx'],
  ['MULTI\nTEXT "a"\nTEXT "b"\nEND', 'sent', 'ab'],
  ['TEXT "a"\nABORT\nTEXT "b"', (it) => [it.sent, it.seat.said], ['a', ['**ABORTED**']]],
  [
    'IF DV\nTEXT "dv"\nIF NOT DV\nTEXT "not"\nIF CONNECTED\nTEXT "on"\nIF OFFLINE\nTEXT "off"',
    'sent',
    'noton',
  ],
  [`WAITFOR 5 "ok"\n${SAYS_RESULT}\nWAITFOR 5 "ok"\n${SAYS_RESULT}`, 'sent', 'yesno', { reply: 'ok' }],
  ['WAITFOR 5 "a"\nTEXT "1"\nWAITFOR 5 "b"\nTEXT "2"', 'sent', '12', { reply: 'ab' }],
  ['PAUSE 18\nTEXT "late"', 'sent', '', { ms: 980 }],
  ['PAUSE 18\nTEXT "late"', 'sent', 'late', { ms: 1000 }],
  ['PAUSE 9\nRFLUSH\nWAITFOR 1 "old"\nIF FAILED\nTEXT "gone"', 'sent', 'gone', { reply: 'old' }],
  ['UNTIL SUCCESS\n{\nTEXT "?"\nWAITFOR 1 "!"\n}', 'sent', '???', { reply: '!', at: 2500 }],
  ['DELAYED 2\nABORT_UNTIL\nUNTIL OFFLINE\nPAUSE 10\nTEXT "out"', 'sent', 'out'],
  ['WHEN 2 "a"\nTEXT "1"\nWHENI 0 "B"\nTEXT "2"\nWHEN 0 "A"\nTEXT "3"', 'sent', '12122', { reply: 'ababab' }],
  [
    'WHEN 0 "a"\nTEXT "1"\nWHEN 0 "a"\nTEXT "2"\nWHEN 0 "a"\nTEXT "3"\nENDWHEN LAST',
    'sent',
    '12',
    { reply: 'a' },
  ],
  [`WHEN 0 "a"\nTEXT "1"\nENDWHEN ALL\nTEST WHEN "**^XB00"\n${SAYS_RESULT}`, 'sent', 'yes', { reply: 'a' }],
  [
    `ENDWHEN ALL_XFER\nTEST WHEN "**^XB00"\n${SAYS_RESULT}\nAUTO_XFER\nTEST WHEN "**^XB00"\n${SAYS_RESULT}`,
    'sent',
    'noyes',
  ],
  [`ENDWHEN ALL_XFER\nAUTO_ZMODEM\nTEST WHEN "**^XB00"\n${SAYS_RESULT}`, 'sent', 'yes'],
  ['EVERY 1 0:20\nTEXT "e"\nDELAYED 30\nTEXT "d"', 'sent', 'eede'],
  ['DELAYED 1\nTEXT "a"\nDELAYED 1\nTEXT "b"\nCANCEL_DELAYED LAST\nCANCEL_DELAYED LAST', 'sent', 'a'],
  ['EVERY 1 1\nTEXT "a"\nWHEN 0 "x"\nTEXT "b"\nCANCEL_ALL', 'sent', '', { reply: 'x' }],
  ['AT 03:00\nTEXT "night"', 'sent', 'night', { ms: 25 * 3600_000 }],
  ['FORCE_CLEANUP F2\n{\nTEXT "a"\nABORT\nTEXT "b"\n}\nTEXT "c"\n}\nF2 {\nTEXT "tidy"', 'sent', 'atidyc'],
  [
    'CALL F2\nTEXT "c"\n}\n#DEFKEY Other 199\nOther TEXT "b"\nF2 {\nTEXT "a"\nGOTO_KEY Other\nTEXT "never"',
    'sent',
    'abc',
  ],
  ['BREAK\nTFLUSH', 'signals', ['break 300', 'discard']],
  [
    'DTR OFF\nRTS PULSE',
    'signals',
    ['dtr false', 'rts false', 'rts true'],
    { lines: { dtr: true, rts: true, dcd: false } },
  ],
  ['LOWER_DTR\nHANGUP_ONLY', 'signals', ['dtr false'], { lines: { dtr: true, dcd: true } }],
  [
    'HANGUP\n}\nCleanUp {\nTEXT "bye"',
    (it) => [it.sent, it.signals, it.engine.name],
    ['bye', ['close'], 'RBCOMM'],
  ],
  ['IDLE', 'sent', ' \b \b', { ms: 250_000 }],
  ['LEARN\nRECALL\nRECALL', 'sent', 'hihi', { answers: ['hi'] }],
  [
    "PUSHKEY 13 0\nPUSHKEY F1\nPUSHKEY 'V' 0",
    (it) => it.session.typeahead.map(({ name }) => name),
    ['V', 'F1', 'Enter'],
  ],
  ['PUSHKEY 13 0\nAWAITKEY\nTEXT "a"\nKFLUSH\nAWAITKEY\nTEXT "b"', 'sent', 'a'],
  ['ECHO ON\nTEXT "a"\nTOGGLE_ECHO\nTEXT "b"', (it) => it.rows()[0], 'a'],
  ['VERBOSE ON\nWAITFOR 1 "a"\nTOGGLE_VERBOSE', (it) => it.rows()[0], '^Aab', { reply: '\x01a\x02b' }],
  [
    'STRIP_PARITY ON\nWAITFOR 1 "A"\nIF SUCCESS\nTEXT "seen"',
    (it) => [it.sent, it.rows()[0]],
    ['seen', 'A'],
    { reply: '\xc1' },
  ],
  ['ANSWERBACK "me"', 'sent', 'me', { reply: '\x05' }],
  ['TRANSLATE_BS OFF', (it) => (it.session.sendKey({ name: 'Backspace' }), it.sent), '\b'],
  ['DOORWAY ON', (it) => (it.controller.press({ name: 'x', alt: true }), it.sent), '\0\x2d'],
  ['AVATAR ON\nRBCOMM_CMDS ON', (it) => it.rows()[0], 'xxx y', { reply: '\x19x\x03\x02y' }],
  [
    'SET "emulation" "bbs"\nMUSIC OFF',
    (it) => [it.tones, it.rows()[0]],
    [[], 'FC♫'],
    { reply: '\x1b[MFC\x0e' },
  ],
  ['WINDOW 1 2 3 2', (it) => it.rows().slice(0, 4), ['', '  def', '  g', ''], { reply: 'abcdefg' }],
  [
    'DISPLAY "one"\nSELECT_SCREEN 2\nDISPLAY "two"\nSELECT_SCREEN PROMPT',
    (it) => [it.rows()[0], it.seat.asked[0].choices[1].label],
    ['one', 'two'],
    { answers: ['1'] },
  ],
  [
    'DISPLAY "ab^H^BX^D%%"\nMESSAGE 2 3 "%s"\nDISPLAY "!"',
    (it) => [...it.rows().slice(0, 3), it.session.terminal.screen.grid.lines[0].flags(1)],
    ['aX%!', '', '   115200', BOLD],
  ],
  [
    'DISPLAY "junk"\nCLEAR_SCREEN\nDOORWAY ON\nRESET_TERMINAL',
    (it) => [it.rows()[0], it.session.terminal.modes.doorway],
    ['', false],
  ],
  [
    'TOGGLE_HEX\nTOGGLE_CHAT\nTEXT "hi"',
    ({ session: { display } }) => [display.showsHex, display.chat.screen.line.text()],
    [true, 'hi'],
  ],
  [
    'MESSAGEBOX "%M %P"\nNOTIFY "%Iname%"\nCANCEL_NOTIFY',
    (it) => it.seat.said,
    ['TEST 115200N81', 'Ann', ''],
    { answers: ['Ann'] },
  ],
  ['BEEP\nALARM', (it) => it.seat.bells, 2],
  ['SOUND 440 18\nPLAY "ML O3 C"', (it) => it.tones.map(({ hertz }) => Math.round(hertz)), [440, 262]],
  [
    'DISPLAY "1234test5678cursor here->"\nCUT 3 BEFORE "test"\nPASTE\nCUT 6 AFTER "test"\nPASTE\nCUT 7 BEFORE ""\nPASTE\nCUT 1 AFTER "no"\nIF FAILED\nPASTE',
    'sent',
    '2345678cu here-> here->',
  ],
  ...[
    ['LTRIM', 'A22B 34'],
    ['RTRIM', '12 A22B'],
    ['TRIM', 'A22B'],
  ].map(([word, left]) => [
    `DISPLAY "12 A22B 34"\nCUT 10 BEFORE ""\n${word} CUTBUFFER " 1234"\nPASTE`,
    'sent',
    left,
  ]),
  [
    'DISPLAY "a b;rm *"\nCUT 8 BEFORE ""\nEXEC "prog %C %w%/%/"',
    (it) => it.seat.programs,
    [['prog', 'a b;rm *', '-/']],
  ],
  [`SAVE_SCREEN OFF\nEXECN "false"\n${SAYS_RESULT}\nSHELL\n${SAYS_RESULT}`, 'sent', 'noyes'],
  [
    'DISPLAY "$(x)"\nCUT 4 BEFORE ""\nEXEC "!echo %C"',
    (it) => it.seat.programs[0].slice(2),
    ['echo "${1}"', 'sh', '$(x)'],
  ],
  ['EXIT 7', 'exitStatus', 7, { answers: ['Y'] }],
  ['EXIT', 'exitStatus', 0, { port: true }],
  [
    String.raw`CHDIR "sub\\"` + '\nLOG "a.log" "one"\nLOG "a.log" "two"',
    (it) => it.box.text('SUB/a.log'),
    'one\ntwo\n',
    { files: { 'SUB/x': '' } },
  ],
  [
    'OPEN_LOG "s.log"\nWAITFOR 1 "b"\nLOG "" "!"\nCLOSE_LOG',
    (it) => it.box.text('s.log'),
    'ab!\n',
    { reply: 'a\x1b[1mbc' },
  ],
  [
    'TOGGLE_LOG\nWAITFOR 1 "b"\nTOGGLE_LOG',
    (it) => it.box.text('t.log'),
    'ab',
    { reply: 'abc', answers: ['t.log'] },
  ],
  ["RECEIVE 'A'", (it) => it.box.text('r.txt'), 'text', { reply: 'text', answers: ['r.txt'] }],
  [
    `TEST EXISTS "*.TMP"\n${SAYS_RESULT}\nFDELETE "*.tmp"\nTEST EXISTS "*.tmp"\n${SAYS_RESULT}`,
    (it) => [it.sent, readdirSync('.').sort()],
    ['yesno', ['TEST.MAC', 'keep']],
    { files: { 'a.tmp': '', keep: '' } },
  ],
  [
    'FILES "*"\nVIEW "TEST.MAC"\nSCROLLBACK\nHELP\nPALETTE\nCONFIG',
    (it) => it.seat.asked.map(({ kind }) => kind),
    ['files', 'file', 'scrollback', 'help', 'list', 'list'],
  ],
  ['PARAM_MENU', (it) => it.session.settings.emulation, 'vt52', { answers: ['V'] }],
  ['KERMIT', (it) => it.signals, ['speed 9600'], { port: true, answers: ['set speed 9600', 'exit'] }],
  ['LOAD_MACRO "other"\nTEXT "never"', 'sent', 'loaded', { files: { 'OTHER.MAC': 'OnLoad TEXT "loaded"' } }],
  ['UI_MENU', 'sent', 'loaded', { files: { 'OTHER.MAC': 'OnLoad TEXT "loaded"' }, answers: ['other'] }],
  ['SAVE_MACRO "x"', (it) => [existsSync('x'), it.seat.said.length], [false, 1]],
  [
    'EXPAND_BLANK ON\nPACECHAR 0\nTYPE "a.txt"',
    'sent',
    'one\r \rtwo\r',
    { files: { 'a.txt': 'one\r\n\r\ntwo\r\n\x1a' } },
  ],
  [
    'PACECHAR \':\'\nTYPE "a.txt"',
    'sent',
    '1\r2\r',
    { files: { 'a.txt': '1\n2\n3\n' }, reply: ':', ms: 1000 },
  ],
  [`SENDFILE 'X' "none"\n${SAYS_RESULT}`, (it) => [it.sent, it.seat.said], ['no', ['No file matches none.']]],
  [
    'SEND 0',
    (it) => it.sent.slice(0, 8),
    '\x01\x01\xfehello',
    { files: { a: 'hello' }, answers: ['X', ['a']], reply: 'C', ms: 500 },
  ],
  ['RECEIVEFILE \'G\' "-y"', 'sent', 'G', { ms: 100 }],
  [
    'DIAL 0 ATTACK\nPASSWORD',
    (it) => [it.modem.commands.slice(1), it.sent.endsWith('sesame')],
    [['ATDT555-0101', 'ATDT555-0101'], true],
    { ...MODEM, results: ['BUSY', 'CONNECT 2400'] },
  ],
  [
    'LISTDIAL "2,1 9"\nDISPLAY "%N"',
    (it) => [it.modem.commands.slice(1), it.rows()[0]],
    [['ATDT555-0102', 'ATDT555-0101'], 'A'],
    { ...MODEM, results: ['BUSY', 'CONNECT 2400'] },
  ],
  [
    'MDIAL "555-0199" ONCE\nIF FAILED\nDISPLAY "failed"',
    (it) => [it.modem.commands.slice(1), it.rows()[0]],
    [['ATDT555-0199'], 'failed'],
    { ...MODEM, results: ['BUSY'] },
  ],
  ['DIAL 0 RECONNECT\nPASSWORD\n}\nReconnect {\nTEXT "again "', 'sent', 'again sesame', { files: DIRECTORY }],
];

test.each(CASES.map((row) => [row[0].replaceAll('\n', ' / '), ...row]))(
  '%s',
  async (_, source, look, expected, scene = {}) => {
    const it = await desk({ ...scene, answers: [...(scene.answers ?? [])] });
    if (scene.results) it.modem = hasModem(it, ...scene.results);
    if (scene.reply) it.reply(scene.reply, scene.at);
    await it.auto(source, scene.ms ?? 60_000);
    expect(typeof look === 'string' ? it[look] : look(it), it.seat.said.join()).toEqual(expected);
  },
);

test('DVEXEC starts a program in the background', async () => {
  const it = await (await desk()).auto('DVEXEC ON "touch made"');
  await until(() => existsSync('made'));
  expect(it.seat.programs).toEqual([]);
});

test('every word has a case above', () => {
  const used = new Set(CASES.flatMap(([source]) => source.split(/\s+/)));
  expect([...WORDS.keys()].filter((word) => !used.has(word))).toEqual(['DVEXEC']);
});

test.each([1, 2, 5, 100])(
  'WHENs interrupt a waiting macro in the order of the bytes, %i at a time',
  async (step) => {
    const it = await (
      await desk()
    ).auto('WHEN 0 "more"\nTEXT "M"\nWAITFOR 9 "one"\nTEXT "1"\nWAITFOR 9 "two"\nTEXT "2"\nENDWHEN ALL');
    const text = 'more one more more two more';
    for (let at = 0; at < text.length; at += step) await it.receive(text.slice(at, at + step));
    expect(it.sent).toBe('M1MM2');
  },
);

test('Esc aborts, and OnAbort runs first', async () => {
  const it = await (await desk()).run('Auto WAITFOR 99 "x"\nOnAbort TEXT "sorry"');
  await it.press('Esc');
  await it.press('Esc');
  expect([it.sent, it.seat.said]).toEqual(['sorry\x1b', ['**ABORTED**']]);
});

test('runaway recursion is STACK FULL, at its place', async () => {
  expect((await (await desk()).run('Auto CALL Auto')).seat.said[0]).toMatch(/TEST.MAC:1:6: STACK FULL/);
});

test('keys run their macros, the cursor pad falls back, and unbound keys keep their defaults', async () => {
  const it = await (
    await desk()
  ).run(
    '+F2 TEXT "a"\n^G TEXT "b"\n\\q TEXT "c"\nUp TEXT "d"\nGray+ TEXT "e"\n#68 TEXT "f"\n#IGNORE F3\nF3 TEXT "never"\n@B TEXT "g"',
  );
  for (const label of 'Shift-F2 Ctrl-G q Up KP+ F10 F3 Alt-B Alt-E'.split(' ')) await it.press(label);
  it.controller.press({ name: 'b', alt: true }, true);
  expect([it.sent, it.signals, it.session.settings.localEcho]).toEqual([
    'abcdef\x1bORg',
    ['break 300'],
    true,
  ]);
});

test('a file that fails to load leaves the old one in force', async () => {
  const it = await (
    await desk({ files: { 'BAD.MAC': 'F2 TXET "x"' } })
  ).run('Auto LOAD_MACRO "bad"\nF2 TEXT "old"');
  await it.press('F2');
  expect([it.sent, it.seat.said[0]]).toEqual([
    'old',
    expect.stringMatching(/BAD.MAC:1:4: .*did you mean TEXT/),
  ]);
});

test('AutoDL replaces the built-in autodownloads', async () => {
  const it = await (await desk()).run('AutoDL WHEN 0 "go"\nTEXT "mine"');
  await it.receive('**\x18B00000000000000\r\ngo');
  expect(it.sent).toBe('mine');
});

test.each([
  ['\x18\b\x18Puma\x18\b\x18', 'Puma'],
  ['\x19\x19SKS\x19\x19', 'Super8K'],
])('the start of an unpublished protocol is explained', async (start, name) => {
  const it = await (await desk()).run('Auto TEXT ""');
  await it.receive(`${start}after`);
  expect([it.seat.said[0], it.rows()[0]]).toEqual([
    expect.stringMatching(`^${name} has no published wire format.*Zmodem`),
    expect.stringMatching(/after$/),
  ]);
});

test.each([
  [{}, '\x19\x19SKC\x19\x19', 'C'],
  [{ bPlus: true }, '\x05', '\x10++\x100'],
  [{}, '\x05', ''],
])('with %o, %j is answered by %j', async (settings, start, answer) => {
  const it = await (await desk({ settings })).run('Auto TEXT ""');
  await it.receive(start);
  expect(it.sent).toBe(answer);
});

test.each(['\r\x8a', '\r\n'])(
  "a receiver's ZRINIT in pieces, ending %j, offers the upload once",
  async (end) => {
    const it = await (await desk()).run('Auto TEXT ""');
    it.seat.pickFiles = (title) => new Promise(() => it.seat.asked.push(title));
    for (const piece of ['rz waiting.*', '*\x18B01000', `00023be50${end}`, `**\x18B0100000023be50${end}`])
      await it.receive(piece);
    expect([it.seat.asked.length, it.rows()[0]]).toEqual([1, 'rz waiting.']);
  },
);
