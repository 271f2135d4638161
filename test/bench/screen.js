// Comm programs on a pseudo-terminal, with another pseudo-terminal as their serial line.
import { spawn } from 'node:child_process';
import { closeSync, readFileSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import pty from 'node-pty';
import {
  ENV,
  FOLDER,
  LINES,
  MB,
  median,
  medians,
  peakMemory,
  RBCOMM,
  report,
  sleep,
  text,
} from './support.js';

const FLOOD = join(FOLDER, 'flood');
const LOG = join(FOLDER, 'flood.log');
const PROGRAMS = {
  rbcomm: (port) => [...RBCOMM, port, '--log', LOG],
  minicom: (port) => ['minicom', '-o', '-c', 'on', '-D', port],
  picocom: (port) => ['picocom', '-q', '-b', '115200', port],
  whens: (port) => [...PROGRAMS.rbcomm(port), '-Mwhens'],
  unlogged: (port) => [...RBCOMM, port],
};

/** Starts a program, and resolves once it has drawn something that came on its line. */
async function open(name) {
  const line = pty.native.open(80, 24);
  await new Promise((done) => spawn('stty', ['-F', line.pty, 'raw', '-echo']).on('exit', done));
  const [program, ...args] = PROGRAMS[name](line.pty);
  const began = performance.now();
  const child = pty.spawn(program, args, {
    name: 'xterm',
    cols: 80,
    rows: 24,
    cwd: FOLDER,
    env: ENV,
    encoding: null,
  });
  let waiting;
  child.onData((bytes) => bytes.includes(waiting?.mark ?? '\0') && waiting?.resolve());
  // No text of the flood, and no sequence of any of the programs, holds the marks.
  const drawn = (mark) => new Promise((resolve) => (waiting = { mark, resolve }));
  let isUp = false;
  const up = drawn('&').then(() => {
    isUp = true;
    return performance.now() - began;
  });
  while (!isUp) await sleep(writeSync(line.master, '&'));
  const helpers = [];
  return {
    child,
    drawn,
    startMs: await up,
    onLine: (command) =>
      helpers.push(spawn('sh', ['-c', command], { stdio: [line.master, line.master, 'ignore'] })),
    async close() {
      for (const helper of helpers) helper.kill('SIGKILL');
      await new Promise((exited) => (child.onExit(exited), child.kill('SIGKILL')));
      [line.master, line.slave].forEach((fd) => closeSync(fd));
      rmSync(LOG, { force: true });
    },
  };
}

async function using(name, measure) {
  const session = await open(name);
  return Promise.resolve(measure(session)).finally(() => session.close());
}

async function flood(session, times, mark = '%') {
  const began = performance.now();
  session.onLine(`cat ${Array(times).fill(FLOOD).join(' ')}; printf '%s' '${mark}'`);
  await session.drawn(mark);
  return (16 * times * 1000) / (performance.now() - began);
}

async function echoMs(session) {
  const times = [];
  session.onLine('exec cat');
  for (let n = 0; n < 200; n++) {
    await sleep(n > 0 ? 20 : 300);
    const began = performance.now();
    session.child.write('%+'[n % 2]);
    await session.drawn('%+'[n % 2]);
    times.push(performance.now() - began);
  }
  return median(times);
}

async function bareNodeMs() {
  const began = performance.now();
  await new Promise((exited) => pty.spawn(process.execPath, ['-e', '0'], { env: ENV }).onExit(exited));
  return performance.now() - began;
}

writeFileSync(FLOOD, text(16 * MB, LINES.coloured));
writeFileSync(
  join(FOLDER, 'whens.mac'),
  `OnLoad {\n${Array.from({ length: 100 }, (_, n) => `WHEN 0 "device ${n} failed"\nBEEP\n`).join('')}}\n`,
);

export const SCREEN_BENCHMARKS = {
  async flood() {
    const [ours, whens, minicom, picocom] = await medians(
      ['rbcomm', 'whens', 'minicom', 'picocom'],
      5,
      (name) => using(name, (session) => flood(session, name === 'minicom' ? 1 : 4)),
    );
    report('flood on screen, with log', 'MB/s', ours, { minicom, picocom });
    report('the same with 100 WHENs', 'MB/s', whens, { 'with none': ours });
  },
  async echo() {
    const [ours, minicom] = await medians(['rbcomm', 'minicom'], 1, (name) => using(name, echoMs));
    report('key to echo drawn', 'ms', ours, { minicom });
  },
  async start() {
    const [ours, node] = await medians(['rbcomm', 'node'], 21, (name) =>
      name === 'node' ? bareNodeMs() : using(name, ({ startMs }) => startMs),
    );
    report('start to first byte drawn', 'ms', ours, { 'node -e 0': node });
  },
  memory: () =>
    using('unlogged', async (session) => {
      const { pid } = session.child;
      await flood(session, 1);
      const early = peakMemory(pid);
      await flood(session, 63, '+');
      report('peak memory after 1 GB of flood', 'MB', peakMemory(pid), { 'after 16 MB': early });
      await sleep(12_000);
      const cpuMs = () => Number(readFileSync(`/proc/${pid}/schedstat`, 'utf8').split(' ')[0]) / 1e6;
      const before = cpuMs();
      await sleep(5000);
      report('processor time in 5 idle seconds', 'ms', cpuMs() - before);
    }),
};
