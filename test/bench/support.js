import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const RBCOMM = [process.execPath, join(ROOT, 'dist/cli/main.js')];
export const FOLDER = mkdtempSync(join(tmpdir(), 'rbcomm-bench-'));
export const ENV = {
  PATH: process.env.PATH,
  HOME: FOLDER,
  XDG_CONFIG_HOME: FOLDER,
  RBCOMM_LOCK_DIR: FOLDER,
  LANG: 'C.UTF-8',
};
process.on('exit', () => rmSync(FOLDER, { recursive: true, force: true }));

export const MB = 1e6;
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Measures each contestant in turn, round after round, so that a busy moment does not fall on one alone. */
export async function medians(contestants, rounds, measure) {
  const results = contestants.map(() => []);
  for (let round = 0; round < rounds; round++)
    for (const [n, contestant] of contestants.entries()) results[n].push(await measure(contestant));
  return results.map(median);
}

export function report(what, unit, ours, others = {}) {
  const figure = (value) => `${Number(value.toPrecision(3))} ${unit}`;
  const beside = Object.entries(others).map(
    ([name, value]) => `   ${name} ${figure(value)} (ratio ${(ours / value).toFixed(2)})`,
  );
  console.log(`${what.padEnd(38)}${figure(ours).padEnd(12)}${beside.join('')}`);
}

export function peakMemory(pid) {
  return (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024) / MB;
}

/** About `size` bytes of lines made by `line`. */
export function text(size, line) {
  const lines = [];
  for (let n = 0, length = 0; length < size; n++) length += lines[lines.push(line(n)) - 1].length;
  return Buffer.from(lines.join(''));
}

const WORDS =
  'usb device descriptor read eth0 link is up mounted filesystem with ordered data mode audit systemd started'.split(
    ' ',
  );
const words = (n) =>
  Array.from({ length: 4 + (n % 5) }, (_, i) => WORDS[(n * 7 + i * i * 3) % WORDS.length]).join(' ');

export const LINES = {
  plain: (n) => `[${(n / 997).toFixed(6).padStart(12)}] ${words(n)}\r\n`,
  coloured: (n) =>
    `\x1b[32m[${(n / 997).toFixed(6).padStart(12)}]\x1b[0m \x1b[1;3${n % 7}m${WORDS[n % 9]}:\x1b[0m ${words(n)}\r\n`,
  'full-screen': (n) => `\x1b[${1 + (n % 24)};${1 + (n % 11)}H\x1b[38;5;${n % 256}m${words(n)}\x1b[m\x1b[K`,
};
