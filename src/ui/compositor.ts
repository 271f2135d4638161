import { Alarm } from '../base/clock.js';
import { parseColours } from '../base/colours.js';
import type { Settings } from '../base/settings.js';
import { textWidth, wrapLines } from '../base/width.js';
import type { Controller } from '../session/controller.js';
import { CHAT_ROWS } from '../session/display.js';
import type { Size } from '../terminal/terminal.js';
import { attributeOf, Canvas, type Point } from './canvas.js';
import { hexLine } from './documents.js';
import type { Popup, Theme } from './popup.js';
import { Selection } from './selection.js';
import { MINUTE_MS, statusLine } from './status-line.js';
import { drawLine, PLAIN_LOOK, TerminalView } from './terminal-view.js';
import { MODES, type Tty } from './tty.js';

const FRAME_MS = 16;
/** After a key, this many changes are drawn at once: its echo may come in pieces. */
const EAGER_FRAMES = 3;
const HELD_OUTPUT_MS = 250;
const ERROR_COLOURS = attributeOf({ fg: 15, bg: 1 });

/** The size of the emulated terminal in a window. */
export function terminalSize(
  { columns, rows }: Size,
  { statusLine: hasStatus }: Settings,
  chats = false,
): Size {
  return { columns, rows: Math.max(1, rows - Number(hasStatus) - (chats ? CHAT_ROWS + 1 : 0)) };
}

function themeOf({ screenColors, statusColors, menuColors }: Settings): Theme {
  const [screen, status, menu] = [screenColors, statusColors, menuColors].map((text) =>
    attributeOf(parseColours(text)!),
  );
  return { screen, status, menu };
}

/** Puts terminal, status line, pop-ups and messages together, and decides when. */
export class Compositor {
  readonly popups: Popup[] = [];
  readonly selection = new Selection();
  readonly view = new TerminalView();
  canvas!: Canvas;
  message?: { text: string; isError: boolean };
  /** Stands in for the status line. */
  hint = '';
  isFlashing = false;
  bellOwed = false;
  private theme!: Theme;
  private readonly chatView = new TerminalView();
  private readonly nextFrame: Alarm;
  /** For what changes with time alone. */
  private readonly tick: Alarm;
  private tickAt = 0;
  private drawnAt = -Infinity;
  /** The first frames are eager too, for the remote's first words. */
  private eagerFrames = 2 * EAGER_FRAMES;
  private isEager = false;
  private cursor = '';
  /** The status line as it stands on the canvas; empty if something may have been drawn over it. */
  private status = '';

  constructor(
    private readonly controller: Controller,
    private readonly tty: Tty,
  ) {
    this.nextFrame = new Alarm(controller.session.clock, () => this.draw());
    this.tick = new Alarm(controller.session.clock, () => this.draw());
  }

  /** Follows the window and the settings. With `afresh`, the user's terminal is repainted whole. */
  layOut(afresh: boolean): void {
    const { session } = this.controller;
    const { size } = this.tty;
    if (afresh) [this.canvas, this.cursor] = [new Canvas(size), ''];
    this.theme = themeOf(session.settings);
    this.status = '';
    session.resize(terminalSize(size, session.settings, session.display.chat !== undefined));
    session.display.chat?.resize({ columns: size.columns, rows: CHAT_ROWS });
    this.changed();
  }

  keyPressed(): void {
    this.eagerFrames = EAGER_FRAMES;
  }

  changed(): void {
    if (this.nextFrame.pending && (this.isEager || this.eagerFrames === 0)) return;
    this.isEager = this.eagerFrames > 0;
    if (this.isEager) this.eagerFrames--;
    this.nextFrame.set(this.isEager ? 0 : this.drawnAt + FRAME_MS - this.controller.session.clock.now());
  }

  stop(): void {
    this.nextFrame.cancel();
    this.tick.cancel();
  }

