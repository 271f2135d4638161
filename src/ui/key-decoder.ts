import { StringDecoder } from 'node:string_decoder';
import { Alarm, type Clock } from '../base/clock.js';
import { type Key, keyOfCharacter, type MouseReport } from '../base/keys.js';

export type InputEvent =
  | { kind: 'key'; key: Key }
  | { kind: 'paste'; text: string }
  | { kind: 'mouse'; report: MouseReport }
  | { kind: 'focus'; focused: boolean }
  /** The user's terminal has said that it can tell more keys apart. */
  | { kind: 'offer'; protocol: 'kitty' | 'xterm' };

type Names = Partial<Record<string, string>>;

/** How long a lone ESC waits to see whether it begins a sequence. */
const ESCAPE_MS = 25;
/** A sequence that has clearly begun may have been split by a slow network. */
const SEQUENCE_MS = 250;
const PASTE_MS = 3000;
const PASTE_END = '\x1b[201~';

const LETTERS: Names = {
  A: 'Up',
  B: 'Down',
  C: 'Right',
  D: 'Left',
  E: 'Center',
  F: 'End',
  H: 'Home',
  P: 'F1',
  Q: 'F2',
  R: 'F3',
  S: 'F4',
};
const NUMBERS: Names = {
  ...{ 1: 'Home', 2: 'Ins', 3: 'Del', 4: 'End', 5: 'PgUp', 6: 'PgDn', 7: 'Home', 8: 'End' },
  ...Object.fromEntries(
    [11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24, 25, 26, 28, 29, 31, 32, 33, 34].map((code, n) => [
      code,
      `F${n + 1}`,
    ]),
  ),
};
/** The kitty protocol's numbers for keys that type nothing, in runs. */
const KITTY_KEYS = new Map<number, Key>([
  [57362, { name: 'Pause' }],
  ...Array.from({ length: 8 }, (_, n): [number, Key] => [57376 + n, { name: `F${13 + n}` }]),
  ...[...'0123456789./*-+', 'Enter', '=', ','].map((legend, n): [number, Key] => [
    57399 + n,
    { name: `KP${legend}` },
  ]),
  ...'Left Right Up Down PgUp PgDn Home End Ins Del Center'
    .split(' ')
    .map((name, n): [number, Key] => [57417 + n, { name, keypad: true }]),
]);
/** What a Mac's Option key types with each of these, in the US layout. */
const OPTION_KEYS = ['å∫ç∂´ƒ©˙ˆ∆˚¬µ˜øπœ®ß†¨√∑≈¥Ω¡™£¢∞§¶•ªº–≠…', 'abcdefghijklmnopqrstuvwxyz1234567890-=;'];

function modified(key: Key, code = 1): Key {
  const held = code - 1;
  return { ...key, shift: (held & 1) > 0, alt: (held & 2) > 0, ctrl: (held & 4) > 0 || key.ctrl };
}

/** A key reported by its code point. Shift shows in the character itself, where there is one. */
function codedKey(code: number, modifiers: number | undefined, shifted?: number): Key | undefined {
  if (code >= 0xe000 && code < 0xf900)
    return KITTY_KEYS.has(code) ? modified(KITTY_KEYS.get(code)!, modifiers) : undefined;
  if (!(code > 0 && code <= 0x10ffff)) return undefined;
  const key = modified(keyOfCharacter(String.fromCodePoint(code === 8 ? 127 : code)), modifiers);
  if (code < 32 || code === 127) return key;
  const name =
    shifted && shifted <= 0x10ffff
      ? String.fromCodePoint(shifted)
      : key.shift
        ? key.name.toUpperCase()
        : key.name;
  return { ...key, name: key.ctrl ? name.toLowerCase() : name, shift: false };
}

