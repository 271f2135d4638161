import type { Key } from '../base/keys.js';
import type { Question } from '../base/questions.js';
import type { Session } from '../session/session.js';
import type { Attribute, Canvas, Point } from './canvas.js';

export interface Theme {
  screen: Attribute;
  status: Attribute;
  menu: Attribute;
}

/** A window over the terminal. It lays itself out anew each time, so it survives any resize. */
export interface Popup {
  /** Returns where the cursor goes, if it is to be seen. */
  draw(canvas: Canvas, theme: Theme): Point | void;
  key(key: Key): void;
  paste?(text: string): void;
  /** It shows something that changes by itself, and is redrawn this often. */
  refreshMs?: number;
}

export type Close<T> = (answer?: T) => void;

/** What a pop-up can ask of the screen. */
export interface Desk {
  readonly session: Session;
  ask(question: Question): Promise<string | undefined>;
  notify(text: string, isError?: boolean): void;
  copy(text: string): void;
  /** Runs a key's default binding. */
  command(key: Key): void;
}

/** Where a key moves a position in a list of `count`, or undefined if it is no such key. */
export function moved(position: number, label: string, count: number, page: number): number | undefined {
  const by = new Map(
    Object.entries({ Up: -1, Down: 1, PgUp: -page, PgDn: page, 'Ctrl-Home': -count, 'Ctrl-End': count }),
  ).get(label);
  return by === undefined ? undefined : Math.max(0, Math.min(count - 1, position + by));
}

/** The first row to show so that `cursor` is in view, moving as little as can be. */
export function scrolledTo(top: number, cursor: number, count: number, height: number): number {
  return Math.max(0, Math.min(Math.max(Math.min(top, cursor), cursor - height + 1), count - height));
}

/** Whether every word of the filter is somewhere in the text. */
export function matcherFor(filter: string): (text: string) => boolean {
  const words = filter.toLowerCase().split(' ').filter(Boolean);
  return (text) =>
    words.length === 0 || ((lowered) => words.every((word) => lowered.includes(word)))(text.toLowerCase());
}
