import type { Terminal } from '../terminal.js';
import type { Commands, CsiHandler, Handler } from './handler.js';

export const up: Handler = ({ screen }) => screen.moveDown(-1);
export const down: Handler = ({ screen }) => screen.moveDown(1);
export const left: Handler = ({ screen }) => screen.moveAcross(-1);
export const right: Handler = ({ screen }) => screen.moveAcross(1);
export const tab: Handler = ({ screen }) => screen.tab(1);

/** Left, going on to the end of the line above. */
export function leftWithWrap({ screen }: Terminal): void {
  if (screen.x > screen.leftEdge) screen.moveAcross(-1);
  else if (screen.y > 0 && screen.y !== screen.margins.top)
    screen.place(screen.margins.right - 1, screen.y - 1);
}

function backspace(terminal: Terminal): void {
  const { screen, modes } = terminal;
  if (!modes.reverseWrap || !screen.autowrap) screen.moveAcross(-1);
  else if (screen.wrapPending) screen.wrapPending = false;
  else leftWithWrap(terminal);
}

function lineFeed({ screen, modes }: Terminal): void {
  screen.index();
  if (modes.newline) screen.carriageReturn();
}

export function answerback(terminal: Terminal): void {
  const { answerback: message } = terminal.options;
  if (message) terminal.host.reply?.(terminal.encode(message));
}

/** The controls of a printing terminal, which every emulation has. */
export const TELETYPE: Commands = {
  controls: {
    '^E': answerback,
    '^G': ({ host, modes }) => host.bell?.(modes.visualBell ? 'flash' : 'beep'),
    '^H': backspace,
    '^I': tab,
    '^J': lineFeed,
    '^K': lineFeed,
    '^L': lineFeed,
    '^M': ({ screen }) => screen.carriageReturn(),
  },
};

const position: CsiHandler = ({ screen }, p) => screen.moveTo(p.count(1) - 1, p.count(0) - 1);
const column: CsiHandler = ({ screen }, p) => screen.moveTo(p.count() - 1, screen.y - screen.addressable.top);
const forward: CsiHandler = ({ screen }, p) => screen.moveAcross(p.count());
const backward: CsiHandler = ({ screen }, p) => screen.moveAcross(-p.count());

/** Unlike cursor up and down, this passes the margins unless origin mode is on. */
export function moveRows({ screen }: Terminal, by: number): void {
  const { top, left } = screen.addressable;
  screen.moveTo(screen.x - left, screen.y - top + by);
}

function toLineStart({ screen }: Terminal, by: number): void {
  screen.moveDown(by);
  screen.carriageReturn();
}

export const CURSOR: Commands = {
  escapes: {
    D: ({ screen }) => screen.index(), // IND
    M: ({ screen }) => screen.reverseIndex(), // RI
    // NEL
    E({ screen }) {
      screen.index();
      screen.carriageReturn();
    },
    H: ({ screen }) => screen.tabs.set(screen.x, true), // HTS
    7: (terminal) => terminal.saveCursor(), // DECSC
    8: (terminal) => terminal.restoreCursor(), // DECRC
    '[': ({ parser }) => parser.beginCsi(),
  },
  csi: {
    A: ({ screen }, p) => screen.moveDown(-p.count()), // CUU
    B: ({ screen }, p) => screen.moveDown(p.count()), // CUD
    C: forward, // CUF
    D: backward, // CUB
    E: (terminal, p) => toLineStart(terminal, p.count()), // CNL
    F: (terminal, p) => toLineStart(terminal, -p.count()), // CPL
    G: column, // CHA
    H: position, // CUP
    I: ({ screen }, p) => screen.tab(p.count()), // CHT
    Z: ({ screen }, p) => screen.tab(-p.count()), // CBT
    '`': column, // HPA
    a: forward, // HPR
    d: ({ screen }, p) => screen.moveTo(screen.x - screen.addressable.left, p.count() - 1), // VPA
    e: (terminal, p) => moveRows(terminal, p.count()), // VPR
    f: position, // HVP
    j: backward, // HPB

    // TBC
    g({ screen }, p) {
      if (p.at(0) === 0) screen.tabs.set(screen.x, false);
      if (p.at(0) === 3) screen.tabs.setEvery(0);
    },
    // DECSTBM
    r({ screen }, p) {
      const [top, bottom] = [p.count(0) - 1, Math.min(p.at(1) || screen.rows, screen.rows)];
      if (bottom - top < 2) return;
      screen.margins = { ...screen.margins, top, bottom };
      screen.moveTo(0, 0);
    },
    // DECSLRM where side margins are allowed, else save cursor
    s(terminal, p) {
      const { screen } = terminal;
      if (!terminal.modes.sideMargins) return terminal.saveCursor();
      const [left, right] = [p.count(0) - 1, Math.min(p.at(1) || screen.columns, screen.columns)];
      if (right - left < 2) return;
      screen.margins = { ...screen.margins, left, right };
      screen.moveTo(0, 0);
    },
    u: (terminal) => terminal.restoreCursor(),
  },
};
