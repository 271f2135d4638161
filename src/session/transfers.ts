import { appendFileSync, mkdirSync } from 'node:fs';
import { attempt, Failure } from '../base/errors.js';
import { expandHome } from '../base/paths.js';
import type { Driver } from '../base/settings.js';
import { promptsIn } from '../base/substitute.js';
import type { TransferRequest } from '../script/host.js';
import type { Channel } from '../transfer/channel.js';
import { DiskStore, type StorePolicy } from '../transfer/disk-store.js';
import { formatDszLog } from '../transfer/dszlog.js';
import { runDriver } from '../transfer/external.js';
import type { Upload } from '../transfer/files.js';
import { type Direction, Job } from '../transfer/job.js';
import { reportOf } from '../transfer/report.js';
import { runJob } from '../transfer/run.js';
import type { Controller } from './controller.js';
import { isDriver, type Method, takesSeveralFiles, titleOf } from './methods.js';

/** What applies to one transfer only. */
export type Particulars = Pick<TransferRequest, 'settings' | 'kermit'> & {
  /** Asks a Zmodem receiver to continue files that it has part of. */
  resume?: boolean;
  /** Sent before the protocol starts. */
  announcement?: string;
};

export function newJob(
  { session }: Controller,
  channel: Channel,
  method: Method,
  direction: Direction,
  { settings, kermit }: Particulars = {},
): Job {
  const skips = isDriver(method) ? undefined : method.skips;
  const canSkip = skips === 'both' || (skips === 'receiving' && direction === 'receive');
  const job = new Job(titleOf(method), direction, channel, { ...session.settings, ...settings }, canSkip);
  job.kermit = kermit ?? job.kermit;
  job.leavesScreen = !isDriver(method) && method.leavesScreen === true && direction === 'send';
  return job;
}

/** Tells the user and the transfer log how a job went. */
export function reportJob(controller: Controller, job: Job): void {
  const { seat } = controller.session;
  controller.transfersMade++;
  controller.lastTransfer = reportOf(job);
  controller.lastTransfer.forEach((line, n) =>
    seat.record(line, job.files[n] ? job.files[n].outcome === 'failed' : !job.succeeded),
  );
  const path = expandHome(job.settings.transferLog || process.env.DSZLOG || '');
  try {
    if (path) attempt(`write the transfer log ${path}`, () => appendFileSync(path, formatDszLog(job)));
  } catch (error) {
    seat.record((error as Failure).message, true);
  }
}

/** Runs a job on show. With `quietly`, one that moved no files and did not fail is not reported. */
export async function perform(
  controller: Controller,
  job: Job,
  work: () => Promise<void>,
  quietly = false,
): Promise<Job> {
  const hide = controller.session.seat.showTransfer((controller.job = job));
  try {
    await runJob(job, work);
  } finally {
    controller.job = undefined;
    hide();
  }
  if (!quietly || job.files.length > 0 || !job.succeeded) reportJob(controller, job);
  return job;
}

async function runExternally(
  controller: Controller,
  job: Job,
  driver: Driver,
  uploads: readonly Upload[],
  policy?: StorePolicy,
): Promise<void> {
  const { session, substitutions: values } = controller;
  for (const prompt of promptsIn(driver[job.direction])) {
    if ((values[`I${prompt}`] = await session.seat.ask({ title: prompt })) === undefined)
      throw new Failure('You cancelled the transfer.');
  }
  const folder = policy?.folder ?? '.';
  attempt(`create ${folder}`, () => mkdirSync(folder, { recursive: true }));
  const run = (): Promise<void> =>
    runDriver(job, { driver, uploads, names: policy?.name ? [policy.name] : [], folder, values });
  if (driver.io === 'pipe') return run();
  const link = session.requireLink();
  if (!link.lend)
    throw new Failure(`${driver.name} needs a serial device to itself, and this connection is not one.`);
  return link.lend(run);
}

export function sendOver(
  controller: Controller,
  channel: Channel,
  method: Method,
  uploads: readonly Upload[],
  particulars: Particulars = {},
): Promise<Job> {
  const job = newJob(controller, channel, method, 'send', particulars);
  if (particulars.announcement) channel.write(Buffer.from(particulars.announcement, 'latin1'));
  return perform(controller, job, () =>
    isDriver(method)
      ? runExternally(controller, job, method, uploads)
      : method.send(job, uploads, particulars.resume ?? false),
  );
}

export function sendFiles(
  controller: Controller,
  method: Method,
  uploads: readonly Upload[],
  particulars?: Particulars,
): Promise<Job> {
  if (uploads.length > 1 && !takesSeveralFiles(method)) {
    throw new Failure(
      `${titleOf(method)} sends one file at a time, not ${uploads.length}; use Ymodem or Zmodem.`,
    );
  }
  const typing = !isDriver(method) && method.leavesScreen ? 'typed' : undefined;
  return controller.withLine(
    (channel) => sendOver(controller, channel, method, uploads, particulars),
    typing,
  );
}

export function policyOf({ session }: Controller, choices: Partial<StorePolicy>): StorePolicy {
  const { downloadDir, resume } = session.settings;
  return { resume, ...choices, folder: choices.folder ?? (expandHome(downloadDir) || '.') };
}

export function receiveOver(
  controller: Controller,
  channel: Channel,
  method: Method,
  choices: Partial<StorePolicy>,
  particulars?: Particulars,
): Promise<Job> {
  const policy = policyOf(controller, choices);
  const job = newJob(controller, channel, method, 'receive', particulars);
  return perform(controller, job, () =>
    isDriver(method)
      ? runExternally(controller, job, method, [], policy)
      : method.receive(job, new DiskStore(policy)),
  );
}

export function receiveFiles(
  controller: Controller,
  method: Method,
  choices: Partial<StorePolicy> = {},
  particulars?: Particulars,
): Promise<Job> {
  return controller.withLine((channel) => receiveOver(controller, channel, method, choices, particulars));
}
