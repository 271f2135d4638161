import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { basename } from 'node:path';
import { ByteBuffer } from '../base/byte-buffer.js';
import { iconv } from '../base/encodings.js';
import { attempt, errorCode, UsageError } from '../base/errors.js';
import { encodingOf, type Settings } from '../base/settings.js';
import { byteOrderMark } from '../base/text-file.js';
import { unlessBusy } from '../link/output-queue.js';
import { LineEnds } from '../session/line-ends.js';
import { type Exporter, EXPORTERS } from '../terminal/export.js';
import type { Line } from '../terminal/line.js';
import { MAX_SAUCE_SIZE, readTrailer, type Sauce } from '../terminal/sauce.js';
import { MAX_COLUMNS, MAX_ROWS } from '../terminal/screen.js';
import { type Size, Terminal } from '../terminal/terminal.js';
import { type Options, overridesOf } from './options.js';

interface RenderOptions extends Options {
  size?: string;
  screen?: boolean;
  format: keyof typeof EXPORTERS;
}

/** A file up to this size is read whole, so that its SAUCE record is known first. Anything longer is a log. */
const HEAD_SIZE = 16 << 20;
const PIECE = 1 << 16;

function sizeOf(text: string): Size {
  const [columns, rows] = /^(\d+)x(\d+)$/i.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (columns >= 2 && columns <= MAX_COLUMNS && rows >= 1 && rows <= MAX_ROWS) return { columns, rows };
  throw new UsageError(`--size needs columns and rows, as in 80x25, up to ${MAX_COLUMNS}x${MAX_ROWS}.`);
}

function print(text: string): void {
  const bytes = Buffer.from(text);
  try {
    for (let at = 0; at < bytes.length;) at += unlessBusy(() => writeSync(1, bytes, at)) ?? 0;
  } catch (error) {
    if (errorCode(error) === 'EPIPE') process.exit(0);
    attempt('write the output', () => {
      throw error;
    });
  }
}

/** Adds to `buffer` until it holds `size` bytes. Returns false at the end of the file. */
function fill(fd: number, path: string, buffer: ByteBuffer, size: number): boolean {
  while (buffer.length < size) {
    buffer.reserve(PIECE);
    const count = attempt(`read ${path}`, () =>
      unlessBusy(() => readSync(fd, buffer.bytes, buffer.length, PIECE, null)),
    );
    if (count === 0) return false;
    buffer.length += count ?? 0;
  }
  return true;
}

function terminalFor(
  path: string,
  head: Buffer,
  sauce: Sauce | undefined,
  options: RenderOptions,
  onScroll: (line: Line) => void,
): Terminal {
  const given: Partial<Settings> = overridesOf(options);
  const named = /\.avt$/i.test(path)
    ? 'avatar'
    : /\.(ans|ice|nfo|diz|ams|mus)$/i.test(path)
      ? 'bbs'
      : undefined;
  const emulation = given.emulation ?? sauce?.emulation ?? named ?? 'vt220';
  const size = sizeOf(options.size ?? `${Math.max(2, Math.min(sauce?.columns ?? 80, MAX_COLUMNS))}x25`);
  const codePage =
    /^IBM \S+ (\d{3})$/.exec(sauce?.font ?? '')?.[1] ??
    (sauce?.font.startsWith('Amiga') ? '28591' : undefined);
  const ofFont = codePage && iconv().encodingExists(`cp${codePage}`) ? `cp${codePage}` : '';
  const encoding =
    given.encoding || (byteOrderMark(head) ? 'utf-8' : encodingOf({ emulation, encoding: ofFont }));
  const history = { push: (line: Line) => (onScroll(line), line), lines: () => [], clear() {} };
  return new Terminal(
    size,
    { emulation, encoding, iceColors: sauce?.iceColors ?? false, pcColumns: size.columns },
    {},
    history,
  );
}

export function render(path: string, options: RenderOptions): number {
  const fd = path === '-' ? 0 : attempt(`read ${path}`, () => openSync(path, 'r'));
  const buffer = new ByteBuffer(PIECE);
  let more = fill(fd, path, buffer, HEAD_SIZE);
  const sauce = more ? undefined : readTrailer(buffer.view()).sauce;
  let output = '';
  let count = 0;
  const add = (line: Line): void => {
    output += exporter.line(line, count++);
    if (output.length > PIECE) print(output);
    if (output.length > PIECE) output = '';
  };
  const terminal = terminalFor(
    path,
    buffer.view(),
    sauce,
    options,
    (line) => void (options.screen || add(line)),
  );
  const exporter: Exporter = EXPORTERS[options.format]({
    terminal,
    sauce,
    title: sauce?.title || basename(path),
  });
  output = exporter.begin();

  const mark = byteOrderMark(buffer.view());
  const utf16 = mark && mark.encoding !== 'utf-8' ? iconv().getDecoder(mark.encoding) : undefined;
  const lineEnds = new LineEnds();
  // A file's lines end as its system ends them; in a capture, a bare LF keeps the column.
  const newline =
    overridesOf(options).receiveNewline ??
    (buffer.view().includes(0x0d) ||
    buffer.view().includes(0x16) ||
    /\x1b\[[\d;]*[A-Hfr]/.test(buffer.view().toString('latin1', 0, PIECE))
      ? 'crlf'
      : 'lf');
  buffer.dropFirst(mark?.length ?? 0);
  for (;;) {
    const length = buffer.length - (more ? MAX_SAUCE_SIZE : utf16 ? 0 : readTrailer(buffer.view()).length);
    const bytes = buffer.view().subarray(0, length);
    terminal.write(
      lineEnds.convert(utf16 ? Buffer.from(utf16.write(bytes).replace(/\x1a+$/, '')) : bytes, newline),
    );
    if (!more) break;
    buffer.dropFirst(length);
    more = fill(fd, path, buffer, HEAD_SIZE >> 4);
  }
  closeSync(fd);
  terminal.settle?.();

  const top = count;
  const { grid } = terminal.screen;
  const used =
    grid.lines.findLastIndex((line) => line.used > 0 && (options.format !== 'text' || line.text() !== '')) +
    1;
  for (const line of grid.lines.slice(0, options.screen ? undefined : used)) add(line);
  print(output + exporter.end(top));
  return 0;
}
