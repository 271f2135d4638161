import { getSystemErrorMap } from 'node:util';

/** Something went wrong that the user can understand from the message alone. Exit status 1. */
export class Failure extends Error {}

/** The command line is wrong. Exit status 2. */
export class UsageError extends Failure {}

/** A fault at a place in a file, reported as compilers do. */
export class FileError extends Failure {
  constructor(file: string, line: number, column: number, problem: string) {
    super(`${file}:${line}:${column}: ${problem}`);
  }
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** The cause in words, without Node's codes and call names: "no such file or directory". */
export function reasonOf(error: unknown): string {
  if (error instanceof AggregateError) return reasonOf(error.errors[0]);
  if (!(error instanceof Error)) return String(error);
  if (errorCode(error) === 'EISDIR') return 'it is a folder';
  const { errno } = error as NodeJS.ErrnoException;
  return (errno !== undefined && getSystemErrorMap().get(errno)?.[1]) || error.message;
}

/** Runs `action`, turning a system error into "Cannot <what>: <cause>." */
export function attempt<T>(what: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof Failure ? error : new Failure(`Cannot ${what}: ${reasonOf(error)}.`);
  }
}
