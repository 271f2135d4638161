import { convert } from '../../base/commo-text.js';
import { Failure } from '../../base/errors.js';
import { type Key, keyOfCharacter, keyOfLabel } from '../../base/keys.js';
import { labelOfScanCode } from '../../base/scan-codes.js';
import type { Settings } from '../../base/settings.js';
import type { Engine } from '../engine.js';
import { Escaped } from '../program.js';
import type { Routine } from '../scheduler.js';
import type { Call, CommoFunction } from './call.js';

class MenuColours {
  attributes = [0x70, 0x17];
}

interface Toggle {
  name: string;
  title: string;
  isOn(settings: Settings): boolean;
  change(on: boolean, settings: Settings): Partial<Settings>;
}

function flagToggle(
  name: string,
  title: string,
  key: 'autoBaud' | 'localEcho' | 'sound' | 'statusLine' | 'expandBlank',
): Toggle {
  return { name, title, isOn: (settings) => settings[key], change: (on) => ({ [key]: on }) };
}

function flowToggle(name: string, title: string, kind: Settings['flow']): Toggle {
  return {
    name,
    title,
    isOn: ({ flow }) => flow === kind,
    change: (on, { flow }) => ({ flow: on ? kind : flow === kind ? 'none' : flow }),
  };
}

const TOGGLES = [
  flagToggle('ABAUd', 'Follow the speed of CONNECT', 'autoBaud'),
  flowToggle('HFLOw', 'RTS/CTS flow control', 'rtscts'),
  flowToggle('SFLOw', 'XON/XOFF flow control', 'xonxoff'),
  flagToggle('LOCAlecho', 'Local echo', 'localEcho'),
  flagToggle('SOUNd', 'Sound', 'sound'),
  flagToggle('STATusline', 'Status line', 'statusLine'),
];

function setToggle(engine: Engine, toggle: Toggle, on?: boolean): Routine {
  const { settings } = engine.facts;
  return engine.do(engine.commands.set(toggle.change(on ?? !toggle.isOn(settings), settings)));
}

function* togglesWindow({ engine }: Call): Routine {
  const toggles = [...TOGGLES, flagToggle('', 'Send blank lines as a space', 'expandBlank')];
  for (let key: string | undefined; ;) {
    const choices = toggles.map(({ title, isOn }, n) => ({
      key: String(n + 1),
      label: `${title.padEnd(30)}${isOn(engine.facts.settings) ? 'on' : 'off'}`,
    }));
    key = yield* engine.do(engine.commands.choose({ title: 'Toggles', choices, initial: key }));
    if (key === undefined) return;
    yield* setToggle(engine, toggles[Number(key) - 1]);
  }
}

function attributeIn(text: string): number | undefined {
  if (/^\s*[\da-f]{0,2}\s*$/i.test(text)) return text.trim() ? parseInt(text, 16) : undefined;
  throw new Failure(
    `"${text.slice(0, 40)}" is not a colour; give two hex digits, such as 17 for white on blue.`,
  );
}

function* menu(call: Call): Routine {
  const { engine, variables } = call;
  const [height, width, title] = call.args(3);
  const lines = Array.from({ length: Math.max(5, call.number(height, 5, 255)) - 4 }, (_, n) =>
    variables.get(`_menu${n + 1}`),
  );
  const labels = variables.get('_mlabel').split(',').slice(0, 26);
  const colours = engine.state(MenuColours);
  const given = variables.get('_mcolor').split(',');
  const [textColours, borderColours] = (colours.attributes = colours.attributes.map(
    (old, n) => attributeIn(given[n] ?? '') ?? old,
  ));
  for (const name of [...variables.stored.keys()])
    if (/^_m(enu\d+|label|color)$/.test(name)) variables.set(name, '');
  const live = labels.map((label) => label.trim() !== '');
  const panel = {
    title,
    lines,
    live,
    textColours,
    borderColours,
    width: Math.max(23, call.number(width, 23, 255)),
  };
  const chosen = yield* engine.do(engine.commands.open({ kind: 'panel', ...panel }));
  if (chosen !== undefined) call.jump(labels[chosen]);
}

