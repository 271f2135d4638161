import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { errorCode } from './errors.js';

/** A lock with no process number in it yet is being written, unless it is older than this. */
const WRITING_MS = 2000;

/** A killed process still answers signals until its parent collects it, which in a container may be never. */
function isZombie(pid: number): boolean {
  try {
    return /\) Z [^)]*$/.test(readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch {
    return false;
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0) && !isZombie(pid);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** The living process that holds a lock file; 0 if that is not known yet. */
function holderOf(path: string): number | undefined {
  try {
    const bytes = readFileSync(path);
    const digits = /^\s*(\d+)/.exec(bytes.toString('latin1'))?.[1];
    // Old UUCP stored the number in binary.
    const pid = digits ? Number(digits) : bytes.length === 4 ? bytes.readInt32LE() : 0;
    if (pid > 0) return isAlive(pid) ? pid : undefined;
    return Date.now() - statSync(path).mtimeMs < WRITING_MS ? 0 : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Takes a lock file in UUCP's form, clearing one whose process has died. Returns how to release it, or the number of
 * the process that holds it. Throws if the folder cannot be written.
 */
export function takeLock(path: string): (() => void) | number {
  for (let tries = 0; ; tries++) {
    try {
      writeFileSync(path, `${String(process.pid).padStart(10)}\n`, { flag: 'wx', mode: 0o644 });
      break;
    } catch (error) {
      const holder = holderOf(path);
      if (holder !== undefined) return holder;
      if (errorCode(error) !== 'EEXIST' || tries > 10) throw error;
      // The holder may have let go since, and another taken the lock.
      if (holderOf(path) === undefined && statSync(path, { throwIfNoEntry: false }))
        rmSync(path, { force: true });
    }
  }
  const release = (): void => {
    process.off('exit', release);
    if (holderOf(path) === process.pid) rmSync(path, { force: true });
  };
  process.on('exit', release);
  return release;
}
