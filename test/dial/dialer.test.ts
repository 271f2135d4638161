import { describe, expect, test } from 'vitest';
import { desk, hayesModem } from '../support/desk.js';
import { awkwardBytes, scratch } from '../support/files.js';
import { lacks } from '../support/peers.js';
import {
  farEnd,
  freePort,
  launch,
  listen,
  onScreen,
  rbcomm,
  serialLine,
  start,
  until,
} from '../support/program.js';

const entry = (name, more = '') => `[[entry]]\nname = "${name}"\ntarget = "555-010${name.length}"\n${more}\n`;

async function withModem(results, { more = '', modem: options = {}, ...scene } = {}) {
  const it = await desk({
    port: true,
    ...scene,
    files: { 'directory.toml': entry('A', more) + entry('BB') + entry('CCC'), ...scene.files },
  });
  it.modem = hayesModem((text) => it.reply(text), results, options);
  it.onSent = it.modem.hear;
  it.calls = () =>
    it.modem.commands
      .filter((command) => command.startsWith('ATD'))
      .map((command) => command.at(-1))
      .join('');
  return it;
}

test.each([
  [true, false],
  [false, false],
  [true, true],
  [false, true],
])(
  'a modem with echo %s and numbers %s connects, and the text after CONNECT is kept',
  async (echoes, numeric) => {
    const it = await withModem(['BUSY', 'NO DIALTONE', 'NO CARRIER', 'CONNECT 2400'], {
      modem: { echoes, numeric, onConnect: () => 'Welcome' },
    });
    await it.auto('DIAL 0 ATTACK\nWAITFOR 1 "Welcome"\nIF SUCCESS\nIF CONNECTED\nDISPLAY "!"', 60_000);
    expect([it.calls(), it.rows()[0], it.controller.dialer.call.speed]).toEqual(['1111', 'Welcome!', 2400]);
    expect(it.box.text('directory.toml')).toMatch(/last-call = "20.*\ncalls = 1\n/);
  },
);

test("the entry's settings, set-up string and macros come into force in order", async () => {
  const files = { 'OWN.MAC': 'OnLoad TEXT "1"\nAuto TEXT "2"\nAlarm TEXT "3"\nCleanUp TEXT "4"' };
  const it = await withModem(['CONNECT 14400/ARQ/V42BIS'], {
    more: String.raw`setup = 'M0~\!\\N2\~'` + '\nbaud = 2400\nmacro = "own"',
    files,
    settings: { autoBaud: true },
  });
  await it.press('Alt-1');
  await it.clock.advance(5000);
  await it.press('Alt-H');
  await it.clock.advance(5000);
  expect(it.sent).toBe('ATE1V1Q0&C1&D2\rATM0\\N2~\rATDT555-0101\r1234+++ATH0\r');
  expect([it.signals, it.session.carrier.isPresent]).toEqual([
    ['speed 2400', 'break 300', 'speed 14400'],
    false,
  ]);
  expect(it.box.text('usage.log')).toMatch(/\tOn \tA\t555-0101\tCONNECT 14400.*\n.*\tOff\tA\t/);
});

test('+++ has silence on both sides of it', async () => {
  const it = await withModem(['CONNECT']);
  await it.auto('DIAL 0 ONCE', 5000);
  const times = [];
  it.onSent = (text) => text !== '\r' && times.push(it.clock.now());
  await it.auto('TEXT "last"\nHANGUP_ONLY', 3000);
  expect([times[1] - times[0] >= 1000, times[2] - times[1] >= 1000]).toEqual([true, true]);
});

test.each([
  [false, ''],
  [true, '+++ATH0\r'],
])('with a modem that ignores DTR: %s, hanging up sends %j', async (ignoresDtr, sent) => {
  const lines = { dtr: true, dcd: false, ignoresDtr };
  const it = await withModem(['CONNECT'], { lines, modem: { onConnect: () => void (lines.dcd = true) } });
  await it.auto('DIAL 0 ONCE', 5000);
  it.sent = '';
  await it.auto('HANGUP_ONLY', 9000);
  expect([it.sent, it.signals]).toEqual([sent, ['dtr false', 'dtr true']]);
});

test('carrier follows the carrier line where there is one, and the results where there is not', async () => {
  const wired = await desk({ lines: { dcd: true } });
  await wired.receive('\r\nNO CARRIER\r\n');
  expect(wired.session.carrier.isPresent).toBe(true);
  wired.lines.dcd = false;
  await wired.clock.advance(500);
  expect(wired.session.carrier.isPresent).toBe(false);

  const states = [];
  const bare = await desk({ port: true });
  for (const text of [
    '\r\nCONNECTED to x\r\n',
    '\r\nCONN',
    `ECT 9600\r\n${'x'.repeat(500)}`,
    `${'x'.repeat(500)}\r\nNO CARRIER\r\n`,
  ])
    states.push((await bare.receive(text), bare.session.carrier.isPresent));
  expect(states).toEqual([false, false, true, false]);
});

test('a queue goes round, and goes on later without the one that answered', async () => {
  const it = await withModem(['BUSY', undefined, 'BUSY', 'BUSY', 'CONNECT', 'BUSY', 'CONNECT']);
  await it.auto('LISTDIAL "1-3"\nHANGUP_ONLY\nLISTDIAL ""', 200_000);
  expect(it.calls()).toBe('1231213');
});

test('a silent modem is reported, and not tried for ever', async () => {
  const it = await withModem([]);
  it.onSent = undefined;
  await it.auto('DIAL 0 ATTACK', 60_000);
  expect([it.seat.said, it.sent]).toEqual([
    [expect.stringMatching(/^MODEM NOT RESPONDING/)],
    'ATE1V1Q0&C1&D2\r',
  ]);
});

test('stopping a call tells the modem', async () => {
  const it = await withModem([undefined]);
  await it.auto('DIAL 0 ATTACK', 5000);
  await it.press('Esc');
  await it.clock.advance(60_000);
  expect([it.calls(), it.modem.dialing, it.controller.dialer.progress]).toEqual(['1', false, undefined]);
});

test('a timed call sounds before each minute is up, and twice before the fifth', async () => {
  const it = await withModem(['CONNECT'], { more: 'timed = true' });
  await it.auto('DIAL 0 ONCE', 301_000);
  expect(it.seat.bells).toBe(6);
});

test('a network entry that refuses gives way to the next in the queue', async () => {
  const [dead, live] = [await freePort(), await listen((socket) => socket.end('hello'))];
  const box = scratch({
    'd.toml': [dead, live]
      .map((port) => `[[entry]]\nname = "${port}"\ntarget = "tcp://127.0.0.1:${port}"\n`)
      .join(''),
    'a.mac': 'Auto {\nLISTDIAL "1,2"\nWAITFOR 5 "hello"\n}',
  });
  const run = await rbcomm(box, ['run', 'a', '-nd.toml', '--set', 'redial-seconds=0']);
  expect([run.status, run.stdout], run.stderr).toEqual([0, 'hello']);
});

describe.skipIf(lacks('socat', 'sz'))('through a modem on a pseudo-terminal', () => {
  const SETTINGS = { '.config/rbcomm/settings.toml': 'redial-seconds = 0\nguard-ms = 100\n' };

  async function board(box, results) {
    const line = await serialLine(box);
    let [typed, sz] = ['', undefined];
    const onData = (text) => {
      if (sz && sz.status === undefined) return sz.child.stdin.write(Buffer.from(text, 'latin1'));
      if (!(typed += text).endsWith('sesame\r')) return;
      typed = '';
      sz = start(box, ['sh', '-c', 'printf "\\r\\n"; sz -q far/file.zip; printf "Main menu"'], {
        collects: false,
      });
      sz.child.stdout.pipe(line.output, { end: false });
    };
    const modem = hayesModem((text) => line.output.write(text), results, {
      onConnect: () => 'Password: ',
      onData,
    });
    line.input.on('data', (bytes) => modem.hear(bytes.toString('latin1')));
    return { ...line, modem };
  }

  test('busy twice, connected, logged in by macro, a file downloaded, hung up', async () => {
    const box = scratch({
      ...SETTINGS,
      'far/file.zip': awkwardBytes(50_000),
      '.config/rbcomm/directory.toml': entry('Owl', 'password = "sesame"\nmacro = "owl"'),
      '.config/rbcomm/OWL.MAC':
        'Auto {\nWAITFOR 9 "Password: "\nPASSWORD\nTEXT "\\r"\nWAITFOR 9 "Main menu"\n}',
    });
    const { path, modem } = await board(box, ['BUSY', 'BUSY', 'CONNECT 33600']);
    const screen = onScreen(box, ['1', '--link', path, '--log', 'call.log']);
    await screen.shows(/CONNECT 33600\nPassword:\nReceived file.zip.*\nMain menu[^]*Owl.*Online/);
    await screen.after('\x1bh', /Hung up[^]*Open 0:00/);

    expect([modem.commands.slice(1), box.text('call.log').includes('sesame')]).toEqual([
      ['ATDT555-0103', 'ATDT555-0103', 'ATDT555-0103', 'ATH0'],
      false,
    ]);
    box.expectSame('file.zip', box.bytes('far/file.zip'));
  });

  test('the window shows attempt, countdown and last result', async () => {
    const box = scratch({ ...SETTINGS, '.config/rbcomm/directory.toml': entry('Owl') });
    const screen = onScreen(box, ['owl', '--link', (await board(box, ['BUSY'])).path]);
    await screen.shows(/Attempt 2: Dialing +0:4\d[^]*Last: Owl: BUSY/);
    await screen.escape('Attempt');
    expect(screen.text()).toContain('Open 0:00');
  });

  test('a .VT file dials on loading and runs its login script', async () => {
    const box = scratch({ ...SETTINGS, 'VAX.SCR': 'wait 5 "password"\r\ntype "ann^M"\r\n' });
    const line = await board(box, ['CONNECT']);
    const heard = farEnd(line.input, line.output);
    box.write('.config/rbcomm/settings.toml', `ports = ["", "${line.path}"]`);
    const run = launch(
      box,
      [
        box.write(
          'VAX.VT',
          'port=2\r\nphone=555-0100 [2400:8N1] :VAX\r\nlogin=c:\\winqvt\\vax.scr\r\ndial_on_load=yes\r\n',
        ),
      ],
      { stdin: 'ignore' },
    );
    await until(
      () => heard.heard.endsWith('ATDT555-0100\rann\r'),
      () => heard.heard + run.stderr,
    );
    expect(run.stderr).toBe('VAX: CONNECT\n');
  });
});
