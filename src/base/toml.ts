import type * as Toml from 'smol-toml';
import { FileError } from './errors.js';
import { loadPackage } from './packages.js';
import { oneSpelling, SettingError } from './settings.js';

export type Table = Record<string, unknown>;

function toml(): typeof Toml {
  return loadPackage('smol-toml') as typeof Toml;
}

function isTable(value: unknown): value is Table {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function assignsTo(line: string, name: string): boolean {
  const assigned = /^\s*["']?([\w-]+)["']?\s*=/.exec(line)?.[1];
  return assigned !== undefined && oneSpelling(assigned) === oneSpelling(name);
}

/** Lines `from` up to but not including `to`. A table's first line is its header, unless it is the top level. */
export interface Span {
  from: number;
  to: number;
}

/** A TOML file with its lines, so that errors can name one, and edits leave comments and order alone. */
export class TomlDocument {
  readonly lines: string[];
  readonly data: Table;

  constructor(
    readonly path: string,
    text: string,
  ) {
    this.lines = text.trimEnd().split('\n');
    try {
      this.data = toml().parse(text);
    } catch (error) {
      const { line, column, message } = error as Toml.TomlError;
      const problem = message.split('\n')[0].replace('Invalid TOML document: ', '');
      throw new FileError(path, line, column, `This is not valid TOML: ${problem}.`);
    }
  }

  get text(): string {
    return `${this.lines.join('\n')}\n`;
  }

  get topLevel(): Span {
    return this.spanFrom(0, 0);
  }

  /** Where each `[[name]]` table is. */
  spansOf(name: string): Span[] {
    const header = new RegExp(`^\\s*\\[\\[\\s*${name}\\s*\\]\\]`);
    return this.lines.flatMap((line, at) => (header.test(line) ? this.spanFrom(at, at + 1) : []));
  }

  errorAt({ from, to }: Span, name: string, problem: string): FileError {
    const offset = name ? this.lines.slice(from, to).findIndex((line) => assignsTo(line, name)) : 0;
    return new FileError(this.path, from + Math.max(0, offset) + 1, 1, problem);
  }

  /** Runs `check` on a table, and gives a SettingError its place. */
  checked<T>(span: Span, table: Table, check: (table: Table) => T): T {
    try {
      return check(table);
    } catch (error) {
      throw error instanceof SettingError ? this.errorAt(span, error.setting, error.message) : error;
    }
  }

  /** The `[[name]]` tables, each with its place. */
  tables(name: string): { table: Table; span: Span }[] {
    const tables = this.data[name] ?? [];
    const spans = this.spansOf(name);
    if (!Array.isArray(tables) || !tables.every(isTable) || tables.length !== spans.length) {
      throw this.errorAt(this.topLevel, name, `Begin each of the ${name} with a line that says [[${name}]].`);
    }
    return tables.map((table, n) => ({ table, span: spans[n] }));
  }

  /** Refuses a file from a later release rather than misread it. */
  requireVersion(known: number): void {
    const { version = known } = this.data;
    if (version === known) return;
    const cure =
      typeof version === 'number' && version > known ? 'upgrade rbcomm' : `write version = ${known}`;
    const problem = `This rbcomm reads version ${known} of this file, not ${JSON.stringify(version)}; ${cure}.`;
    throw this.errorAt(this.topLevel, 'version', problem);
  }

  /** Sets values in the lines of a table; undefined removes one. `data` and other spans are stale afterwards. */
  set({ from, to }: Span, values: Table): void {
    const lines = this.lines.slice(from, to);
    for (const [name, value] of Object.entries(values)) {
      const at = lines.findIndex((line) => assignsTo(line, name));
      const comment = /=\s*(?:"(?:[^"\\]|\\.)*"|'[^']*'|[\w+:.-]+)(\s*#.*)$/.exec(lines[at] ?? '')?.[1] ?? '';
      const assignment = value === undefined ? [] : [assignmentOf(name, value) + comment];
      // A list may run over several lines.
      const length = /=\s*\[[^\]]*$/.test(lines[at] ?? '')
        ? lines.slice(at).findIndex((line) => line.includes(']')) + 1
        : 1;
      if (at >= 0) lines.splice(at, length, ...assignment);
      else lines.push(...assignment);
    }
    this.lines.splice(from, to - from, ...lines);
  }

  /** Blank lines and comments at the end of a table belong to the next. */
  private spanFrom(from: number, firstInside: number): Span {
    let to = firstInside;
    while (to < this.lines.length && !/^\s*\[/.test(this.lines[to])) to++;
    while (to > firstInside && /^\s*(#|$)/.test(this.lines[to - 1])) to--;
    return { from, to };
  }
}

export function assignmentOf(name: string, value: unknown): string {
  return toml()
    .stringify({ [name]: value })
    .trim();
}
