// Installs what is missing and builds what is stale, so that `npm start` and `npm test` work on a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** Output goes to standard error: `npm pack` prints its file name on standard output. */
function run(program, args) {
  const shell = process.platform === 'win32' && program === 'npm';
  const { status } = spawnSync(program, args, { stdio: ['ignore', 2, 2], shell });
  if (status !== 0) process.exit(status ?? 1);
}

const packages = Object.keys({ ...manifest.dependencies, ...manifest.devDependencies });
if (packages.some((name) => !existsSync(join('node_modules', name, 'package.json')))) {
  // A global install from a git URL runs this with `global` set and without development dependencies.
  run('npm', 'install --global=false --prefix . --include=dev --ignore-scripts --no-save'.split(' '));
}

const program = manifest.bin.rbcomm;
const inputs = ['src', 'grammar', '.config'].flatMap((folder) => [
  folder,
  ...readdirSync(folder, { recursive: true }).map((file) => join(folder, file)),
]);
const builtAt = existsSync(program) ? statSync(program).mtimeMs : 0;
if (inputs.some((file) => statSync(file).mtimeMs > builtAt)) await import('./build.js');
