import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { awkwardBytes, scratch } from '../support/files.js';
import { lacks } from '../support/peers.js';
import { farEnd, listen, onScreen, serialTo, start, telnetd, until } from '../support/program.js';

/** The program on a screen, connected to a remote that the test plays. */
async function connected(args = [], { files = {}, ...options } = {}) {
  const box = scratch(files);
  let remote;
  const target = `tcp://127.0.0.1:${await listen((socket) => (remote = farEnd(socket, socket)))}`;
  const screen = onScreen(box, [target, ...args], options);
  await screen.shows('Online');
  await until(() => remote);
  return { box, screen, remote, target };
}

describe.skipIf(lacks('sz', 'socat', '/usr/sbin/telnetd'))('a shell', () => {
  test.each(['exec', 'serial', 'telnet'])(
    'over %s downloads from sz by itself and uploads to rz',
    async (kind) => {
      const box = scratch({ 'far/data.bin': awkwardBytes(1 << 20), 'data.bin': 'mine', 'up/x': '' });
      const line = kind === 'serial' && (await serialTo(box, "PS1='sh> ' exec sh -i"));
      const screen = onScreen(box, [
        line ? line.path : kind === 'exec' ? 'exec:sh' : await telnetd(box, "PS1='sh> ' exec sh -i"),
      ]);
      if (line) await screen.shows('Open').then(() => line.connect(screen.child));
      await screen.shows('sh>');
      await screen.after('sz far/data.bin\r', /data.bin\nReceived data.bin as data.1.bin .*\nsh>\n/);
      await screen.after('cd up; rz\r', 'waiting for files');
      await screen.after('data.1\t\r', /Sent data.1.bin .*\nsh>\n/);
      await screen.after('echo $((6 * 7))\r', '\n42\n');
      for (const name of ['data.1.bin', 'up/data.1.bin']) box.expectSame(name, box.bytes('far/data.bin'));
      expect(box.text('data.bin')).toBe('mine');
    },
  );

  test('Esc cancels a download without spilling its data; scrollback works meanwhile', async () => {
    const box = scratch({ 'far/big.txt': 'PAYLOAD line of text\n'.repeat(500_000) });
    const slowly =
      'while dd bs=2048 count=1 of=piece 2>/dev/null && [ -s piece ]; do cat piece; sleep 0.02; done';
    const screen = onScreen(box, [
      `exec:stty raw -echo; echo first; sz -q -w 8192 far/big.txt | (${slowly}); printf 'user$ '; cat`,
    ]);
    await screen.shows(/Zmodem download[^]*big.txt[^]*░+ +\d+%[^]*Rate \d.*Time left \d.*Errors 0/);
    await screen.after('\x1bo', /^first[^]*Scrollback/);
    await screen.escape('Scrollback');
    await screen.after('\x1b', /You cancelled the transfer.\nuser\$/);
    expect([screen.raw.includes('PAYLOAD'), readdirSync(box.folder).includes('big.txt.part')]).toEqual([
      false,
      true,
    ]);
  });

  test('Alt-S and Alt-R ask for protocol and files', async () => {
    const { box, screen, remote } = await connected([], {
      files: { 'a.txt': 'A', 'b.txt': 'B', 'up/x': '' },
    });
    const peer = (command) => {
      const { child } = start(box, ['sh', '-c', command], { collects: false, cwd: 'up' });
      remote.socket.pipe(child.stdin);
      child.stdout.pipe(remote.socket, { end: false });
    };
    await screen.after('\x1bs\x1a', 'Send by Zmodem, then delete');
    await screen.after('\x1b[6~\x1b[A  ', '2 marked');
    peer('rz -q');
    // The remote's request must not open a second picker over the first.
    await screen.shows('B0100');
    await screen.after('\r', 'Sent b.txt');
    await screen.after('\x1brxnew.txt\r', 'Xmodem download');
    peer('sx -q a.txt');
    await screen.shows('Received new.txt');
    expect([readdirSync(box.folder).sort(), box.text('up/b.txt')]).toEqual([['new.txt', 'up'], 'B']);
  });
});

test('with no arguments, Local shell is on offer and works', async () => {
  const screen = onScreen(scratch(), []);
  await screen.shows('Local shell');
  await screen.after('local shell\r', 'sh>');
  await screen.after('stty size\r', '23 80');
  await screen.after('\x1bx', 'Hang up?');
  screen.type('y');
  expect(await screen.done).toBe(0);
});

