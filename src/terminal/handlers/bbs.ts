import { caretNotation } from '../../base/format.js';
import { RGB } from '../cell.js';
import { readMusic } from './ansi-music.js';
import { answerback } from './cursor.js';
import { clearAndHome, eraseInDisplay, insertCharacters, insertLines } from './editing.js';
import { ignore, withArguments } from './handler.js';
import type { Commands, ControlHandler, CsiHandler } from './handler.js';
import { AUTOWRAP, DEC_MODES, flag, modeSequences } from './modes.js';
import { selectRendition } from './rendition.js';
import { statusReport } from './reports.js';

export const showGlyph: ControlHandler = (terminal, byte) => terminal.print(terminal.glyphOf(byte));
export const showNextAsGlyph = withArguments(1, (terminal, [byte]) => showGlyph(terminal, byte));

/** ANSI.SYS draws every control that it does not act on. */
export const PC_GLYPHS: Commands = {
  controls: {
    ...Object.fromEntries(
      [1, 2, 3, 4, 6, 11, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 28, 29, 30, 31, 127].map(
        (byte) => {
          return [caretNotation(byte), showGlyph];
        },
      ),
    ),
    '^E': (terminal, byte) =>
      terminal.options.answerback ? answerback(terminal) : showGlyph(terminal, byte),
  },
};

const music: CsiHandler = (terminal) => readMusic(terminal, ignore);

/** What bulletin boards expect: ANSI.SYS, and the additions of the comm programs that called them. */
export const BBS: Commands = {
  controls: {
    '^@': (terminal) => void (terminal.modes.doorway && showNextAsGlyph(terminal)),
    '^L': clearAndHome,
  },
  csi: {
    ...modeSequences('=', { 7: AUTOWRAP, 255: flag('doorway') }),
    ...modeSequences('?', { ...DEC_MODES, 2: undefined, 3: undefined, 33: flag('iceColors') }),
    J: (terminal, p) => (p.at(0) === 2 ? clearAndHome(terminal) : eraseInDisplay(terminal, p.at(0))),
    M(terminal, p) {
      if (p.at(0, -1) >= 0 || !terminal.options.music) insertLines(terminal, -p.count());
      else readMusic(terminal, () => insertLines(terminal, -1));
    },
    N: music,
    '|': music,
    // With two numbers it is DOORWAY's printer redirection; there is no printer.
    P: (terminal, p) =>
      p.length > 1 ? terminal.parser.collect(p.at(1), ignore) : insertCharacters(terminal, -p.count()),
    m: ({ screen }, p) => selectRendition(screen.pen, p, true),
    n(terminal, p) {
      if (p.at(0) === 255) terminal.reply(`\x1b[${terminal.screen.rows};${terminal.screen.columns}R`);
      else statusReport(terminal, p);
    },
    // PabloDraw's 24-bit colour: 0 for background or 1 for foreground, then red, green and blue.
    t({ screen }, p) {
      const colour = RGB | ((p.at(1) & 255) << 16) | ((p.at(2) & 255) << 8) | (p.at(3) & 255);
      if (p.length === 4 && p.at(0) <= 1) screen.pen[p.at(0) ? 'fg' : 'bg'] = colour;
    },
    u: (terminal) => terminal.restoreCursor(true),
  },
};
