import { spawn } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { ByteBuffer } from '../base/byte-buffer.js';
import { Failure } from '../base/errors.js';
import type { Driver } from '../base/settings.js';
import { commandWords } from '../base/substitute.js';
import type { Substitutions } from '../base/substitute.js';
import { readTextFile } from '../base/text-file.js';
import { LineLost } from './channel.js';
import { parseDszLog } from './dszlog.js';
import type { Upload } from './files.js';
import type { Job } from './job.js';
import { wordsAfterData } from './run.js';
import { cannotRun } from '../base/programs.js';

export const PRESET_DRIVERS: readonly Driver[] = [
  { letter: '1', name: 'lrzsz Zmodem', send: 'sz -b %F', receive: 'rz -b -E', autoStart: '', io: 'pipe' },
  { letter: '2', name: 'lrzsz Ymodem', send: 'sb -b -k %F', receive: 'rb -b -E', autoStart: '', io: 'pipe' },
  { letter: '3', name: 'lrzsz Xmodem', send: 'sx -b %F', receive: 'rx -b -c %F', autoStart: '', io: 'pipe' },
  {
    letter: '4',
    name: 'G-Kermit',
    send: 'gkermit -X -q -i -S -s %F',
    receive: 'gkermit -X -q -i -S -r',
    autoStart: '',
    io: 'pipe',
  },
];

const KEPT_OF_EACH_STREAM = 4096;
const KILL_AFTER_MS = 1000;

export interface DriverRun {
  driver: Driver;
  /** The files to send; none when receiving. */
  uploads: readonly Upload[];
  /** For a receive command's %F. */
  names: readonly string[];
  folder: string;
  values: Substitutions;
}

function keepTail(kept: ByteBuffer, bytes: Uint8Array): void {
  kept.append(bytes.subarray(-KEPT_OF_EACH_STREAM));
  kept.dropFirst(Math.max(0, kept.length - KEPT_OF_EACH_STREAM));
}

/** Joins the line to the driver's standard input and output until it has ended. */
async function relay(
  { channel, settings }: Job,
  child: ChildProcess,
  ended: () => boolean,
  linked: boolean,
): Promise<void> {
  const [input, output] = [child.stdin!, child.stdout!];
  // What came after the driver's last word was probably never read by it: a prompt, say.
  const unanswered = new ByteBuffer();
  let activeAt = channel.clock.now();
  input.on('error', () => {}).on('drain', () => channel.nudge());
  output.on('data', (bytes: Buffer) => {
    if (!linked) return;
    unanswered.length = 0;
    activeAt = channel.clock.now();
    channel.write(bytes);
    if (channel.wire.backlog === 0) return;
    output.pause();
    void channel.wire.drained().then(() => output.resume());
  });
  try {
    while (!ended()) {
      if (linked && channel.available > 0 && !input.writableNeedDrain) {
        keepTail(unanswered, channel.unread);
        input.write(Buffer.from(channel.unread));
        channel.discardInput();
        activeAt = channel.clock.now();
      }
      const idleLimit = settings.timeout * settings.retries * 2000;
      if (linked && channel.clock.now() - activeAt >= idleLimit)
        throw new Failure('Nothing moved on the line, so the driver was stopped.');
      await channel.activity(idleLimit);
    }
  } catch (error) {
    if (!(error instanceof LineLost)) throw error;
    // It may be on its last words; end of input tells it that no more will come.
    input.end(channel.unread);
    channel.discardInput();
    await new Promise<void>((done) =>
      child.once('close', channel.clock.after(KILL_AFTER_MS, done)).once('close', done),
    );
    if (!ended()) throw error;
  }
  const rest = Buffer.from(channel.unread);
  channel.discardInput();
  channel.push(Buffer.concat([wordsAfterData(unanswered.view(), false), rest]));
}

function recordResults(job: Job, { uploads }: DriverRun, log: string, exitedWell: boolean): void {
  const entries = existsSync(log) ? parseDszLog(readTextFile(log, 16 << 20)) : [];
  const named = (path: string): string => basename(path.replaceAll('\\', '/')).toLowerCase();
  for (const upload of uploads) {
    const entry = entries.findLast(({ name }) => named(name) === named(upload.path));
    const delivered = entries.length > 0 ? entry?.delivered : exitedWell;
    const record = job.begin(upload.name, upload.size, upload.path);
    record.errors = entry?.errors ?? 0;
    if (delivered && exitedWell) job.confirm(upload, record);
    else job.end(delivered ? 'done' : 'failed');
  }
  for (const { name, bytes, errors, delivered } of uploads.length > 0 ? [] : entries) {
    Object.assign(job.begin(name, bytes), { position: bytes, errors });
    job.end(delivered ? 'done' : 'failed');
  }
}

/** Runs an external protocol driver. Its exit status decides success, and so does its DSZLOG if it writes one. */
export async function runDriver(job: Job, run: DriverRun): Promise<void> {
  const { driver, uploads, names, folder, values } = run;
  // A name that begins with a dash must not become an option.
  const files =
    job.direction === 'send'
      ? uploads.map(({ path }) => resolve(path))
      : names.map((name) => name.replace(/^-/, './-'));
  const [program, ...args] = commandWords(driver[job.direction], values, files);
  const scratch = mkdtempSync(join(tmpdir(), 'rbcomm-'));
  const log = join(scratch, 'dsz.log');
  const child = spawn(program, args, { cwd: folder, env: { ...process.env, DSZLOG: log } });
  const complaints = new ByteBuffer();
  /** Set when the driver has ended: empty if all went well. */
  let verdict: string | undefined;
  job.message = '';
  const end = (problem: string): void => {
    verdict ??= problem;
    job.channel.nudge();
  };
  child.stderr.on('data', (bytes: Buffer) => {
    keepTail(complaints, bytes);
    job.message = complaints
      .view()
      .toString()
      .trim()
      .split(/[\r\n]+/)
      .at(-1);
    job.onChange?.();
  });
  child.on('error', (error) => end(cannotRun(program, error).message));
  child.on('close', (status, signal) => {
    const how = signal ? `was stopped by ${signal}` : `ended with status ${status}`;
    end(status === 0 ? '' : `${program} ${how}${job.message ? `: ${job.message}` : '.'}`);
  });
  try {
    await relay(job, child, () => verdict !== undefined, driver.io === 'pipe');
    recordResults(job, run, log, verdict === '');
    if (verdict) throw new Failure(verdict);
  } finally {
    if (verdict === undefined) {
      child.stdout.destroy();
      child.kill('SIGTERM');
      child.once(
        'exit',
        job.channel.clock.after(KILL_AFTER_MS, () => child.kill('SIGKILL')),
      );
    }
    rmSync(scratch, { recursive: true, force: true });
  }
}
