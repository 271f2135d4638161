import { existsSync, mkdirSync, readdirSync, statSync, utimesSync } from 'node:fs';
import { Transform } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { awkwardBytes, scratch, seeded } from '../support/files.js';
import { lacks } from '../support/peers.js';
import { launch, listen, RBCOMM, rbcomm, serialTo, start, telnetd } from '../support/program.js';
import { isPadded } from '../support/simulated-line.js';

const SIZES = [0, 1, 127, 128, 129, 1023, 1024, 1025, 8192];
const LARGE = awkwardBytes(3 << 20);
const KERMIT = 'kermit -Y -q -i';

/** Protocol, the peer's commands to send and to receive, and whether it needs a terminal. */
const BATCH = [
  ['zmodem', 'sz -q', 'rz -q', false],
  ['ymodem', 'sb -q -k', 'rb -q', false],
  ['kermit', `${KERMIT} -C "set delay 0" -s`, `${KERMIT} -r`, true],
  ['kermit', 'gkermit -q -i -s', 'gkermit -q -i -r', true],
];

function boxWith(files) {
  const box = scratch(
    Object.fromEntries(Object.entries(files).map(([name, bytes]) => [`from/${name}`, bytes])),
  );
  mkdirSync(box.path('to'));
  return box;
}

/** Runs the program against a shell command at the far end of a link. */
async function against(box, kind, command, args, terminal) {
  // lrzsz flushes a terminal as it works and so loses bytes; behind cat it has only pipes.
  const script = terminal
    ? `stty raw -echo; ${command}`
    : kind === 'serial'
      ? command
      : `stty raw -echo; mkfifo in; exec 3<&0; cat <&3 >in & (${command}) <in 2>/dev/null | cat; kill $!`;
  if (kind === 'telnet') return rbcomm(box, [...args, '--link', await telnetd(box, script)]);
  const line = await serialTo(box, script, { terminal });
  const run = launch(box, [...args, '--link', line.path]);
  const peer = await line.connect(run.child);
  await run.done;
  if (run.status === 0 && !terminal) await peer.done;
  return run;
}

/** Joins two processes by pipes, through a filter in each direction. */
async function piped(box, args, command, { filter = undefined, env = {}, cwd = 'to' } = {}) {
  const ours = launch(box, args, { collects: false, env });
  const theirs = start(box, ['sh', '-c', command], { collects: false, cwd });
  for (const [from, to] of [
    [ours, theirs],
    [theirs, ours],
  ])
    (filter ? from.child.stdout.pipe(filter()) : from.child.stdout)
      .pipe(to.child.stdin)
      .on('close', () => from.child.stdout.resume());
  await Promise.all([ours.done, theirs.done]);
  return ours;
}

describe.skipIf(lacks('sz', 'kermit', 'gkermit', 'socat', '/usr/sbin/telnetd')).each(['serial', 'telnet'])(
  'over %s',
  (kind) => {
    const files = Object.fromEntries([
      ...SIZES.map((size) => [`f${size}.bin`, awkwardBytes(size)]),
      ['large.bin', LARGE],
    ]);

    test.each(BATCH)('%s receives from %s', async (protocol, sender, _, terminal) => {
      const box = boxWith(files);
      const run = await against(
        box,
        kind,
        `cd from; ${sender} *`,
        ['receive', '--protocol', protocol, '--dir', 'to'],
        terminal,
      );
      expect(run.status, run.stderr).toBe(0);
      for (const [name, bytes] of Object.entries(files)) box.expectSame(`to/${name}`, bytes);
    });

    test.each(BATCH.map(([protocol, , receiver, terminal]) => [protocol, receiver, terminal]))(
      '%s sends to %s',
      async (protocol, receiver, terminal) => {
        // lrzsz's Ymodem receiver waits a second after each file.
        const some =
          protocol === 'ymodem'
            ? { 'f0.bin': files['f0.bin'], 'f1025.bin': files['f1025.bin'], 'large.bin': LARGE }
            : files;
        const box = boxWith(some);
        const run = await against(
          box,
          kind,
          `cd to; ${receiver}`,
          ['send', '--protocol', protocol, 'from/*'],
          terminal,
        );
        expect(run.status, run.stderr).toBe(0);
        for (const [name, bytes] of Object.entries(some)) box.expectSame(`to/${name}`, bytes);
      },
    );

    test('Xmodem goes both ways', async () => {
      const [out, back] = [boxWith({ a: LARGE }), boxWith({ a: LARGE })];
      const runs = await Promise.all([
        against(out, kind, 'rx -q -c to/a', ['send', '--protocol', 'xmodem-1k', 'from/a'], false),
        against(back, kind, 'sx -q -k from/a', ['receive', '--protocol', 'xmodem', 'to/a'], false),
      ]);
      expect(
        runs.map(({ status }) => status),
        runs.map(({ stderr }) => stderr).join(),
      ).toEqual([0, 0]);
      for (const box of [out, back]) box.expectSame('to/a', LARGE);
    });
  },
);

