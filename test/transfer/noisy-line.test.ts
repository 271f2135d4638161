import { describe, expect, test } from 'vitest';
import { BPlusLine } from '../../src/transfer/bplus/packets.js';
import { memoryUpload } from '../../src/transfer/files.js';
import { protocolNamed } from '../../src/transfer/protocols.js';
import { awkwardBytes } from '../support/files.js';
import { isPadded, memoryStore, simulatedLine } from '../support/simulated-line.js';

const PADDING = ['xmodem', 'xmodem-1k', 'xmodem-1k-g', 'xmodem-checksum', 'wxmodem'];
const REPAIRING = ['zmodem', 'ymodem', 'xmodem', 'xmodem-1k', 'kermit', 'wxmodem', 'jmodem', 'bplus'];

/** B Plus has two unlike ends, so its host is written here. */
async function bPlusHost(job, [upload]) {
  const line = new BPlusLine(job);
  await job.channel.more(job.channel.deadline(1000));
  job.channel.discardInput();
  await line.send(Buffer.from('+\0\0\x08\x01\x01\0', 'latin1'), { crc: false, quotes: Array(8).fill(255) });
  await line.receive();
  line.acknowledge();
  line.terms = { ...line.terms, crc: true };
  await line.send(Buffer.from(`TDB${upload.name}`));
  await job.sendEach([upload], async (file) => {
    for (let at = 0; at < file.size; at += 1024)
      await line.send(Buffer.concat([Buffer.from('N'), file.bytesAt(at, 1024)]));
    await line.send(Buffer.from('TC'));
  });
}

async function transfer(name, bytes, conditions) {
  const protocol = protocolNamed(name);
  const line = simulatedLine(conditions);
  const store = memoryStore();
  const uploads = [memoryUpload('file.bin', bytes)];
  conditions?.prepare?.(line);
  await line.run(
    (job) => (name === 'bplus' ? bPlusHost(job, uploads) : protocol.send(job, uploads, false)),
    (job) => protocol.receive(job, store),
  );
  const [file] = store.files;
  const isRight =
    file !== undefined && (PADDING.includes(name) ? isPadded(file.bytes, bytes) : file.bytes.equals(bytes));
  return { ...line, file, isRight, why: `${line.sender.failure} / ${line.receiver.failure}` };
}

describe.each([...REPAIRING, 'ymodem-g', 'xmodem-1k-g', 'xmodem-checksum'])('%s', (name) => {
  test('carries files on and beside block boundaries without an error', async () => {
    for (const size of [0, 1, 127, 128, 129, 512, 1023, 1024, 1025, 8192, 40_000]) {
      const { isRight, sender, receiver, why } = await transfer(name, awkwardBytes(size));
      expect([isRight, sender.succeeded, receiver.succeeded], `${size} bytes: ${why}`).toEqual([
        true,
        true,
        true,
      ]);
      expect(receiver.files[0].errors + sender.files[0].errors, `${size} bytes`).toBe(0);
    }
  });

  // An 8-bit sum lets one damaged block in 256 through, whoever implements it.
  test.skipIf(name === 'xmodem-checksum')('never reports a wrong file as good on a noisy line', async () => {
    let delivered = 0;
    for (let seed = 0; seed < 40; seed++) {
      const noise = [1e-4, 3e-4, 2e-3][seed % 3];
      const { file, isRight, sender, why } = await transfer(name, awkwardBytes(3000 + seed * 211, seed), {
        seed,
        noise,
        loss: noise / 3,
        delayMs: 2 + (seed % 4) * 60,
      });
      if (file || sender.succeeded) expect(isRight, `seed ${seed}: ${why}`).toBe(true);
      if (noise < 1e-3 && isRight) delivered++;
    }
    if (REPAIRING.includes(name)) expect(delivered).toBeGreaterThanOrEqual(25);
  });

  test('gives up with a reason when the other end falls silent', async () => {
    let heard = 0;
    const { file, sender, receiver, clock } = await transfer(name, awkwardBytes(60_000), {
      alter: (bytes) => ((heard += bytes.length) > 9000 ? Buffer.alloc(0) : bytes),
    });
    expect([file, sender.succeeded, receiver.succeeded]).toEqual([undefined, false, false]);
    expect(receiver.failure).toBeTruthy();
    expect(clock.now()).toBeLessThan(300_000);
  });

  test.each(['sender', 'receiver'])('ends promptly at both ends when the %s cancels', async (who) => {
    const { file, sender, receiver, clock } = await transfer(name, awkwardBytes(200_000), {
      prepare: (line) => line.clock.after(3000, () => line[who].cancel()),
    });
    expect([file, sender.succeeded, receiver.succeeded]).toEqual([undefined, false, false]);
    if (name !== 'bplus' || who !== 'sender') expect(clock.now()).toBeLessThan(15_000);
  });
});

