import type { FSWatcher } from 'chokidar';
import { Alarm, type Clock } from '../base/clock.js';

/** Editors write a file in several steps. */
const SETTLE_MS = 80;

/**
 * Calls back when one of the files is saved, until the returned function is called.
 * Their folders are not watched: a log growing in one would cost a scan for every write.
 */
export function watchFiles(paths: readonly string[], clock: Clock, onChange: () => void): () => void {
  const settled = new Alarm(clock, onChange);
  // One watcher a file, since chokidar waits for a removed file to return only if it is the only one.
  const watchers = paths.map(async (path): Promise<FSWatcher> => {
    const { watch } = await import('chokidar');
    return watch(path, { ignoreInitial: true })
      .on('all', (event) => event !== 'unlink' && settled.set(SETTLE_MS))
      .on('error', () => {});
  });
  return () => {
    settled.cancel();
    for (const watcher of watchers) void watcher.then((started) => started.close());
  };
}
