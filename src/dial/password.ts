import { execFile } from 'node:child_process';
import { Failure } from '../base/errors.js';
import { shellWords } from '../base/shell.js';
import type { Entry } from './entry.js';

const COMMAND_PATIENCE_MS = 120_000;

/** The entry's password, from wherever it keeps it; empty if it has none. */
export async function passwordOf({
  name,
  password = '',
  passwordEnv,
  passwordCommand,
}: Entry): Promise<string> {
  if (passwordEnv) {
    const value = process.env[passwordEnv];
    if (value === undefined)
      throw new Failure(`The password of ${name} is in the variable ${passwordEnv}, which is not set.`);
    return value;
  }
  if (!passwordCommand) return password;
  const [shell, ...args] = shellWords(passwordCommand);
  return new Promise((resolve, reject) => {
    const child = execFile(shell, args, { timeout: COMMAND_PATIENCE_MS }, (error, output) => {
      // Neither the command nor what it printed is repeated: either may hold the password.
      if (error) reject(new Failure(`The password-command of ${name} failed.`));
      else resolve(output.split(/\r?\n/)[0]);
    });
    child.stdin?.end();
  });
}
