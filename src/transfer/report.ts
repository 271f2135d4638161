import { basename } from 'node:path';
import { formatDuration, formatSize, printable } from '../base/format.js';
import type { FileRecord, Job } from './job.js';

export interface Reading {
  /** 0 to 1, if the size is known. */
  fraction?: number;
  amount: string;
  rate: string;
  timeLeft: string;
}

/** A file's progress in words. */
export function readingOf(file: FileRecord, now: number): Reading {
  const ms = file.outcome ? file.ms : now - file.startedAt;
  const moved = file.position - file.resumedAt;
  const perSecond = ms > 100 && moved > 0 ? (moved * 1000) / ms : 0;
  const { size, position } = file;
  return {
    fraction: size === undefined ? undefined : size === 0 ? 1 : Math.min(1, position / size),
    amount: formatSize(position) + (size === undefined ? '' : ` of ${formatSize(size)}`),
    rate: perSecond ? `${formatSize(perSecond)}/s` : '-',
    timeLeft:
      perSecond && size !== undefined
        ? formatDuration((Math.max(0, size - position) * 1000) / perSecond)
        : '-',
  };
}

function sentence(text: string): string {
  return /[.!?]$/.test(text) ? text : `${text}.`;
}

function fileReport({ direction }: Job, file: FileRecord): string {
  const { name, path, note } = file;
  const kept = direction === 'receive' && path ? ` What arrived is in ${path}.` : '';
  if (file.outcome === 'skipped') return sentence(`Skipped ${name}: ${note}`) + kept;
  if (file.outcome !== 'done')
    return (
      sentence(`${name} was not ${direction === 'send' ? 'sent' : 'received'}${note ? `: ${note}` : ''}`) +
      kept
    );
  const details = [formatSize(file.position)];
  if (file.resumedAt > 0) details.push(`resumed at ${formatSize(file.resumedAt)}`);
  if (file.ms >= 1000) details.push(readingOf(file, 0).rate);
  if (file.errors > 0) details.push(`${file.errors} ${file.errors === 1 ? 'error' : 'errors'} corrected`);
  const place =
    direction === 'send' || !path || path === name
      ? ''
      : basename(path) === name
        ? ` in ${path.slice(0, -name.length)}`
        : ` as ${path}`;
  return `${direction === 'send' ? 'Sent' : 'Received'} ${name}${place} (${details.join(', ')}).${note ? ` ${note}` : ''}`;
}

/** What became of a transfer: a sentence for each file, and the cause if it failed. Safe to print. */
export function reportOf(job: Job): string[] {
  const lines = job.files.map((file) => fileReport(job, file));
  if (job.failure) lines.push(sentence(`${job.title} failed: ${job.failure}`));
  else if (lines.length === 0)
    lines.push(job.message === undefined ? 'The sender had no files.' : `${job.title} has finished.`);
  return lines.map(printable);
}
