import type { Params } from '../parser.js';
import type { Terminal } from '../terminal.js';

export type Handler = (terminal: Terminal) => void;
export type ControlHandler = (terminal: Terminal, byte: number) => void;
export type CsiHandler = (terminal: Terminal, params: Params) => void;

/** A family of commands. Controls are named "^G"; sequences by what follows ESC or CSI, less the numbers. */
export interface Commands {
  controls?: Record<string, ControlHandler>;
  escapes?: Record<string, Handler>;
  csi?: Record<string, CsiHandler>;
}

/** A command followed by `count` raw bytes. */
export function withArguments(count: number, action: (terminal: Terminal, args: number[]) => void): Handler {
  return (terminal) => terminal.parser.collect(count, (args) => action(terminal, args));
}

export function ignore(): void {}
