import type { Modes, MouseTracking } from '../modes.js';
import type { Terminal } from '../terminal.js';
import type { Commands, CsiHandler, Handler } from './handler.js';

export interface Mode {
  get(terminal: Terminal): boolean;
  set(terminal: Terminal, on: boolean): void;
}

export type ModeTable = Partial<Record<number, Mode>>;
type Switch = { [K in keyof Modes]: Modes[K] extends boolean ? K : never }[keyof Modes];

export function flag(name: Switch): Mode {
  return { get: ({ modes }) => modes[name], set: ({ modes }, on) => void (modes[name] = on) };
}

function mouse(tracking: MouseTracking): Mode {
  return {
    get: ({ modes }) => modes.mouse === tracking,
    set: ({ modes }, on) => void (modes.mouse = on ? tracking : 'off'),
  };
}

function alternateScreen(clear: 'never' | 'on-leaving' | 'on-entering'): Mode {
  return {
    get: ({ screen }) => screen.grid === screen.alternate,
    set(terminal, on) {
      const { screen } = terminal;
      const entering = on && screen.grid === screen.main;
      if (clear === 'on-entering' && entering) terminal.saveCursor();
      if (clear === (on ? 'on-entering' : 'on-leaving'))
        screen.alternate.clearRows(0, screen.rows, screen.blank);
      screen.use(on ? screen.alternate : screen.main);
      if (clear === 'on-entering' && !on) terminal.restoreCursor();
    },
  };
}

export const INSERT: Mode = {
  get: ({ screen }) => screen.insert,
  set: ({ screen }, on) => void (screen.insert = on),
};

export const AUTOWRAP: Mode = {
  get: ({ screen }) => screen.autowrap,
  set({ screen }, on) {
    if (on !== screen.autowrap) screen.wrapPending = false;
    screen.autowrap = on;
  },
};

export const ANSI_MODES: ModeTable = {
  4: INSERT, // IRM
  12: { get: ({ modes }) => !modes.localEcho, set: ({ modes }, on) => void (modes.localEcho = !on) }, // SRM
  20: flag('newline'), // LNM
};

export const DEC_MODES: ModeTable = {
  1: flag('applicationCursor'), // DECCKM
  // DECANM
  2: {
    get: ({ dialect }) => dialect.choice.mode !== 'vt52',
    set(terminal, on) {
      if (!on || terminal.dialect.choice.mode === 'vt52') terminal.select({ mode: on ? 'ansi' : 'vt52' });
    },
  },
  // DECCOLM. Off is the window's width rather than 80, because `reset` and `tput init` send it.
  3: {
    get: ({ modes }) => modes.wide,
    set(terminal, on) {
      const { screen } = terminal;
      terminal.modes.wide = on;
      terminal.clearScreen();
      screen.margins = screen.whole;
      screen.place(0, 0);
      if (terminal.fitWindow(false)) terminal.host.resized?.();
    },
  },
  5: flag('reverseVideo'), // DECSCNM
  // DECOM
  6: {
    get: ({ screen }) => screen.origin,
    set({ screen }, on) {
      screen.origin = on;
      screen.moveTo(0, 0);
    },
  },
  7: AUTOWRAP, // DECAWM
  9: mouse('press'),
  25: flag('cursorVisible'), // DECTCEM
  45: flag('reverseWrap'),
  47: alternateScreen('never'),
  66: flag('applicationKeypad'), // DECNKM
  67: flag('backspaceIsBs'), // DECBKM
  // DECLRMM
  69: {
    get: ({ modes }) => modes.sideMargins,
    set({ modes, screen }, on) {
      modes.sideMargins = on;
      if (!on) screen.margins = { ...screen.margins, left: 0, right: screen.columns };
    },
  },
  1000: mouse('click'),
  1002: mouse('drag'),
  1003: mouse('any'),
  1004: flag('focusReports'),
  1006: flag('sgrMouse'),
  1047: alternateScreen('on-leaving'),
  1048: { get: () => false, set: (terminal, on) => (on ? terminal.saveCursor() : terminal.restoreCursor()) },
  1049: alternateScreen('on-entering'),
  2004: flag('bracketedPaste'),
};

export function turn(mode: Mode, on: boolean): Handler {
  return (terminal) => mode.set(terminal, on);
}

/** The set and reset sequences (`h` and `l`) for a table of modes. */
export function modeSequences(marker: string, table: ModeTable): Record<string, CsiHandler> {
  const setter = (on: boolean): CsiHandler => {
    return (terminal, p) => {
      for (let i = 0; i < p.length; i++) table[p.at(i)]?.set(terminal, on);
    };
  };
  return { [`${marker}h`]: setter(true), [`${marker}l`]: setter(false) };
}

export const KEYPAD_ESCAPES = {
  '=': turn(flag('applicationKeypad'), true), // DECKPAM
  '>': turn(flag('applicationKeypad'), false), // DECKPNM
};

export const MODES: Commands = {
  escapes: {
    ...KEYPAD_ESCAPES,
    ' F': turn(flag('eightBitControls'), false), // S7C1T
    ' G': ({ modes }) => void (modes.eightBitControls = !modes.vt100Level), // S8C1T
    c: (terminal) => terminal.reset(), // RIS
  },
  csi: {
    ...modeSequences('', ANSI_MODES),
    ...modeSequences('?', DEC_MODES),
    '!p': (terminal) => terminal.softReset(), // DECSTR
    // DECSCL
    '"p'(terminal, p) {
      terminal.softReset();
      terminal.modes.vt100Level = p.at(0) <= 61;
      terminal.modes.eightBitControls = p.at(0) > 61 && p.at(1) !== 1;
    },
    ' q': ({ modes }, p) => void (modes.cursorStyle = p.at(0) <= 6 ? p.at(0) : 0), // DECSCUSR
  },
};
