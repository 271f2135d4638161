import { Failure } from '../base/errors.js';
import { nearestWord, printable } from '../base/format.js';
import { loadPackage, shippedPath } from '../base/packages.js';
import { textWidth } from '../base/width.js';

export const SOURCE_SIZE_LIMIT = 1 << 20;

export interface Source {
  path: string;
  text: string;
}

/** Lines and columns count from 1. */
export interface Place {
  source: Source;
  line: number;
  column: number;
}

export function describePlace({ source, line, column }: Place): string {
  return `${source.path}:${line}:${column}`;
}

/** Everything that is wrong with a script, each with its line and a caret. */
export class CompileError extends Failure {}

const MAX_REPORTED = 100;
const EXCERPT_WIDTH = 100;

function excerptAt({ source, line, column }: Place): string {
  const text = source.text.split('\n', line)[line - 1] ?? '';
  const from = Math.max(0, column - EXCERPT_WIDTH + 20);
  const shown = (to: number): string => printable(text.slice(from, to).replaceAll('\t', ' '));
  return `  ${shown(from + EXCERPT_WIDTH)}\n  ${' '.repeat(textWidth(shown(column - 1)))}^`;
}

/** Collects errors, so that one run reports them all. */
export class Diagnostics {
  private readonly reports: string[] = [];

  get isClean(): boolean {
    return this.reports.length === 0;
  }

  error(place: Place, problem: string): undefined {
    this.reports.push(`${describePlace(place)}: ${printable(problem)}\n${excerptAt(place)}`);
    if (this.reports.length < MAX_REPORTED) return;
    this.reports.push(`Stopped after ${MAX_REPORTED} errors.`);
    this.throwIfAny();
  }

  unknown(place: Place, kind: string, word: string, known: readonly string[]): undefined {
    const near = nearestWord(word, known);
    return this.error(
      place,
      `There is no ${kind} called ${word.slice(0, 40)}${near ? `; did you mean ${near}?` : '.'}`,
    );
  }

  throwIfAny(): void {
    if (!this.isClean) throw new CompileError(this.reports.join('\n'));
  }
}

/** Runs one of grammar/*.peggy. They accept any text, and leave judging it to their callers. */
export function parseWith<T>(grammar: string, text: string): T {
  return (loadPackage(shippedPath('dist', 'grammar', `${grammar}.cjs`)) as { parse(text: string): T }).parse(
    text,
  );
}
