import type { Terminal } from '../terminal.js';
import type { Commands, CsiHandler } from './handler.js';
import { ANSI_MODES, DEC_MODES } from './modes.js';
import type { ModeTable } from './modes.js';

const PARITY_CODES = { none: 1, space: 2, mark: 3, odd: 4, even: 5 };
/** A speed's code is eight times its place here. */
const SPEEDS = [
  50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2000, 2400, 3600, 4800, 9600, 19200, 38400, 57600,
];

function cursorPosition({ screen }: Terminal): string {
  const { top, left } = screen.addressable;
  return `${screen.y - top + 1};${screen.x - left + 1}R`;
}

/** Printer, user-defined keys and keyboard language. */
export function deviceStatus(terminal: Terminal, request: number, keysLocked: boolean): void {
  const report = { 15: '13', 25: keysLocked ? '21' : '20', 26: '27;1' }[request];
  if (report) terminal.reply(`\x1b[?${report}n`);
}

export const statusReport: CsiHandler = (terminal, p) => {
  if (p.at(0) === 5) terminal.reply('\x1b[0n');
  if (p.at(0) === 6) terminal.reply(`\x1b[${cursorPosition(terminal)}`);
};

const terminalParameters: CsiHandler = (terminal, p) => {
  if (p.at(0) > 1) return;
  const { parity = 'none', dataBits = 8, baud = 9600 } = terminal.host.lineSettings?.() ?? {};
  // Only RBcomm has a code for 57600.
  const fastest = terminal.options.emulation.startsWith('rbcomm') ? baud : Math.min(baud, 38400);
  const speed =
    8 *
    Math.max(
      0,
      SPEEDS.findLastIndex((known) => known <= fastest),
    );
  terminal.reply(`\x1b[${p.at(0) + 2};${PARITY_CODES[parity]};${9 - dataBits};${speed};${speed};1;0x`);
};

function modeReport(marker: string, table: ModeTable): CsiHandler {
  return (terminal, p) => {
    const mode = table[p.at(0)];
    terminal.reply(`\x1b[${marker}${p.at(0)};${!mode ? 0 : mode.get(terminal) ? 1 : 2}$y`);
  };
}

function identifyingAs(attributes: string): Required<Pick<Commands, 'escapes' | 'csi'>> {
  return {
    escapes: { Z: (terminal) => terminal.reply(attributes) }, // DECID
    csi: {
      c: (terminal, p) => void (p.at(0) === 0 && terminal.reply(attributes)), // DA
      n: statusReport, // DSR
      '?n'(terminal, p) {
        if (p.at(0) === 6) terminal.reply(`\x1b[?${cursorPosition(terminal)}`);
        else deviceStatus(terminal, p.at(0), terminal.modes.userKeysLocked);
      },
      x: terminalParameters, // DECREQTPARM
    },
  };
}

export const VT102_REPORTS: Commands = identifyingAs('\x1b[?6c');

// 132 columns, selective erase, user-defined keys, national sets and colour.
const vt220 = identifyingAs('\x1b[?62;1;6;8;9;22c');

export const VT220_REPORTS: Commands = {
  escapes: vt220.escapes,
  csi: {
    ...vt220.csi,
    '>c': (terminal, p) => void (p.at(0) === 0 && terminal.reply('\x1b[>1;10;0c')), // DA2
    $p: modeReport('', ANSI_MODES), // DECRQM
    '?$p': modeReport('?', DEC_MODES),
    // Of xterm's window operations, only the size in characters. Titles are never reported.
    t: (terminal, p) =>
      void (p.at(0) === 18 && terminal.reply(`\x1b[8;${terminal.screen.rows};${terminal.screen.columns}t`)),
  },
};
