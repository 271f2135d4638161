// SuperK's command line and the files that it writes.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { UsageError } from '../base/errors.js';
import { expandFileSpecs, matchingFiles } from '../base/file-specs.js';
import { formatTime, printable, twoDigits } from '../base/format.js';
import { findFile, localPath } from '../base/paths.js';
import { readTextFile } from '../base/text-file.js';
import { formatDszLog } from './dszlog.js';
import type { Direction, FileRecord, Job } from './job.js';
import { SUPERK_NAMES } from './unpublished.js';

export interface SuperkCommand {
  /** A COM port's number, or any target. */
  port?: string;
  speed?: number;
  /** The modem's speed, for the log. */
  userSpeed?: number;
  /** Paths are as written, with the node character in place of their first `?`. */
  log?: string;
  xferFile?: string;
  workFolder?: string;
  node: string;
  direction: Direction | 'terminal';
  /** N if the user is to be asked. */
  letter: string;
  single: boolean;
  overwrites: boolean;
  keepsAborted: boolean;
  usesCts: boolean;
  extendedLog: boolean;
  dropsFilename: boolean;
  keepsBatchList: boolean;
  resume: number;
  files: string[];
}

const LIST_LIMIT = 16 << 20;

export function parseSuperk(args: readonly string[]): SuperkCommand {
  const end = args.findIndex((word) => /^f$/i.test(word));
  const given: Partial<Record<string, string>> = {};
  let [direction, letter, toggles] = ['R', 'N', ''];
  for (const word of end < 0 ? args : args.slice(0, end)) {
    const mode = /^([RST])([XCWYJKSMQEDBFHIN])?(?:-((?:[skyalcxnfdme]|r[012])*))?$/i.exec(word);
    const valued = /^(?:P([1-8])(?:@[\da-f]+\/\d+)?|P([/\w].*[/:].*)|[SU](\d+)|[LXW](.+)|N([a-z\d]))$/is.exec(
      word,
    );
    if (mode)
      [direction, letter, toggles] = [
        mode[1].toUpperCase(),
        mode[2]?.toUpperCase() ?? letter,
        mode[3]?.toLowerCase() ?? '',
      ];
    else if (valued) given[word[0].toUpperCase()] = valued.slice(1).find(Boolean);
    else if (!/^DD?W?$/i.test(word))
      throw new UsageError(`"${word}" is not a SuperK parameter; file names go after F.`);
  }
  const node = given.N?.toUpperCase() ?? 'A';
  const named = (path?: string): string | undefined => path?.trim().replace('?', node) || undefined;
  const has = (toggle: string): boolean => toggles.includes(toggle);
  const writesXfer = given.N !== undefined || given.X?.includes('?');
  return {
    port: given.P,
    speed: Number(given.S) || undefined,
    userSpeed: Number(given.U) || undefined,
    log: named(given.L),
    xferFile: writesXfer ? named(given.X ?? 'XFER.TXT') : undefined,
    workFolder: named(given.W),
    node,
    direction: direction === 'T' ? 'terminal' : direction === 'S' ? 'send' : 'receive',
    letter,
    single: has('s'),
    overwrites: has('y'),
    keepsAborted: has('a'),
    usesCts: has('c'),
    extendedLog: has('x'),
    dropsFilename: has('d'),
    keepsBatchList: has('e'),
    resume: Number(/r(\d)/.exec(toggles)?.[1] ?? 0),
    files: end < 0 ? [] : args.slice(end + 1),
  };
}

/** A DOS path as it is here: with no drive, in whatever letter case exists. */
export function pathHere(path: string): string {
  return localPath(existsSync(path) ? path : path.replace(/^[a-z]:/i, '') || '.');
}

/** The folder of a batch receive, as written. */
export function batchFolder({ files: [spec = ''], dropsFilename }: SuperkCommand): string {
  return dropsFilename ? spec.replace(/[^\\/:]*$/, '') : spec;
}

/** `@list@folder` names the files in a list, where a line may go on with a description, as in a board's listings. */
export function filesToSend({ files }: SuperkCommand): string[] {
  return files.flatMap((spec) => {
    const [, list, folder] = /^@([^@]+)(?:@(.+))?$/.exec(spec) ?? [];
    if (!list) return expandFileSpecs([pathHere(spec)]);
    const lines = readTextFile(pathHere(list), LIST_LIMIT)
      .split('\n')
      .filter((line) => line.trim());
    return lines.flatMap((line) => {
      const place = (name: string): string =>
        folder && !/[\\/:]/.test(name) ? join(pathHere(folder), name) : pathHere(name);
      const whole = findFile(place(line.trim()));
      const first = place(line.trim().split(/\s/)[0]);
      return whole ?? (matchingFiles(first).length > 0 ? matchingFiles(first) : expandFileSpecs([first]));
    });
  });
}

function signature({ letter, single, extendedLog }: SuperkCommand, user: string, now: Date): string {
  if (!extendedLog) return letter + (single ? 'S' : 'B');
  const date = `${now.toDateString().slice(0, 3)} ${twoDigits(now.getMonth() + 1)}/${twoDigits(now.getDate())}/${now.getFullYear()}`;
  return `${SUPERK_NAMES[letter]} ${single ? 'Single' : 'Batch'} ${formatTime(now)} ${date} ${user} 00000`;
}

/** DSZ's layout with R, S or E in front, nothing counted for a failure, and the protocol at the end. */
export function superkLog(job: Job, command: SuperkCommand, user: string, now = new Date()): string {
  const counted = (file: FileRecord): FileRecord =>
    file.outcome === 'done' ? file : { ...file, position: 0, resumedAt: 0, ms: 1000 };
  return formatDszLog(job, job.files.map(counted), command.userSpeed)
    .replace(/^L/gm, 'E')
    .replace(/^z/gm, 'S')
    .replace(/^Z/gm, 'R')
    .replace(/-1\r$/gm, () => `${signature(command, user, now)}\r`);
}

/** The first file's fate. A board's Download is a file that it sent. */
export function xferText(job: Job, command: SuperkCommand): string {
  const [file] = job.files;
  const lines = [
    printable(file.name),
    job.direction === 'send' ? 'Download' : 'Upload',
    command.letter + (command.single ? 'S' : 'B'),
    file.outcome === 'done' ? 'Success' : 'Fail',
  ];
  return `${lines.join('\r\n')}\r\n\x1a`;
}
