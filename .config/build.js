// Builds dist/. The program is one CommonJS bundle because loading it file by file would triple its start-up time.
import { buildSync } from 'esbuild';
import { chmodSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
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

buildSync({
  entryPoints: ['src/cli/main.ts'],
  outfile: 'dist/cli/main.js',
  bundle: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20',
  external: ['chokidar', 'blessed'],
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'moduleUrl' },
  banner: {
    js: '#!/usr/bin/env node\n"use strict";const moduleUrl = require("node:url").pathToFileURL(__filename).href;',
  },
});
chmodSync('dist/cli/main.js', 0o755);
