// Builds dist/. The program is bundled because loading it file by file would triple its start-up time.
import { buildSync } from 'esbuild';
import { chmodSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import peggy from 'peggy';

rmSync('dist', { recursive: true, force: true });
mkdirSync('dist/grammar', { recursive: true });
for (const file of readdirSync('grammar')) {
  const options = { output: 'source', format: 'commonjs', grammarSource: file };
  const parser = peggy.generate(readFileSync(`grammar/${file}`, 'utf8'), options);
  writeFileSync(`dist/grammar/${basename(file, '.peggy')}.cjs`, parser);
}

buildSync({
  entryPoints: ['src/cli/main.ts'],
  outdir: 'dist/cli',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  packages: 'external',
});
chmodSync('dist/cli/main.js', 0o755);
