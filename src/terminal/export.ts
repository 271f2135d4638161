import {
  BLINK,
  BOLD,
  DEFAULT_COLOUR,
  DIM,
  HIDDEN,
  ITALIC,
  PROTECTED,
  REVERSE,
  RGB,
  STRIKE,
  textOfCode,
  UNDERLINE,
} from './cell.js';
import type { Style } from './cell.js';
import { renditionNumbers } from './handlers/rendition.js';
import type { Line } from './line.js';
import { appearance, rgbOf } from './palette.js';
import type { Sauce } from './sauce.js';
import type { Terminal } from './terminal.js';

/** Writes a terminal's lines out one at a time, so that a log of any length can be converted. */
export interface Exporter {
  begin(): string;
  line(line: Line, index: number): string;
  /** `top` is the index of the screen's first row among the lines written. */
  end(top: number): string;
}

export interface ExportSubject {
  terminal: Terminal;
  title: string;
  sauce?: Sauce;
}

interface Run extends Style {
  text: string;
  column: number;
}

/** Stretches of one style, up to the last cell that shows anything, or to `width`. */
function runsOf(line: Line, width = 0): Run[] {
  let end = line.used;
  const shows = (x: number): boolean =>
    (line.code(x) | 0x20) !== 0x20 ||
    line.bg(x) !== DEFAULT_COLOUR ||
    (line.flags(x) & (REVERSE | UNDERLINE)) !== 0;
  while (end > 0 && !shows(end - 1)) end--;
  const runs: Run[] = [];
  for (let x = 0; x < Math.max(end, width); x++) {
    const [flags, fg, bg] = [line.flags(x) & ~PROTECTED, line.fg(x), line.bg(x)];
    const last = runs.at(-1);
    if (last?.flags === flags && last.fg === fg && last.bg === bg) last.text += textOfCode(line.code(x));
    else runs.push({ flags, fg, bg, column: x, text: textOfCode(line.code(x)) });
  }
  return runs;
}

function hex(rgb: number): string {
  return `#${rgb.toString(16).padStart(6, '0')}`;
}

function asText(): Exporter {
  return { begin: () => '', line: (line) => `${line.text()}\n`, end: () => '' };
}

const FLAG_NAMES = {
  bold: BOLD,
  dim: DIM,
  italic: ITALIC,
  underline: UNDERLINE,
  blink: BLINK,
  reverse: REVERSE,
  hidden: HIDDEN,
  strike: STRIKE,
};

function asJson({ terminal, sauce }: ExportSubject): Exporter {
  const colour = (value: number): string | number | undefined =>
    value === DEFAULT_COLOUR ? undefined : value & RGB ? hex(rgbOf(value)) : value & 255;
  const describe = ({ text, column, flags, fg, bg }: Run): object => ({
    text,
    column: column + 1,
    fg: colour(fg),
    bg: colour(bg),
    ...Object.fromEntries(
      Object.entries(FLAG_NAMES).flatMap(([name, flag]) => (flags & flag ? [[name, true]] : [])),
    ),
  });
  return {
    begin: () => '{"lines":[',
    line(line, index) {
      const size = line.size === 'single' ? undefined : line.size;
      const fields = {
        text: line.text(),
        runs: runsOf(line).map(describe),
        wrapped: line.wrapped || undefined,
        size,
      };
      return `${index > 0 ? ',' : ''}\n${JSON.stringify(fields)}`;
    },
    end(top) {
      const { columns, rows, x, y } = terminal.screen;
      const cursor = { row: y + 1, column: x + 1, visible: terminal.modes.cursorVisible };
      return `\n],${JSON.stringify({ columns, rows, scrollback: top, cursor, sauce }).slice(1)}\n`;
    },
  };
}

function asAnsi({ terminal }: ExportSubject): Exporter {
  return {
    begin: () => '',
    line(line) {
      const { look } = terminal;
      let current = '';
      let text = '';
      // Art is drawn on black, so its rows are filled out to the full width.
      for (const run of runsOf(line, look.pc ? terminal.screen.columns : 0)) {
        const numbers = renditionNumbers(appearance(run, look), ';').join(';');
        text += numbers === current ? run.text : `\x1b[0${numbers && ';'}${numbers}m${run.text}`;
        current = numbers;
      }
      return `${text}${current && '\x1b[0m'}\n`;
    },
    end: () => '',
  };
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"]/g, (c) => ({ '&': '&amp;', '<': '&lt;', '>': '&gt;' })[c] ?? '&quot;');
}

const [PAGE_FG, PAGE_BG] = [0xaaaaaa, 0x000000];

function cssOf({ flags, fg, bg }: Style): string {
  const colours = [fg ? rgbOf(fg) : PAGE_FG, bg ? rgbOf(bg) : PAGE_BG];
  if (flags & REVERSE) colours.reverse();
  if (flags & HIDDEN) colours[0] = colours[1];
  const lines = `${flags & UNDERLINE ? ' underline' : ''}${flags & STRIKE ? ' line-through' : ''}`;
  const rules = [
    colours[0] !== PAGE_FG && `color:${hex(colours[0])}`,
    colours[1] !== PAGE_BG && `background:${hex(colours[1])}`,
    flags & BOLD && 'font-weight:bold',
    flags & DIM && 'opacity:.6',
    flags & ITALIC && 'font-style:italic',
    flags & BLINK && 'animation:blink 1s step-end infinite',
    lines && `text-decoration:${lines.trim()}`,
  ];
  return rules.filter(Boolean).join(';');
}

function asHtml({ terminal, title }: ExportSubject): Exporter {
  return {
    begin: () => `<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<title>${escapeHtml(title)}</title>
<style>
body { background: ${hex(PAGE_BG)}; color: ${hex(PAGE_FG)} }
pre { font: 15px/17px "DejaVu Sans Mono", Menlo, Consolas, monospace }
@keyframes blink { 50% { color: transparent } }
</style>
</head>
<body>
<pre>
`,
    line(line) {
      const spans = runsOf(line).map((run) => {
        const css = cssOf(appearance(run, terminal.look));
        return css ? `<span style="${css}">${escapeHtml(run.text)}</span>` : escapeHtml(run.text);
      });
      return `${spans.join('')}\n`;
    },
    end: () => '</pre>\n</body>\n</html>\n',
  };
}

export const EXPORTERS = { text: asText, json: asJson, ansi: asAnsi, html: asHtml };
