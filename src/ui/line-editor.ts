import { printable } from '../base/format.js';
import { characterOf, type Key, keyLabel, typedText } from '../base/keys.js';
import { textWidth } from '../base/width.js';

const MAX_LENGTH = 4096;

/** One line of input, with RBcomm's editing keys. */
export class LineEditor {
  private characters: string[] = [];
  private cursor = 0;
  private quoting = false;
  /** The text is a suggestion: typing replaces it, and any other key keeps it. */
  private isSuggestion: boolean;

  constructor(
    initial = '',
    private readonly cutBuffer: () => string = () => '',
  ) {
    this.text = initial;
    this.isSuggestion = initial !== '';
  }

  get text(): string {
    return this.characters.join('');
  }

  set text(text: string) {
    this.characters = [...text];
    this.cursor = this.characters.length;
    this.isSuggestion = false;
  }

  get isSelected(): boolean {
    return this.isSuggestion;
  }

  insert(text: string): void {
    if (this.isSuggestion) this.text = '';
    const added = [...text.slice(0, Math.max(0, MAX_LENGTH - this.characters.length))];
    this.characters.splice(this.cursor, 0, ...added);
    this.cursor += added.length;
  }

  /** Only the first line of a paste is taken. */
  paste(text: string): void {
    this.insert(text.split(/[\r\n]/)[0]);
  }

  /** Returns whether the key was one of its own. */
  key(key: Key): boolean {
    const text = this.quoting ? (characterOf(key) ?? '') : typedText(key);
    this.quoting = false;
    if (text !== undefined) this.insert(text);
    const handled = text !== undefined || this.edit(keyLabel(key));
    if (handled) this.isSuggestion = false;
    return handled;
  }

  /** The part that fits in `width` columns with the cursor in view, and the cursor's column. */
  view(width: number, secret = false): { text: string; column: number } {
    const shown = this.characters.map((character) => (secret ? '*' : printable(character)));
    let [first, column] = [this.cursor, 0];
    while (first > 0 && column + textWidth(shown[first - 1]) < width) column += textWidth(shown[--first]);
    return { text: shown.slice(first).join(''), column };
  }

  private edit(label: string): boolean {
    const { cursor, characters } = this;
    const moveTo = (position: number): boolean => (
      (this.cursor = Math.max(0, Math.min(characters.length, position))),
      true
    );
    const cutTo = (position: number): boolean => {
      const from = Math.max(0, Math.min(cursor, position));
      characters.splice(from, Math.max(cursor, position) - from);
      return moveTo(from);
    };
    switch (label) {
      case 'Home':
      case 'Ctrl-A':
        return moveTo(0);
      case 'End':
      case 'Ctrl-E':
        return moveTo(Infinity);
      case 'Left':
      case 'Ctrl-S':
        return moveTo(cursor - 1);
      case 'Right':
      case 'Ctrl-D':
        return moveTo(cursor + 1);
      case 'Ctrl-Left':
        return moveTo(this.wordEdge(-1));
      case 'Ctrl-Right':
        return moveTo(this.wordEdge(1));
      case 'Del':
        return cutTo(cursor + 1);
      case 'Backspace':
      case 'Ctrl-H':
        return cutTo(cursor - 1);
      case 'Alt-G':
        return cutTo(this.wordEdge(1));
      case 'Alt-H':
      case 'Ctrl-W':
        return cutTo(this.wordEdge(-1));
      case 'Ctrl-End':
      case 'Ctrl-K':
        return cutTo(characters.length);
      case 'Ctrl-U':
        return cutTo(0);
      case 'Ctrl-T':
        if (cursor >= 2) characters.splice(cursor - 2, 2, characters[cursor - 1], characters[cursor - 2]);
        return true;
      case 'Alt-D':
      case 'Alt-P':
        this.insert(label === 'Alt-D' ? '\x7f' : this.cutBuffer());
        return true;
      case 'Ctrl-Q':
        return (this.quoting = true);
      default:
        return false;
    }
  }

  /** Past any blanks, then past a word. */
  private wordEdge(step: 1 | -1): number {
    let at = this.cursor;
    const next = (): string | undefined => this.characters[step > 0 ? at : at - 1];
    while (next() === ' ') at += step;
    while (next() !== undefined && next() !== ' ') at += step;
    return at;
  }
}
