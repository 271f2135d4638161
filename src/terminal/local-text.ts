// Text that macros put on the screen.

import { BLINK, BOLD, plainStyle, REVERSE, type Style, UNDERLINE } from './cell.js';
import { eraseInLine } from './handlers/editing.js';
import type { Terminal } from './terminal.js';

/** Obeys one of the attribute codes of help files and messages. Returns whether it was one. */
export function applyAttributeCode(style: Style, character: string): boolean {
  const flag = { '\x01': REVERSE, '\x02': BOLD, '\x06': BLINK }[character];
  if (flag) style.flags ^= flag;
  else if (character === '\x05') style.flags |= UNDERLINE;
  else if (character === '\x04') Object.assign(style, plainStyle());
  else return false;
  return true;
}

/** Writes at the cursor. The pen is as it was afterwards. */
export function displayText(terminal: Terminal, text: string): void {
  const { screen } = terminal;
  const pen = { ...screen.pen };
  for (const character of text) {
    const code = character.codePointAt(0)!;
    if (applyAttributeCode(screen.pen, character)) continue;
    if (code === 0x03) eraseInLine(terminal, 0);
    else if (code === 0x08) screen.moveAcross(-1);
    else if (code >= 0x07 && code <= 0x0d) terminal.control(code);
    else if (code >= 0x20 && (code < 0x7f || code >= 0xa0))
      terminal.print(code >= 0xd800 && code < 0xe000 ? 0xfffd : code);
  }
  Object.assign(screen.pen, pen);
}
