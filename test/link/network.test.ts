import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { userInfo } from 'node:os';
import fc from 'fast-check';
import ssh2 from 'ssh2';
import { describe, expect, onTestFinished, test } from 'vitest';
import { TelnetCodec } from '../../src/link/telnet-codec.js';
import { awkwardBytes, scratch } from '../support/files.js';
import { lacks } from '../support/peers.js';
import {
  farEnd,
  freePort,
  isListening,
  launch,
  listen,
  onScreen,
  RBCOMM,
  rbcomm,
  start,
  until,
} from '../support/program.js';

test('telnet negotiates, and undoes its escapes, at any chunking', () => {
  const incoming = Buffer.from(
    'a\r\0b\xff\xff\xff\xfd\x18\xff\xfa\x18\x01\xff\xf0\xff\xfd\x1f\xff\xfb\x01\xff\xfd\x63\xff\xfb\0\r\0',
    'latin1',
  );
  const exchange = (step) => {
    let [sent, data] = ['', ''];
    const codec = new TelnetCodec((bytes) => (sent += Buffer.from(bytes).toString('latin1')), {
      type: 'vt220',
      columns: 255,
      rows: 24,
    });
    for (let at = 0; at < incoming.length; at += step)
      data += Buffer.from(codec.decode(Buffer.from(incoming.subarray(at, at + step)))).toString('latin1');
    expect([data, sent]).toEqual([
      'a\rb\xff\r\0',
      '\xff\xfb\x18\xff\xfa\x18\0vt220\xff\xf0\xff\xfb\x1f\xff\xfa\x1f\0\xff\xff\0\x18\xff\xf0\xff\xfd\x01\xff\xfc\x63\xff\xfd\0',
    ]);
  };
  fc.assert(fc.property(fc.integer({ min: 1, max: 40 }), exchange), { seed: 1 });
});

test.each([
  ['tcp', '\xff\r'],
  ['telnet', '\xff\xff\r\0'],
])('%s sends FF and CR as %j', async (scheme, expected) => {
  let remote;
  const port = await listen((socket) => (remote = farEnd(socket, socket)));
  await rbcomm(scratch({ 'a.mac': 'Auto TEXT "<\\xff\\r>"' }), [
    'run',
    'a',
    '--link',
    `${scheme}://127.0.0.1:${port}`,
  ]);
  await remote.hears('>');
  expect(remote.heard).toContain(`<${expected}>`);
});

test.each([
  [true, 24],
  [false, 25],
])('with the status line %s, an 80x25 window is said to have %i rows', async (statusLine, rows) => {
  let remote;
  const port = await listen((socket) =>
    (remote = farEnd(socket, socket)).say('\xff\xfd\x1f\x1b[255;255H\x1b[6n'),
  );
  const screen = onScreen(scratch(), [`telnet://127.0.0.1:${port}`, '--set', `status-line=${statusLine}`], {
    rows: 25,
  });
  await until(() => remote?.heard.includes(`\x1b[${rows};80R`));
  expect(remote.heard).toContain(`\xff\xfa\x1f\0\x50\0${String.fromCharCode(rows)}`);
  screen.resize(100, 35);
  await remote.hears(`\xff\xfa\x1f\0\x64\0${String.fromCharCode(rows + 10)}`);
});

test('a link that drops or cannot open says why, keeps the text, and Enter tries again', async () => {
  let calls = 0;
  const port = await listen((socket) => socket.end(`call ${++calls}\r\n`));
  const screen = onScreen(scratch(), [`tcp://127.0.0.1:${port}`]);
  await screen.shows(/call 1\n127.0.0.1 closed the connection[^]*Offline/);
  await screen.after('\r', /call 1[^]*call 2/);
  await onScreen(scratch(), [`telnet://127.0.0.1:${await freePort()}`]).shows(
    /Cannot connect to 127.0.0.1 port \d+: connection refused/,
  );
});

