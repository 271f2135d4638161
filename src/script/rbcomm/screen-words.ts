import { TICK_MS } from '../../base/clock.js';
import { SettingError, settingFromText, type Settings } from '../../base/settings.js';
import type { Frame } from '../program.js';
import type { Routine } from '../scheduler.js';
import { character, either, number, oneOf, onOff, text } from './arguments.js';
import { command, expanded, givenOrAsked, word, type Word } from './word.js';
import { promptLoop } from '../kermit/prompt.js';

type Flag = { [Name in keyof Settings]: Settings[Name] extends boolean ? Name : never }[keyof Settings];

function switches(setting: Flag): Word {
  return command([onOff], (commands, on) => commands.set({ [setting]: on }));
}

function toggles(setting: Flag, title: string): Word {
  return word([], function* ({ engine }) {
    const on = !engine.facts.settings[setting];
    yield* engine.do(engine.commands.set({ [setting]: on }));
    if (engine.runtime.scheduler.current.builtIn) engine.commands.notify(`${title} is ${on ? 'on' : 'off'}.`);
  });
}

/** A word whose string is asked for if empty, and has its `%` references expanded. */
function* withMessage(frame: Frame, given: string, show: (message: string) => void): Routine {
  const message = yield* givenOrAsked(frame, given, { title: 'Message' });
  if (message) show(yield* expanded(frame, message));
}

function trims(left: boolean, right: boolean): Word {
  return word([oneOf('CUTBUFFER'), text], ({ engine: { facts } }, _, unwanted) => {
    const characters = [...facts.cutBuffer];
    while (left && characters.length > 0 && unwanted.includes(characters[0])) characters.shift();
    while (right && characters.length > 0 && unwanted.includes(characters.at(-1)!)) characters.pop();
    facts.cutBuffer = characters.join('');
  });
}

const CURRENT = 255;
const position = number(0, 1000);
const popUp = word([text], (frame, given) =>
  withMessage(frame, given, (message) => frame.engine.commands.notify(message)),
);

function problemWithSetting(name: string, value: string): string | undefined {
  try {
    settingFromText(name, value);
    return undefined;
  } catch (error) {
    if (error instanceof SettingError) return error.message;
    throw error;
  }
}

export const SCREEN_WORDS: Record<string, Word> = {
  ECHO: switches('localEcho'),
  VERBOSE: switches('verbose'),
  STRIP_PARITY: switches('stripParity'),
  EXPAND_BLANK: switches('expandBlank'),
  SAVE_SCREEN: switches('saveScreen'),
  TOGGLE_ECHO: toggles('localEcho', 'Local echo'),
  TOGGLE_VERBOSE: toggles('verbose', 'Verbose mode'),
  ANSWERBACK: command([text], (commands, answerback) => commands.set({ answerback })),
  MUSIC: command([onOff], (commands, on) => commands.set({ music: on ? 'play' : 'off' })),
  TRANSLATE_BS: command([onOff], (commands, on) => commands.set({ backspace: on ? 'del' : 'bs' })),
  PACECHAR: command([character], (commands, pace) => commands.set({ paceChar: pace === '\0' ? '' : pace })),
  SET: {
    ...command([text, text], (commands, name, value) => commands.set(settingFromText(name, value))),
    check: problemWithSetting,
  },

  AVATAR: command([onOff], (commands, on) => commands.switchEmulator('avatar', on)),
  RBCOMM_CMDS: command([onOff], (commands, on) => commands.switchEmulator('privateCommands', on)),
  DOORWAY: command([onOff], (commands, on) => commands.switchEmulator('doorway', on)),
  WINDOW: command([position, position, position, position], (commands, ...area) =>
    commands.limitWindow(...area),
  ),
  SELECT_SCREEN: command([either(number(0, 8), oneOf('PROMPT'))], (commands, screen) =>
    commands.selectScreen(screen === 'PROMPT' ? undefined : Math.max(1, screen)),
  ),
  RESET_TERMINAL: command([], (commands) => commands.resetTerminal()),
  CLEAR_SCREEN: command([], (commands) => commands.clearScreen()),
  TOGGLE_HEX: command([], (commands) => commands.setView('hex')),
  TOGGLE_CHAT: command([], (commands) => commands.setView('chat')),

  DISPLAY: word([text], (frame, given) =>
    withMessage(frame, given, (message) => frame.engine.commands.display(message)),
  ),
  MESSAGE: word([position, position, text], (frame, row, column, given) => {
    const at = { row: row === CURRENT ? undefined : row, column: column === CURRENT ? undefined : column };
    return withMessage(frame, given, (message) => frame.engine.commands.display(message, at));
  }),
  MESSAGEBOX: popUp,
  NOTIFY: popUp,
  CANCEL_NOTIFY: command([], (commands) => commands.notify('')),

  BEEP: command([], (commands) => commands.beep()),
  ALARM: word([], ({ engine }) => engine.alarm()),
  SOUND: command([number(0, 20_000), number(0, 255)], (commands, hertz, ticks) =>
    commands.sound(hertz, (ticks * TICK_MS) / 1000),
  ),
  PLAY: word([text], function* (frame, given) {
    frame.engine.commands.play((yield* givenOrAsked(frame, given, { title: 'Notes to play' })) ?? '');
  }),

  CUT: word([number(0, 1e6), oneOf('AFTER', 'BEFORE'), text], ({ engine, thread }, count, side, search) => {
    const { rows, row, column } = engine.commands.readScreen();
    const screen = rows.join('');
    const at = (rows.slice(0, row).join('') + rows[row].slice(0, column)).lastIndexOf(search);
    thread.succeeded = at >= 0;
    const [from, to] =
      side === 'AFTER' ? [at + search.length, at + search.length + count] : [Math.max(0, at - count), at];
    if (at >= 0) engine.facts.cutBuffer = screen.slice(from, to).trimEnd();
  }),
  TRIM: trims(true, true),
  LTRIM: trims(true, false),
  RTRIM: trims(false, true),

  HELP: command([], (commands) => commands.help()),
  PARAM_MENU: command([], (commands) => commands.parameters()),
  SCROLLBACK: command([], (commands) => commands.open({ kind: 'scrollback' })),
  PALETTE: command([], (commands) => commands.palette()),
  KERMIT: word([], ({ engine }) => promptLoop(engine)),
  CONFIG: command([], (commands) => commands.editSettings()),
};
