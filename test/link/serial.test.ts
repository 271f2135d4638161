import { mkdirSync, readdirSync, symlinkSync, realpathSync, rmSync } from 'node:fs';
import { SerialPortMock } from 'serialport';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { defaultSettings } from '../../src/base/settings.js';
import { portsInSysfs } from '../../src/link/ports.js';
import { awaitPort, watchLinkToPseudoTerminal } from '../../src/link/replug.js';
import { openSerial } from '../../src/link/serial.js';
import { statusLine } from '../../src/ui/status-line.js';
import { FakeClock } from '../support/clock.js';
import { desk } from '../support/desk.js';
import { scratch } from '../support/files.js';
import { lacks } from '../support/peers.js';
import {
  farEnd,
  freePort,
  isListening,
  launch,
  onScreen,
  rbcomm,
  serialLine,
  start,
  until,
} from '../support/program.js';

/** serialport's mock binding, with a record of what it is asked. */
async function mockPort(settings = {}, { refuse = () => undefined, cts = true } = {}) {
  const { binding } = SerialPortMock;
  binding.reset();
  binding.createPort('/mock/tty', { record: true });
  const seen = { opened: [], lines: [], port: undefined };
  const open = async (options) => {
    if (refuse(options)) throw new Error(refuse(options));
    seen.opened.push(options);
    const port = (seen.port = await binding.open(options));
    port.set = async (lines) => void seen.lines.push(lines);
    port.get = async () => ({ cts, dsr: true, dcd: false });
    return port;
  };
  const link = await openSerial(
    '/mock/tty',
    { ...defaultSettings(), ...settings },
    { data() {}, closed() {} },
    { open },
  );
  onTestFinished(() => link.close());
  return { link, seen };
}

test('left alone, the lines are not touched on opening or closing, and closing does not hang up', async () => {
  const { link, seen } = await mockPort();
  await link.close();
  expect([seen.lines, seen.opened[0].hupcl]).toEqual([[], false]);
});

test('DTR and RTS stay as they were set through a change of speed and a break', async () => {
  const { link, seen } = await mockPort({ baud: 9600, dtr: 'off', rts: 'on' });
  await link.configure({ ...link.line, baud: 115200 });
  await link.sendBreak(1);
  expect(seen.lines).toEqual([false, true, false].map((brk) => ({ dtr: false, rts: true, brk })));
  expect(await link.modemLines()).toEqual({ dtr: false, rts: true, cts: true, dsr: true, dcd: false });
});

test.each([74880, 250000, 1500000])(
  '%i baud reaches the driver exactly, and a refusal names it',
  async (baud) => {
    expect((await mockPort({ baud })).seen.opened[0].baudRate).toBe(baud);
    await expect(
      mockPort({ baud }, { refuse: () => 'Error: Invalid argument setting custom baud rate' }),
    ).rejects.toThrow(`refused ${baud} 8N1`);
  },
);

test('with CTS low and no flow control, typing goes out', async () => {
  const { link, seen } = await mockPort({}, { cts: false });
  link.write(Buffer.from('root\r'));
  await link.drained();
  expect([String(seen.port.recording), seen.opened[0].rtscts]).toEqual(['root\r', false]);
});

test('the status line shows the modem lines, and says when CTS holds the output', async () => {
  const it = await desk({ lines: { dtr: true, rts: true, cts: false, dsr: true, dcd: false } });
  expect(statusLine(it.controller, 80)).toContain('DTR RTS DSR');
  await it.session.adjust({ flow: 'rtscts' });
  expect(statusLine(it.controller, 80)).toContain('Output waits for CTS');
});

test.each([
  ['mark', 0xc1],
  ['space', 0x41],
])('%s parity is made in software', async (parity, byte) => {
  const { link, seen } = await mockPort({ parity, dataBits: 7 });
  link.write(Buffer.from('A'));
  await link.drained();
  expect([...seen.port.recording, seen.opened[0].dataBits]).toEqual([byte, 8]);
});