describe.skipIf(lacks('/usr/sbin/sshd', 'sz'))("SSH against Debian's sshd", () => {
  async function sshd(more = '') {
    const box = scratch({ 'a.mac': 'Auto WAITFOR 9 "sh> "' });
    const port = await freePort();
    mkdirSync(box.path('.ssh'));
    for (const name of ['host', 'other', '.ssh/id_ed25519'])
      execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', box.path(name)]);
    if (userInfo().uid === 0) mkdirSync('/run/sshd', { recursive: true });
    const config = `ListenAddress 127.0.0.1:${port}\nHostKey ${box.path('host')}\nAuthorizedKeysFile ${box.path('.ssh/id_ed25519.pub')}\nStrictModes no\nUsePAM yes\nPidFile none\nPasswordAuthentication no\nKbdInteractiveAuthentication no\nForceCommand cd ${box.folder}; PS1='sh> ' exec sh\n${more}`;
    start(box, [
      '/usr/sbin/sshd',
      '-D',
      '-e',
      '-f',
      box.write('sshd_config', userInfo().uid === 0 ? config : config.replace('UsePAM yes', '')),
    ]);
    await until(() => isListening(port));
    const target = `ssh://${userInfo().username}@127.0.0.1:${port}`;
    const trust = (name) => box.write('.ssh/known_hosts', `[127.0.0.1]:${port} ${box.text(`${name}.pub`)}`);
    return {
      box,
      target,
      trust,
      run: (args = [], env = {}) => rbcomm(box, ['run', 'a', '--link', target, ...args], { env }),
    };
  }

  test('a new key is asked about and kept; the size is told; files go both ways', async () => {
    const { box, target, run } = await sshd();
    expect((await run()).stderr).toMatch(/SHA256:.* is not in .*known_hosts/);
    box.write('far/a.bin', awkwardBytes(300_000));
    const screen = onScreen(box, [target], { rows: 25 });
    await screen.shows(
      execFileSync('ssh-keygen', ['-l', '-f', box.path('host.pub')])
        .toString()
        .split(' ')[1],
    );
    await screen.after('y', 'sh>');
    await screen.after('stty size; sz far/a.bin; mkdir up; cd up; rz\r', /24 80[^]*waiting for files/);
    await screen.after('a.bin\r', /Sent a.bin.*\nsh>/);
    box.expectSame('up/a.bin', box.bytes('far/a.bin'));
    expect((await run()).status).toBe(0);
  });

  test('a hashed known_hosts is read, and a changed key is refused', async () => {
    const { box, trust, run } = await sshd();
    execFileSync('ssh-keygen', ['-q', '-H', '-f', trust('host')], { stdio: 'ignore' });
    expect([box.text('.ssh/known_hosts')[0], (await run()).status]).toEqual(['|', 0]);
    trust('other');
    expect((await run()).stderr).toMatch(/has changed .* remove .*known_hosts:1\./);
  });

  test("the agent's key is used", async () => {
    const { box, trust, run } = await sshd();
    trust('host');
    const env = { SSH_AUTH_SOCK: box.path('agent') };
    start(box, ['ssh-agent', '-D', '-a', env.SSH_AUTH_SOCK]);
    await until(() => existsSync(env.SSH_AUTH_SOCK));
    await start(box, ['sh', '-c', 'ssh-add .ssh/id_ed25519 && rm .ssh/id_ed25519'], { env }).done;
    expect([(await run([], env)).status, (await run()).stderr]).toEqual([
      0,
      expect.stringMatching(/^Cannot log in .* it takes publickey/),
    ]);
  });

  test("old algorithms are named, and allowed only by the entry's option, with the host key still checked", async () => {
    const { box, target, trust, run } = await sshd(
      'Ciphers aes128-cbc\nKexAlgorithms diffie-hellman-group14-sha1\n',
    );
    expect((await run()).stderr).toMatch(
      /no key exchange algorithm in common \(it offers diffie-hellman-group14-sha1\).*ssh-legacy/,
    );
    box.write(
      '.config/rbcomm/directory.toml',
      `[[entry]]\nname = "Old"\ntarget = "${target}"\nssh-legacy = true\n`,
    );
    box.write('b.mac', 'Auto {\nDIAL 0 ONCE\nIF FAILED\nEXIT 3\nWAITFOR 9 "sh> "\n}');
    const statuses = [];
    for (const key of ['other', 'host']) statuses.push((trust(key), await rbcomm(box, ['run', 'b'])).status);
    expect(statuses).toEqual([3, 0]);
  });

  test.each(['xmodem-1k', 'ymodem'])('%s carries every byte value', async (protocol) => {
    const { box, target, trust } = await sshd();
    trust('host');
    box.write('a.bin', awkwardBytes(4096));
    box.write(
      'b.mac',
      `Auto {\nWAITFOR 9 "sh> "\nTEXT "${RBCOMM} receive --protocol ${protocol} got\\r"\nWAITFOR 9 "got\\r\\n"\nSENDFILE '${protocol === 'ymodem' ? 'Y' : 'K'}' "a.bin"\nWAITFOR 9 "sh> "\n}`,
    );
    expect((await rbcomm(box, ['run', 'b', '--link', target])).status).toBe(0);
    box.expectSame('got', box.bytes('a.bin'));
  });
});

