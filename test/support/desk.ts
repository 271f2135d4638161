// A session in this process, with a fake clock, a fake line and a seat that gives set answers.
import { onTestFinished } from 'vitest';
import { keyOfLabel } from '../../src/base/keys.js';
import { SettingsFile } from '../../src/base/settings-file.js';
import { Controller } from '../../src/session/controller.js';
import { Session } from '../../src/session/session.js';
import { FakeClock } from './clock.js';
import { scratch } from './files.js';
import './simulated-line.js';

function fakeSeat(answers) {
  const seat = {
    hasScreen: true,
    isAttended: true,
    said: [],
    asked: [],
    programs: [],
    bells: 0,
    changed() {},
    dismiss() {},
  };
  const answer = (question) => (seat.asked.push(question), Promise.resolve(answers.shift()));
  const say = (text) => void seat.said.push(text);
  const show = () => () => {};
  return Object.assign(seat, {
    notify: say,
    record: say,
    print: say,
    ask: answer,
    choose: answer,
    open: answer,
    pickFiles: answer,
    pickEntries: answer,
    awaitKey: () => new Promise((resolve) => (seat.pressAnyKey = resolve)),
    bell: () => seat.bells++,
    showTransfer: show,
    showDialing: show,
    runProgram: (words) => (seat.programs.push(words), Promise.resolve(Number(words.includes('false')))),
  });
}

/** `port` makes the link a serial port; with `lines`, one that has modem lines. */
export async function desk({
  files = {},
  settings = {},
  answers = [],
  port = false,
  lines = undefined,
} = {}) {
  const box = scratch(files);
  const home = process.cwd();
  process.chdir(box.folder);
  const clock = new FakeClock();
  const seat = fakeSeat(answers);
  const session = new Session({
    seat,
    settingsFile: new SettingsFile(box.folder),
    overrides: settings,
    size: { columns: 80, rows: 24 },
    clock,
  });
  const controller = new Controller(session);
  const { engine } = controller;
  engine.onLoad = undefined;
  onTestFinished(() => (process.chdir(home), session.display.closeLog()));
  const tones = [];
  session.speaker.play = (more) => tones.push(...more);

  let events;
  const it = {
    box,
    clock,
    seat,
    session,
    controller,
    engine,
    answers,
    tones,
    lines,
    sent: '',
    /** What was done to the link, other than writing. */
    signals: [],
    /** Plays the remote: called with each write. */
    onSent: undefined,
    exitStatus: undefined,
    async receive(text) {
      events.data(Buffer.from(text, 'latin1'));
      await clock.advance();
    },
    reply: (text, ms = 1) => clock.after(ms, () => events.data(Buffer.from(text, 'latin1'))),
    drop: (reason = 'Gone.') => (events.closed(reason), clock.advance()),
    press: (label) => (controller.press(keyOfLabel(label)), clock.advance()),
    rows: () => session.terminal.screen.grid.lines.map((line) => line.text()),
    /** Loads source as a file, and runs its Auto or, for {COMMO}, its top. */
    async run(source, ms = 0, dialect = undefined) {
      const program = engine.read(box.write('TEST.MAC', source), dialect);

      engine.runtime.scheduler.start(
        (function* () {
          yield* engine.install(program);
          yield* program.dialect === 'commo' ? engine.macroAt(program, 0) : engine.event('Auto');
        })(),
      );
      await clock.advance(ms);
      return it;
    },
    /** Runs lines as the body of an RBcomm macro. */
    auto: (body, ms = 0) => it.run(`Auto {\n${body}\n}\n`, ms),
  };
  void controller.finished.then((status) => (it.exitStatus = status));
  const note =
    (name) =>
    async (...args) =>
      void it.signals.push([name, ...args].join(' '));
  const link = {
    reliable: false,
    backlog: 0,
    write(bytes) {
      const text = Buffer.from(bytes).toString('latin1');
      it.sent += text;
      it.onSent?.(text);
    },
    drained: async () => {},
    pause() {},
    resume() {},
    close: note('close'),
    sendBreak: note('break'),
    discardOutput: note('discard'),
    ...((port || lines) && {
      configure: async ({ baud }) => void it.signals.push(`speed ${baud}`),
      modemLines: async () => lines && { ...lines },
      async setModemLine(name, on) {
        it.signals.push(`${name} ${on}`);
        lines[name] = on;
        if (name === 'dtr' && !on && !lines.ignoresDtr) lines.dcd = false;
      },
    }),
  };
  await session.connection.open('fake', async (_, given) => ((events = given), link));
  await clock.advance();
  return it;
}

/** A Hayes modem. Each call gets the next of `results`; undefined is no answer. Returns what to do with each write. */
export function hayesModem(
  say,
  results,
  { echoes = true, numeric = false, onConnect = () => {}, onData = () => {} } = {},
) {
  const CODES = { OK: 0, 'NO CARRIER': 3, 'NO DIALTONE': 6, BUSY: 7, 'CONNECT 2400': 10 };
  const answer = (result, more = '') => say((numeric ? `${CODES[result]}\r` : `\r\n${result}\r\n`) + more);
  const modem = { commands: [], online: false, escaped: false, dialing: false, line: '' };
  modem.hear = (text) => {
    if (modem.online && !modem.escaped) {
      modem.escaped = text === '+++';
      return modem.escaped ? answer('OK') : onData(text);
    }
    if (modem.dialing) return ((modem.dialing = false), answer('NO CARRIER'));
    if (echoes) say(text);
    modem.line += text;
    if (!modem.line.endsWith('\r')) return;
    const command = modem.line.trim();
    modem.line = '';
    modem.commands.push(command);
    if (/^ATH/.test(command)) modem.online = modem.escaped = false;
    if (!/^ATD/.test(command)) return answer('OK');
    const result = results.shift();
    modem.dialing = result === undefined;
    modem.online = /^CONNECT/.test(result);
    if (result) answer(result, modem.online ? (onConnect() ?? '') : '');
  };
  return modem;
}
