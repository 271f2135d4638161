/**
 * A key press. `name` is one character, or a word: Up, Down, Left, Right, Home, End, PgUp, PgDn, Ins, Del,
 * Enter, Tab, Backspace, Esc, F1 to F20, or KP and a keypad legend (KP0, KP+, KPEnter).
 */
export interface Key {
  name: string;
  ctrl?: boolean;
  alt?: boolean;
  shift?: boolean;
  /** A cursor or editing key on the numeric keypad, where the terminal tells them apart. */
  keypad?: boolean;
}

export interface MouseReport {
  /** xterm's button code: 0 to 2 a button, 3 none, +4 Shift, +8 Alt, +16 Ctrl, +32 motion, +64 wheel. */
  button: number;
  released: boolean;
  x: number;
  y: number;
}

export function isCharacter(key: Key): boolean {
  return key.name.length === 1 || (key.name.length === 2 && key.name.codePointAt(0)! > 0xffff);
}

/** The text that the key types, if it types any. */
export function typedText(key: Key): string | undefined {
  return isCharacter(key) && !key.ctrl && !key.alt ? key.name : undefined;
}

/** The name that bindings and help use: "Alt-B", "Ctrl-End", "F1", "x". */
export function keyLabel(key: Key): string {
  const modifiers = `${key.ctrl ? 'Ctrl-' : ''}${key.alt ? 'Alt-' : ''}${key.shift ? 'Shift-' : ''}`;
  if (key.name === ' ') return `${modifiers}Space`;
  return modifiers + (modifiers && /^[a-z]$/.test(key.name) ? key.name.toUpperCase() : key.name);
}

/** The reverse of `keyLabel`. */
export function keyOfLabel(label: string): Key {
  const [, ctrl, alt, shift, name] = /^(Ctrl-)?(Alt-)?(Shift-)?(.+)$/s.exec(label)!;
  const plain = name === 'Space' ? ' ' : name !== label && name.length === 1 ? name.toLowerCase() : name;
  return { name: plain, ctrl: Boolean(ctrl), alt: Boolean(alt), shift: Boolean(shift) };
}

/** The key that types an ASCII control, or any other character. */
export function keyOfCharacter(character: string): Key {
  return /^[\0-\x1f\x7f]$/.test(character) ? keyOfControl(character.charCodeAt(0)) : { name: character };
}

const NAMED_CONTROLS: Record<number, string> = { 0x09: 'Tab', 0x0d: 'Enter', 0x1b: 'Esc', 0x7f: 'Backspace' };

/** The key that a terminal means by a control byte. */
export function keyOfControl(byte: number): Key {
  if (NAMED_CONTROLS[byte]) return { name: NAMED_CONTROLS[byte] };
  return { name: String.fromCharCode(byte ^ 0x40).toLowerCase(), ctrl: true };
}

/** The ASCII character that the key stands for, ignoring Alt. */
export function characterOf(key: Key): string | undefined {
  const named = Object.entries(NAMED_CONTROLS).find(([, name]) => name === key.name);
  if (named) return String.fromCharCode(Number(named[0]));
  if (!isCharacter(key)) return undefined;
  if (!key.ctrl) return key.name;
  if (key.name === '?') return '\x7f';
  return /^[ @-~]$/.test(key.name) ? String.fromCharCode(key.name.charCodeAt(0) & 0x1f) : key.name;
}

/** Reads "Ctrl-A", "ctrl+a", "C-a" or "^A". */
export function parseControlKey(text: string): Key | undefined {
  const letter = /^(?:ctrl[-+]|c-|\^)([@a-z\\\]^_])$/i.exec(text)?.[1];
  const key = letter ? keyOfControl(letter.charCodeAt(0) & 0x1f) : undefined;
  return key?.ctrl ? key : undefined;
}
