import { BOLD } from '../cell.js';
import type { Terminal } from '../terminal.js';
import { leftWithWrap, moveRows, tab } from './cursor.js';
import { clearAndHome, eraseInDisplay, insertLines } from './editing.js';
import type { Commands, Handler } from './handler.js';
import { ANSI_MODES, DEC_MODES, flag, modeSequences } from './modes.js';
import type { Mode } from './modes.js';
import { flagsOff, flagsOn, selectRendition } from './rendition.js';
import { deviceStatus, statusReport } from './reports.js';
import { UNAMBIGUOUS_VT52 } from './vt52.js';

const MAX_STRING_LENGTH = 80;

/** The final C says that saved screens and file transfer are there. */
export function identify(terminal: Terminal): void {
  terminal.reply(terminal.options.emulation === 'rbcomm321' ? 'rbcomm3.21C' : 'rbcomm3.45C');
}

/** RBcomm's origin mode makes the cursor's line the top of the scrolling region. */
const ORIGIN: Mode = {
  get: ({ screen }) => screen.origin,
  set({ screen }, on) {
    screen.origin = on;
    screen.margins = { ...screen.whole, top: on ? screen.y : 0 };
  },
};

const skipString: Handler = ({ parser }) => parser.beginString(MAX_STRING_LENGTH);

/** Where RBcomm departs from DEC in all of its modes. */
export const RBCOMM_COMMON: Commands = {
  controls: {
    '^H': leftWithWrap,
    '^K': (terminal) => insertLines(terminal, 1, true),
    '^L': clearAndHome,
  },
  escapes: {
    ...UNAMBIGUOUS_VT52,
    p: flagsOn(BOLD),
    q: flagsOff(BOLD),
    ']': skipString,
    _: skipString,
    '^': ({ parser, host }) =>
      parser.beginString(MAX_STRING_LENGTH, (text) => host.notify?.(text.slice(0, 40))),
  },
  csi: {
    ...modeSequences('', { ...ANSI_MODES, 12: flag('localEcho') }),
    ...modeSequences('?', { ...DEC_MODES, 6: ORIGIN }),
    E({ screen }, p) {
      for (let n = Math.min(p.count(), screen.rows * 2); n > 0; n--) screen.index();
    },
    F({ screen }, p) {
      for (let n = Math.min(p.count(), screen.rows * 2); n > 0; n--) screen.reverseIndex();
    },
    a: ({ screen }, p) => screen.moveAcross(p.at(0)),
    e: (terminal, p) => moveRows(terminal, p.at(0)),
    '>g': ({ screen }, p) => screen.tabs.setEvery(p.at(0)),
    m: ({ screen }, p) => selectRendition(screen.pen, p, true),
    n(terminal, p) {
      statusReport(terminal, p);
      deviceStatus(terminal, p.at(0), true);
    },
    '?n': (terminal, p) => deviceStatus(terminal, p.at(0), true),
    z: (terminal) => terminal.reset(),
  },
};

export const RBCOMM_ANSI: Commands = { escapes: { I: tab, Z: identify } };

export const RBCOMM_BBS: Commands = {
  csi: {
    J: (terminal, p) => (p.at(0, 2) === 2 ? clearAndHome(terminal) : eraseInDisplay(terminal, p.at(0))),
  },
};
