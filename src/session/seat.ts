import type { Job } from '../transfer/job.js';

export interface Question {
  title: string;
  prompt?: string;
  initial?: string;
  /** Paths are completed with Tab; a secret is not shown. */
  kind?: 'path' | 'folder' | 'secret';
}

export interface Choice {
  /** The letter or digit that picks it. */
  key: string;
  label: string;
}

export interface Menu {
  title: string;
  choices: Choice[];
  text?: string;
  /** What Ctrl with a choice's letter does, where it does anything. */
  withCtrl?: string;
}

export type Window =
  | { kind: 'help' | 'scrollback' | 'parameters' | 'connect' }
  | { kind: 'file'; path: string }
  | { kind: 'files'; spec: string };

/**
 * Whatever faces the user: the screen, or the command line. A question that nobody can be asked, or that the user
 * dismisses, gives undefined.
 */
export interface Seat {
  /** What is shown is out of date. Called very often. */
  changed(): void;
  /** A passing message. */
  notify(text: string, isError?: boolean): void;
  /** Something to keep with the session's text: how a connection or a transfer ended. */
  record(text: string, isError?: boolean): void;
  bell(kind: 'beep' | 'flash'): void;
  ask(question: Question): Promise<string | undefined>;
  choose(menu: Menu): Promise<{ key: string; ctrl: boolean } | undefined>;
  pickFiles(title: string, several: boolean): Promise<string[] | undefined>;
  /** Shows a message until a key is pressed. */
  awaitDismissal(title: string, text: string): Promise<void>;
  /** Shows progress until the returned function is called. */
  showTransfer(job: Job): () => void;
  open(window: Window): Promise<void>;
  /** Gives the user's terminal to a program and returns its exit status. With `pause`, its output stays until a key. */
  runProgram(words: string[], pause: boolean): Promise<number>;
  exit(status: number): void;
}
