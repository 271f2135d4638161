// Peers that keep to the letter of a protocol, or not even that. Each is scripted here.
import { expect, test } from 'vitest';
import { buildPacket as bPlusPacket, BPlusLine, USUAL_QUOTES } from '../../src/transfer/bplus/packets.js';
import { memoryUpload } from '../../src/transfer/files.js';
import { buildBlock as jmodemBlock, parseBlock } from '../../src/transfer/jmodem.js';
import { protocolNamed } from '../../src/transfer/protocols.js';
import { reportOf } from '../../src/transfer/report.js';
import { buildPacket as wxmodemPacket } from '../../src/transfer/wxmodem.js';
import * as Z from '../../src/transfer/zmodem/frames.js';
import { FrameReader } from '../../src/transfer/zmodem/reader.js';
import { FrameWriter, hexHeader } from '../../src/transfer/zmodem/writer.js';
import { awkwardBytes } from '../support/files.js';
import { isPadded, memoryStore, simulatedLine } from '../support/simulated-line.js';

const [ACK, NAK, EOT] = ['\x06', '\x15', '\x04'];
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const say = ({ channel }, text) => channel.write(Buffer.from(text, 'latin1'));
const sending = (name, bytes) => (job) =>
  protocolNamed(name).send(job, [memoryUpload('a.bin', bytes)], false);

/** An Xmodem receiver. `answer` gets each block, or EOT, and returns the reply; ACKed blocks are kept. */
async function xmodemReceiver(
  job,
  opening,
  answer,
  kept,
  ends = (block, reply) => block === EOT && reply === ACK,
) {
  const { channel } = job;
  say(job, opening);
  while (await channel.need(1, 30_000)) {
    const size = { 1: 128, 2: 1024 }[channel.unread[0]];
    const length = size ? size + (opening.endsWith(NAK) ? 4 : 5) : 1;
    await channel.need(length, 5000);
    const block = size ? Buffer.from(channel.unread.subarray(0, length)) : EOT;
    channel.position += length;
    const reply = answer(block);
    if (size && reply[0] === ACK && block[1] > 0) kept.push(block.subarray(3, 3 + size));
    say(job, reply);
    if (ends(block, reply)) return;
  }
}

test('Ymodem to U-Boot: a banner and stale requests do not put the ACKs out of step', async () => {
  const [line, bytes, kept] = [simulatedLine(), awkwardBytes(1025), []];
  const answer = (block) => (block === EOT || (block[1] === 0 && block[3]) ? `${ACK}C` : ACK);
  await line.run(sending('ymodem', bytes), (job) =>
    xmodemReceiver(
      job,
      '## Ready for binary (ymodem) download to 0x8C000000, CPU on\r\nCCC',
      answer,
      kept,
      (block) => block[1] === 0 && !block[3],
    ),
  );
  expect([line.sender.succeeded, line.sender.files[0].errors, isPadded(Buffer.concat(kept), bytes)]).toEqual([
    true,
    0,
    true,
  ]);
});

test.each([
  ['checksums only', NAK, () => ACK],
  ['short CRC blocks only', 'C', (block) => (block.length > 200 ? NAK : ACK)],
  ['a NAK for the first EOT', 'C', ((ends) => (block) => (block === EOT && ends++ === 0 ? NAK : ACK))(0)],
])('Xmodem-1K completes with a receiver that has %s', async (_, opening, answer) => {
  for (const bytes of [Buffer.from('Hello World!'), awkwardBytes(3000)]) {
    const [line, kept] = [simulatedLine(), []];
    await line.run(sending('xmodem-1k', bytes), (job) => xmodemReceiver(job, opening, answer, kept));
    expect([line.sender.failure, isPadded(Buffer.concat(kept), bytes)]).toEqual([undefined, true]);
  }
});

test.each([
  [10, false],
  [20, true],
])('15 NAKs for each block, with retries at %i, succeeds: %s', async (retries, succeeds) => {
  const line = simulatedLine({ settings: { retries } });
  let count = 0;
  await line.run(sending('xmodem', awkwardBytes(300)), (job) =>
    xmodemReceiver(job, 'C', (block) => (block === EOT || ++count % 16 === 0 ? ACK : NAK), []),
  );
  expect(line.sender.succeeded).toBe(succeeds);
});

