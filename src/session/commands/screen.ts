import type { ScreenCommands } from '../../script/host.js';
import { displayText } from '../../terminal/local-text.js';
import { DEC_MODES } from '../../terminal/handlers/modes.js';
import { Tune } from '../../terminal/music.js';
import { styleOfPcAttribute } from '../../terminal/palette.js';
import type { Session } from '../session.js';

/** In RBcomm's PLAY, octave 3 begins at middle C. */
const RBCOMM_SCALE = { lowestHertz: 32.703, topOctave: 9 };
const DECCOLM = 3;

export function screenCommands(session: Session): ScreenCommands {
  const { display } = session;
  const tune = new Tune(RBCOMM_SCALE);
  const show = (bytes: Uint8Array = new Uint8Array(0)): void => {
    display.showLocal(bytes);
    session.seat.changed();
  };
  return {
    emulate: (text) => show(session.terminal.encode(text)),
    display(text, at) {
      const { screen } = session.terminal;
      const { x, y } = screen;
      if (at) screen.place(at.column ?? x, at.row ?? y);
      displayText(session.terminal, text);
      if (at) screen.place(x, y);
      show();
    },
    displayInColour(text, row, column, attribute) {
      const { screen } = session.terminal;
      const pen = { ...screen.pen };
      if (row !== undefined || column !== undefined) screen.place(column ?? screen.x, row ?? screen.y);
      if (attribute !== undefined) Object.assign(screen.pen, styleOfPcAttribute(attribute));
      show(session.terminal.encode(text));
      if (attribute !== undefined) Object.assign(screen.pen, pen);
    },
    readScreen() {
      const { screen, modes } = session.terminal;
      const rows = screen.grid.lines.map((line) => line.text(0, screen.columns));
      const column = screen.line.text(0, screen.x + Number(screen.wrapPending)).length;
      return {
        rows,
        row: screen.y,
        column,
        applicationCursor: modes.applicationCursor,
        applicationKeypad: modes.applicationKeypad,
      };
    },
    limitWindow(row, column, width, height) {
      const { screen } = session.terminal;
      const [top, left] = [Math.min(row, screen.rows - 1), Math.min(column, screen.columns - 2)];
      const extent = (size: number): number => (size >= 255 ? Infinity : size);
      const area = {
        top,
        left,
        bottom: Math.min(screen.rows, top + Math.max(1, extent(height))),
        right: Math.min(screen.columns, left + Math.max(2, extent(width))),
      };
      screen.confineTo(area);
      show();
    },
    switchEmulator(what, on) {
      const { terminal } = session;
      const { modes } = terminal;
      if (what === 'doorway') modes.doorway = on ?? !modes.doorway;
      else if (what === 'cursor') modes.cursorVisible = on ?? !modes.cursorVisible;
      else if (what === 'wide') DEC_MODES[DECCOLM]!.set(terminal, on ?? !modes.wide);
      else terminal.select({ [what]: on });
      show();
    },
    resetTerminal: () => (session.terminal.resetModes(), show()),
    clearScreen() {
      const { terminal } = session;
      Object.assign(terminal.screen.pen, terminal.dialect.pen);
      terminal.clearScreen();
      terminal.screen.moveTo(0, 0);
      show();
    },
    async selectScreen(given) {
      const { screens } = display;
      const choices = Array.from({ length: screens.count(session.settings.screens) }, (_, n) => {
        const firstLine = screens
          .peek(n + 1)
          ?.screen.grid.lines.map((line) => line.text().trim())
          .find(Boolean);
        return { key: String(n + 1), label: firstLine?.slice(0, 50) ?? '(empty)' };
      });
      const number =
        given ??
        Number(
          await session.seat.choose({ title: 'Screen', choices, initial: String(screens.visibleNumber) }),
        );
      if (number) screens.show(number);
      session.reportSize();
      show();
    },
    setView(view, on) {
      if (view === 'hex') display.showsHex = on ?? !display.showsHex;
      else display.setChat(on ?? !display.chat);
      session.announce('settings');
    },
    beep: () => void (session.settings.sound && session.seat.bell('beep')),
    play: (text) => session.play(tune.read(text)),
    sound: (hertz, seconds) =>
      hertz || seconds ? session.play([{ hertz, seconds }]) : session.speaker.stop(),
    notify: (text, isError) => session.seat.notify(text, isError),
    print: (text) => session.seat.print(text),
  };
}
