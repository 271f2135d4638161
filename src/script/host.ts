import type { Key } from '../base/keys.js';
import type { Menu, Question, Window } from '../base/questions.js';
import type { Settings } from '../base/settings.js';
import type { Substitutions } from '../base/substitute.js';
import type { KermitOptions } from '../base/kermit-options.js';

// The table of commands. Keys, menus and every macro dialect act through it, and src/session/commands implements it.
// A command that cannot be done throws a Failure. One that returns a boolean says whether it succeeded.

export interface LineCommands {
  /** As if typed; without `echo`, never shown locally. */
  sendText(text: string, echo?: boolean): void;
  /** With the delays in the settings, where there are any. */
  sendPaced(text: string): Promise<void> | undefined;
  sendBreak(ms?: number): Promise<void>;
  setModemLine(line: 'dtr' | 'rts', how: 'on' | 'off' | 'toggle' | 'pulse'): Promise<void>;
  isOnline(): Promise<boolean>;
  discardReceived(): void;
  discardUnsent(): void;
  /** Keeps the connection alive until a key is pressed. */
  idle(): Promise<void>;
  /** Bytes to bytes, for each direction; undefined for none. */
  translate(direction: 'send' | 'receive', table: Uint8Array | undefined): void;
  mute(what: 'sending' | 'display', on: boolean): void;
}

export interface DialOptions {
  /** Rounds through the list; 0 for no limit. */
  rounds: number;
  /** If there is a call already, take on the entry's settings without dialing. */
  keepCall?: boolean;
  /** Stops between attempts if the modem says one of these. */
  interruptions?: string[];
}

export interface DialResult {
  outcome: 'connected' | 'failed' | 'timeout' | 'stopped' | 'interrupted' | 'nothing';
  /** What the modem said last. */
  response: string;
  /** The {COMMO} label linked to the entry that answered. */
  label?: string;
  /** Its macro file. */
  macro?: string;
  dialect?: 'winqvt';
  /** Nothing was dialed: the call under way took on the entry. */
  keptCall?: boolean;
  /** It took long enough for the user to have looked away. */
  waited?: boolean;
}

/** A directory entry, which macros pass along without looking inside. */
export interface Callable {
  name: string;
  target: string;
  settings: Partial<Settings>;
}

export interface DialCommands {
  dialEntries(entries: Callable[], options: DialOptions): Promise<DialResult>;
  /** Opens a target without calling anyone; an empty one closes the connection. */
  openLine(target: string): Promise<void>;
  /** `which` is a list of entries as the user would type it; without it the directory opens. */
  dial(which: string | undefined, options: DialOptions): Promise<DialResult>;
  dialNumber(number: string, options: DialOptions): Promise<DialResult>;
  /** Goes on with the entries that are marked or were not reached; with `ask`, opens the directory if there are none. */
  dialQueue(options: DialOptions, ask: boolean): Promise<DialResult>;
  /** Marks or unmarks the first entry that holds `text`; without it, unmarks all, or only the last one dialed. */
  mark(text: string | undefined, on: boolean, lastOnly?: boolean): void;
  /** For entries that do not say otherwise. */
  setDialDefaults(settings: Partial<Settings>): void;
  hangUp(leaveDtrLow?: boolean): Promise<void>;
  initModem(): Promise<void>;
  password(): Promise<string>;
  endCallInLog(): void;
  restartTimer(): void;
}

export interface TransferRequest {
  /** A menu letter or a protocol's name; without it the user is asked. */
  protocol?: string;
  /** When sending, names, wildcards and @lists; when receiving, a name. Without it the user is asked if need be. */
  files?: string[];
  /** Deletes the files of the first spec once they have arrived. */
  deleteAfter?: boolean;
  /** Asks for a name, or for DSZ's options. */
  askForParameters?: boolean;
  folder?: string;
  /** The name that the other side is told. */
  sendAs?: string;
  existing?: 'rename' | 'overwrite' | 'skip';
  deletePartial?: boolean;
  kermit?: KermitOptions;
  /** For this transfer only. */
  settings?: Partial<Settings>;
}

