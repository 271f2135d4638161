import { appendFileSync, constants, copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { basename, join } from 'node:path';
import { attempt, Failure, UsageError } from '../base/errors.js';
import type { Controller } from '../session/controller.js';
import { driverNamed, type Method } from '../session/methods.js';
import { receiveFiles, sendFiles } from '../session/transfers.js';
import { diskUpload } from '../transfer/disk-upload.js';
import type { Upload } from '../transfer/files.js';
import type { Direction, Job } from '../transfer/job.js';
import { protocolNamed } from '../transfer/protocols.js';
import {
  batchFolder,
  filesToSend,
  parseSuperk,
  pathHere,
  type SuperkCommand,
  superkLog,
  xferText,
} from '../transfer/superk-command.js';
import { SUPERK_NAMES, SUPERK_PROTOCOLS, superkStart, unpublished } from '../transfer/unpublished.js';
import { runDriver, wire } from './wiring.js';

const USAGE = `Usage: rbcomm superk [P#] [S#] [U#] [Lname] [Xname] [Nchar] [Wdir] R|S|T<protocol>[-options] [F files]

Protocols: X Xmodem  C Xmodem-CRC  Y Xmodem-1K  Q Xmodem-1K-G  W WXmodem  J Jmodem
Options:   s single file  y overwrite  a keep aborted  x extended log  d drop file name  r0-r2 resume

With no port, standard input and output are the line. Example: rbcomm superk SY-s F FILE.ZIP`;

function methodOf({ session }: Controller, { letter, single }: SuperkCommand, direction: Direction): Method {
  if (letter === 'N') throw new UsageError('Give a protocol letter after R or S: X, C, Y, Q, W or J.');
  const protocol = SUPERK_PROTOCOLS[letter];
  if (protocol && single) return protocolNamed(protocol);
  const driver =
    (protocol ? undefined : driverNamed(session.settings, SUPERK_NAMES[letter], direction)) ??
    driverNamed(session.settings, 'SuperK', direction);
  if (driver) return driver;
  throw protocol
    ? new Failure(`${unpublished("SuperK's batch header", 'SuperK').message} For one file, add -s.`)
    : unpublished(SUPERK_NAMES[letter]);
}

/** With a work folder, a copy is sent, and removed afterwards. */
function uploadsOf(command: SuperkCommand): Upload[] {
  const paths = filesToSend(command);
  const folder = command.workFolder && pathHere(command.workFolder);
  if (paths.length === 0 || (command.single && paths.length > 1))
    throw new UsageError(`Give ${command.single ? 'one file' : 'the files'} to send after F.`);
  if (command.keepsBatchList && paths.length > 1)
    attempt('write BATCHLST', () =>
      writeFileSync(`BATCHLST.${command.node}`, paths.map((path) => `${path}\r\n`).join('')),
    );
  return paths.map((path) => {
    if (!folder) return diskUpload(path);
    const copy = join(folder, basename(path));
    attempt(
      `copy ${path} to ${folder}`,
      () => (mkdirSync(folder, { recursive: true }), copyFileSync(path, copy, constants.COPYFILE_EXCL)),
    );
    process.on('exit', () => rmSync(copy, { force: true }));
    return diskUpload(copy);
  });
}

function keepRecords(job: Job, command: SuperkCommand): void {
  const { log, xferFile, files } = command;
  // Results are logged even if the transfer never began.
  if (job.files.length === 0 && files[0] && !job.succeeded) {
    job.begin(basename(pathHere(files[0])));
    job.end('failed');
  }
  if (log)
    attempt(`write ${log}`, () =>
      appendFileSync(pathHere(log), superkLog(job, command, userInfo().username)),
    );
  if (xferFile && job.files.length > 0)
    attempt(`write ${xferFile}`, () => writeFileSync(pathHere(xferFile), xferText(job, command)));
}

export async function main(args: string[]): Promise<number> {
  if (args[0] === '--help' || args[0] === '-h') return (console.log(USAGE), 0);
  const command = parseSuperk(args);
  const { direction, single, files } = command;
  const link = command.port?.replace(/^\d$/, 'COM$&');
  const options = { link, baud: command.speed?.toString(), flow: command.usesCts ? 'rtscts' : undefined };
  if (direction === 'terminal')
    return (await import('./terminal.js')).terminal(link, { ...options, emulation: 'bbs' });
  const { controller } = wire(options);
  const method = methodOf(controller, command, direction);
  if (direction === 'receive' && single && files.length !== 1)
    throw new UsageError('Give the name to store the file under after F.');
  const uploads = direction === 'send' ? uploadsOf(command) : [];
  const place = single
    ? { folder: '.', name: files[0] && pathHere(files[0]) }
    : { folder: pathHere(batchFolder(command)) };
  const policy = {
    ...place,
    existing: command.overwrites || command.resume > 0 ? ('overwrite' as const) : ('skip' as const),
    deletePartial: !command.keepsAborted,
    resume: command.resume > 0,
  };
  const announcement = 'io' in method ? undefined : superkStart(command.letter);
  return runDriver(controller, link, async () => {
    const job = await (direction === 'send'
      ? sendFiles(controller, method, uploads, { announcement })
      : receiveFiles(controller, method, policy));
    keepRecords(job, command);
    return job.succeeded && job.files.every(({ outcome }) => outcome === 'done');
  });
}
