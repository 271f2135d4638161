import { Failure } from '../base/errors.js';
import { printable } from '../base/format.js';
import { type Key, keyLabel } from '../base/keys.js';
import { fit, padTo } from '../base/width.js';
import { type Entry, isPhoneNumber } from '../dial/entry.js';
import { isNumberList, numberedEntries } from '../dial/selection.js';
import { manualEntry } from '../session/commands/dial.js';
import type { DirectoryChoice, DirectoryView } from '../session/seat.js';
import { type Canvas, INVERSE, type Point } from './canvas.js';
import { drawEditor } from './dialogs.js';
import { LineEditor } from './line-editor.js';
import { type Close, matcherFor, moved, type Popup, scrolledTo, type Theme } from './popup.js';

interface Row {
  entry: DirectoryView['others'][number];
  /** Its place in the directory, if it has one. */
  number?: number;
}

const ENTRY_ACTIONS = new Map(
  Object.entries({
    F2: 'edit',
    'Alt-E': 'edit',
    F3: 'copy',
    'Alt-C': 'copy',
    Del: 'delete',
    'Ctrl-Up': 'up',
    'Alt-U': 'up',
    'Ctrl-Down': 'down',
    'Alt-J': 'down',
  } as const),
);
const PROMPT = 'Find or call: ';

/** Entries, ports and the local shell. What is typed is a filter, a list of entry numbers, or a number or address to call. */
export class DirectoryWindow implements Popup {
  /** The file may be changed by an editor or another copy. */
  readonly refreshMs = 1000;
  private readonly editor = new LineEditor();
  private entries: Entry[] = [];
  private rows: Row[] = [];
  private isList = false;
  private top = 0;
  private page = 10;
  private problem = '';

  constructor(
    private readonly view: DirectoryView,
    private readonly close: Close<DirectoryChoice>,
  ) {
    this.editor.text = view.filter;
    this.reload();
    this.relist();
  }

  draw(canvas: Canvas, { menu }: Theme): Point {
    const { view } = this;
    if (this.reload()) this.relist();
    const hint =
      this.entries.length > 0
        ? 'Enter calls  Space marks  Ins add  F2 edit  F3 copy  Del  Ctrl-↑↓ move'
        : 'Enter connects  Ins adds an entry  Esc closes';
    const box = canvas.frame(
      Math.min(110, canvas.columns - 6),
      Math.max(6, this.entries.length + view.others.length + 3),
      { title: view.title, hint, attribute: menu },
    );
    this.page = Math.max(0, box.height - 2);
    this.top = scrolledTo(this.top, view.cursor, this.rows.length, this.page);
    const digits = String(this.entries.length).length;
    const room = box.width - digits - 3 - (this.entries.length > 0 ? 17 : 0);
    const column = (text: string, width: number): string => padTo(fit(printable(text), width - 1), width);
    this.rows.slice(this.top, this.top + this.page).forEach(({ entry, number }, n) => {
      const history =
        entry.calls || entry.lastCall
          ? `${(entry.lastCall ?? '').slice(0, 10).padEnd(10)}${entry.calls ? `${entry.calls}×`.padStart(6) : ''}`
          : '';
      const head = `${view.isMarked(entry) ? '*' : ' '}${String(number ?? '').padStart(digits)}  `;
      const text =
        head +
        column(entry.name, room >> 1) +
        column(entry.description ?? (entry.target || 'direct'), (room + 1) >> 1) +
        history;
      canvas.text(
        box.x,
        box.y + 2 + n,
        text,
        this.top + n === view.cursor || this.isList ? menu | INVERSE : menu,
        box.width,
      );
    });
    const advice = this.editor.text ? '' : 'Type a name, entry numbers, a phone number, a host or user@host.';
    if (box.height > 1)
      canvas.text(box.x, box.y + 1, this.problem || (this.entries.length > 0 ? '' : advice), menu, box.width);
    canvas.text(box.x, box.y, PROMPT, menu);
    return drawEditor(
      canvas,
      { x: box.x + PROMPT.length, y: box.y, width: box.width - PROMPT.length },
      this.editor,
      menu,
    );
  }

  key(key: Key): void {
    const { view, editor, close } = this;
    const label = keyLabel(key);
    const row = this.rows[view.cursor];
    const action = label === 'Del' && editor.text && view.cursor === 0 ? undefined : ENTRY_ACTIONS.get(label);
    const next = moved(
      view.cursor,
      editor.text || !/^(Home|End)$/.test(label) ? label : `Ctrl-${label}`,
      this.rows.length,
      this.page,
    );
    if (next !== undefined) view.cursor = next;
    else if (action && row?.number) close({ action, entry: row.entry });
    else if (label === 'Tab' || (label === 'Space' && !editor.text)) this.toggle(row);
    else if (label === 'Ins' || label === 'Alt-A') close({ action: 'add' });
    else if (label === 'Alt-M') close({ action: 'manual' });
    else if (label === 'Alt-R') this.retyped((editor.text = view.lastList));
    else if (editor.key(key)) this.retyped(editor.text);
    else if (label === 'Enter') this.accept(row);
    else if (label === 'Esc' || label === 'Ctrl-C') close();
    else if (label === 'Alt-X' || label === 'Alt-K' || label === 'F1') close({ action: 'command', key });
  }

  paste(text: string): void {
    this.editor.paste(text);
    this.retyped(this.editor.text);
  }

  private accept(row: Row | undefined): void {
    const { view, close } = this;
    if (this.isList)
      close({ action: 'dial', entries: this.rows.map(({ entry }) => entry), list: view.filter });
    else if (!view.filter && row?.number && this.entries.some(view.isMarked)) close({ action: 'marked' });
    else if (row) close({ action: 'dial', entries: [row.entry], list: row.number?.toString() });
  }

  private toggle(row: Row | undefined): void {
    if (row?.number) this.view.toggleMark(row.entry);
    this.view.cursor = Math.max(0, Math.min(this.view.cursor + 1, this.rows.length - 1));
  }

  private retyped(filter: string): void {
    if (filter === this.view.filter) return;
    Object.assign(this.view, { filter, cursor: 0 });
    this.relist();
  }

  /** Returns whether the entries have changed. A file that has gone wrong leaves the old ones on show. */
  private reload(): boolean {
    const before = this.entries;
    try {
      this.entries = this.view.entries();
      this.problem = '';
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.problem = error.message;
    }
    return this.entries !== before;
  }

  private relist(): void {
    const { entries, view } = this;
    const typed = view.filter.trim();
    const numbers = new Map(entries.map((entry, n) => [entry, n + 1]));
    // 555-0100 is a phone number even in a directory of a thousand entries.
    const isList =
      isNumberList(typed) &&
      typed.split(/\D+/).every((number) => +number <= entries.length && !number.startsWith('0'));
    const matches = matcherFor(typed);
    const found = isList
      ? numberedEntries(typed, entries)
      : [...entries, ...view.others].filter(({ name, target }) => matches(`${name} ${target}`));
    this.isList = isList;
    this.rows = found.map((entry) => ({ entry, number: numbers.get(entry) }));
    if (typed && !isList && (found.length === 0 || /[.:/@]/.test(typed) || isPhoneNumber(typed))) {
      const entry = manualEntry(typed);
      if (!found.some(({ target }) => target === entry.target)) this.rows.push({ entry });
    }
    view.cursor = Math.max(0, Math.min(view.cursor, this.rows.length - 1));
  }
}
