// Whole processes, sender joined to receiver.
import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { ENV, FOLDER, MB, medians, peakMemory, RBCOMM, report } from './support.js';

const OURS = RBCOMM.join(' ');
const INBOX = join(FOLDER, 'inbox');
const FILE = join(FOLDER, 'file.bin');
const ZMODEM = [
  [`${OURS} send ${FILE}`, `${OURS} receive`],
  [`sz -q ${FILE}`, 'rz -q'],
];
const KERMIT = [
  [`${OURS} send --protocol kermit ${FILE}`, `${OURS} receive --protocol kermit`],
  [`kermit -Y -q -i -C "set delay 0" -s ${FILE}`, 'kermit -Y -q -i -r'],
];
const C_KERMIT_BY_TCP = (command) =>
  `kermit -Y -q -B -i -C "set host 127.0.0.1 PORT /raw-socket,${command},exit"`;
const KERMIT_BY_TCP = [
  KERMIT[0].map((command) => `${command} --link tcp://127.0.0.1:PORT`),
  [C_KERMIT_BY_TCP(`send ${FILE}`), C_KERMIT_BY_TCP('receive')],
];
const LINE_RATE = 11_520;

function shell(command, stdio) {
  return spawn('sh', ['-c', `exec ${command}`], { cwd: INBOX, env: ENV, stdio: [...stdio, 'ignore'] });
}

/** Runs the processes that `start` starts, checks the file, and returns the seconds and their largest peak of memory. */
async function timed(start) {
  rmSync(INBOX, { recursive: true, force: true });
  mkdirSync(INBOX);
  const began = performance.now();
  const children = await start();
  let memory = 0;
  const watch = setInterval(() => {
    for (const { pid } of children)
      try {
        memory = Math.max(memory, peakMemory(pid));
      } catch {
        /* It has ended. */
      }
  }, 100);
  await Promise.all(children.map((child) => once(child, 'exit')));
  const seconds = (performance.now() - began) / 1000;
  clearInterval(watch);
  if (spawnSync('cmp', ['-s', FILE, join(INBOX, 'file.bin')]).status !== 0)
    throw new Error('The file did not arrive whole.');
  return { seconds, memory };
}

function bySockets([send, receive]) {
  const sender = shell(send, ['pipe', 'pipe']);
  return [sender, shell(receive, [sender.stdout, sender.stdin])];
}

function byTerminals(commands) {
  const ends = commands.map(
    (command, n) => (
      writeFileSync(join(FOLDER, `${n}.sh`), `exec ${command}`),
      `EXEC:'sh ../${n}.sh',pty,setsid,ctty,raw,echo=0`
    ),
  );
  return [shell(`socat -b65536 -t0.05 ${ends.map((end) => `"${end}"`).join(' ')}`, ['ignore', 'ignore'])];
}

/** Both call this process on loopback, which joins them. */
async function byTcp(commands) {
  const ends = [];
  const server = createServer({ noDelay: true }, (socket) => {
    if (ends.push(socket.on('error', () => {})) < 2) return;
    ends[0].pipe(ends[1]).pipe(ends[0]);
    server.close();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return commands.map((command) =>
    shell(command.replace('PORT', server.address().port), ['ignore', 'ignore']),
  );
}

/** Through this process, which hands each direction to `carry`. */
function byRelay([send, receive], carry) {
  const children = [send, receive].map((command) => shell(command, ['pipe', 'pipe']));
  children.forEach((child, n) =>
    carry(
      child.stdout,
      children[1 - n].stdin.on('error', () => {}),
      n,
    ),
  );
  return children;
}

/** 115200 bits a second behind a 4 KB buffer, with one byte in 5000 changed. */
function noisyLine(from, to, seed) {
  let [state, queue, last] = [seed + 1, Buffer.alloc(0), performance.now()];
  from.on('data', (bytes) => (queue = Buffer.concat([queue, bytes])).length > 4096 && from.pause());
  const timer = setInterval(() => {
    const count = Math.floor(((performance.now() - last) * LINE_RATE) / 1000);
    last += (count * 1000) / LINE_RATE;
    to.write(
      queue
        .subarray(0, count)
        .map((byte) => ((state = (state * 48271) % 0x7fffffff) % 5000 === 0 ? byte ^ 0x21 : byte)),
    );
    if ((queue = queue.subarray(count)).length <= 4096) from.resume();
  }, 5).unref();
  to.on('close', () => clearInterval(timer));
}

export const TRANSFER_BENCHMARKS = {
  async zmodem() {
    writeFileSync(FILE, randomBytes(200 * MB));
    const [ours, lrzsz] = await medians(
      ZMODEM,
      5,
      async (pair) => 200 / (await timed(() => bySockets(pair))).seconds,
    );
    report('Zmodem, 200 MB', 'MB/s', ours, { lrzsz });
    const [own, theirs] = await medians(ZMODEM, 1, async (pair) => {
      let count = 0;
      await timed(() =>
        byRelay(pair, (from, to) => from.on('data', ({ length }) => (count += length)).pipe(to)),
      );
      return count - 200 * MB;
    });
    report('  bytes on the wire beyond the file', 'KB', own / 1000, { lrzsz: theirs / 1000 });
    report('  peak memory', 'MB', (await timed(() => bySockets(ZMODEM[0]))).memory);
    const [onTerminals, peer] = await medians(
      ZMODEM,
      3,
      async (pair) => 200 / (await timed(() => byTerminals(pair))).seconds,
    );
    report('Zmodem, 200 MB, on terminals', 'MB/s', onTerminals, { lrzsz: peer });
  },
  async kermit() {
    writeFileSync(FILE, randomBytes(200 * MB));
    const [ours, theirs] = await medians(
      KERMIT,
      3,
      async (pair) => 200 / (await timed(() => byTerminals(pair))).seconds,
    );
    report('Kermit, 200 MB, on terminals', 'MB/s', ours, { 'C-Kermit': theirs });
    const [own, other] = await medians(
      KERMIT_BY_TCP,
      3,
      async (pair) => 200 / (await timed(() => byTcp(pair))).seconds,
    );
    report('Kermit, 200 MB, over TCP', 'MB/s', own, { 'C-Kermit': other });
    report('  peak memory', 'MB', (await timed(() => byTcp(KERMIT_BY_TCP[0]))).memory);
  },
  async noise() {
    writeFileSync(FILE, randomBytes(60_000));
    const [ours, lrzsz] = await medians(
      ZMODEM,
      1,
      async (pair) => 60 / (await timed(() => byRelay(pair, noisyLine))).seconds,
    );
    report('Zmodem on a noisy 115200 line', 'KB/s', ours, { lrzsz });
  },
};
