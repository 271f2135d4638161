// Builds dist/. Start-up time decides its shape: one bundle, compiled ahead, behind a small launcher.
import { build } from 'esbuild';
import { isAscii } from 'node:buffer';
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

/** Modules that cost milliseconds to load and are seldom needed, with the functions that are used. */
const LOADED_ON_USE = {
  child_process: ['spawn', 'spawnSync', 'execFile'],
  readline: ['createInterface'],
  zlib: ['crc32'],
  './commo/compile.js': ['compileCommo'],
  './kermit/compile.js': ['compileKermit'],
  './rbcomm/compile.js': ['compileRbcomm'],
  './winqvt.js': ['compileWinqvt'],
};

/** The source that takes the place of a module, if any does. */
function standInFor(path, importer) {
  const functions = LOADED_ON_USE[path.replace('node:', '')];
  if (functions) {
    const exports = functions.map(
      (name) => `export const ${name} = (...args) => (loaded ??= require('${path}')).${name}(...args);`,
    );
    return `let loaded;\n${exports.join('\n')}`;
  }
  // serialport's tracing.
  if (path === 'debug') return 'module.exports = () => () => {};';
  // blessed's painter needs none of its widgets, terminfo or input, and its colour tables only for few colours.
  if (!/blessed.lib.widgets.screen/.test(importer) || path === './node') return undefined;
  return path === '../colors'
    ? "exports.reduce = (colour, total) => total > 16 ? colour : require('blessed/lib/colors.js').reduce(colour, total);"
    : 'module.exports = {};';
}

const leanStart = {
  name: 'lean-start',
  setup(bundler) {
    bundler.onResolve({ filter: /./, namespace: 'file' }, ({ path, importer, resolveDir }) => {
      // The native part of serialport must stay beside its binaries.
      if (path === './serialport-bindings')
        return { path: '@serialport/bindings-cpp/dist/serialport-bindings.js', external: true };
      const contents = standInFor(path, importer);
      return contents && { path, namespace: 'stand-in', pluginData: { contents, resolveDir } };
    });
    bundler.onLoad({ filter: /./, namespace: 'stand-in' }, ({ pluginData }) => pluginData);
  },
};

await build({
  entryPoints: ['src/cli/main.ts'],
  outfile: 'dist/cli/program.js',
  bundle: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20',
  external: ['chokidar'],
  minifyWhitespace: true,
  minifySyntax: true,
  minifyIdentifiers: !process.env.RBCOMM_DEBUG,
  lineLimit: 200,
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'launcherUrl' },
  banner: { js: '(function (require, launcherUrl) {"use strict";' },
  footer: { js: '})' },
  plugins: [leanStart],
  logLevel: 'error',
});

if (!isAscii(readFileSync('dist/cli/program.js')))
  throw new Error('The bundle must be ASCII; write the character as an escape.');
copyFileSync('.config/launcher.cjs', 'dist/cli/main.js');
chmodSync('dist/cli/main.js', 0o755);

// The rehearsal opens a pseudo-terminal as a port, shows a word, and leaves. If it cannot, the program only starts a little slower.
try {
  const { spawn } = await import('node-pty');
  const env = { PATH: process.env.PATH, RBCOMM_REHEARSAL: '1', RBCOMM_LOCK_DIR: 'dist' };
  const line = spawn('sleep', ['10']);
  const rehearsal = spawn(
    process.execPath,
    ['dist/cli/main.js', '-Ddist', line.ptsName, '--log', '/dev/null'],
    { env },
  );
  rehearsal.onData((text) => {
    if (text.includes('Open')) line.write('\x1b[1mready\r\n');
    if (text.includes('ready')) rehearsal.write('\x1bx');
  });
  rehearsal.onExit(() => line.kill());
  setTimeout(() => rehearsal.kill('SIGKILL'), 10_000).unref();
  await new Promise((exited) => rehearsal.onExit(exited));
} catch (error) {
  console.error(`The start-up cache was not made: ${error.message}`);
}
