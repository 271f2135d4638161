import { printable } from '../base/format.js';
import type { FileRecord, Job } from './job.js';

function codeOf(job: Job, { outcome }: FileRecord): string {
  if (outcome !== 'done') return job.lineLost && outcome === 'failed' ? 'L' : 'E';
  if (job.title === 'Zmodem') return job.direction === 'send' ? 'z' : 'Z';
  return job.direction === 'send' ? 'S' : 'R';
}

/** A job's files in DSZ's log format, one CR LF line each. Readers take a line for a delivery unless it begins E or L. */
export function formatDszLog(
  job: Job,
  files = job.files,
  speed = job.channel.wire.line?.baud ?? job.settings.baud,
): string {
  const lines = files.map((file) => {
    const rate = file.ms < 1000 ? 9999 : Math.round(((file.position - file.resumedAt) * 1000) / file.ms);
    const right = (value: number, width: number): string => String(value).padStart(width);
    const name = printable(
      (file.outcome === 'done' || job.direction === 'send' ? file.path : undefined) ?? file.name,
    );
    const figures = `${right(file.position, 6)} ${right(speed, 5)} bps ${right(rate, 4)} cps ${right(file.errors, 3)} errors`;
    return `${codeOf(job, file)} ${figures} ${right(0, 5)} ${right(file.blockSize, 4)} ${name} -1\r\n`;
  });
  return lines.join('');
}

export interface DszLogEntry {
  name: string;
  bytes: number;
  errors: number;
  delivered: boolean;
}

/** Numbers overflow their columns, so lines are read by words. */
export function parseDszLog(text: string): DszLogEntry[] {
  return text.split('\n').flatMap((line) => {
    const match =
      /^\s*(\S)\s+(\d+)\s+\d+\s+bps\s+\d+\s+cps\s+(\d+)\s+errors\s+\d+\s+\d+\s+(.+?)(?:\s+\S+)?\s*$/i.exec(
        line,
      );
    if (!match || match[1] === 'v') return [];
    return {
      name: match[4],
      bytes: Number(match[2]),
      errors: Number(match[3]),
      delivered: !/[ELQ]/i.test(match[1]),
    };
  });
}
