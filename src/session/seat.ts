import type { Key } from '../base/keys.js';
import type { Menu, Question, Window } from '../base/questions.js';
import type { Entry } from '../dial/entry.js';
import type { TerminalVisit } from '../script/host.js';
import type { Job } from '../transfer/job.js';

/** The directory window's contents, and what it keeps between showings. */
export interface DirectoryView {
  title: string;
  /** As the file is now. */
  entries(): Entry[];
  /** Ports, and the local shell. */
  others: (Entry & { description?: string })[];
  isMarked(entry: Entry): boolean;
  toggleMark(entry: Entry): void;
  /** The last list of numbers that was dialed. */
  lastList: string;
  filter: string;
  cursor: number;
}

export type DirectoryChoice =
  | { action: 'dial'; entries: Entry[]; list?: string }
  | { action: 'add' | 'manual' | 'marked' }
  /** A key that has its usual meaning. */
  | { action: 'command'; key: Key }
  | { action: 'edit' | 'copy' | 'delete' | 'up' | 'down'; entry: Entry };

export interface DialProgress {
  entry: Entry;
  attempt: number;
  /** What is going on. */
  stage: string;
  /** By the clock: when that will be given up, or over. */
  until?: number;
  lastResult: string;
  /** Moves on to the next entry. */
  skip(): void;
  stop(): void;
}

/**
 * Whatever faces the user: the screen, or the command line. A question that nobody can be asked, or that the user
 * dismisses, gives undefined.
 */
export interface Seat {
  readonly hasScreen: boolean;
  /** Somebody is at a keyboard. */
  readonly isAttended: boolean;
  /** What is shown is out of date. Called very often. */
  changed(): void;
  /** A passing message; empty to remove it. */
  notify(text: string, isError?: boolean): void;
  /** Something to keep with the session's text: how a connection or a transfer ended. */
  record(text: string, isError?: boolean): void;
  /** A command's output. */
  print(text: string): void;
  bell(kind: 'beep' | 'flash'): void;
  ask(question: Question): Promise<string | undefined>;
  choose(menu: Menu): Promise<string | undefined>;
  open(window: Window): Promise<number | undefined>;
  pickFiles(title: string, several: boolean, folder?: string): Promise<string[] | undefined>;
  pickEntries(view: DirectoryView): Promise<DirectoryChoice | undefined>;
  /** Shows progress until the returned function is called. */
  showTransfer(job: Job): () => void;
  showDialing(progress: DialProgress): () => void;
  /** Shows a message, and resolves to the next key. */
  awaitKey(text: string): Promise<Key | undefined>;
  /** Dismisses the latest question or window. */
  dismiss(): void;
  /** Gives the user's terminal to a program and returns its exit status. With `pause`, its output stays until a key. */
  runProgram(words: string[], pause: boolean): Promise<number>;
  /** Shows the terminal for a while, where the seat has no screen of its own. */
  visitTerminal?(): Promise<TerminalVisit>;
}
