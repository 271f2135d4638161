import { dirname, resolve } from 'node:path';
import { Alarm, type Clock } from '../base/clock.js';

/** Editors write a file in several steps. */
const SETTLE_MS = 80;

/** Calls back when one of the files is saved, until the returned function is called. */
export function watchFiles(paths: readonly string[], clock: Clock, onChange: () => void): () => void {
  const files = new Set(paths.map((path) => resolve(path)));
  const folders = new Set([...files].map(dirname));
  const settled = new Alarm(clock, onChange);
  // The folders are watched, since a file that is saved by renaming is a new file.
  const watcher = import('chokidar').then(({ watch }) =>
    watch([...folders], {
      depth: 0,
      ignoreInitial: true,
      ignored: (path) => !files.has(path) && !folders.has(path),
    })
      .on('all', (event) => event !== 'unlink' && settled.set(SETTLE_MS))
      .on('error', () => {}),
  );
  return () => {
    settled.cancel();
    void watcher.then((started) => started.close());
  };
}
