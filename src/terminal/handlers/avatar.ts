import { BLINK } from '../cell.js';
import type { Style } from '../cell.js';
import type { Area } from '../grid.js';
import { pcAttributeOf, styleOfPcAttribute } from '../palette.js';
import type { Terminal } from '../terminal.js';
import { down, left, right, up } from './cursor.js';
import { clearAndHome, eraseInLine, insertCharacters } from './editing.js';
import { ignore, withArguments } from './handler.js';
import type { Commands, Handler } from './handler.js';
import { flagsOn } from './rendition.js';

/** Cyan on black. */
export const AVATAR_PEN: Style = styleOfPcAttribute(3);

function setAttribute({ screen }: Terminal, attribute: number): void {
  Object.assign(screen.pen, styleOfPcAttribute(attribute & 0x7f));
}

/** The area from the cursor to `lines` below and `columns` to the right, both included. */
function areaAtCursor({ screen }: Terminal, lines: number, columns: number): Area {
  return { top: screen.y, left: screen.x, bottom: screen.y + lines + 1, right: screen.x + columns + 1 };
}

function scrollArea(direction: 1 | -1): Handler {
  return withArguments(5, ({ screen }, [lines, top, left, bottom, right]) => {
    const area = {
      top: (top || 1) - 1,
      left: (left || 1) - 1,
      bottom: Math.min(bottom || 1, screen.rows),
      right: Math.min(right || 1, screen.columns),
    };
    if (area.top >= area.bottom || area.left >= area.right) return;
    screen.grid.scroll(area, direction * (lines || screen.rows), screen.blank);
    screen.place(screen.x, screen.y);
  });
}

export const fillArea = withArguments(4, (terminal, [attribute, character, lines, columns]) => {
  const area = areaAtCursor(terminal, lines, columns);
  terminal.screen.grid.fill(area, terminal.glyphOf(character), styleOfPcAttribute(attribute));
  setAttribute(terminal, attribute);
});

export const repeatCharacter = withArguments(2, ({ repeater }, [byte, count]) =>
  repeater.repeat([byte], count),
);

export const repeatPattern = withArguments(1, ({ parser, repeater }, [length]) => {
  parser.collect(length + 1, (args) => repeater.repeat(args.slice(0, length), args[length]));
});

/** Level 1's query. AVT0 tells the host to keep to level 0+. */
const query = withArguments(1, (terminal, [subject]) => {
  const { screen } = terminal;
  if (subject === 0x11) terminal.reply('AVT0,rbcomm\r');
  if (subject === 0x08) terminal.reply(String.fromCharCode(0x16, 0x08, screen.y + 1, screen.x + 1));
  if (subject === 1 || subject === 2)
    terminal.reply(String.fromCharCode(0x16, 0x01, pcAttributeOf(screen.pen)));
});

const INSERT_ON = 0x09;
const REPEAT_PATTERN = 0x19;

/** By the byte after ^V: level 0 (FSC-0025), level 0+ (FSC-0037), and the query. */
const COMMANDS: Partial<Record<number, Handler>> = {
  0x01: withArguments(1, (terminal, [attribute]) => setAttribute(terminal, attribute)),
  0x02: flagsOn(BLINK),
  0x03: up,
  0x04: down,
  0x05: left,
  0x06: right,
  0x07: (terminal) => eraseInLine(terminal, 0),
  0x08: withArguments(2, ({ screen }, [row, column]) => screen.place(column - 1, row - 1)),
  [INSERT_ON]: ({ screen, modes }) => void (screen.insert = modes.avatarInsert = true),
  0x0a: scrollArea(1),
  0x0b: scrollArea(-1),
  0x0c: withArguments(3, (terminal, [attribute, lines, columns]) => {
    setAttribute(terminal, attribute);
    terminal.screen.grid.fill(areaAtCursor(terminal, lines, columns), 0, terminal.screen.pen);
  }),
  0x0d: fillArea,
  0x0e: (terminal) => insertCharacters(terminal, -1),
  0x11: query,
  [REPEAT_PATTERN]: repeatPattern,
};

/** Level 1 commands are skipped; these are the ones with arguments, and how many. */
const LEVEL_1_ARGUMENTS: Partial<Record<string, number>> = {
  '\x13': 3,
  '\x14': 1,
  '\x15': 2,
  '\x16': 6,
  '\x17': 1,
  '!': 4,
  "'": 1,
  '*': 1,
  '/': 1,
  0: 1,
  1: 1,
  ':': 1,
  '<': 5,
  '=': 1,
  '>': 5,
  '?': 2,
};

function endInsert({ screen, modes }: Terminal): void {
  if (modes.avatarInsert) screen.insert = modes.avatarInsert = false;
}

export const AVATAR: Commands = {
  controls: {
    '^V': withArguments(1, (terminal, [command]) => {
      if (command !== REPEAT_PATTERN) endInsert(terminal);
      const handler = COMMANDS[command];
      if (handler) handler(terminal);
      else terminal.parser.collect(LEVEL_1_ARGUMENTS[String.fromCharCode(command)] ?? 0, ignore);
    }),
    '^Y': repeatCharacter,
  },
};

export const AVATAR_SCREEN_CLEAR: Commands = {
  controls: {
    '^L'(terminal) {
      endInsert(terminal);
      setAttribute(terminal, 3);
      clearAndHome(terminal);
    },
  },
};