test('every other key goes to the remote once; the prefix stands in for Alt, and twice is itself', async () => {
  const { screen, remote } = await connected(['--set', 'prefix=Ctrl-A']);
  screen.type('a\r\x03\x1a\x1d\x1b[A\x1b.é\x01\x01\x7f\x01pk\r\x7f');
  await remote.hears('\b');
  expect(remote.heard).toBe('a\r\x03\x1a\x1d\x1b[A\x1b.\xc3\xa9\x01\x7f\b');
  await screen.shows('Ctrl-A');
});

test.each(['tmux-256color', 'alacritty', 'no-such-terminal'])(
  'under TERM=%s there is no noise, and wide characters line up',
  async (TERM) => {
    const { screen, remote } = await connected([], { env: { TERM } });
    remote.say(Buffer.from('a中b\x1b[38;2;255;0;0mR'));
    await screen.shows(/^a中bR\n{23} /);
    expect([
      screen.cell(3, 0).getChars(),
      screen.cell(4, 0).getFgColor(),
      screen.terminal.buffer.normal.getLine(0).translateToString(true),
    ]).toEqual(['b', 196, '']);
  },
);

test('on the Linux console, one of the 256 colours is drawn as a basic one', async () => {
  const { screen, remote } = await connected([], { env: { TERM: 'linux' } });
  remote.say('\x1b[38;5;196mred');
  await screen.shows('red');
  expect(screen.cell(0, 0).getFgColor()).toBe(1);
});

test('an emulation chosen and saved with Alt-P is there after a restart', async () => {
  const { box, screen } = await connected();
  await screen.after('\x1bpbw\r', 'Saved in');
  await onScreen(box, ["exec:printf '\\311\\315\\273\\260\\333\\233'; cat"]).shows('╔═╗░█¢');
});

test.each([
  ['lf', 'a\nb'],
  ['cr', 'a\rb'],
  ['crlf', 'a\r\nb'],
  ['any', 'a\r\nb'],
])('--receive-newline %s gives two rows for %j', async (kind, text) => {
  const { screen, remote } = await connected(['--receive-newline', kind, '--send-newline', 'crlf']);
  remote.say(text);
  await screen.after('\r', /^a\nb\n/);
  await remote.hears('\r\n');
});

test('scrollback keeps its colours, searches, writes and copies, while the terminal goes on receiving', async () => {
  const { box, screen, remote } = await connected();
  remote.say(Array.from({ length: 100 }, (_, n) => `\x1b[31mline ${n}\x1b[m\r\n`).join(''));
  await screen.shows('line 99');
  await screen.after('\x1bo\x1b[5~', '55-77 of 100');
  remote.say('later');
  expect(screen.cell(0, 0).getFgColor()).toBe(1);
  await screen.after('/LINE 20\r', /^line 9\n/);
  await screen.after('m\x1b[Bwout.txt\r', 'Written');
  await screen.after('c', 'Copied 24 lines');
  expect([
    box.text('out.txt').split('\n').length,
    screen.raw.includes(`\x1b]52;c;${box.bytes('out.txt').toString('base64')}\x07`),
  ]).toEqual([25, true]);
  await screen.after('\x1b[C', '+8');
  await screen.after('\x1b[H ', 'later');
  await screen.after('\x1b[<64;1;1M', 'Scrollback');
  await screen.after('\x1b[<65;1;1M', 'Online');
  await screen.after('\x1b[<0;1;23M\x1b[<32;4;23M\x1b[<0;4;23m', 'Copied 4 characters');
});

test('the small commands: help, files, view, folder, log, learn, echo, screens, program, shell and idle', async () => {
  const { box, screen, remote } = await connected([], { files: { 'sub/note.txt': 'a\tb\x1b[2J' } });
  await screen.after('\x1bOP', 'hex view');
  await screen.after('\x1be', 'Local echo is on');
  await screen.after('\x1bjsub\r\x1bf\r', /note.txt +7 B/);
  await screen.after(' \x1bvno\t\r', 'a       b^[[2J');
  await screen.after(' \x1bl\r', 'LOG rbcomm.log');
  await screen.after('\x1bmhi\x11\r\r\x1bn', /^hi\n/);
  await screen.after('\x1bw2', /^\n[^]*SCREEN 2/);
  await screen.after('\x1bw1\x1bgecho $((6 * 7))\r', /42\n+Press any key/);
  await screen.after(' ', /^hi\n[^]*Online/);
  await screen.after('\x1bd', 'sh>');
  await screen.after('exit\r', 'Online');
  await screen.after('\x1bi', 'Idle');
  await screen.after('x\x1by', 'Verbose mode is on');
  expect([remote.heard, box.text('sub/rbcomm.log')]).toEqual(['hi\r', 'hi\r\n']);
});