test('what follows the last Kermit ACK in the same read is left for the screen', async () => {
  const line = simulatedLine({
    alter: (bytes, side) =>
      side === 1 &&
      line.receiver.files[0]?.outcome &&
      line
        .sentBy(line.sender)
        .toString('latin1')
        .match(/\x01..B/)
        ? Buffer.concat([bytes, Buffer.from('## Total Size')])
        : bytes,
  });
  Object.assign(line.receiver.settings, { kermitPacket: 94, kermitWindow: 1 });
  await line.run(sending('kermit', awkwardBytes(300)), (job) =>
    protocolNamed('kermit').receive(job, memoryStore()),
  );
  expect(line.sender.channel.release().toString()).toBe('## Total Size');
});

/** A Zmodem receiver that tells `onData` of each subpacket, and goes back if it returns a position. */
async function zmodemReceiver({ channel }, abilities, onData) {
  const reader = new FrameReader(channel);
  let data = Buffer.alloc(0);
  const send = (type, value) => channel.write(hexHeader(type, value));
  for (let header; (header = await reader.header(channel.deadline(30_000))) !== 'timeout';) {
    if (header.type === Z.ZFIN) return (send(Z.ZFIN), data);
    if (header.type === Z.ZRQINIT || (header.type === Z.ZEOF && header.value === data.length))
      send(Z.ZRINIT, abilities);
    if (header.type === Z.ZFILE) await reader.subpacket(header.form, 1000).then(() => send(Z.ZRPOS, 0));
    for (
      let end = Z.ZCRCG;
      header.type === Z.ZDATA && header.value <= data.length && (end === Z.ZCRCG || end === Z.ZCRCQ);
    ) {
      end = await reader.subpacket(header.form, 1000);
      data = Buffer.concat([data, reader.data]);
      const back = await onData(data.length, end, channel);
      if (back !== undefined) [data, end] = [data.subarray(0, back), send(Z.ZRPOS, back)];
      else if (end === Z.ZCRCW || end === Z.ZCRCQ) send(Z.ZACK, data.length);
    }
  }
}

test('ZRPOS in the middle of an upload rewinds and finishes', async () => {
  const [line, bytes] = [simulatedLine(), awkwardBytes(4096)];
  let [received, hasAsked] = [undefined, false];
  const onData = (position) => (position > 2048 && !hasAsked ? ((hasAsked = true), 1024) : undefined);
  await line.run(
    sending('zmodem', bytes),
    async (job) => (received = await zmodemReceiver(job, Z.CANFDX | Z.CANOVIO, onData)),
  );
  expect([hasAsked, line.sender.succeeded, received.equals(bytes)]).toEqual([true, true, true]);
});

test('a receiver with a 1024-byte buffer is never sent more than that ahead', async () => {
  const [line, bytes] = [simulatedLine(), awkwardBytes(10_000)];
  let [received, acknowledged, most] = [undefined, 0, 0];
  const onData = async (position, end, channel) => {
    await channel.delay(300);
    most = Math.max(
      most,
      position - acknowledged + (end === Z.ZCRCW ? channel.unread.filter((byte) => byte !== 0x11).length : 0),
    );
    if (end === Z.ZCRCW) acknowledged = position;
  };
  await line.run(
    sending('zmodem', bytes),
    async (job) => (received = await zmodemReceiver(job, 1024, onData)),
  );
  expect([most, received.equals(bytes)]).toEqual([1024, true]);
});

/** A Zmodem sender that says its piece without listening. */
async function zmodemSender({ channel }, { type = Z.ZFILE, size = 5, farewell = 'OO' }) {
  const writer = new FrameWriter(false, false);
  const step = async (header, value, data, end) => {
    writer.header(channel.output, header, value);
    if (data) writer.subpacket(channel.output, Buffer.from(data), end);
    channel.flush();
    await channel.delay(100);
  };
  channel.write(Buffer.concat(Array(3).fill(hexHeader(Z.ZRQINIT))));
  await step(type, 0, `a.txt\0${size}\0`, Z.ZCRCW);
  await step(Z.ZDATA, 0, 'hello', Z.ZCRCE);
  await step(Z.ZEOF, 5);
  channel.write(hexHeader(Z.ZFIN));
  await channel.delay(50);
  channel.write(Buffer.from(`${farewell}user$ `, 'latin1'));
}

