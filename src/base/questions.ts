// What the user can be asked and shown, without saying how.

export interface Question {
  title: string;
  prompt?: string;
  initial?: string;
  /** Paths are completed with Tab; a secret is not shown. */
  kind?: 'path' | 'secret';
  /** Stands before the text, as a command prompt does. */
  label?: string;
  /** Gives the line completed, for Tab, and what may come next, for a question mark. */
  assist?(line: string): { line: string; help: string };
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
  hint?: string;
  /** The key of the choice to start on. */
  initial?: string;
  /** Enter closes the menu, unless an arrow key has just been pressed; Space picks. */
  enterCloses?: boolean;
  /** Ctrl with a letter is an answer too, given as "^X". */
  takesCtrl?: boolean;
}

export interface Row {
  label: string;
  detail?: string;
  /** Shown below the list while the row is selected. */
  note?: string;
}

/** {COMMO}'s MENU. Colours are PC attributes. */
export interface Panel {
  kind: 'panel';
  title: string;
  lines: string[];
  width: number;
  textColours: number;
  borderColours: number;
  /** Which of the answers, A to Z, mean something. */
  live: boolean[];
}

export type Window =
  | { kind: 'scrollback' }
  | { kind: 'file' | 'help'; path: string }
  | { kind: 'files'; spec: string }
  | { kind: 'text'; title: string; text: string }
  /** Rows to choose from, which typing narrows down. */
  | { kind: 'list'; title: string; rows: Row[]; initial?: number; hint?: string }
  | Panel;