describe.skipIf(lacks('sz', 'gkermit'))('with lrzsz on standard input and output', () => {
  test.each([
    ['xmodem', 'rx -q -c', 'sx -q'],
    ['xmodem-1k', 'rx -q -c', 'sx -q -k'],
    ['xmodem-checksum', 'rx -q', 'sx -q'],
  ])('%s carries every small size', async (protocol, receiver, sender) => {
    await Promise.all(
      [0, 1, 128, 129, 1024, 1025].map(async (size) => {
        const bytes = awkwardBytes(size);
        const box = boxWith({ a: bytes });
        expect((await piped(box, ['send', '--protocol', protocol, 'from/a'], `${receiver} out`)).status).toBe(
          0,
        );
        expect(
          (await piped(box, ['receive', '--protocol', protocol, 'to/back'], `${sender} ../from/a`)).status,
        ).toBe(0);
        expect(
          [isPadded(box.bytes('to/out'), bytes), isPadded(box.bytes('to/back'), bytes)],
          `${size} bytes`,
        ).toEqual([true, true]);
      }),
    );
  });

  test.each([
    ['zmodem', 'sz -q -o'],
    ['zmodem', 'sz -q -e'],
    ['zmodem', 'sz -q -8'],
    ['zmodem', 'sz -q -w 2048'],
    ['ymodem-g', 'sb -q -k'],
  ])('%s receives from %s, with the time of the file', async (protocol, sender) => {
    const box = boxWith({ a: awkwardBytes(100_000) });
    utimesSync(box.path('from/a'), 7e8, 7e8);
    expect(
      (await piped(box, ['receive', '--protocol', protocol, '--dir', 'to'], `${sender} ../from/a`)).status,
    ).toBe(0);
    box.expectSame('to/a', box.bytes('from/a'));
    expect(statSync(box.path('to/a')).mtimeMs).toBe(7e11);
  });

  test.each(['send', 'receive'])('Zmodem can %s through noise', async (direction) => {
    const box = boxWith({ a: awkwardBytes(200_000) });
    const random = seeded(7);
    const filter = () =>
      new Transform({
        transform: (bytes, _, done) =>
          done(
            null,
            bytes.length < 200
              ? bytes
              : bytes.map((byte, n) =>
                  n > 60 && n < bytes.length - 60 && random() < 5e-5 ? byte ^ 0x24 : byte,
                ),
          ),
      });
    const run = await (direction === 'send'
      ? piped(box, ['send', 'from/a'], 'rz -q', { filter })
      : piped(box, ['receive', '--dir', 'to'], 'sz -q ../from/a', { filter }));
    expect(run.stderr).toContain('corrected');
    box.expectSame('to/a', box.bytes('from/a'));
  });

  test('a file that the receiver has is reported as skipped, and is not deleted', async () => {
    const box = boxWith({ a: 'new', b: 'bee' });
    box.write('to/a', 'old');
    const run = await piped(box, ['send', '--delete', 'from/a', 'from/b'], 'rz -q');
    expect(run.stderr).toMatch(/Skipped a.*\nSent b/);
    expect([box.text('to/a'), readdirSync(box.path('from'))]).toEqual(['old', ['a']]);
  });

  test.each([
    ['matches', true],
    ['differs', false],
  ])('a .part file that %s is continued: %s', async (_, matches) => {
    const bytes = awkwardBytes(50_000);
    const box = boxWith({ a: bytes });
    box.write('to/a.part', matches ? bytes.subarray(0, 20_000) : Buffer.alloc(20_000));
    const run = await piped(box, ['receive', '--resume', '--dir', 'to'], 'sz -q ../from/a');
    expect([run.stderr.includes('resumed at'), existsSync(box.path('to/a.part'))]).toEqual([
      matches,
      !matches,
    ]);
    box.expectSame('to/a', bytes);
  });

  test('a dropped line leaves only a .part file, and says so', async () => {
    const box = boxWith({ a: LARGE });
    const port = await listen((socket) => {
      const sz = start(box, ['sz', '-q', 'from/a'], { collects: false });
      let count = 0;
      socket.pipe(sz.child.stdin);
      sz.child.stdout.on(
        'data',
        (bytes) =>
          socket.writable && ((count += bytes.length) < 300_000 ? socket.write(bytes) : socket.end()),
      );
    });
    const run = await rbcomm(box, ['receive', '--dir', 'to', '--link', `tcp://127.0.0.1:${port}`]);
    expect([run.status, readdirSync(box.path('to'))]).toEqual([1, ['a.part']]);
    expect(run.stderr).toMatch(/What arrived is in to\/a.part[^]*closed the connection/);
  });

  test('a disk that takes no more is a clear failure', async () => {
    const box = boxWith({ a: LARGE });
    const run = await start(box, [
      'sh',
      '-c',
      `trap '' XFSZ; ulimit -f 100; exec ${RBCOMM} receive --dir to --link 'exec:sz -q from/a'`,
    ]).done;
    expect([run.status, readdirSync(box.path('to'))]).toEqual([1, ['a.part']]);
    expect(run.stderr).toContain('Cannot write to/a: file too large');
  });

  test.each([
    ['1', 'rz -q', 'sz -q'],
    ['4', 'gkermit -X -q -i -r', 'gkermit -X -q -i -s'],
  ])(
    'the preset driver %s goes both ways, and a name stays one argument',
    async (letter, receiver, sender) => {
      const box = boxWith({ 'a b;$(c).txt': 'spaced', plain: 'text' });
      expect((await piped(box, ['send', '--protocol', letter, 'from/a b;$(c).txt'], receiver)).status).toBe(
        0,
      );
      expect(
        (await piped(box, ['receive', '--protocol', letter, '--dir', 'to'], `${sender} ../from/plain`))
          .status,
      ).toBe(0);
      expect(
        readdirSync(box.path('to'))
          .map((name) => box.text(`to/${name}`))
          .sort(),
      ).toEqual(['spaced', 'text']);
    },
  );

  test("a driver's DSZLOG outranks its exit status", async () => {
    const box = scratch({ a: 'x', 'driver.sh': 'echo "E 0 9600 bps 0 cps 3 errors 0 0 $1 -1" > $DSZLOG' });
    box.write(
      '.config/rbcomm/settings.toml',
      '[[drivers]]\nletter = "P"\nname = "Puma"\nsend = "sh driver.sh %F"\n',
    );
    const run = await rbcomm(box, ['send', '--protocol', 'puma', '--delete', 'a', '--link', 'exec:cat']);
    expect([run.status, run.stderr, box.text('a')]).toEqual([1, 'a was not sent.\n', 'x']);
  });

  test('dsz sends a list under a prefix, receives to a folder, and writes DSZLOG', async () => {
    const box = boxWith({ 'A.ZIP': awkwardBytes(2000), b: 'bee' });
    box.write('LIST', 'from\\a.zip\r\n\x1a');
    const env = { DSZLOG: box.path('dsz.log') };
    expect(
      (
        await piped(
          box,
          'dsz speed 38400 ha both estimate 0 9600 pB4096 sz -m PREFIX=x @C:list'.split(' '),
          'rz -q',
          { env },
        )
      ).status,
    ).toBe(0);
    expect((await piped(box, 'dsz d restrict rz to/'.split(' '), 'sz -q ../from/b', { env })).status).toBe(0);
    expect(readdirSync(box.path('to')).sort()).toEqual(['b', 'xA.ZIP']);
    expect(box.text('dsz.log')).toMatch(
      /^z {3}2000 38400 bps 9999 cps {3}0 errors {5}0 1024 from\/A.ZIP -1\r\nZ {6}3 .* to\/b -1\r\n$/,
    );
    expect((await piped(box, 'dsz pQ7 rz -p to/'.split(' '), 'sz -q ../from/b')).status).toBe(7);
  });

  test('superk sends its auto-start and a file, and writes its log and XFER file', async () => {
    const box = boxWith({ 'A.ZIP': awkwardBytes(2048) });
    const run = await piped(
      box,
      'superk u2400 nC Lres?.log Xxfer-?.txt Wwork? SY-s f C:from\\a.zip'.split(' '),
      'head -c 7 > start; rx -q -c got',
    );
    expect([
      run.status,
      box.text('to/start'),
      box.text('xfer-C.txt'),
      readdirSync(box.path('workC')),
    ]).toEqual([0, '\x19\x19SKY\x19\x19', 'A.ZIP\r\nDownload\r\nYS\r\nSuccess\r\n\x1a', []]);
    expect(box.text('resC.log')).toMatch(/^S {3}2048 {2}2400 bps .* 1024 \S*A.ZIP YS\r\n$/);
    box.expectSame('to/got', box.bytes('from/A.ZIP'));
    expect((await piped(box, 'superk Lr.log RC-sx f back'.split(' '), 'sx -q got')).status).toBe(0);
    expect(box.text('r.log')).toMatch(
      /^R {3}2048 .* back XmodemCRC Single \d\d:\d\d:\d\d \w{3} \d\d\/\d\d\/\d{4} /,
    );
    expect((await piped(box, 'superk RC-s f back'.split(' '), 'sx -q got')).status).toBe(1);
  });
});