function controlSequence(body: string, final: string): InputEvent | Key | undefined {
  const fields = body.replace(/^[<>?]/, '').split(';');
  const [first, second, third] = fields.map((field) => parseInt(field));
  if (body.startsWith('<'))
    return { kind: 'mouse', report: { button: first, x: second - 1, y: third - 1, released: final === 'm' } };
  if (body.startsWith('?')) return final === 'u' ? { kind: 'offer', protocol: 'kitty' } : undefined;
  if (body.startsWith('>'))
    return final === 'm' && first === 4 ? { kind: 'offer', protocol: 'xterm' } : undefined;
  if (body === '' && (final === 'I' || final === 'O')) return { kind: 'focus', focused: final === 'I' };
  if (final === 'Z') return { name: 'Tab', shift: true };
  if (final === 'u') return codedKey(first, second, parseInt(fields[0].split(':')[1]));
  if (final === '~' && first === 27) return codedKey(third, second);
  const name = final === '~' || final === '^' ? NUMBERS[first] : LETTERS[final];
  return name ? modified({ name }, final === '^' ? 5 : second) : undefined;
}

function singleShift(modifier: string, final: string): Key | undefined {
  const legend =
    final === 'M'
      ? 'Enter'
      : final === 'X'
        ? '='
        : final >= 'j' && final <= 'y'
          ? String.fromCharCode(final.charCodeAt(0) - 0x40)
          : '';
  const name = legend ? `KP${legend}` : LETTERS[final];
  return name ? modified({ name }, Number(modifier) || 1) : undefined;
}

/** Turns what the user's terminal sends into keys, pastes and mouse reports, at any chunking. */
export class KeyDecoder {
  optionAsAlt = false;
  private readonly utf8 = new StringDecoder();
  private pending = '';
  private pasted?: string[];
  private readonly patience: Alarm;

  constructor(
    clock: Clock,
    private readonly emit: (event: InputEvent) => void,
  ) {
    this.patience = new Alarm(clock, () => this.decode(true));
  }

  write(bytes: Buffer): void {
    this.pending += this.utf8.write(bytes);
    this.decode(false);
  }

  private decode(isFinal: boolean): void {
    this.patience.cancel();
    for (
      let length;
      (this.pending || (isFinal && this.pasted)) &&
      (length = this.pasted ? this.readPaste(isFinal) : this.readOne(isFinal));
    ) {
      this.pending = this.pending.slice(length);
    }
    if (this.pasted) this.patience.set(PASTE_MS);
    else if (this.pending) this.patience.set(this.pending.length > 2 ? SEQUENCE_MS : ESCAPE_MS);
  }

  /** The readers return how much they used; 0 if more must come. */
  private readPaste(isFinal: boolean): number {
    const end = this.pending.indexOf(PASTE_END);
    const length =
      end >= 0 ? end : isFinal ? this.pending.length : Math.max(0, this.pending.length - PASTE_END.length);
    this.pasted!.push(this.pending.slice(0, length));
    if (end < 0 && !isFinal) return length;
    this.emit({ kind: 'paste', text: this.pasted!.join('') });
    this.pasted = undefined;
    return length + PASTE_END.length;
  }

  private readOne(isFinal: boolean): number {
    const text = this.pending.slice(0, 64);
    const [first, second] = text;
    if (first !== '\x1b') {
      const option = this.optionAsAlt ? OPTION_KEYS[1][OPTION_KEYS[0].indexOf(first)] : undefined;
      return this.found(option ? { name: option, alt: true } : keyOfCharacter(first), first.length);
    }
    if (!isFinal && /^\x1b(O\d*|\[\[|\[[0-?]{0,40})?$/.test(text)) return 0;
    if (text.startsWith('\x1b[200~')) {
      this.pasted = [];
      return 6;
    }
    let match: RegExpExecArray | null;
    if ((match = /^\x1b\[\[([A-E])/.exec(text)))
      return this.found({ name: `F${match[1].charCodeAt(0) - 64}` }, 4); // Linux console
    if ((match = /^\x1b\[([0-?]*)[ -/]*([@-~])/.exec(text)))
      return this.found(controlSequence(match[1], match[2]), match[0].length);
    if ((match = /^\x1bO(\d*)([A-z])/.exec(text)))
      return this.found(singleShift(match[1], match[2]), match[0].length);
    if (second === undefined || second === '\x1b') return this.found({ name: 'Esc' }, 1);
    return this.found({ ...keyOfCharacter(second), alt: true }, 1 + second.length);
  }

  private found(what: InputEvent | Key | undefined, length: number): number {
    if (what) this.emit('kind' in what ? what : { kind: 'key', key: what });
    return length;
  }
}
