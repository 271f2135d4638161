import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Failure } from '../base/errors.js';
import { expandFileSpecs, specsOnLine } from '../base/file-specs.js';
import { formatSize } from '../base/format.js';
import { type Key, keyLabel } from '../base/keys.js';
import { expandHome, findFile } from '../base/paths.js';
import { fit, padTo } from '../base/width.js';
import { type Canvas, INVERSE, type Point } from './canvas.js';
import { beginningWith, completePath, type FolderItem, itemsIn, splitPath } from './completion.js';
import { drawEditor } from './dialogs.js';
import { LineEditor } from './line-editor.js';
import { type Close, type Desk, moved, type Popup, scrolledTo, type Theme } from './popup.js';

function sizeOf(path: string): string {
  try {
    return formatSize(statSync(path).size);
  } catch {
    return '';
  }
}

/** A line for names, wildcards and @lists, over a list of the files that begin with what has been typed. */
export class FilePicker implements Popup {
  private readonly editor: LineEditor;
  private readonly marked = new Set<string>();
  private listed = { folder: '', items: [] as FolderItem[] };
  private shown: FolderItem[] = [];
  /** -1 while the line itself is meant. */
  private cursor = -1;
  private top = 0;
  private problem = '';

  constructor(
    private readonly title: string,
    private readonly several: boolean,
    folder: string | undefined,
    desk: Desk,
    private readonly close: Close<string[]>,
  ) {
    this.editor = new LineEditor('', () => desk.session.cutBuffer);
    if (folder) this.editor.text = folder.replace(/\/?$/, '/');
    this.relist();
  }

  draw(canvas: Canvas, { menu }: Theme): Point {
    const hint = `Tab completes  ↑↓ choose  ${this.several ? 'Space marks  ' : ''}Enter sends`;
    const box = canvas.frame(68, 16, { title: this.title, hint, attribute: menu });
    const { folder } = this.listed;
    const height = box.height - 2;
    if (height >= 0)
      canvas.text(
        box.x,
        box.y + 1,
        this.problem ||
          fit(`${folder}${this.marked.size ? `  (${this.marked.size} marked)` : ''}`, box.width, 'end'),
        menu,
        box.width,
      );
    this.top = scrolledTo(this.top, Math.max(0, this.cursor), this.shown.length, height);
    this.shown.slice(this.top, this.top + Math.max(0, height)).forEach(({ name, isFolder }, n) => {
      const path = join(folder, name);
      const text = `${this.marked.has(path) ? '*' : ' '} ${padTo(fit(isFolder ? `${name}/` : name, box.width - 13), box.width - 13)}${(isFolder ? '' : sizeOf(path)).padStart(11)}`;
      canvas.text(
        box.x,
        box.y + 2 + n,
        text,
        this.top + n === this.cursor ? menu | INVERSE : menu,
        box.width,
      );
    });
    return drawEditor(canvas, box, this.editor, menu);
  }

  key(key: Key): void {
    const { editor } = this;
    const label = keyLabel(key);
    const next = moved(this.cursor + 1, label, this.shown.length + 1, 14);
    const item = this.shown[this.cursor];
    if (next !== undefined) this.cursor = next - 1;
    else if ((label === 'Space' || label === 'Ins') && item) this.toggle(item);
    else if (editor.key(key)) this.relist();
    else if (label === 'Tab') this.retype(item ? this.typedPath(item) : completePath(editor.text).line);
    else if (label === 'Enter') this.accept(item);
    else if (label === 'Esc' || label === 'Ctrl-C') this.close();
  }

  paste(text: string): void {
    this.editor.paste(text);
    this.relist();
  }

  private typedPath({ name, isFolder }: FolderItem): string {
    const [folder] = splitPath(this.editor.text);
    return isFolder ? join(folder, name, '/').replace(/^\.\/$/, '') : folder + name;
  }

  private toggle({ name, isFolder }: FolderItem): void {
    const path = join(this.listed.folder, name);
    if (this.several && !isFolder && !this.marked.delete(path)) this.marked.add(path);
    this.cursor = Math.min(this.cursor + 1, this.shown.length - 1);
  }

  private accept(item: FolderItem | undefined): void {
    const { text } = this.editor;
    if (item?.isFolder) return this.retype(this.typedPath(item));
    if (this.marked.size > 0) return this.close([...this.marked]);
    if (item) return this.close([join(this.listed.folder, item.name)]);
    try {
      const found = text && findFile(expandHome(text));
      if (!text.trim() || text.endsWith('/')) return void (this.cursor = Math.min(1, this.shown.length - 1));
      if (found && statSync(found).isDirectory()) return this.retype(`${text}/`);
      const paths = expandFileSpecs(specsOnLine(text));
      if (paths.length > 1 && !this.several)
        throw new Failure(`That is ${paths.length} files, and only one can be sent.`);
      this.close(paths);
    } catch (error) {
      this.problem = (error as Error).message;
    }
  }

  private retype(text: string): void {
    this.editor.text = text;
    this.relist();
  }

  private relist(): void {
    const [typed, begun] = splitPath(this.editor.text);
    const folder = resolve(expandHome(typed));
    if (folder !== this.listed.folder) this.listed = { folder, items: itemsIn(folder) };
    this.shown = [
      ...(begun ? [] : [{ name: '..', isFolder: true }]),
      ...beginningWith(begun, this.listed.items),
    ];
    this.cursor = -1;
    this.problem = '';
  }
}