test('the hex view has both directions and their past, with a stamped row for each burst', async () => {
  const { box, screen, remote } = await connected(['--log', 'raw.log', '--log-format', 'raw']);
  remote.say('\x01\x03\xffA');
  await screen.shows('A');
  await screen.after(
    'x\x1bkhex\r',
    /\d\d:\d\d:\d\d\.\d{3} RX 00000000 {2}01 03 FF 41 +\.\.\.A\n(idle.*\n)?\S{12} TX 00000000 {2}78/,
  );
  remote.say('\x01\x04');
  await screen.shows(/\S{12} RX 00000004 {2}01 04/);
  await until(() => box.bytes('raw.log').toString('hex') === '0103ff410104');
});

test('a log that cannot be written is reported, and the connection goes on', async () => {
  const { screen, remote } = await connected(['--log', '/dev/full']);
  remote.say('one\r\n');
  await screen.shows('no space left on device');
  remote.say('two');
  await screen.shows(/two[^]*Online/);
});

test('saving the macro file reloads it; one with an error is shown, and the old one stays', async () => {
  const { box, screen, remote } = await connected(['-mmine'], {
    files: { 'MINE.MAC': 'F2 TEXT "one"\n@E TEXT "mine"', 'MINE.HLP': 'My \x02help' },
  });
  // The watcher starts a moment after the file is loaded, so the save is repeated until it is seen.
  const save = (source, shown) =>
    vi.waitFor(
      () => (screen.has(shown) || box.write('MINE.MAC', source), expect(screen.text()).toContain(shown)),
      { interval: 300, timeout: 20_000 },
    );
  await save('F2 TEXT "two"\n@E TEXT "mine"', 'Reloaded');
  await save('F2 TXET "three"', 'did you mean TEXT');
  await screen.after('\x1bOQ\x1be\x1b=\x1be', 'Local echo is on');
  await remote.hears('twomine');
  await screen.after('\x1bOP', 'My help');
  expect(screen.cell(3, 0).isBold()).toBeTruthy();
});

test('Esc stops an endless loop; pushed keys answer a menu; a MENU takes arrows', async () => {
  const menu =
    '{setv _menu1,A first} {setv _menu2,B second} {setv _mlabel,a,b} {menu 6,23,Pick} {} {:a} {} {:b} {send second}';
  const { screen, remote } = await connected(['-Mk'], {
    files: { 'K.MAC': `F2 GOTO_KEY F2\nF3 {\nPUSHKEY 13 0\nPUSHKEY 'V' 0\nPARAM_MENU\n}\nF4 ${menu}` },
  });
  await screen.after('\x1bOQ', 'MACRO');
  await screen.after('\x1b', '**ABORTED**');
  await screen.after('\x1bOR', /│ vt52 │/);
  await screen.after('\x1bOS', /Pick[^]*A first/);
  screen.type('\x1b[B\r');
  await remote.hears('second');
});

