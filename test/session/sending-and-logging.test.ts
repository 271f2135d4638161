import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DiskStore } from '../../src/transfer/disk-store.js';
import { desk } from '../support/desk.js';
import { scratch } from '../support/files.js';

test('a paced paste does not overrun a 16-byte buffer drained at a byte a millisecond, and keys get through', async () => {
  const it = await desk({ settings: { charDelayMs: 2 } });
  let [level, at, most] = [0, 0, 0];
  it.onSent = (text) => {
    level = Math.max(0, level - (it.clock.now() - at)) + text.length;
    [at, most] = [it.clock.now(), Math.max(most, level)];
  };
  it.controller.paster.paste('x'.repeat(200));
  await it.clock.advance(100);
  await it.press('k');
  await it.clock.advance(1000);
  expect([it.sent.length, it.sent.indexOf('k') < 60, most <= 16]).toEqual([201, true, true]);
});

test('a paste waits for the prompt after each line, and is not fooled by the echo of one', async () => {
  const it = await desk({ settings: { pacePrompt: '>' } });
  it.onSent = (text) => (it.reply(text.replace('\r', '\r\n')), it.reply('>', 200));
  it.controller.paster.paste('50 IF A<>27 THEN 30\n60 END\n');
  await it.clock.advance(199);
  expect(it.sent).toBe('50 IF A<>27 THEN 30\r');
  await it.clock.advance(2);
  expect(it.sent).toBe('50 IF A<>27 THEN 30\r60 END\r');
});

test('Esc cancels a paste paced by line, and one that is queued behind it', async () => {
  const it = await desk({ settings: { lineDelayMs: 100 } });
  for (const text of ['a\nb\nc\n', 'more']) it.controller.paster.paste(text);
  await it.clock.advance(150);
  await it.press('Esc');
  await it.clock.advance(1000);
  expect([it.sent, it.seat.said]).toEqual(['a\rb\r', ['The paste was cancelled.']]);
});

test.each([
  ['start', ['[    1.000] a', '[    3.500] b']],
  ['delta', ['[   +1.000] a', '[   +2.500] b']],
])('%s timestamps go on the screen and in the log', async (timestamps, expected) => {
  const it = await desk({ settings: { timestamps } });
  it.session.display.openLog('a.log');
  it.reply('a\r\n\x1b[?2004l\r', 1000);
  it.reply('b', 3500);
  await it.clock.advance(4000);
  expect([it.rows().slice(0, 2), it.box.text('a.log').split(/[\r\n]+/)]).toEqual([expected, expected]);
});

test('frames two seconds apart get rows of their own, with the gap between', async () => {
  const it = await desk();
  it.reply('\x01\x03', 0);
  it.reply('\x01\x04', 2000);
  await it.clock.advance(3000);
  expect(
    it.session.traffic.rows(100).map(({ text }) => text.replace(/^\S{12}/, 'TIME').replace(/ +/g, ' ')),
  ).toEqual(['TIME RX 00000000 01 03 ..', 'idle 2.0 s', 'TIME RX 00000002 01 04 ..']);
});

test('a password is neither echoed nor shown in the hex view', async () => {
  const it = await desk({
    settings: { localEcho: true },
    port: true,
    files: { 'directory.toml': '[[entry]]\nname = "A"\npassword = "abc"' },
  });
  await it.auto('DIAL 0 ONCE\nPASSWORD');
  expect([it.sent, it.rows()[0], it.session.traffic.rows(80)[0].text.slice(-3)]).toEqual(['abc', '', '***']);
});

test('an asciicast has a header and timed events, joins a split character, and can be added to', async () => {
  const it = await desk();
  for (const pieces of [['\x1b[1m\xe2\x94', '\x80'], ['more']]) {
    it.session.display.openLog('a.cast', 'asciicast');
    for (const piece of pieces) await it.receive(piece);
  }
  const [header, ...events] = it.box
    .text('a.cast')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect([header.version, header.width, events.map((event) => event[2]).join('')]).toEqual([
    2,
    80,
    '\x1b[1m─more',
  ]);
  expect(events.map(([time]) => time)).toEqual(events.map(([time]) => time).sort((a, b) => a - b));
});

test.each([
  ['../../up.txt', 'up.txt'],
  ['C:\\DOS\\a.bat', 'a.bat'],
  ['..', 'unnamed'],
  ['.profile', '_profile'],
  ['a\x1b[2Jb\n', 'a_[2Jb_'],
  ['link', 'link.1'],
])("a sender's name %j is stored as %j", (name, stored) => {
  const box = scratch({ 'in/x': '' });
  for (const link of ['link', 'link.part']) symlinkSync(box.path('outside'), box.path(`in/${link}`));
  const download = new DiskStore({ folder: box.path('in'), automatic: true, resume: true }).accept({ name });
  download.write(Buffer.from('data'));
  download.finish();
  expect([box.text(`in/${stored}`), existsSync(box.path('outside')), readdirSync(box.folder)]).toEqual([
    'data',
    false,
    ['in'],
  ]);
});

test('a .part file is not continued while another download is writing it', () => {
  const box = scratch();
  const begin = () => new DiskStore({ folder: box.folder, resume: true }).accept({ name: 'log.txt' });
  const first = begin();
  first.write(Buffer.alloc(1 << 18));
  const second = begin();
  expect(second.partial).toBeUndefined();
  second.abandon();
  first.abandon();
  const third = begin();
  expect(third.partial.size).toBe(1 << 18);
  third.abandon();
});
