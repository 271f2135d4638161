// Speed and memory, each beside a peer in the same run. `npm run bench -- flood start` runs only those.
import { emulator } from './emulator.js';
import { SCREEN_BENCHMARKS } from './screen.js';
import { TRANSFER_BENCHMARKS } from './transfer.js';

const BENCHMARKS = { ...SCREEN_BENCHMARKS, emulator, ...TRANSFER_BENCHMARKS };
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
for (const name of names) {
  if (!Object.hasOwn(BENCHMARKS, name)) throw new Error(`Choose from: ${Object.keys(BENCHMARKS).join(' ')}`);
  await BENCHMARKS[name]();
}
process.exit(0);