/** The loaded file's lines; Enter runs from the one chosen. */
function* macroWindow(call: Call): Routine {
  const { engine, variables, frame } = call;
  const { program } = engine.program.steps.length > 0 ? engine : frame;
  const source = program.steps.find(({ place }) => place?.source.path === program.path)?.place?.source;
  const lines = source?.text.trimEnd().split('\n') ?? [];
  const rows = [{ label: '(Variables)' }, ...lines.map((label) => ({ label: label.replaceAll('\t', '  ') }))];
  const found = call.text
    ? lines.findIndex((line) => line.toLowerCase().includes(call.text.toLowerCase()))
    : 0;
  const initial = lines.findIndex((line, n) => n >= found && line.includes('{')) + 1;
  const line = yield* engine.do(
    engine.commands.open({ kind: 'list', title: program.path, rows, initial, hint: 'Enter runs from here' }),
  );
  frame.stop();
  if (line === 0) {
    const text = [...variables.stored].map(([name, value]) => `${name.padEnd(10)}${value}`).join('\n');
    yield* engine.do(engine.commands.open({ kind: 'text', title: 'Variables', text }));
  } else if (line !== undefined) {
    const start = program.steps.findIndex(({ place }) => place?.source === source && place!.line >= line);
    if (start >= 0) yield* engine.runtime.asUserMacro(engine.macroAt(program, start));
  }
}

function keyOfBiosCode(code: string): Key {
  const value = /^[\da-f]{1,4}$/i.test(code) ? parseInt(code, 16) : 0;
  if (value & 0xff && (value & 0xff) !== 0xe0) return keyOfCharacter(String.fromCharCode(value & 0xff));
  const label = labelOfScanCode(value >> 8);
  if (!label)
    throw new Failure(`"${code.slice(0, 40)}" is not a key code; give hex digits, such as 1c0d for Enter.`);
  return keyOfLabel(label);
}

export const SCREEN_FUNCTIONS: CommoFunction[] = [
  {
    name: 'DISPlay',
    run(call) {
      const [row, column, attribute, text] = call.args(4);
      const [y, x] = [row, column].map((field) =>
        field.trim() ? Math.max(0, call.number(field, 1) - 1) : undefined,
      );
      call.engine.commands.displayInColour(convert(text), y, x, attributeIn(attribute));
    },
  },
  { name: 'CLEAr', run: ({ engine }) => engine.commands.clearScreen() },
  { name: 'MENU', run: menu },
  { name: 'MACRo', run: macroWindow },
  { name: 'TOGGles', run: togglesWindow },
  {
    name: 'INPUt',
    namesVariable: true,
    *run(call) {
      const { engine, variables } = call;
      const [name, title] = call.args(2);
      const answer = yield* engine.do(engine.commands.ask({ title, initial: variables.get(name) }));
      if (answer === undefined) throw new Escaped();
      variables.set(name, answer);
    },
  },
  {
    name: 'SPDCtrl',
    run(call) {
      const { commands } = call.engine;
      commands.mute('display', (call.state.displayHidden = call.yesOrNo(call.text) === false));
      call.frame.thread.finalisers.set('SPDCtrl', () => commands.mute('display', false));
    },
  },
  {
    name: 'VIDEo',
    switches: 'M',
    run: ({ engine, switches: { M } }) =>
      engine.commands.switchEmulator('wide', M === undefined ? M : Boolean(M)),
  },
  { name: 'BEEP', run: ({ engine }) => engine.commands.beep() },
  {
    name: 'ALARm',
    *run(call) {
      const { engine } = call;
      for (let rings = call.number(call.text, 3, 999); rings > 0 && engine.facts.hasScreen; rings--) {
        engine.commands.beep();
        if (yield* engine.runtime.listen(undefined, 1000, () => true)) return;
      }
    },
  },
  {
    name: 'DOORway',
    switches: 'SM',
    run: (call) => call.engine.commands.switchEmulator('doorway', call.yesOrNo(call.text)),
  },
  { name: 'HELP', run: ({ engine }) => engine.do(engine.commands.help()) },
  {
    name: 'SCROllback',
    *run({ engine }) {
      yield* engine.do(engine.commands.open({ kind: 'scrollback' }));
    },
  },
  {
    name: 'KEYStuff',
    run: ({ engine, text }) => void engine.facts.typeahead.push(...text.split(',').map(keyOfBiosCode)),
  },
  ...TOGGLES.map((toggle) => ({
    name: toggle.name,
    run: (call: Call) => setToggle(call.engine, toggle, call.yesOrNo(call.text)),
  })),
  { name: 'CHATmode', run: (call) => call.engine.commands.setView('chat', call.yesOrNo(call.text)) },
  { name: 'CURSor', run: (call) => call.engine.commands.switchEmulator('cursor', call.yesOrNo(call.text)) },
  // There is no printer port, and the status line always shows the modem's lines.
  { name: 'PRINtlog', run: (call) => void call.yesOrNo(call.text) },
  { name: 'LIGHts', run: (call) => void call.yesOrNo(call.text) },
];