test('the kitty protocol is used when offered, and given back', async () => {
  const { screen, remote } = await connected(['-Mk'], { files: { 'K.MAC': '^Enter TEXT "told apart"' } });
  screen.type('\x1b[?0u\x1b[13;5u');
  await remote.hears('told apart');
  screen.child.kill('SIGHUP');
  await screen.done;
  expect(screen.raw).toMatch(/\x1b\[>5u[^]*\x1b\[<u/);
});

test('closing the window ends the program without a crash', async () => {
  const { screen } = await connected();
  const ended = new Promise((resolve) => screen.child.onExit(resolve));
  screen.child.destroy();
  expect(await ended).toEqual({ exitCode: 129, signal: 0 });
});

test('a screen wider than the window pans with the cursor', async () => {
  const { screen, remote } = await connected();
  remote.say('\x1b[?3hleft\x1b[128Gend');
  await screen.shows(/^ {75}end\n/);
  remote.say('\r');
  await screen.shows(/^left\n/);
});

test('every pop-up survives any size of window', async () => {
  const { screen } = await connected();
  for (const [key, title] of [
    ['c', 'Dialing'],
    ['p', 'Parameters'],
    ['k', 'Commands'],
    ['z', 'Send by'],
    ['v', 'File to view'],
    ['o', 'Scrollback'],
  ]) {
    await screen.after(`\x1b${key}`, title);
    for (const [columns, rows] of [
      [1, 1],
      [9, 3],
      [200, 60],
      [80, 24],
    ]) {
      const before = screen.raw.length;
      screen.resize(columns, rows);
      await until(() => screen.raw.slice(before).includes('\x1b[2J'));
    }
    await screen.shows(title);
    await screen.escape(title);
  }
  expect(screen.text()).toContain('Online');
});

test('hostile bytes at full rate set neither title nor clipboard, and the keyboard goes on working', async () => {
  const { screen, remote } = await connected(['--set', 'auto-download=false']);
  const hostile = Buffer.concat([
    Buffer.from('\x1b]0;TITLE\x07\x1b]52;c;ZXZpbA==\x07\x1bP+q\x1b\\\u009d0;TITLE\u009c'),
    awkwardBytes(1 << 18),
  ]);
  const flood = () => void (remote.socket.write(hostile) && setImmediate(flood));
  remote.socket.on('drain', flood);
  flood();
  await until(() => remote.socket.bytesWritten > 8 << 20);
  await screen.after('\x1dx', 'Hang up?');
  screen.type('y');
  expect(await screen.done).toBe(0);
  expect(screen.raw).not.toMatch(/\x1b[\]P_^X]|[\x80-\x9f]/);
});

test('an idle terminal is not woken', async () => {
  const { screen } = await connected();
  const wakings = () =>
    Number(
      /^voluntary_ctxt_switches:\s*(\d+)/m.exec(readFileSync(`/proc/${screen.child.pid}/status`, 'utf8'))[1],
    );
  let [count, since] = [wakings(), Date.now()];
  await until(() => {
    if (wakings() !== count) [count, since] = [wakings(), Date.now()];
    return Date.now() - since > 1200;
  });
});

test('the directory filters, adds, edits, copies, moves, deletes and follows its file', async () => {
  const file = '.config/rbcomm/directory.toml';
  const box = scratch({
    [file]: Array.from(
      { length: 10_000 },
      (_, n) => `[[entry]]\nname = "Board ${n}"\ntarget = "exec:echo board ${n}; cat"\npassword = "sesame"\n`,
    ).join(''),
  });
  const screen = onScreen(box, ['dir', 'edit']);
  await screen.shows('Board 12');
  await screen.after('rd 9998', /9999 {2}Board 9998.*\n *│ +│/);
  writeFileSync(box.path(file), '[[entry]]\nname = "One"\ntarget = "555-0100"\npassword = "sesame"\n');
  await screen.after('\x15', '1  One');
  await screen.after('\x1b[2~Two\rexec:echo two; cat\r', 'Line settings');
  await screen.after('emul\rbbs\r', /Emulation +bbs/);
  await screen.after('\x1b', '2  Two');
  await screen.after('\x1b[1;5A', /1 {2}Two[^]*2 {2}One/);
  await screen.after('\x1b[B\x1bOR\r\r', /Password +\*{8}/);
  await screen.after('\x1b', '3  One 2');
  await screen.after('\x1b[A\x1b[3~y', '2  One 2');
  await screen.after('1\r', /^two\n[^]*Two │ bbs │ Online/);
  expect([screen.raw.includes('sesame'), box.text(file).match(/name = .*|calls = .*/g)]).toEqual([
    false,
    ['name = "Two"', 'calls = 1', 'name = "One 2"'],
  ]);
});

test('rbcomm config changes the file, and explains a wrong value', async () => {
  const box = scratch();
  const screen = onScreen(box, ['config']);
  await screen.shows('Settings');
  await screen.after('baud\rfast\r', 'baud must be a whole number');
  await screen.after('9600\r', /baud +9600/);
  screen.type('\x1b');
  expect([await screen.done, box.text('.config/rbcomm/settings.toml')]).toEqual([
    0,
    'version = 1\nbaud = 9600\n',
  ]);
});

test('--plain draws nothing, and still has commands', async () => {
  const screen = onScreen(scratch(), ['-b', 'exec:printf "\\033[2Jhello\\n"; cat']);
  await screen.shows('hello');
  await screen.after('typed\r', 'typed\ntyped');
  await screen.after('\x1dl', 'Log to file');
  screen.type('\r\x1dx');
  expect([await screen.done, /\x1b\[(\?1049|2J)/.test(screen.raw)]).toEqual([0, false]);
});
