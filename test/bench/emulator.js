import { join } from 'node:path';
import xterm from '@xterm/headless';
import { buildSync } from 'esbuild';
import { FOLDER, LINES, MB, medians, report, ROOT, text } from './support.js';

const SIZE = 16 * MB;
const CHUNK = 1 << 16;

export async function emulator() {
  const outfile = join(FOLDER, 'terminal.mjs');
  buildSync({
    entryPoints: [join(ROOT, 'src/terminal/terminal.ts')],
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
  });
  const { Terminal } = await import(outfile);
  const ours = (chunks) => {
    const terminal = new Terminal({ columns: 80, rows: 24 });
    for (const chunk of chunks) terminal.write(chunk);
  };
  const theirs = (chunks) => {
    const terminal = new xterm.Terminal({ cols: 80, rows: 24, scrollback: 1000 });
    for (const chunk of chunks) terminal.write(chunk);
    return new Promise((done) => terminal.write('', done));
  };
  for (const [kind, line] of Object.entries(LINES)) {
    const bytes = text(SIZE, line);
    const chunks = Array.from({ length: Math.ceil(bytes.length / CHUNK) }, (_, n) =>
      bytes.subarray(n * CHUNK, (n + 1) * CHUNK),
    );
    const [own, other] = await medians([ours, theirs], 7, async (run) => {
      const began = performance.now();
      await run(chunks);
      return bytes.length / 1000 / (performance.now() - began);
    });
    report(`emulator alone, ${kind}`, 'MB/s', own, { 'xterm.js': other });
  }
}
