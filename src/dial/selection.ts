import { UsageError } from '../base/errors.js';
import type { Entry } from './entry.js';

/** Numbers and ranges, separated by commas or blanks. */
export function isNumberList(text: string): boolean {
  return /^[\s,]*\d+(-\d+)?([\s,]+\d+(-\d+)?)*[\s,]*$/.test(text);
}

/** The entries of a list such as `1,4-6`, in its order. Numbers past the end are skipped, as RBcomm did. */
export function numberedEntries(list: string, entries: readonly Entry[]): Entry[] {
  return [...list.matchAll(/(\d+)(?:-(\d+))?/g)].flatMap(([, first, last = first]) => {
    const range = entries.slice(Math.max(0, Math.min(+first, +last) - 1), Math.max(+first, +last));
    return +first <= +last ? range : range.reverse();
  });
}

/** The entries that a list of numbers, a name or part of just one name stands for. */
export function selectEntries(text: string, entries: readonly Entry[]): Entry[] {
  const wanted = text.trim().toLowerCase();
  const numbered = isNumberList(text) ? numberedEntries(text, entries) : undefined;
  const exact = entries.find(({ name }) => name.toLowerCase() === wanted);
  if (numbered?.length) return numbered;
  if (exact || numbered) return exact ? [exact] : [];
  const partial = entries.filter(({ name }) => name.toLowerCase().includes(wanted));
  if (partial.length <= 1) return partial;
  throw new UsageError(
    `"${text}" is in the names of ${partial.length} entries, such as ${partial[0].name} and ${partial[1].name}; give more of one.`,
  );
}