  private draw(): void {
    const { canvas, theme, tty, popups } = this;
    const { session } = this.controller;
    if (!tty.isEntered) return;
    this.drawnAt = session.clock.now();
    let cursor = this.drawTerminal();
    this.drawStatus();
    for (const popup of popups) cursor = popup.draw(canvas, theme) ?? undefined;
    this.drawMessage();
    this.selection.draw(canvas);
    if (popups.length > 0 || this.message || this.selection.isActive) this.status = '';

    const { mouse, focusReports, cursorStyle } = session.terminal.modes;
    tty.use(
      'mouse',
      mouse === 'any' ? MODES.motion : mouse !== 'off' || session.settings.mouse ? MODES.drag : undefined,
    );
    tty.use('focus', focusReports ? MODES.focus : undefined);
    tty.use('cursor', cursorStyle ? [`\x1b[${cursorStyle} q`, '\x1b[0 q'] : undefined);
    const cells = canvas.flush();
    const placing = cursor ? `\x1b[${cursor.y + 1};${cursor.x + 1}H\x1b[?25h` : '\x1b[?25l';
    if (cells || placing !== this.cursor || this.bellOwed)
      tty.write((cells.length > 40 ? '\x1b[?25l' : '') + cells + placing + (this.bellOwed ? '\x07' : ''));
    this.cursor = placing;
    this.bellOwed = false;
    this.scheduleTick();
  }

  private drawTerminal(): Point | undefined {
    const { canvas, theme } = this;
    const { terminal, display, traffic, settings } = this.controller.session;
    const { rows } = terminalSize(canvas, settings, display.chat !== undefined);
    let cursor: Point | undefined;
    if (display.showsHex) {
      const lines = traffic.rows(canvas.columns, rows).map(hexLine);
      for (let y = 0; y < rows; y++)
        drawLine(canvas, y, lines[y], { left: 0, columns: Infinity, look: PLAIN_LOOK, plain: theme.screen });
    } else cursor = this.view.draw(canvas, terminal, 0, rows, theme.screen);
    if (display.chat && canvas.rows > rows + CHAT_ROWS) {
      canvas.text(0, rows, '── You '.padEnd(canvas.columns, '─'), theme.screen);
      cursor = this.chatView.draw(canvas, display.chat, rows + 1, CHAT_ROWS, theme.screen);
    }
    for (let y = 0; this.isFlashing && y < rows; y++)
      for (let x = 0; x < canvas.columns; x++) canvas.invert(x, y);
    return cursor;
  }

  private drawStatus(): void {
    const { canvas, controller, hint } = this;
    const hasRow = controller.session.settings.statusLine && canvas.rows > 1;
    const text = hint ? ` ${hint}` : hasRow ? statusLine(controller, canvas.columns) : '';
    if (text && (text !== this.status || !hasRow))
      canvas.text(0, canvas.rows - 1, text, this.theme.status, canvas.columns);
    this.status = text;
  }

  private drawMessage(): void {
    const { canvas, message } = this;
    if (!message) return;
    const lines = wrapLines(message.text, Math.max(1, canvas.columns - 4)).slice(0, canvas.rows);
    const attribute = message.isError ? ERROR_COLOURS : this.theme.status;
    const box = canvas.frame(Math.max(...lines.map(textWidth)), lines.length, {
      attribute,
      top: 0,
      right: true,
    });
    lines
      .slice(0, box.height)
      .forEach((line, n) => canvas.text(box.x, box.y + n, line, attribute, box.width));
  }

  private scheduleTick(): void {
    const { onlineSince, session } = this.controller;
    const untilMinute =
      onlineSince === undefined ? Infinity : MINUTE_MS - ((this.drawnAt - onlineSince) % MINUTE_MS);
    const wait = Math.min(
      untilMinute,
      session.link?.backlog ? HELD_OUTPUT_MS : Infinity,
      ...this.popups.map(({ refreshMs = Infinity }) => refreshMs),
    );
    if (wait === Infinity) this.tick.cancel();
    else if (!this.tick.pending || this.drawnAt + wait < this.tickAt - 1) {
      this.tickAt = this.drawnAt + wait;
      this.tick.set(wait + 1);
    }
  }
}
