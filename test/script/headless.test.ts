import { mkdirSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { desk, hayesModem } from '../support/desk.js';
import { awkwardBytes, scratch } from '../support/files.js';
import { lacks } from '../support/peers.js';
import { farEnd, launch, listen, RBCOMM, rbcomm, serialLine, until } from '../support/program.js';

const LOGIN =
  'printf "login: "; read user; stty -echo; printf "Password: "; read word; stty echo; [ "$word" = sesame ] && PS1="% " exec sh';

test.each([
  ['its own code', 'Auto EXIT 42', 'exec:cat', 42],
  ['0 when nothing is left to do', 'Auto DELAYED 0\nTEXT "x"', 'exec:cat', 0],
  ['0 when the link closes', 'Auto WHEN 0 "never"\nBEEP', 'exec:true', 0],
  ['1 after an abort', 'Auto ABORT', 'exec:cat', 1],
  ['1 after a wait that timed out', 'Auto WAITFOR 0 "never"', 'exec:cat', 1],
  ['1 if the link closes during a wait', 'Auto WAITFOR 99 "never"', 'exec:true', 1],
  [
    'what the macro says when it handles that',
    'Auto {\nWAITFOR 99 "never"\nIF FAILED\nEXIT 3\n}',
    'exec:true',
    3,
  ],
  ['1 if the link cannot be opened', 'Auto BEEP', './none', 1],
  ['1 for a question that nobody can answer', 'Auto OPEN_LOG ""', 'exec:cat', 1],
])('run exits with %s', async (_, source, link, status) => {
  const run = await rbcomm(scratch({ 'a.mac': source }), ['run', 'a.mac', '--link', link]);
  expect(run.status, run.stderr).toBe(status);
});

test('run does OnLoad and then --start, prints the remote, and delivers all its output', async () => {
  let remote;
  const port = await listen((socket) =>
    (remote = farEnd(socket, socket)).say('\x1b[1mhello\x1b]0;title\x07\r\n'),
  );
  const box = scratch({
    'a.mac': 'OnLoad WAITFOR 9 "\\n"\nAuto TEXT "never"\nF5 {\nREPEAT 20000\nTEXT "0123456789"\nEXIT 0\n}',
  });
  const { status, stdout } = await rbcomm(box, [
    'run',
    'a',
    '--start',
    'F5',
    '--link',
    `tcp://127.0.0.1:${port}`,
  ]);
  await until(() => remote.heard.length === 200_000);
  expect([status, stdout]).toEqual([0, 'hello\r\n']);
});

test('a WinQVT script waits, branches and dials', async () => {
  const it = await desk({ port: true });
  it.onSent = hayesModem((text) => it.reply(text), ['BUSY', 'CONNECT'], {
    onConnect: () => 'USERNAME:',
  }).hear;
  await it.run(
    'again:\ndial "555-0100"\nif_err_goto again\nwait 5 "username:"\nif_noerr_goto in\ntype "lost"\nin:\nwait 1\ntype "me^M"',
    9000,
    'winqvt',
  );
  expect(it.sent).toMatch(/(ATDT555-0100\r){2}me\r$/);
});

describe.skipIf(lacks('sz', 'socat', 'gkermit'))('with real programs', () => {
  test('a macro logs in to a shell, runs sz and checks the file', async () => {
    const box = scratch({
      'far/data.bin': awkwardBytes(100_000),
      'a.mac': `Auto {
        WAITFOR 9 "login: "\nTEXT "me\\r"\nWAITFOR 9 "Password: "\nTEXT "sesame\\r"
        WAITFOR 9 "% "\nTEXT "sz far/data.bin\\r"\nWAITFOR 9 "% "
        TEST EXISTS "data.bin"\nIF FAILED\nEXIT 9\n}`,
    });
    const run = await rbcomm(box, ['run', 'a.mac', '--link', `exec:${LOGIN}`]);
    expect(run.status, run.stderr).toBe(0);
    box.expectSame('data.bin', box.bytes('far/data.bin'));
  });

  test("a Kermit login script in the guide's manner sends a file", async () => {
    const script =
      'set input timeout-action quit\ninput login:\nout me\\13\nin 10 Password:\nout sesame\\13\nin 20 %\nout cd far; gkermit -q -r\\13\nsend foo.bar\nin 5 %\nout \\4\ninput\n';
    const box = scratch({ 'foo.bar': 'hello\n', 'far/x': '', script });
    const run = await rbcomm(box, ['run', 'script', '--dialect', 'kermit', '--link', `exec:${LOGIN}`]);
    expect([run.status, box.text('far/foo.bar')], run.stderr).toEqual([0, 'hello\n']);
  });

  test('UBOOT.MAC stops the countdown and loads an image', async () => {
    const board =
      'stty raw -echo; printf "Hit any key to stop autoboot: 3"; head -c1 >/dev/null; printf "=> "; head -c6 >typed; printf "at 115200 bps..."; cd far; mkfifo in; exec 3<&0; cat <&3 >in & rb -q <in | cat; printf "=> "; sleep 9';
    const box = scratch({ zImage: awkwardBytes(5000), 'far/x': '' });
    const run = await rbcomm(box, ['run', 'UBOOT', '--link', `exec:${board}`], { env: { IMAGE: 'zImage' } });
    expect([run.status, box.text('typed')], run.stderr).toEqual([0, 'loady\r']);
    box.expectSame('far/zImage', box.bytes('zImage'));
  });

  test('HOST.MAC refuses to start without a password', async () => {
    const run = await rbcomm(scratch(), ['run', 'HOST', '--link', 'exec:cat'], { env: { HOST_FOLDER: '.' } });
    expect([run.status, run.stdout]).toEqual([1, expect.stringContaining('Set HOST_PASSWORD')]);
  });

  test('a second rbcomm calls HOST.MAC, logs in and exchanges files, in its folder only', async () => {
    const box = scratch({ 'pub/game one.zip': awkwardBytes(9000), secret: 'no', 'caller/mine.txt': 'mine' });
    box.write(
      'caller/call.mac',
      `{setlook 15,lost} {send |} {look password:} {send wrong|} {look password:} {send sesame|}
      {look oodbye:} {send l|} {look game one.zip} {look oodbye:}
      {send d|} {look file:} {send ../secret|} {look no such} {look oodbye:}
      {send d|} {look file:} {send game one.zip|} {look done}
      {look oodbye:} {send u|} {look upload.} {exec dsz sz mine.txt} {look done}
      {look oodbye:} {send g|} {look goodbye.} {exit 0} {:lost} {exit 3}`,
    );
    const [near, far] = [await serialLine(box, 'near'), await serialLine(box, 'far')];
    near.input.pipe(far.output);
    far.input.pipe(near.output);
    const host = launch(box, ['run', 'HOST', '--link', far.path], {
      env: { HOST_PASSWORD: 'sesame', HOST_FOLDER: box.path('pub') },
    });
    await until(() => host.stdout.includes('Waiting'));
    const run = await rbcomm(box, ['run', 'call.mac', '--link', near.path], { cwd: 'caller' });
    expect([run.status, readdirSync(box.path('caller')).sort()], run.stdout + host.stderr).toEqual([
      0,
      ['call.mac', 'game one.zip', 'mine.txt'],
    ]);
    expect(box.text('pub/mine.txt')).toBe('mine');
  });

  test('HOST.MAC answers RING, and takes no file before the log-in', async () => {
    const box = scratch();
    mkdirSync(box.path('pub'));
    const line = await serialLine(box);
    const modem = farEnd(line.input, line.output);
    const host = launch(box, ['run', 'HOST', '--link', line.path], {
      env: { HOST_PASSWORD: 'x', HOST_FOLDER: 'pub' },
    });
    await until(() => host.stdout.includes('Waiting'));
    modem.say('\r\nRING\r\n');
    await modem.hears('ATA\r');
    modem.say('\r\nCONNECT 9600\r\n**\x18B00000000000000\r\n');
    await modem.hears('Password: ');
    expect(modem.heard).toBe('ATA\r\r\nPassword: ');
  });

  test('rbcomm at the far end starts a Kermit autodownload', async () => {
    const box = scratch({ 'far/.hidden': 'dot', 'a.mac': 'Auto WAITFOR 9 "finished"' });
    const run = await rbcomm(box, [
      'run',
      'a.mac',
      '--link',
      `exec:${RBCOMM} kermit -s far/.hidden; echo finished; sleep 9`,
    ]);
    expect([run.status, box.text('_hidden')], run.stderr).toEqual([0, 'dot']);
  });
});
