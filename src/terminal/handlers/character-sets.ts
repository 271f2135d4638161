import { DESIGNATIONS } from '../charsets.js';
import type { Commands, Handler } from './handler.js';

function shift(which: 'left' | 'right' | 'single', slot: number): Handler {
  return ({ charsets }) => void (charsets[which] = slot);
}

export const CHARACTER_SETS: Commands = {
  controls: {
    '^N': shift('left', 1), // SO
    '^O': shift('left', 0), // SI
  },
  escapes: {
    ...Object.fromEntries(
      DESIGNATIONS.map(({ name, slot, set }): [string, Handler] => [
        name,
        ({ charsets }) => void (charsets.slots[slot] = set),
      ]),
    ),
    n: shift('left', 2), // LS2
    o: shift('left', 3), // LS3
    '~': shift('right', 1), // LS1R
    '}': shift('right', 2), // LS2R
    '|': shift('right', 3), // LS3R
    N: shift('single', 2), // SS2
    O: shift('single', 3), // SS3
  },
};
