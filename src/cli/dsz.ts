import { appendFileSync } from 'node:fs';
import { attempt, UsageError } from '../base/errors.js';
import { expandFileSpecs } from '../base/file-specs.js';
import { runDszCommand } from '../session/commands/transfer.js';
import { parseDsz } from '../transfer/dsz-command.js';
import { runDriver, wire } from './wiring.js';

const USAGE = `Usage: rbcomm dsz [port N|TARGET] [speed S] [handshake on|sw|off] [restrict] COMMAND [-options] [files]

  sz files           sb [-k] files        sx [-k] file       send by Z, Y or Xmodem
  rz [dir] [file]    rb [-g] [dir]        rx|rc [-g] file    receive
  t  terminal        o  drop DTR

  -r resume  -y overwrite  -n if newer  -p protect  -u delete once sent  -e escape  -wN window

With no port, standard input and output are the line. DSZLOG names the log.`;

export async function main(args: string[]): Promise<number> {
  if (args[0] === '--help' || args[0] === '-h') return (console.log(USAGE), 0);
  const command = parseDsz(args, process.env);
  const { action, port, settings } = command;
  if (action === 'serial-number') {
    const log = process.env.DSZLOG;
    if (log)
      attempt(`write ${log}`, () =>
        appendFileSync(log, 'v      0     0 bps    0 cps   0 errors     0    0 rbcomm -1\r\n'),
      );
    return 0;
  }
  if (action === 'terminal') {
    const set = Object.entries(settings).map(([name, value]) => `${name}=${value}`);
    return (await import('./terminal.js')).terminal(port, { set });
  }
  const { controller } = wire({ link: port }, settings);
  const hangUp = async (): Promise<boolean> => (await controller.commands.setModemLine('dtr', 'off'), true);
  try {
    if (action === 'send') expandFileSpecs(command.specs);
    return (
      (await runDriver(
        controller,
        port,
        action === 'hang-up' ? hangUp : () => runDszCommand(controller, command),
      )) && command.failureStatus
    );
  } catch (error) {
    if (error instanceof UsageError || command.failureStatus === 1) throw error;
    controller.session.seat.record((error as Error).message);
    return command.failureStatus;
  }
}
