import { compile } from '../../script/load.js';
import type { Controller } from '../controller.js';

/** Every command that the user can give, as a line of macro source. */
const COMMANDS: Record<string, string> = {
  'Call from the directory': 'DIAL PROMPT ONCE',
  'Call until it answers': 'DIAL PROMPT ATTACK',
  'Call a queue of entries': 'LISTDIAL ""',
  'Call a number or address': 'MDIAL "" ONCE',
  'Hang up': 'HANGUP',
  'Send a break': 'BREAK',
  'Send the password': 'PASSWORD',
  'Send files': 'SEND 0',
  'Send files by Zmodem': "SEND 'Z'",
  'Type a text file': 'TYPE ""',
  'Receive files': 'RECEIVE 0',
  'Kermit prompt': 'KERMIT',
  Scrollback: 'SCROLLBACK',
  'Log to a file, or stop': 'TOGGLE_LOG',
  'Hex view': 'TOGGLE_HEX',
  'Timestamps: clock': 'SET "timestamps" "clock"',
  'Timestamps: since the start': 'SET "timestamps" "start"',
  'Timestamps: since the last line': 'SET "timestamps" "delta"',
  'Timestamps: off': 'SET "timestamps" "off"',
  'Local echo': 'TOGGLE_ECHO',
  'Verbose mode': 'TOGGLE_VERBOSE',
  'Split-screen chat': 'TOGGLE_CHAT',
  'Choose a screen': 'SELECT_SCREEN PROMPT',
  'Clear the screen': 'CLEAR_SCREEN',
  'Reset the terminal': 'RESET_TERMINAL',
  'Parameters: speed, parity, emulation': 'PARAM_MENU',
  Settings: 'CONFIG',
  'DTR: toggle': 'DTR TOGGLE',
  'DTR: pulse': 'DTR PULSE',
  'RTS: toggle': 'RTS TOGGLE',
  'RTS: pulse': 'RTS PULSE',
  'Idle, keeping the call alive': 'IDLE',
  'Learn a string': 'LEARN',
  'Send the learned string': 'RECALL',
  'Load a macro file': 'LOAD_MACRO ""',
  'Cancel WHENs, delayed commands and WINDOW': 'CANCEL_ALL',
  'List files': 'FILES ""',
  'View a file': 'VIEW ""',
  'Change folder': 'CHDIR ""',
  'Run a program': 'EXEC ""',
  Shell: 'SHELL',
  Help: 'HELP',
  Exit: 'EXIT 0',
};

export async function palette({ engine, session }: Controller): Promise<void> {
  const programs = [engine.program, ...engine.defaults];
  const keyOf = (source: string): string | undefined =>
    programs
      .flatMap((program) =>
        [...program.summaries].filter(
          ([label, summary]) => summary === source && engine.bindingOf(label)?.[0] === program,
        ),
      )
      .at(0)?.[0];
  const rows = Object.entries(COMMANDS).map(([label, source]) => ({
    label,
    detail: keyOf(source),
    note: `In a macro: ${source}`,
  }));
  const row = await session.seat.open({
    kind: 'list',
    title: 'Commands',
    rows,
    hint: 'Type to find  Enter runs',
  });
  if (row === undefined) return;
  const program = compile({ path: 'palette', text: `Auto ${Object.values(COMMANDS)[row]}` }, 'rbcomm');
  engine.runtime.scheduler.start(engine.macroAt(program, 0), true);
}