test('Kermit finds parity by itself and prefixes the eighth bit', async () => {
  const evenParity = (bytes) =>
    bytes.map((byte) => (byte & 0x7f) | (([...(byte & 0x7f).toString(2)].filter(Number).length % 2) << 7));
  const { isRight, why } = await transfer('kermit', awkwardBytes(5000), {
    alter: evenParity,
    prepare: ({ sender }) => (sender.settings.stripParity = true),
  });
  expect(isRight, why).toBe(true);
});

test.each([1, 2, 3])('Kermit works with block check %i, short packets and no window', async (kermitCheck) => {
  expect(
    (
      await transfer('kermit', awkwardBytes(3000), {
        settings: { kermitCheck, kermitPacket: 80, kermitWindow: 1 },
      })
    ).isRight,
  ).toBe(true);
});

test("Kermit obeys SET's mark, padding and handshake", async () => {
  const prepare = ({ sender, receiver }) => {
    sender.kermit = { send: { mark: 2, padding: 3, padByte: 0x7f }, receive: {}, handshake: 0x11 };
    receiver.kermit = { send: {}, receive: { mark: 2 } };
  };
  const alter = (bytes, side) => (side === 1 ? Buffer.concat([bytes, Buffer.of(0x11)]) : bytes);
  const { isRight, sentBy, sender } = await transfer('kermit', awkwardBytes(2000), { prepare, alter });
  expect([isRight, ...sentBy(sender).subarray(0, 4)]).toEqual([true, 0x7f, 0x7f, 0x7f, 2]);
});

test.each([{ zmodemEscape: true }, { zmodemBlock: 8192 }, { zmodemWindow: 2048 }])(
  'Zmodem works with %o',
  async (settings) => {
    const { isRight, sentBy, sender } = await transfer('zmodem', awkwardBytes(50_000), { settings });
    expect(isRight).toBe(true);
    expect(sentBy(sender).includes(0x01)).toBe(!settings.zmodemEscape);
  },
);

test('Zmodem sends smaller subpackets when errors are frequent', async () => {
  const { isRight, sender } = await transfer('zmodem', awkwardBytes(40_000), { noise: 1e-3 });
  expect([isRight, sender.files[0].blockSize < 512]).toEqual([true, true]);
});

test.each([
  ['auto', [false, false]],
  ['all', [false, false]],
  ['cautious', [true, false]],
  ['minimal', [true, true]],
])(
  'Kermit with prefixing %s sends only the controls that it should, through noise',
  async (kermitPrefixing, bare) => {
    const { isRight, sentBy, sender } = await transfer('kermit', awkwardBytes(20_000), {
      noise: 1e-4,
      settings: { kermitPrefixing },
    });
    expect([isRight, ...[0x02, 0x1a, 0x03, 0x11, 0x93].map((byte) => sentBy(sender).includes(byte))]).toEqual(
      [true, ...bare, false, false, false],
    );
  },
);
