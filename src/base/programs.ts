import { spawn, type StdioOptions } from 'node:child_process';
import { constants } from 'node:os';
import { errorCode, Failure, reasonOf } from './errors.js';

export function cannotRun(program: string, error: unknown): Failure {
  return new Failure(
    `Cannot run ${program}: ${errorCode(error) === 'ENOENT' ? 'it is not installed' : reasonOf(error)}.`,
  );
}

/** Resolves to the exit status, as a shell would give it; with `detached`, to 0 as soon as it has started. */
export function runProgram(
  [program, ...args]: string[],
  stdio: StdioOptions,
  detached = false,
): Promise<number> {
  return new Promise<number>((resolve, reject) => {
    const child = spawn(program, args, { stdio, detached }).on('error', reject);
    if (detached) child.on('spawn', () => resolve(0)).unref();
    else child.on('exit', (status, signal) => resolve(status ?? 128 + constants.signals[signal!]));
  }).catch((error: unknown) => Promise.reject(cannotRun(program, error)));
}
