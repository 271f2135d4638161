// Builds dist/. Start-up time decides its shape: one bundle, compiled ahead, behind a small launcher.
import { build } from 'esbuild';
import {
  chmodSync,
  copyFileSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { basename } from 'node:path';

import peggy from 'peggy';

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist/grammar', { recursive: true });
writeFileSync('dist/package.json', '{ "type": "commonjs" }\n');
for (const file of readdirSync('grammar')) {
  const options = { output: 'source', format: 'commonjs', grammarSource: file };
  const parser = peggy.generate(readFileSync(`grammar/${file}`, 'utf8'), options);
  writeFileSync(`dist/grammar/${basename(file, '.peggy')}.cjs`, parser);
}

/** Node's modules that cost milliseconds to load and are seldom needed, with the functions that are used. */
const LOADED_ON_USE = {
  'node:child_process': ['spawn', 'spawnSync', 'execFile'],
  'node:readline': ['createInterface'],
  'node:zlib': ['crc32'],
};

const leanStart = {
  name: 'lean-start',
  setup(bundler) {
    bundler.onResolve({ filter: /./ }, ({ path, importer, namespace }) => {
      if (namespace === 'on-use') return { path, external: true };
      if (LOADED_ON_USE[path]) return { path, namespace: 'on-use' };
      // The native part of serialport must stay beside its binaries.
      if (path === './serialport-bindings')
        return { path: '@serialport/bindings-cpp/dist/serialport-bindings.js', external: true };
      if (path === 'child_process') return { path: 'node:child_process', namespace: 'on-use' };
      // blessed's painter needs none of its widgets, terminfo or input; see src/ui/canvas.ts.
      if (/blessed.lib.widgets.screen/.test(importer) && !/colors|node$/.test(path))
        return { path, namespace: 'left-out' };
    });
    bundler.onLoad({ filter: /./, namespace: 'left-out' }, () => ({ contents: 'module.exports = {};' }));
    bundler.onLoad({ filter: /./, namespace: 'on-use' }, ({ path }) => ({
      contents: `let loaded;\n${LOADED_ON_USE[path].map((name) => `export const ${name} = (...args) => (loaded ??= require('${path}')).${name}(...args);`).join('\n')}`,
    }));
  },
};

await build({
  entryPoints: ['src/cli/main.ts'],
  outfile: 'dist/cli/program.js',
  bundle: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20',
  external: ['chokidar', 'supports-color'],
  minifyWhitespace: true,
  lineLimit: 200,
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'launcherUrl' },
  banner: { js: '(function (require, launcherUrl) {"use strict";' },
  footer: { js: '})' },
  plugins: [leanStart],
  logLevel: 'error',
});

copyFileSync('.config/launcher.cjs', 'dist/cli/main.js');
chmodSync('dist/cli/main.js', 0o755);

// The rehearsal opens a terminal and leaves. If it cannot, the program only starts a little slower.
try {
  const { spawn } = await import('node-pty');
  const env = { PATH: process.env.PATH, RBCOMM_REHEARSAL: '1' };
  const rehearsal = spawn(process.execPath, ['dist/cli/main.js', '-Ddist', 'exec:echo'], { env });
  rehearsal.onData((text) => text.includes('ended') && rehearsal.write('\x1bx'));
  setTimeout(() => rehearsal.kill('SIGKILL'), 10_000).unref();
  await new Promise((exited) => rehearsal.onExit(exited));
} catch (error) {
  console.error(`The start-up cache was not made: ${error.message}`);
}