test('permission that comes late is waited for, and one that never comes is explained', async () => {
  const allowedAt = performance.now() + 300;
  expect(
    (
      await mockPort(
        {},
        { refuse: () => performance.now() < allowedAt && 'Error: Permission denied, cannot open' },
      )
    ).seen.opened,
  ).toHaveLength(1);
  await expect(mockPort({}, { refuse: () => 'Error: Permission denied, cannot open' })).rejects.toThrow(
    'Cannot open /mock/tty: permission denied',
  );
});

test('an adapter is followed to its new name, and another under the old name is not taken', async () => {
  const clock = new FakeClock();
  const ports = [{ path: '/mock/ttyUSB0', serialNumber: 'B2' }];
  const found = vi.fn();
  void awaitPort(
    '/mock/ttyUSB0',
    { path: '/mock/ttyUSB0', serialNumber: 'A1' },
    clock,
    new AbortController().signal,
    async () => ports,
  ).then(found);
  await clock.advance(5000);
  expect(found).not.toHaveBeenCalled();
  ports.push({ path: '/mock/ttyUSB1', serialNumber: 'A1' });
  await clock.advance(500);
  expect(found).toHaveBeenCalledWith('/mock/ttyUSB1');
});

test('ports are described from sysfs, without udev or with its stable names', () => {
  const box = scratch({
    'usb/product': 'FT232R\n',
    'usb/manufacturer': 'FTDI\n',
    'usb/serial': 'A1\n',
    'usb/1.0/bInterfaceNumber': '00',
    'usb/1.0/port/x': '',
    'sys/ttyUSB0/x': '',
    'sys/ttyS1/type': '0',
    'sys/ttyS1/device/x': '',
    'dev/ttyUSB0': '',
    'dev/ttyS1': '',
  });
  symlinkSync(box.path('usb/1.0/port'), box.path('sys/ttyUSB0/device'));
  expect(portsInSysfs(box.path('sys'), box.path('dev'))).toEqual([
    { path: box.path('dev/ttyUSB0'), description: 'FTDI FT232R', serialNumber: 'A1', interfaceNumber: '00' },
  ]);
  mkdirSync(box.path('dev/serial/by-id'), { recursive: true });
  symlinkSync('../../ttyUSB0', box.path('dev/serial/by-id/usb-FTDI'));
  expect(portsInSysfs(box.path('sys'), box.path('dev'))[0].stablePath).toBe(
    box.path('dev/serial/by-id/usb-FTDI'),
  );
});

