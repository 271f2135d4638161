import { FLOW_WORDS } from './flow-words.js';
import { LINE_WORDS } from './line-words.js';
import { SCREEN_WORDS } from './screen-words.js';
import { SYSTEM_WORDS } from './system-words.js';

/** Every command word. docs/macros.md describes each. */
export const WORDS = new Map(
  Object.entries({ ...FLOW_WORDS, ...LINE_WORDS, ...SCREEN_WORDS, ...SYSTEM_WORDS }),
);
