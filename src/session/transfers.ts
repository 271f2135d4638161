import { appendFileSync, mkdirSync } from 'node:fs';
import { attempt, Failure } from '../base/errors.js';
import { expandHome, isInstalled } from '../base/paths.js';
import type { Driver, Settings } from '../base/settings.js';
import { promptsIn } from '../base/substitute.js';
import type { Substitutions } from '../base/substitute.js';
import { eraseZmodemLeadIn } from '../terminal/note.js';
import { KERMIT_SENDER, literalSignature, ZMODEM_RECEIVER, ZMODEM_SENDER } from '../transfer/auto-start.js';
import type { Channel } from '../transfer/channel.js';
import { DiskStore } from '../transfer/disk-store.js';
import type { StorePolicy } from '../transfer/disk-store.js';
import { diskUpload } from '../transfer/disk-upload.js';
import { formatDszLog } from '../transfer/dszlog.js';
import { PRESET_DRIVERS, runDriver } from '../transfer/external.js';
import type { Upload } from '../transfer/files.js';
import { CANCEL_SEQUENCE, Job } from '../transfer/job.js';
import type { Direction } from '../transfer/job.js';
import { protocolNamed, PROTOCOLS } from '../transfer/protocols.js';
import type { Protocol } from '../transfer/protocols.js';
import { reportOf } from '../transfer/report.js';
import { runJob, skipDataInFlight } from '../transfer/run.js';
import type { Session } from './session.js';

/** A way to transfer files: built in, or an external driver. */
export type Method = Protocol | Driver;

export function isDriver(method: Method): method is Driver {
  return 'io' in method;
}

export function titleOf(method: Method): string {
  return isDriver(method) ? method.name : method.title;
}

/** What the menu offers. A driver in the settings replaces whatever had its letter. */
export function methodsFor({ drivers }: Settings, direction: Direction): Method[] {
  const presets = PRESET_DRIVERS.filter((driver) => isInstalled(driver[direction].split(' ')[0]));
  const all = [...PROTOCOLS, ...presets, ...drivers.filter((driver) => driver[direction])];
  return [...new Map(all.map((method) => [method.letter.toUpperCase(), method])).values()];
}

/** Whether the receiver must supply the file's name. */
export function needsName(method: Method): boolean {
  return isDriver(method) ? method.receive.includes('%F') : !method.batch;
}

export function takesSeveralFiles(method: Method): boolean {
  return isDriver(method) || method.batch || method.leavesScreen === true;
}

/** The session's `%` values, and the user's answers to the `%I` prompts in `template`. Undefined if one is dismissed. */
export async function valuesFor(session: Session, template: string): Promise<Substitutions | undefined> {
  const values = session.substitutions;
  for (const prompt of promptsIn(template)) {
    if ((values[`I${prompt}`] = await session.seat.ask({ title: prompt })) === undefined) return undefined;
  }
  return values;
}

function logTransfer({ settings, seat }: Session, job: Job): void {
  const path = expandHome(settings.transferLog || process.env.DSZLOG || '');
  try {
    if (path) attempt(`write the transfer log ${path}`, () => appendFileSync(path, formatDszLog(job)));
  } catch (error) {
    seat.record((error as Failure).message, true);
  }
}

async function runExternally(
  session: Session,
  job: Job,
  driver: Driver,
  uploads: readonly Upload[],
  policy?: StorePolicy,
): Promise<void> {
  const values = await valuesFor(session, driver[job.direction]);
  if (!values) throw new Failure('You cancelled the transfer.');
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

async function transfer(
  session: Session,
  channel: Channel,
  method: Method,
  direction: Direction,
  work: (job: Job) => Promise<void>,
): Promise<Job> {
  const skips = isDriver(method) ? undefined : method.skips;
  const canSkip = skips === 'both' || (skips === 'receiving' && direction === 'receive');
  const job = new Job(titleOf(method), direction, channel, session.settings, canSkip);
  const hide = session.seat.showTransfer(job);
  try {
    await runJob(job, () => work(job));
  } finally {
    hide();
  }
  reportOf(job).forEach((line, n) =>
    session.seat.record(line, job.files[n] ? job.files[n].outcome === 'failed' : !job.succeeded),
  );
  logTransfer(session, job);
  return job;
}

function sendOver(
  session: Session,
  channel: Channel,
  method: Method,
  uploads: readonly Upload[],
  resume = false,
): Promise<Job> {
  return transfer(session, channel, method, 'send', (job) =>
    isDriver(method) ? runExternally(session, job, method, uploads) : method.send(job, uploads, resume),
  );
}

/** `resume` asks a Zmodem receiver to continue files that it has part of. */
export function sendFiles(
  session: Session,
  method: Method,
  uploads: readonly Upload[],
  resume = false,
): Promise<Job> {
  if (uploads.length > 1 && !takesSeveralFiles(method)) {
    throw new Failure(
      `${titleOf(method)} sends one file at a time, not ${uploads.length}; use Ymodem or Zmodem.`,
    );
  }
  const leavesScreen = !isDriver(method) && method.leavesScreen;
  return session.withLine((channel) => sendOver(session, channel, method, uploads, resume), leavesScreen);
}

export function receiveFiles(
  session: Session,
  method: Method,
  choices: Partial<StorePolicy> = {},
): Promise<Job> {
  const { downloadDir, resume } = session.settings;
  const policy = { folder: expandHome(downloadDir) || '.', resume, ...choices };
  return session.withLine((channel) =>
    transfer(session, channel, method, 'receive', (job) =>
      isDriver(method)
        ? runExternally(session, job, method, [], policy)
        : method.receive(job, new DiskStore(policy)),
    ),
  );
}

/** The remote's `rz` is waiting. The line is ours while the user chooses, so its repeats open no second picker. */
function offerUpload(session: Session): Promise<Job | undefined> {
  return session.withLine(async (channel) => {
    const paths = await session.seat.pickFiles('The remote is waiting for files (Zmodem)', true);
    if (paths)
      return sendOver(
        session,
        channel,
        protocolNamed('zmodem'),
        paths.map((path) => diskUpload(path)),
      );
    channel.discardInput();
    channel.write(CANCEL_SEQUENCE);
    await skipDataInFlight(channel, true);
    return undefined;
  });
}

/** Sets which of the remote's signatures start a transfer. `track` is given each transfer so started. */
export function armAutoStart(
  session: Session,
  on: boolean,
  track: (transfer: Promise<Job | undefined>) => void,
): void {
  const download = (method: Method) => (): void => track(receiveFiles(session, method, { automatic: true }));
  const zmodem = (start: () => void) => (): void => {
    eraseZmodemLeadIn(session.display.screens.active);
    start();
  };
  const drivers = session.settings.drivers.filter(({ autoStart, receive }) => autoStart && receive);
  const signatures = [
    ...drivers.map((driver) => ({ signature: literalSignature(driver.autoStart), what: download(driver) })),
    { signature: ZMODEM_SENDER, what: zmodem(download(protocolNamed('zmodem'))) },
    { signature: ZMODEM_RECEIVER, what: zmodem(() => track(offerUpload(session))) },
    { signature: KERMIT_SENDER, what: download(protocolNamed('kermit')) },
  ];
  session.router.detector.signatures = on ? signatures : [];
}
