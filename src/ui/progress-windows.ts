import { formatDuration } from '../base/format.js';
import { type Key, keyLabel } from '../base/keys.js';
import type { DialProgress } from '../session/seat.js';
import type { Job } from '../transfer/job.js';
import { readingOf } from '../transfer/report.js';
import type { Canvas } from './canvas.js';
import type { Desk, Popup, Theme } from './popup.js';

const WIDTH = 58;

function drawLines(
  canvas: Canvas,
  { menu }: Theme,
  title: string,
  hint: string,
  lines: (width: number) => string[],
): void {
  const box = canvas.frame(WIDTH, lines(WIDTH).length, { title, hint, attribute: menu });
  lines(box.width)
    .slice(0, box.height)
    .forEach((line, n) => canvas.text(box.x, box.y + n, line, menu, box.width));
}

/** The commands that can be given while the line is busy. */
function passOn(key: Key, desk: Desk): void {
  if (['Alt-O', 'Alt-X', 'F1'].includes(keyLabel(key))) desk.command(key);
}

export function progressBar(fraction: number | undefined, width: number): string {
  if (fraction === undefined) return '';
  const room = Math.max(0, width - 5);
  const done = Math.round(fraction * room);
  return `${'█'.repeat(done)}${'░'.repeat(room - done)}${`${Math.floor(fraction * 100)}%`.padStart(5)}`;
}

export function transferPopup(job: Job, desk: Desk): Popup {
  const lines = (width: number): string[] => {
    const file = job.current ?? job.files.at(-1);
    if (job.failure || !file)
      return [
        job.failure ?? job.message ?? `Waiting for the ${job.direction === 'send' ? 'receiver' : 'sender'}…`,
        '',
        '',
        '',
      ];
    const { fraction, amount, rate, timeLeft } = readingOf(file, job.channel.clock.now());
    const count =
      (job.expectedFiles ?? 1) > 1 || job.files.length > 1
        ? `File ${job.files.length}${job.expectedFiles ? ` of ${job.expectedFiles}` : ''}: `
        : '';
    return [
      count + file.name,
      progressBar(fraction, width),
      amount,
      `Rate ${rate.padEnd(14)}Time left ${timeLeft.padEnd(12)}Errors ${file.errors}`,
    ];
  };
  return {
    refreshMs: 100,
    draw(canvas, theme) {
      const hint = `Esc cancels  ${job.canSkip ? 'S skips file  ' : ''}Alt-O scrollback`;
      drawLines(
        canvas,
        theme,
        `${job.title} ${job.direction === 'send' ? 'upload' : 'download'}`,
        hint,
        lines,
      );
    },
    key(key) {
      const label = keyLabel(key);
      if (job.canSkip && ['s', 'S', 'Ctrl-X', 'Ctrl-Z'].includes(label))
        job.skipRequest = label === 'Ctrl-Z' ? 'batch' : 'file';
      else if (['Esc', 'Ctrl-C', 'Ctrl-X', 'Ctrl-E'].includes(label)) job.cancel();
      else passOn(key, desk);
    },
  };
}

export function dialPopup(progress: DialProgress, desk: Desk): Popup {
  const lines = (): string[] => {
    const { entry, attempt, stage, until, lastResult } = progress;
    const left = until ? `  ${formatDuration(Math.max(0, until - desk.session.clock.now()))}` : '';
    return [
      entry.name,
      entry.target === entry.name ? '' : entry.target,
      `Attempt ${attempt}: ${stage}${left}`,
      lastResult && `Last: ${lastResult}`,
    ];
  };
  return {
    refreshMs: 250,
    draw: (canvas, theme) => drawLines(canvas, theme, 'Calling', 'Esc stops  Space next', lines),
    key(key) {
      const label = keyLabel(key);
      if (label === 'Esc' || label === 'Ctrl-C') progress.stop();
      else if (label === 'Space') progress.skip();
      else passOn(key, desk);
    },
  };
}
