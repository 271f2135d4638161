import { CORPUS, lacks, PEERS } from './peers.js';

export default function announceSkips() {
  const missing = Object.entries(PEERS).flatMap(([program, name]) => (lacks(program) ? name : []));
  if (missing.length > 0 && process.env.CI)
    throw new Error(`These Debian packages are missing: ${missing.join(' ')}`);
  if (missing.length > 0)
    console.warn(`Skipping the tests that need these Debian packages: ${missing.join(' ')}`);
  if (!CORPUS)
    console.warn('Skipping the tests of the outside corpus, since RBCOMM_CORPUS does not name a folder.');
}
