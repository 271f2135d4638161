import type { LineSettings } from '../base/line-settings.js';
import type { Menu, Question } from '../base/questions.js';
import type { Settings } from '../base/settings.js';

export interface LinkEvents {
  /** `bytes` may be overwritten once the call returns. */
  data(bytes: Uint8Array): void;
  /** The other end went away; `reason` is a sentence. Not called after `close`. */
  closed(reason: string): void;
}

export type ModemLines = Record<'dtr' | 'rts' | 'cts' | 'dsr' | 'dcd', boolean>;

export type PortSettings = LineSettings & Pick<Settings, 'dtr' | 'rts'>;

export interface LinkOptions {
  settings: PortSettings & Pick<Settings, 'sshKey' | 'sshLegacy'>;
  /** For logging in. */
  user: {
    ask(question: Question): Promise<string | undefined>;
    choose(menu: Menu): Promise<string | undefined>;
    /** The directory entry's, or empty. */
    password(): Promise<string>;
  };
  /** What to tell a host that asks. */
  terminal: { type: string; columns: number; rows: number };
  /** Gives up opening. */
  signal?: AbortSignal;
}

/** A connection. The optional methods are its capabilities: a link has those that mean something for it. */
export interface Link {
  /** Delivers every byte, in order, or closes. */
  readonly reliable: boolean;
  /** Bytes written and not yet handed to the system. */
  readonly backlog: number;
  /** True if the other end has said that it will not echo. */
  readonly wantsLocalEcho?: boolean;
  /** True while control characters might not arrive unchanged. */
  readonly altersControls?: boolean;
  /** A byte of the protocol that may be left in the data, and is no text. */
  readonly strayByte?: number;
  /** The speed and framing, where they are ours to set. */
  readonly line?: LineSettings;
  /** The device file, for programs that want to open it themselves. */
  readonly device?: string;

  /** Never blocks. `bytes` must stay unchanged while there is a backlog. `binary` marks file data. */
  write(bytes: Uint8Array, binary?: boolean): void;
  /** Resolves when there is no backlog, or the link has closed. */
  drained(): Promise<void>;
  pause(): void;
  resume(): void;
  /** Drops the backlog; await `drained` first to deliver it. */
  close(): Promise<void>;

  discardOutput?(): void;
  resize?(columns: number, rows: number): void;
  sendBreak?(ms: number): Promise<void>;
  configure?(line: LineSettings): Promise<void>;
  /** Undefined where the port turns out to have no modem lines. */
  modemLines?(): Promise<ModemLines | undefined>;
  setModemLine?(name: 'dtr' | 'rts', on: boolean): Promise<void>;
  /** Lets go of `device`, without hanging up, while `work` runs. */
  lend?(work: () => Promise<void>): Promise<void>;
}
