import { bytesOf } from '../../base/byte-buffer.js';
import type { Terminal } from '../terminal.js';

const END = 0x0e;
const MAX_LENGTH = 4096;
const ALPHABET = /[a-gl-pst\d .+#<>;-]/i;
/** Tempo, octave or length, which text after a Delete Line hardly ever begins with. */
const SURELY_MUSIC = /^[FBNLS ]*(M[FBNLS] *)*[TOL]\d/;

function play(terminal: Terminal, text: string): void {
  const { parser } = terminal;
  // The M of the introducer doubles as the first letter of MF, MB, ML, MS or MN.
  const tones = terminal.tune.read(/^([FBS]|[LN](?!\d))/i.test(text) ? `M${text}` : text);
  terminal.host.play?.(tones);
  // Some hosts shift in again after the closing shift out.
  parser.intercept((byte) => {
    parser.release();
    return byte === 0x0f;
  });
}

/**
 * Reads a music string. `ESC [ M` is also Delete Line, so bytes are held until they show which was meant:
 * if they are not music, `otherwise` runs and they are displayed after all.
 */
export function readMusic(terminal: Terminal, otherwise: () => void): void {
  const { parser } = terminal;
  let text = '';
  const stop = (): void => {
    terminal.settle = undefined;
    parser.release();
  };
  const notMusic = (): void => {
    stop();
    otherwise();
    parser.write(bytesOf(text));
  };
  terminal.settle = () => void (SURELY_MUSIC.test(text) || notMusic());
  parser.intercept((byte) => {
    const character = String.fromCharCode(byte);
    const fits = ALPHABET.test(character) || ((byte === 0x0d || byte === 0x0a) && SURELY_MUSIC.test(text));
    if (fits && text.length < MAX_LENGTH) {
      text += character;
      return true;
    }
    if (byte !== END) {
      notMusic();
      return false;
    }
    stop();
    play(terminal, text);
    return true;
  });
}