async function download(script) {
  const [line, store] = [simulatedLine(), memoryStore()];
  line.receiver.channel.wire.strayByte = 0xf2;
  await line.run(
    (job) => zmodemSender(job, script),
    (job) => protocolNamed('zmodem').receive(job, store),
  );
  return { job: line.receiver, files: store.files, left: line.receiver.channel.release().toString() };
}

test.each(['OO', '', '\xf2OO'])(
  'after three ZRQINITs one file comes, and the prompt after "%s" is kept whole',
  async (farewell) => {
    const { job, files, left } = await download({ farewell });
    expect([job.succeeded, files.length, String(files[0].bytes), left]).toEqual([true, 1, 'hello', 'user$ ']);
  },
);

test('a sender that stops short of the size that it gave has failed', async () => {
  const { job, files } = await download({ size: 9 });
  expect([job.succeeded, files, reportOf(job)[0]]).toEqual([
    false,
    [],
    'a.txt was not received: the sender stopped after 5 of 9 bytes.',
  ]);
});

test('ZCOMMAND is refused', async () => {
  expect((await download({ type: Z.ZCOMMAND })).job.failure).toContain('run a command');
});

test('each file of a batch counts from 0 to its own size', async () => {
  const line = simulatedLine();
  const seen = [[], []];
  line.receiver.onChange = () =>
    line.receiver.current && seen[line.receiver.files.length - 1].push(line.receiver.current.position);
  const uploads = [13_000, 59_000].map((size) => memoryUpload(`${size}`, awkwardBytes(size)));
  await line.run(
    (job) => protocolNamed('zmodem').send(job, uploads, false),
    (job) => protocolNamed('zmodem').receive(job, memoryStore()),
  );
  expect(seen.map((positions) => [positions[0], positions.at(-1)])).toEqual([
    [0, 13_000],
    [0, 59_000],
  ]);
});

test.each([
  ['wxmodem', 'xmodem'],
  ['xmodem', 'wxmodem'],
])('%s and %s settle on plain Xmodem', async (sender, receiver) => {
  const [line, store, bytes] = [simulatedLine(), memoryStore(), awkwardBytes(700)];
  await line.run(sending(sender, bytes), (job) => protocolNamed(receiver).receive(job, store));
  expect(isPadded(store.files[0].bytes, bytes)).toBe(true);
});

test('B Plus uploads when the host asks', async () => {
  const [line, bytes, parts] = [simulatedLine(), awkwardBytes(1500), []];
  await line.run(sending('bplus', bytes), async (job) => {
    const host = new BPlusLine(job);
    await job.channel.delay(50);
    job.channel.discardInput();
    await host.send(Buffer.from('TUBa.bin'));
    for (let content; (content = await host.receive()), host.acknowledge(), content[0] === 0x4e;)
      parts.push(content.subarray(1));
  });
  expect([line.sender.succeeded, Buffer.concat(parts).equals(bytes)]).toEqual([true, true]);
});

test('packets match the byte vectors of WXmodem, Jmodem and B Plus', () => {
  const counting = Buffer.from([...Array(128).keys()]);
  expect(wxmodemPacket(1, counting)).toEqual(
    Buffer.concat([
      hex('16 16 01 01 FE'),
      counting.subarray(0, 16),
      hex('10 50 10 51 12 10 53 14 15 10 56'),
      counting.subarray(0x17),
      hex('E8 0A'),
    ]),
  );
  expect(jmodemBlock(1, Buffer.from('abc'), true)).toEqual(hex('09 00 04 01 61 62 63 18 B0'));
  expect(jmodemBlock(1, Buffer.from(`${' '.repeat(11)}AB`), true)).toEqual(
    hex('0C 00 06 01 BB 0B 00 20 41 42 F8 11'),
  );
  expect(parseBlock(hex('06 00 05 01 2A 18'))).toEqual({ number: 1, data: Buffer.alloc(0), isLast: true });
  expect(String(parseBlock(hex('09 00 05 01 61 62 63 19 30')).data)).toBe('abc');
  expect(bPlusPacket(7, Buffer.from('TDAS.C'), { crc: false, quotes: USUAL_QUOTES })).toEqual(
    hex('10 42 37 54 44 41 53 2E 43 03 2A'),
  );
  expect(bPlusPacket(7, Buffer.from('TDAS.C'), { crc: true, quotes: USUAL_QUOTES })).toEqual(
    hex('10 42 37 54 44 41 53 2E 43 03 57 FF'),
  );
});
