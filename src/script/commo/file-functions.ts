import { appendFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { convert } from '../../base/commo-text.js';
import { attempt, Failure } from '../../base/errors.js';
import { isInstalled, localPath } from '../../base/paths.js';
import { shellWithValues } from '../../base/shell.js';
import { readTextFile } from '../../base/text-file.js';
import type { Routine } from '../scheduler.js';
import type { Call, CommoFunction } from './call.js';
import { splitWords } from '../../base/substitute.js';

const READ_SIZE_LIMIT = 64 << 20;
const LONGEST_LINE = 240;
const CAPTURE_FORMATS = { screen: 'screen', filter: 'text', raw: 'raw' } as const;
const ZMODEM_DRIVER = /^(.*[\\/])?(dsz[ce]?|gsz|txzm)(\.com|\.exe)?$/i;

class Capture {
  mode: keyof typeof CAPTURE_FORMATS = 'screen';
}

function setCapture({ engine, variables }: Call, on: boolean, path = ''): void {
  if (path) variables.results.cap = localPath(path);
  if (on) engine.commands.openLog(variables.results.cap, CAPTURE_FORMATS[engine.state(Capture).mode]);
  else engine.commands.closeLog();
}

function setCaptureMode(call: Call, text: string): void {
  const mode = (['screen', 'filter', 'raw'] as const).find(
    (name) => name[0] === text.trim()[0]?.toLowerCase(),
  );
  if (!mode) throw new Failure('CAPMode needs screen, filter or raw.');
  call.engine.state(Capture).mode = mode;
  const { logPath } = call.engine.facts;
  if (logPath) setCapture(call, true, logPath);
}

function* captureWindow(call: Call): Routine {
  const { engine, variables } = call;
  for (let key: string | undefined; ;) {
    const { mode } = engine.state(Capture);
    const isOpen = engine.facts.logPath !== undefined;
    const choices = [
      { key: 'O', label: isOpen ? 'Close the file' : 'Open the file' },
      { key: 'N', label: `Name: ${variables.get('_cap')}` },
      { key: 'M', label: `Mode: ${mode}` },
    ];
    key = yield* engine.do(engine.commands.choose({ title: 'Capture', choices, initial: key }));
    if (key === undefined) return;
    if (key === 'O') return setCapture(call, !isOpen);
    if (key === 'M') setCaptureMode(call, { screen: 'filter', filter: 'raw', raw: 'screen' }[mode]);
    else
      setCapture(
        call,
        isOpen,
        yield* engine.do(
          engine.commands.ask({ title: 'Capture file', initial: variables.get('_cap'), kind: 'path' }),
        ),
      );
  }
}

function* screenImage(call: Call): Routine {
  const { engine } = call;
  const { results } = call.variables;
  const [save, given] = call.args(2);
  const { rows } = engine.commands.readScreen();
  const question = { title: 'Add the screen to file', initial: results.scr, kind: 'path' } as const;
  const path = call.text ? given || results.scr : yield* engine.do(engine.commands.ask(question));
  if (!path) return;
  results.scr = localPath(path);
  if (call.yesOrNo(save) === false) return;
  attempt(`write ${path}`, () =>
    appendFileSync(results.scr, rows.map((row) => `${row.trimEnd()}\n`).join('')),
  );
}

function* execute(call: Call): Routine {
  const { engine, switches } = call;
  const parts = call.variables
    .parts(call.written ?? '')
    .map((part) => (typeof part === 'string' ? convert(part, '|') : part));
  const words = splitWords(call.text);
  if (words.length === 0) throw new Failure('EXECute needs a command.');
  if (ZMODEM_DRIVER.test(words[0]) && !isInstalled(words[0])) {
    return yield* call.conclude((yield* engine.attempt(() => engine.commands.runDsz(words))) ? 0 : 1);
  }
  const how = switches.W === true ? 'pause' : switches.N ? 'unseen' : 'plain';
  const status = yield* engine.do(engine.commands.run(shellWithValues(parts), how));
  yield* call.conclude(status, how !== 'pause');
}

export const FILE_FUNCTIONS: CommoFunction[] = [
  {
    name: 'ROPEn',
    run(call) {
      const [path, label] = call.args(2);
      const text = readTextFile(localPath(path), READ_SIZE_LIMIT);
      call.state.readFile = { lines: text ? text.replace(/\n$/, '').split('\n') : [], at: 0, label };
    },
  },
  {
    name: 'READ',
    namesVariable: true,
    run(call) {
      const { state, variables } = call;
      const file = state.readFile;
      if (!file) throw new Failure('READ needs a file opened by ROPEn.');
      const line = file.lines.at(file.at++);
      variables.set(call.text, line?.replace(/[\0-\x1b]/g, '').slice(0, LONGEST_LINE) ?? '');
      variables.results.err = Number(line === undefined);
      call.frame.thread.succeeded = line !== undefined;
      if (line !== undefined) return;
      state.readFile = undefined;
      call.tryJump(file.label);
    },
  },
  { name: 'RCLOse', run: ({ state }) => void (state.readFile = undefined) },
  {
    name: 'WOPEn',
    switches: 'A',
    run(call) {
      const path = resolve(localPath(call.text));
      attempt(`write ${call.text}`, () => writeFileSync(path, '', { flag: call.isOn('A') ? 'a' : 'w' }));
      call.state.writePath = path;
    },
  },
  {
    name: 'WRITe',
    run({ state: { writePath }, text }) {
      if (!writePath) throw new Failure('WRITe needs a file opened by WOPEn.');
      attempt(`write ${writePath}`, () => appendFileSync(writePath, `${text}\r\n`));
    },
  },
  { name: 'WCLOse', run: ({ state }) => void (state.writePath = undefined) },
  {
    name: 'CAPTure',
    run(call) {
      const [on, path] = call.args(2);
      return call.text
        ? setCapture(call, call.yesOrNo(on) ?? call.engine.facts.logPath !== undefined, path)
        : captureWindow(call);
    },
  },
  { name: 'CAPMode', run: (call) => setCaptureMode(call, call.text) },
  { name: 'SCREen', run: screenImage },
  { name: 'EDIT', run: ({ engine, text }) => engine.do(engine.commands.edit(localPath(text))) },
  { name: 'EXECute', switches: 'DNAWS', run: execute },
  {
    name: 'SHELl',
    switches: 'S',
    *run({ engine }) {
      yield* engine.do(engine.commands.shell());
    },
  },
];
