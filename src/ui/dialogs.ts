// The small pop-ups: a question, a menu of letters, a list, and {COMMO}'s panel.
import { keyLabel } from '../base/keys.js';
import type { Menu, Panel, Question, Window } from '../base/questions.js';
import { padTo, textWidth, wrapLines } from '../base/width.js';
import { BOLD as PC_BOLD } from '../terminal/cell.js';
import { styleOfPcAttribute } from '../terminal/palette.js';
import {
  type Attribute,
  attributeOf,
  BOLD,
  type Box,
  type Canvas,
  INVERSE,
  type Point,
  UNDERLINE,
} from './canvas.js';
import { assistance } from './completion.js';
import { LineEditor } from './line-editor.js';
import { type Close, type Desk, matcherFor, moved, type Popup, scrolledTo } from './popup.js';
import { answerTo, panelAnswer } from './answers.js';

const widest = (texts: readonly string[]): number =>
  texts.reduce((most, text) => Math.max(most, textWidth(text)), 0);

/** Draws a line editor on one row, and returns its cursor. */
export function drawEditor(
  canvas: Canvas,
  { x, y, width }: Omit<Box, 'height'>,
  editor: LineEditor,
  attribute: Attribute,
  secret = false,
): Point {
  const { text, column } = editor.view(width, secret);
  canvas.text(x, y, text, attribute | UNDERLINE, width);
  if (editor.isSelected) canvas.text(x, y, text, attribute | INVERSE, Math.min(width, textWidth(text)));
  return { x: x + column, y };
}

export function questionPopup(question: Question, desk: Desk, close: Close<string>): Popup {
  const { title, label = '' } = question;
  const editor = new LineEditor(question.initial, () => desk.session.cutBuffer);
  let help = '';
  return {
    draw(canvas, { menu }) {
      const width = Math.min(question.assist ? 74 : 64, canvas.columns - 4);
      const text = help || question.prompt;
      const above = text ? wrapLines(text, width) : [];
      const box = canvas.frame(width, above.length + 1, {
        title,
        attribute: menu,
        hint: question.kind === 'path' ? 'Tab completes' : '',
      });
      above
        .slice(above.length - box.height + 1)
        .forEach((line, n) => canvas.text(box.x, box.y + n, line, menu, box.width));
      const y = box.y + box.height - 1;
      canvas.text(box.x, y, label, menu | BOLD);
      return drawEditor(
        canvas,
        { x: box.x + textWidth(label), y, width: box.width - textWidth(label) },
        editor,
        menu,
        question.kind === 'secret',
      );
    },
    key(key) {
      const pressed = keyLabel(key);
      const assisted = assistance(question, pressed, editor.text);
      if (assisted) [editor.text, help] = [assisted.line, assisted.help];
      else if (editor.key(key)) return;
      else if (pressed === 'Enter') close(editor.text);
      else if (pressed === 'Esc' || pressed === 'Ctrl-C') close();
    },
    paste: (text) => editor.paste(text),
  };
}

export function menuPopup(menu: Menu, close: Close<string>): Popup {
  const { title, choices, hint } = menu;
  let cursor = Math.max(
    0,
    choices.findIndex(({ key }) => key === menu.initial),
  );
  let top = 0;
  let enterPicks = !menu.enterCloses;
  return {
    draw(canvas, { menu: attribute }) {
      const above = menu.text ? [...wrapLines(menu.text, canvas.columns - 4), ''] : [];
      const box = canvas.frame(
        Math.max(widest(above), widest(choices.map(({ label }) => label)) + 3),
        above.length + choices.length,
        { title, hint, attribute },
      );
      const skipped = Math.min(above.length, box.height - 1);
      above.slice(0, skipped).forEach((line, n) => canvas.text(box.x, box.y + n, line, attribute, box.width));
      top = scrolledTo(top, cursor, choices.length, box.height - skipped);
      choices.slice(top, top + box.height - skipped).forEach(({ key, label }, n) => {
        const look = top + n === cursor ? attribute | INVERSE : attribute;
        canvas.text(box.x, box.y + skipped + n, `   ${label}`, look, box.width);
        canvas.text(box.x, box.y + skipped + n, key, look | BOLD);
      });
    },
    key(key) {
      const label = keyLabel(key);
      const next = moved(cursor, label, choices.length, 10);
      if (next !== undefined) [cursor, enterPicks] = [next, true];
      else if (label === 'Space' || (label === 'Enter' && enterPicks)) close(choices[cursor].key);
      else if (answerTo(menu, key)) close(answerTo(menu, key));
      else if (label === 'Enter' || label === 'Esc' || label === 'Ctrl-C') close();
    },
  };
}

