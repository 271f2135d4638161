import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { Failure } from '../base/errors.js';
import { listFiles } from '../base/file-specs.js';
import { formatSize, printable } from '../base/format.js';
import type { Window } from '../base/questions.js';
import { readTextFile } from '../base/text-file.js';
import { codeWidth, fit, padTo } from '../base/width.js';
import type { Session } from '../session/session.js';
import type { HexRow } from '../session/traffic.js';
import { INDEXED, plainStyle } from '../terminal/cell.js';
import { Line } from '../terminal/line.js';
import { applyAttributeCode } from '../terminal/local-text.js';
import type { Document } from './pager.js';

const VIEW_LIMIT = 128 << 20;
const LONGEST_LINE = 10_000;

/** With tabs expanded and other controls made visible, or in help obeyed as attribute codes. */
function lineOf(text: string, isHelp: boolean): Line {
  const shown = text.slice(0, LONGEST_LINE);
  const line = new Line(shown.length * (shown.includes('\t') ? 8 : 2));
  const style = plainStyle();
  for (const character of shown) {
    if (isHelp && applyAttributeCode(style, character)) continue;
    for (const glyph of character === '\t' ? ' '.repeat(8 - (line.used % 8)) : printable(character)) {
      const code = glyph.codePointAt(0)!;
      if (codeWidth(code) > 0) line.put(line.used, code, codeWidth(code), style);
      else if (line.used > 0) line.addMark(line.used - 1, code);
    }
  }
  return line;
}

function textDocument(title: string, text: string, kind: Document['kind'] = 'text'): Document {
  const lines = text.replace(/\n$/, '').split('\n');
  return { title, kind, length: lines.length, line: (index) => lineOf(lines[index], kind === 'help') };
}

export function hexLine({ text, kind }: HexRow): Line {
  return Line.of(text, { ...plainStyle(), fg: { RX: 0, TX: INDEXED | 2, idle: INDEXED | 6 }[kind] });
}

function scrollback({ terminal, display, traffic }: Session, columns: number): Document {
  const rows = display.showsHex ? traffic.rows(columns) : undefined;
  if (rows)
    return { title: 'Hex', kind: 'scrollback', length: rows.length, line: (index) => hexLine(rows[index]) };
  const { main, grid } = terminal.screen;
  // Copies, since the terminal goes on receiving and reuses its lines.
  const lines = [...main.history.lines(), ...grid.lines.slice(0, grid.rowsInUse)].map((line) => line.clone());
  return {
    title: 'Scrollback',
    kind: 'scrollback',
    length: lines.length,
    line: (index) => lines[index],
    look: terminal.look,
  };
}

/** Three across, as RBcomm had it. */
function fileListing(spec: string, columns: number): string {
  const width = Math.max(20, Math.floor(columns / 3));
  const cells = listFiles(spec).map((path) => {
    const stats = statSync(path, { throwIfNoEntry: false });
    const size = !stats
      ? ''
      : stats.isDirectory()
        ? 'folder'
        : formatSize(stats.size).replace(/ bytes?/, ' B');
    return `${padTo(fit(printable(basename(path)), width - 11), width - 11)}${size.padStart(8)}   `;
  });
  if (cells.length === 0) throw new Failure(`No file matches ${spec}.`);
  return cells.map((text, n) => (n % 3 === 2 ? `${text.trimEnd()}\n` : text)).join('');
}

export function documentOf(
  window: Exclude<Window, { kind: 'list' | 'panel' }>,
  session: Session,
  columns: number,
): Document {
  switch (window.kind) {
    case 'scrollback':
      return scrollback(session, columns);
    case 'text':
      return textDocument(window.title, window.text);
    case 'files':
      return textDocument(window.spec, fileListing(window.spec, columns));
    case 'file':
      return textDocument(basename(window.path), readTextFile(window.path, VIEW_LIMIT));
    case 'help':
      return textDocument('Help', readTextFile(window.path, VIEW_LIMIT), 'help');
  }
}