// sshd would need a real account's password for these.
test.each(['password', 'keyboard-interactive'])(
  "SSH's %s method takes the entry's password, then asks",
  async (method) => {
    const keys = ssh2.utils.generateKeyPairSync('ecdsa', { bits: 256 });
    const tried = [];
    const server = new ssh2.Server({ hostKeys: [keys.private] }, (client) => {
      client
        .on('error', () => {})
        .on('authentication', (attempt) => {
          const judge = (password) => (
            tried.push(password),
            password === 'right' ? attempt.accept() : attempt.reject([method])
          );
          if (attempt.method !== method) attempt.reject([method]);
          else if (method === 'password') judge(attempt.password);
          else attempt.prompt([{ prompt: 'Password: ', echo: false }], ([password]) => judge(password));
        });
      client.on('session', (accept) =>
        accept()
          .on('pty', (agree) => agree())
          .on('shell', (agree) => agree().write('Welcome')),
      );
    });
    await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
    onTestFinished(() => void server.close());
    const { port } = server.address();
    const box = scratch({
      '.ssh/known_hosts': `[127.0.0.1]:${port} ${keys.public}\n`,
      '.config/rbcomm/directory.toml': `[[entry]]\nname = "A"\ntarget = "ssh://ann@127.0.0.1:${port}"\npassword = "stale"\n`,
    });
    const screen = onScreen(box, ['A']);
    await screen.shows('Password:');
    await screen.after('right', '*****');
    await screen.after('\r', 'Welcome');
    expect([tried, /stale|right/.test(screen.raw)]).toEqual([['stale', 'right'], false]);
  },
);

test('hundreds of connects and drops leave no descriptors behind', async () => {
  let calls = 0;
  const port = await listen((socket) => (++calls % 2 ? socket.end('x') : socket.resetAndDestroy()));
  const count = 'EXECN "!ls /proc/$PPID/fd | wc -l >> counts"';
  const box = scratch({
    'a.mac': `Auto {\n${count}\nREPEAT 300\n{\nMDIAL "tcp://127.0.0.1:${port}" ONCE\nHANGUP_ONLY\n}\n${count}\nEXIT 0\n}`,
  });
  const run = await launch(box, ['run', 'a'], { stdin: 'ignore' }).done;
  const [before, after] = box.text('counts').trim().split('\n').map(Number);
  expect([run.status, calls, after - before < 4], run.stderr.slice(-300)).toEqual([0, 300, true]);
});
