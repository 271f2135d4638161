import { existsSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { assist } from '../../src/script/kermit/commands.js';
import { Kermit } from '../../src/script/kermit/interpreter.js';
import { desk } from '../support/desk.js';
import { awkwardBytes, scratch } from '../support/files.js';
import { lacks } from '../support/peers.js';
import { onScreen, RBCOMM, rbcomm, start } from '../support/program.js';

const take = async (source, scene = {}) => {
  const it = await desk(scene);
  if (scene.reply) it.reply(scene.reply);
  await it.run(source, 60_000, 'kermit');
  return Object.assign(it, { kermit: it.engine.state(Kermit), settings: it.session.settings });
};

test.each([
  ['set du h', ({ settings }) => settings.localEcho, true],
  [
    'DEFINE IBM SET PARITY MARK, SET DUPLEX HALF, SET HANDSHAKE XON\ndo ibm',
    ({ settings, kermit }) => [settings.parity, settings.dataBits, kermit.options.handshake],
    ['mark', 7, 17],
  ],
  [
    'define noisy SET BLOCK 2, SET SEND PACKET 60, SET REC PACKET-LEN 94, SET RETRY 20\nnoisy',
    ({ settings, kermit }) => [
      settings.kermitCheck,
      kermit.options.send.length,
      settings.kermitPacket,
      settings.retries,
    ],
    [2, 60, 94, 20],
  ],
  [
    'set modem type none\nset carrier-watch off\nset flow none\nset prefixing all\nset speed 57600\nrobust\nset window 5\nset file type bin\nset file name lit',
    ({ settings }) => [settings.baud, settings.kermitPacket, settings.kermitWindow],
    [57600, 90, 5],
  ],
  [
    'set escape ^A\nset terminal vt100\nset retry packets 3\nset receive timeout 7',
    ({ settings }) => [settings.prefix, settings.emulation, settings.retries, settings.timeout],
    ['Ctrl-A', 'vt102', 3, 7],
  ],
  ['output a\\13\\o101\\x42\\{67}\\;', ({ sent }) => sent, 'a\rABC;'],
  [
    'input 1 HELLO\nif success out yes\ninput 1 bye\nif success out never\nif failure {out no, out !}',
    ({ sent }) => sent,
    'yesno!',
    { reply: 'hello' },
  ],
  [
    'set input case observe\nset input timeout-action quit\ninput HELLO\nout never',
    ({ sent }) => sent,
    '',
    { reply: 'hello' },
  ],
  [
    'pause\nclear\ninput 1 hello\nif failure echo gone',
    ({ seat }) => seat.said,
    ['gone'],
    { reply: 'hello' },
  ],
  ['take inner\nout after', ({ sent }) => sent, 'inafter', { files: { inner: 'out in\nend\nout never' } }],
  ['log session s.log\ninput b\nclose session', ({ box }) => box.text('s.log'), 'ab', { reply: 'abc' }],
  ['transmit a.txt', ({ sent }) => sent, '1\r2\r', { files: { 'a.txt': '1\n2\n' } }],
  [
    'cwd sub\nlocal type a\ndelete a\ndir',
    ({ seat }) => seat.said,
    ['text', 'Deleted a', 'No files.'],
    { files: { 'sub/a': 'text\n' } },
  ],
  [
    'define a echo x\nshow macros\nshow input',
    ({ seat }) => seat.said,
    ['a = echo x', 'Input: timeout 5, case ignore, timeout action proceed'],
  ],
  ['set key \\315 hi\\13', (it) => (it.controller.press({ name: 'F1' }), it.sent), 'hi\r'],
  [
    'set speed fast\nif failure out on',
    ({ seat, sent }) => [/TEST.MAC:1:1: Give a number/.test(seat.said[0]), sent],
    [true, 'on'],
  ],
  ['define a do a\ndo a', ({ seat }) => /STACK FULL/.test(seat.said[0]), true],
])('%j', async (source, look, expected, scene) => {
  expect(look(await take(source, scene))).toEqual(expected);
});

test('unknown and ambiguous commands are named with their lines', async () => {
  await expect(take('set speed 9600\nsned a\nset d 1')).rejects.toThrow(
    /:2:1: There is no command called sned; did you mean send\?[^]*:3:1: SET d could be any of: debugging, delay, duplex/,
  );
});

test('? lists what may come next, and Tab completes', () => {
  expect(assist('set d').help).toMatch(/^debugging .*\ndelay .*\nduplex /);
  expect([assist('set du').line, assist('set du ').help]).toEqual(['set duplex ', 'full half']);
});

test('the prompt completes, connects, obeys the escape commands and comes back', async () => {
  const box = scratch();
  const screen = onScreen(box, ['kermit', '-l', 'exec:cat -v']);
  await screen.shows('Kermit>');
  await screen.after('set du\t?', /full half\nKermit>set duplex/);
  await screen.after('f\rc\r', 'Online');
  await screen.after('hi\r\x1d0', /hi\n\^@/);
  await screen.after('\x1df\x1d?', 'Send a break');
  await screen.after('c', /Kermit>c\nKermit>/);
  screen.type('exit\r');
  expect([await screen.done, box.text('kermit.scn').slice(0, 3)]).toEqual([0, 'hi\n']);
});

describe.skipIf(lacks('kermit', 'gkermit', 'socat'))('with other Kermits', () => {
  const data = awkwardBytes(200_000);
  const join = (box, ...commands) => {
    const ends = commands.map(
      (command, n) => `EXEC:sh ${box.write(`${n}.sh`, command)},pty,setsid,ctty,raw,echo=0`,
    );
    return start(box, ['socat', '-t9', ...ends]).done;
  };

  test("our client gets, sends and commands C-Kermit's server", async () => {
    const box = scratch({ 'far/theirs.bin': data, 'far/sub/note.txt': 'a note\n', 'ours.bin': data });
    const commands =
      'get theirs.bin, send ours.bin renamed.bin, remote cwd sub, remote dir, remote type note.txt, remote copy note.txt copy.txt, remote delete note.txt, remote help, get missing, if failure echo refused, finish';
    const run = await rbcomm(box, [
      'kermit',
      '-l',
      'exec:cd far; kermit -Y -q -i -C "enable all, server, exit"; touch ended; sleep 9',
      '-C',
      commands,
    ]);
    expect(
      [run.status, existsSync(box.path('far/sub/note.txt')), box.text('far/sub/copy.txt')],
      run.stderr,
    ).toEqual([0, false, 'a note\n']);
    expect(run.stdout).toMatch(/note.txt[^]*a note[^]*GET[^]*refused/);
    for (const name of ['theirs.bin', 'far/renamed.bin']) box.expectSame(name, data);
  });

  test('C-Kermit works against our server, which keeps to its folder and refuses what is not enabled', async () => {
    const box = scratch({
      'pub/a.bin': data,
      'pub/sub/note.txt': 'a note\n',
      secret: 'no',
      'near/up.bin': data,
    });
    symlinkSync(box.path('secret'), box.path('pub/link'));
    const refused = [
      'get ../secret',
      `get ${box.path('secret')}`,
      'get link',
      'remote cd ..',
      'remote delete a.bin',
      'remote host touch x',
      'remote rename a.bin b',
    ];
    const script = [
      'set file type binary',
      'get a.bin',
      'send up.bin',
      'remote cd sub',
      'remote dir > dir.txt',
      'remote type note.txt > typed.txt',
      'remote cd',
      'remote copy a.bin copy.bin',
    ]
      .map((command) => `${command}\nif failure writeln session failed: ${command}`)
      .concat(refused.map((command) => `${command}\nif success writeln session allowed: ${command}`));
    box.write(
      'near/script',
      `log session results\nset delay 0\nset quiet on\n${script.join('\n')}\nfinish\nexit\n`,
    );
    await join(
      box,
      `cd pub; ${RBCOMM} kermit -C "enable copy" -x; echo $? > ../status`,
      'cd near; kermit script -Y',
    );
    expect([box.text('near/results'), box.text('status'), box.text('near/typed.txt').trim()]).toEqual([
      '',
      '0\n',
      'a note',
    ]);
    expect(box.text('near/dir.txt')).toContain('note.txt');
    for (const name of ['near/a.bin', 'pub/up.bin', 'pub/copy.bin']) box.expectSame(name, data);
  });

  test('G-Kermit gets from and sends to our server', async () => {
    const box = scratch({ 'pub/a.bin': data, 'near/up.bin': data });
    await join(
      box,
      `cd pub; ${RBCOMM} kermit -x`,
      `cd near; gkermit -q -i -g a.bin; gkermit -q -i -s up.bin; ${RBCOMM} kermit -f`,
    );
    for (const name of ['near/a.bin', 'pub/up.bin']) box.expectSame(name, data);
  });

  test('text mode and even parity work with C-Kermit', async () => {
    const box = scratch({ 'far/t.txt': 'one\ntwo é\n' });
    await join(
      box,
      `${RBCOMM} kermit -r`,
      'cd far; kermit -Y -q -T -p e -C "set delay 0, set transfer mode manual, set transfer translation off" -s t.txt',
    );
    expect(box.text('t.txt')).toBe('one\ntwo é\n');
  });
});