export interface TransferCommands {
  send(request: TransferRequest): Promise<boolean>;
  receive(request: TransferRequest): Promise<boolean>;
  /** Runs a DSZ, GSZ or TXZM command line with the built-in protocols. */
  runDsz(words: string[]): Promise<boolean>;
  setAutoStart(on: boolean): void;
}

/** R gets files, C is for the server's shell, K for its Kermit, and G is generic, with a letter. */
export interface ServerCommand {
  type: 'R' | 'C' | 'K' | 'G';
  letter?: string;
  args: string[];
}

/** The terminal, shown for Kermit's CONNECT. */
export interface TerminalVisit {
  /** The next character typed after the escape key; C if the connection ends. */
  nextEscape(): Promise<string>;
  leave(): void;
}

export interface KermitCommands {
  /** Resolves to the server's words, or undefined after a failure. */
  askServer(command: ServerCommand, request: TransferRequest): Promise<string | undefined>;
  serve(enabled: string[], request: TransferRequest): Promise<boolean>;
  visitTerminal(): Promise<TerminalVisit>;
}

export interface ScreenCommands {
  /** A command's output, on lines of its own. */
  print(text: string): void;
  /** Bytes for the emulator, as if received. */
  emulate(text: string): void;
  /** Text with the attribute codes of help files. At a position (from 0), the cursor does not move. */
  display(text: string, at?: { row?: number; column?: number }): void;
  /** Moves the cursor, and shows `text` in a PC attribute. */
  displayInColour(
    text: string,
    row: number | undefined,
    column: number | undefined,
    attribute: number | undefined,
  ): void;
  /** Every row, filled out with blanks. */
  readScreen(): {
    rows: string[];
    row: number;
    column: number;
    applicationCursor: boolean;
    applicationKeypad: boolean;
  };
  limitWindow(row: number, column: number, width: number, height: number): void;
  switchEmulator(what: 'avatar' | 'privateCommands' | 'doorway' | 'cursor' | 'wide', on?: boolean): void;
  resetTerminal(): void;
  clearScreen(): void;
  selectScreen(number?: number): Promise<void>;
  setView(view: 'hex' | 'chat', on?: boolean): void;
  beep(): void;
  play(tune: string): void;
  sound(hertz: number, seconds: number): void;
  /** An empty text removes the message. */
  notify(text: string, isError?: boolean): void;
}

export interface WindowCommands {
  ask(question: Question): Promise<string | undefined>;
  choose(menu: Menu): Promise<string | undefined>;
  /** Resolves to the index of the row chosen, in windows that have a choice. */
  open(window: Window): Promise<number | undefined>;
  help(): Promise<void>;
  parameters(): Promise<void>;
  editSettings(): Promise<void>;
  palette(): Promise<void>;
}

export interface SystemCommands {
  set(changes: Partial<Settings>): Promise<void>;
  /** Resolves to the exit status. `pause` keeps its output on view until a key; `unseen` leaves the screen alone. */
  run(words: string[], how: 'pause' | 'plain' | 'unseen' | 'background' | 'lend-port'): Promise<number>;
  shell(): Promise<number>;
  edit(path: string): Promise<void>;
  openLog(path: string, format?: Settings['logFormat'] | 'screen'): void;
  closeLog(): void;
  writeLog(text: string): void;
  /** With `ask`, only if the user agrees to end a call. */
  exit(status: number, ask: boolean): Promise<void>;
  /** Stops the transfer, call or window that a macro is waiting for. */
  cancel(): void;
}

export type Commands = LineCommands &
  DialCommands &
  TransferCommands &
  KermitCommands &
  ScreenCommands &
  WindowCommands &
  SystemCommands;

/** What macros may know of the session. */
export interface Facts {
  readonly settings: Settings;
  readonly substitutions: Substitutions;
  readonly folder: string;
  /** Undefined while there is no connection. */
  readonly target: string | undefined;
  /** The report of it. */
  readonly lastTransfer: string[];
  readonly logPath: string | undefined;
  readonly logFailed: boolean;
  /** Received and not yet shown. */
  readonly bytesWaiting: number;
  readonly onlineMs: number;
  readonly connectSpeed: number | undefined;
  readonly transfersMade: number;
  readonly hasScreen: boolean;
  cutBuffer: string;
  /** Keys for the next window or prompt, first to be read first. */
  readonly typeahead: Key[];
}