export function listPopup(
  { title, rows, initial = 0, hint }: Extract<Window, { kind: 'list' }>,
  close: Close<number>,
): Popup {
  const filter = new LineEditor();
  const labelWidth = widest(rows.map(({ label }) => label));
  const texts = rows.map(({ label, detail = '' }) => `${padTo(label, labelWidth)}  ${detail}`.trimEnd());
  const hasNotes = rows.some(({ note }) => note);
  const width = Math.max(30, widest(texts), widest(rows.map(({ note = '' }) => note)));
  let shown = [...rows.keys()];
  let [cursor, top, page] = [Math.max(0, initial), 0, 10];
  const narrow = (): void => {
    const matches = matcherFor(filter.text);
    const rank = (n: number): number =>
      rows[n].label.toLowerCase() === filter.text.toLowerCase() ? 0 : matches(rows[n].label) ? 1 : 2;
    shown = [...rows.keys()]
      .filter((n) => matches(`${texts[n]} ${rows[n].note ?? ''}`))
      .sort((a, b) => rank(a) - rank(b));
    cursor = 0;
  };
  return {
    draw(canvas, { menu }) {
      const box = canvas.frame(width, rows.length + (hasNotes ? 3 : 1), { title, hint, attribute: menu });
      page = Math.max(1, box.height - (hasNotes ? 3 : 1));
      top = scrolledTo(top, cursor, shown.length, page);
      shown
        .slice(top, top + page)
        .forEach((row, n) =>
          canvas.text(
            box.x,
            box.y + 1 + n,
            texts[row],
            top + n === cursor ? menu | INVERSE : menu,
            box.width,
          ),
        );
      if (top + page < shown.length) canvas.text(box.x + box.width, box.y + page, '↓', menu);
      if (hasNotes && box.height > 3)
        canvas.text(box.x, box.y + box.height - 1, rows[shown[cursor]]?.note ?? '', menu, box.width);
      return drawEditor(canvas, box, filter, menu);
    },
    key(key) {
      const label = keyLabel(key);
      const next = moved(
        cursor,
        filter.text || !/^(Home|End)$/.test(label) ? label : `Ctrl-${label}`,
        shown.length,
        page,
      );
      if (next !== undefined) cursor = next;
      else if (filter.key(key)) narrow();
      else if (label === 'Enter' && shown.length > 0) close(shown[cursor]);
      else if (label === 'Esc' || label === 'Ctrl-C') close();
    },
    paste: (text) => (filter.paste(text), narrow()),
  };
}

function pcAttribute(attribute: number): Attribute {
  const { fg, bg, flags } = styleOfPcAttribute(attribute);
  return attributeOf({ fg: (fg & 7) + (flags & PC_BOLD ? 8 : 0), bg: bg & 7 });
}

export function panelPopup(
  { title, lines, width, live, textColours, borderColours }: Panel,
  close: Close<number>,
): Popup {
  const answers = [...live.keys()].filter((n) => live[n]);
  // The lines are free text. An answer's is the one that begins with its key, or else the one in its place.
  const filled = [...lines.keys()].filter((n) => lines[n].trim());
  const lineOf = (answer: number): number | undefined => {
    const keyed = new RegExp(`^\\W*(${String.fromCharCode(65 + answer)}|F?${answer + 1})\\b`, 'i');
    return filled.find((n) => keyed.test(lines[n])) ?? filled[answers.indexOf(answer)];
  };
  let cursor = 0;
  return {
    draw(canvas) {
      const attribute = pcAttribute(textColours);
      const box = canvas.frame(width - 4, lines.length + 2, {
        title,
        attribute,
        border: pcAttribute(borderColours),
      });
      const selected = answers.length > 0 ? lineOf(answers[cursor]) : undefined;
      lines
        .slice(0, box.height - 1)
        .forEach((line, n) =>
          canvas.text(
            box.x - 1,
            box.y + 1 + n,
            line,
            n === selected ? attribute | INVERSE : attribute,
            box.width + 2,
          ),
        );
    },
    key(key) {
      const label = keyLabel(key);
      cursor = moved(cursor, label, answers.length, 10) ?? cursor;
      if (live[panelAnswer(key)]) close(panelAnswer(key));
      else if (label === 'Enter') close(answers[cursor]);
      else if (label === 'Esc' || label === 'Ctrl-C') close();
    },
  };
}
