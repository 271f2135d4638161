import { closeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { Failure, reasonOf, UsageError } from '../base/errors.js';
import { printable } from '../base/format.js';
import { SettingError } from '../base/settings.js';

/** These have the command lines of other programs, and read their own. */
const DRIVERS = new Map([
  ['kermit', () => import('./kermit.js')],
  ['dsz', () => import('./dsz.js')],
  ['superk', () => import('./superk.js')],
]);
const TERMINALS = [0, 1, 2].filter((fd) => isatty(fd));
const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGTERM: 15 };

/** The message is printed last, once every other exit handler has put the user's terminal back. */
function fail(error: unknown): never {
  const isKnown = error instanceof Failure || error instanceof SettingError;
  const message = isKnown
    ? error.message
    : `rbcomm stopped on an error of its own: ${process.env.RBCOMM_DEBUG ? (error as Error).stack : reasonOf(error)}`;
  process.on('exit', () => process.stderr.write(`${message.split('\n').map(printable).join('\n')}\n`));
  process.exit(error instanceof UsageError || error instanceof SettingError ? 2 : 1);
}

/** Node aborts, with a core dump, if it cannot restore the modes of a terminal that has hung up. */
function closeLostTerminals(): void {
  for (const fd of TERMINALS) if (!isatty(fd)) closeSync(fd);
}

async function main(args: string[]): Promise<number> {
  const driver = DRIVERS.get(args[0]);
  return driver ? (await driver()).main(args.slice(1)) : (await import('./program.js')).runCommandLine(args);
}

process.on('uncaughtException', fail);
process.once('exit', closeLostTerminals);
for (const [signal, number] of Object.entries(SIGNALS)) process.on(signal, () => process.exit(128 + number));
main(process.argv.slice(2)).then((status) => process.exit(status), fail);
