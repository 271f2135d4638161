import { readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Failure } from '../base/errors.js';
import { takeLock } from '../base/lock-file.js';

function describeProcess(pid: number): string {
  try {
    return `${readFileSync(`/proc/${pid}/comm`, 'utf8').trim()} (process ${pid})`;
  } catch {
    return pid > 0 ? `process ${pid}` : 'another program';
  }
}

/** Who has the device under flock, as far as the system will say. */
export function flockHolder(device: string): string {
  try {
    const { ino } = statSync(device);
    const lock = new RegExp(`FLOCK\\s+\\w+\\s+\\w+\\s+(\\d+)\\s+\\w+:\\w+:${ino}\\s`);
    return describeProcess(Number(lock.exec(readFileSync('/proc/locks', 'utf8'))?.[1] ?? 0));
  } catch {
    return describeProcess(0);
  }
}

/** Takes the UUCP lock that minicom and Kermit look for, and returns how to release it. */
export function lockPort(device: string): () => void {
  let lock: ReturnType<typeof takeLock>;
  let path: string;
  try {
    const name = realpathSync(device)
      .replace(/^\/dev\//, '')
      .replaceAll('/', '_');
    path = join(process.env.RBCOMM_LOCK_DIR || '/var/lock', `LCK..${name}`);
    lock = takeLock(path);
  } catch {
    // With no lock folder to write in, flock alone holds the port.
    return () => {};
  }
  if (typeof lock !== 'number') return lock;
  throw new Failure(`Cannot open ${device}: ${describeProcess(lock)} is using it, according to ${path}.`);
}