describe.skipIf(lacks('socat'))('on a pseudo-terminal', () => {
  const locks = (box) => readdirSync(box.folder).filter((name) => name.startsWith('LCK..'));

  test('an unplugged port is noticed and waited for, with screen and log going on', async () => {
    const box = scratch();
    const screen = onScreen(box, [box.path('tty'), '--wait', '--log', 'a.log']);
    await screen.shows('Waiting for');
    for (const text of ['before', 'hi']) {
      const line = await serialLine(box);
      await screen.shows('Open 0:00');
      line.output.write(`${text}\r\n`);
      await screen.shows(`\n${text}\n`);
      await line.unplug();
      await screen.shows('Disconnected, waiting');
    }
    expect([screen.has(/before[^]*is back[^]*hi/), box.text('a.log')]).toEqual([true, 'before\r\nhi\r\n']);
  });

  test('the number of a pseudo-terminal that has gone is not waited for, since the next one made gets it', async () => {
    const box = scratch();
    const line = await serialLine(box);
    const run = launch(box, [realpathSync(line.path)], { stdin: 'ignore' });
    await line.opened(run.child);
    await line.unplug();
    expect((await run.done).stderr).toMatch(/was disconnected\.\n$/);
  });

  test('a link to a pseudo-terminal counts as back only when it has been made anew', async () => {
    const box = scratch();
    const device = realpathSync((await serialLine(box)).path);
    symlinkSync(device, box.path('port'));
    const isSameLink = watchLinkToPseudoTerminal(box.path('port'));
    expect([isSameLink(), watchLinkToPseudoTerminal('/dev/null')]).toEqual([true, undefined]);
    await until(() => (rmSync(box.path('port')), symlinkSync(device, box.path('port')), !isSameLink()));
  });

  test('a port in use is refused by name, through its lock file or through flock alone; a dead lock is cleared', async () => {
    const box = scratch({ 'a.mac': 'Auto BEEP' });
    const line = await serialLine(box);
    const holder = launch(box, [line.path], { stdin: 'ignore' });
    await line.opened(holder.child);
    const again = (env) => rbcomm(box, ['run', 'a', '--link', line.path], { env });
    expect((await again()).stderr).toMatch(`(process ${holder.child.pid}) is using it, according to`);
    expect((await again({ RBCOMM_LOCK_DIR: '/proc/none' })).stderr).toMatch(
      `(process ${holder.child.pid}) is using it.`,
    );
    holder.child.kill('SIGKILL');
    await holder.done;
    expect([locks(box).length, (await again()).status, locks(box)]).toEqual([1, 0, []]);
    expect((await again({ RBCOMM_LOCK_DIR: '/proc/none' })).status).toBe(0);
  });

  test('SIGTERM puts the terminal back and removes the lock', async () => {
    const box = scratch();
    const screen = onScreen(box, [(await serialLine(box)).path]);
    await screen.shows('Open');
    screen.child.kill('SIGTERM');
    const status = await screen.done;
    const { modes, buffer } = screen.terminal;
    expect([
      status,
      locks(box),
      buffer.active.type,
      modes.mouseTrackingMode,
      modes.bracketedPasteMode,
      modes.wraparoundMode,
    ]).toEqual([143, [], 'normal', 'none', false, true]);
    expect(screen.raw).toMatch(/\x1b\[\?25h[^l]*\x1b\[\?1049l$/);
  });

  test('while a megabyte waits for a peer that does not read, cancel, break and quit all answer', async () => {
    const box = scratch();
    const screen = onScreen(box, [(await serialLine(box)).path]);
    const paste = `\x1b[200~${'x'.repeat(1 << 20)}\x1b[201~`;
    await screen.shows('Open');
    await screen.after(paste, /Output held \d+%, Esc cancels/);
    await screen.after('\x1bb', 'Cannot send a break');
    await screen.escape('Esc cancels');
    await screen.after(paste, 'Esc cancels');
    screen.type('\x1bx');
    expect(await screen.done).toBe(0);
  });

  test('piped bytes drain before the port closes, and with no input the log goes on', async () => {
    const box = scratch();
    const line = await serialLine(box);
    const remote = farEnd(line.input, line.output);
    expect((await rbcomm(box, [line.path], { input: Buffer.of(1, 0, 2) })).status).toBe(0);
    await remote.hears('\x01\0\x02');
    const logger = launch(box, [line.path, '--log', 'a.log', '--timestamps', 'clock'], { stdin: 'ignore' });
    await line.opened(logger.child);
    await until(() => (remote.say('ok\r\n'), /^\[\d\d:\d\d:\d\d\.\d{3}\] ok\r\n/.test(box.text('a.log'))));
    expect(logger.status).toBeUndefined();
  });

  test.skipIf(lacks('/usr/sbin/ser2net'))(
    "rfc2217 sets the speed of ser2net's port, and carries every byte",
    async () => {
      const box = scratch();
      const [line, port] = [await serialLine(box), await freePort()];
      const remote = farEnd(line.input, line.output);
      box.write(
        'ser2net.yaml',
        `connection: &a\n  accepter: telnet(rfc2217),tcp,127.0.0.1,${port}\n  connector: serialdev(nouucplock),${line.path},9600n81,local\n`,
      );
      start(box, ['/usr/sbin/ser2net', '-n', '-c', 'ser2net.yaml']);
      await until(() => isListening(port));
      const speed = async () => (await start(box, ['stty', '-F', line.path, 'speed']).done).stdout.trim();
      box.write(
        'a.mac',
        'Auto {\nTEXT "a\\xff\\r"\nWAITFOR 9 "\\xffgo"\nSET "baud" "38400"\nTEXT "again"\nWAITFOR 9 "end"\n}',
      );
      const run = launch(box, ['run', 'a', '--link', `rfc2217://127.0.0.1:${port}`, '--baud', '19200']);
      await until(
        () => remote.heard === 'a\xff\r',
        () => remote.heard + run.stderr,
      );
      expect(await speed()).toBe('19200');
      remote.say('\xffgo');
      await remote.hears('again');
      expect(await speed()).toBe('38400');
      remote.say('end');
      expect((await run.done).status).toBe(0);
    },
  );
});
