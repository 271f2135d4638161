import { TICK_MS } from '../../base/clock.js';
import { convert, parseParameters } from '../../base/commo-text.js';
import { Failure } from '../../base/errors.js';
import { localPath } from '../../base/paths.js';
import type { Settings } from '../../base/settings.js';
import type { DialResult, TransferRequest } from '../host.js';
import type { Routine } from '../scheduler.js';
import type { Call, CommoFunction } from './call.js';
import { significant } from './variables.js';

function* transfer(call: Call, direction: 'send' | 'receive', request: TransferRequest): Routine {
  const { engine } = call;
  yield* call.conclude((yield* engine.attempt(() => engine.commands[direction](request))) ? 0 : 1);
}

function receiver(name: string, request: (call: Call) => TransferRequest): CommoFunction {
  const run = (call: Call): Routine =>
    transfer(call, 'receive', { ...request(call), existing: call.isOn('Y') ? 'overwrite' : 'skip' });
  return { name, switches: 'CGYDAW', run };
}

function sender(name: string, protocol: (long: boolean) => string): CommoFunction {
  const run = (call: Call): Routine =>
    transfer(call, 'send', {
      protocol: protocol(call.isOn('K')),
      files: call.text ? call.text.split(',').filter(Boolean) : undefined,
    });
  return { name, switches: 'KDAW', run };
}

function* asciiUpload(call: Call): Routine {
  const { engine, switches } = call;
  const [path, pace] = call.args(2);
  const pacing = call.text.includes(',') ? { paceChar: convert(pace).slice(0, 1) } : {};
  if (call.text.startsWith(',')) return yield* engine.do(engine.commands.set(pacing));
  const settings: Partial<Settings> = { ...pacing };
  if (switches.E !== undefined) settings.expandBlank = call.isOn('E');
  if (switches.S !== undefined) settings.sendNewline = call.isOn('S') ? 'cr' : 'crlf';
  const asks = /(^|[\\/])$/.test(path);
  yield* transfer(call, 'send', {
    protocol: 'ascii',
    settings,
    files: asks ? undefined : [path],
    folder: asks && path ? localPath(path) : undefined,
  });
}

function translation(name: string, direction: 'send' | 'receive'): CommoFunction {
  const identity = (): Uint8Array => Uint8Array.from({ length: 256 }, (_, byte) => byte);
  class Translation {
    table = identity();
    on = false;
  }
  return {
    name,
    switches: 'I',
    run(call) {
      const state = call.engine.state(Translation);
      const fields = call.text ? call.text.split(',') : [];
      if (call.isOn('I')) state.table = identity();
      else if (fields.length === 0) state.on = !state.on;
      if (/^[yn]/i.test(fields[0] ?? '')) state.on = call.yesOrNo(fields.shift()!)!;
      while (fields.length > 0) {
        const count = fields[0].trim().startsWith('#')
          ? call.number(fields.shift()!.trim().slice(1), 1, 256)
          : 1;
        const [from, to] = [fields.shift(), fields.shift()].map((field) => call.number(field || '?', 0, 255));
        for (let n = 0; n < count; n++) state.table[from + n] = to + n;
      }
      call.engine.commands.translate(direction, state.on ? state.table : undefined);
    },
  };
}

function keyOfMode(name: string, mode: 'applicationCursor' | 'applicationKeypad'): CommoFunction {
  return {
    name,
    run({ engine, text }) {
      const [normal, application = normal] = convert(text, '\uffff').split('\uffff');
      engine.commands.sendText(engine.commands.readScreen()[mode] ? application : normal);
    },
  };
}

const DIAL_CODES: Record<DialResult['outcome'], number> = {
  nothing: 0,
  connected: 1,
  failed: 2,
  interrupted: 2,
  timeout: 3,
  stopped: 4,
};

function* dial(call: Call): Routine {
  const { engine, variables } = call;
  if (call.written === undefined) {
    call.frame.thread.succeeded = yield* engine.dialing(() => engine.commands.dial(undefined, { rounds: 0 }));
    return;
  }
  const [tries, ifFailed, ifRung] = call.args(3);
  const interruptions = ifRung ? variables.get('_dialir').split(',').filter(Boolean) : [];
  const result = yield* engine.do(
    engine.commands.dialQueue({ rounds: call.number(tries, 0), interruptions }, false),
  );
  variables.results.dtc = DIAL_CODES[result.outcome];
  variables.set('_dialrt', result.response);
  call.frame.thread.succeeded = result.outcome === 'connected';
  const labels = {
    connected: result.label,
    failed: ifFailed,
    timeout: ifFailed,
    interrupted: ifRung,
    nothing: '',
    stopped: '',
  };
  const label = labels[result.outcome] ?? '';
  if (!call.frame.program.labels.has(significant(label))) return;
  if (call.isOn('C')) call.push('this');
  call.jump(label);
}

function parameters(
  name: string,
  apply: (call: Call, settings: Partial<Settings>) => Routine,
): CommoFunction {
  return {
    name,
    run(call) {
      if (call.written === undefined) return call.engine.do(call.engine.commands.parameters());
      const settings = parseParameters(call.text);
      if (typeof settings === 'string') throw new Failure(settings);
      return apply(call, settings);
    },
  };
}

function marker(name: string, on: boolean): CommoFunction {
  return {
    name,
    switches: on ? '' : 'L',
    run(call) {
      const strings = call.text.split(/[, ]+/).filter(Boolean);
      for (const text of strings) call.engine.commands.mark(text, on);
      if (!on && strings.length === 0) call.engine.commands.mark(undefined, false, call.isOn('L'));
    },
  };
}

export const LINE_FUNCTIONS: CommoFunction[] = [
  { name: 'SEND', run: (call) => call.send(call.text) },
  {
    name: 'PASSword',
    *run({ engine }) {
      yield* engine.do(engine.commands.sendPaced(yield* engine.do(engine.commands.password())));
    },
  },
  {
    name: 'BREAk',
    switches: 'T',
    run: ({ engine, switches: { T } }) =>
      engine.do(engine.commands.sendBreak((T === true || !T ? 18 : Math.min(T, 999)) * TICK_MS)),
  },
  { name: 'ASCIiup', switches: 'ES', run: asciiUpload },
  receiver('RXMOdem', (call) => ({
    protocol: call.isOn('G') ? 'xmodem-1k-g' : call.switches.C === 0 ? 'xmodem-checksum' : 'xmodem',
    files: call.text ? [localPath(call.text)] : undefined,
    folder: '.',
  })),
  receiver('RYMOdem', (call) => ({
    protocol: call.isOn('G') ? 'ymodem-g' : 'ymodem',
    folder: call.text ? localPath(call.text) : undefined,
  })),
  sender('SXMOdem', (long) => (long ? 'xmodem-1k' : 'xmodem')),
  sender('SYMOdem', (long) => (long ? 'ymodem' : 'ymodem-128')),
  translation('RTRAn', 'receive'),
  translation('STRAn', 'send'),
  keyOfMode('VTCUr', 'applicationCursor'),
  keyOfMode('VTPAd', 'applicationKeypad'),

  { name: 'DIAL', switches: 'C', run: dial },
  marker('MARK', true),
  marker('UNMArk', false),
  {
    name: 'SETDial',
    run(call) {
      const { commands, facts } = call.engine;
      const [cycle, gap] = call.args(2);
      const { dialSeconds, redialSeconds } = facts.settings;
      return call.engine.do(
        commands.set({
          dialSeconds: call.number(cycle, dialSeconds, 999),
          redialSeconds: call.number(gap, redialSeconds, 999),
        }),
      );
    },
  },
  {
    name: 'HANGup',
    *run(call) {
      const { engine } = call;
      const choices = [
        { key: 'Y', label: 'Yes' },
        { key: 'N', label: 'No' },
      ];
      const asks = !call.yesOrNo(call.text) && engine.facts.hasScreen;
      if (!asks || (yield* engine.do(engine.commands.choose({ title: 'Hang up?', choices }))) === 'Y')
        yield* engine.hangUpOnly();
    },
  },
  { name: 'INITmodem', run: ({ engine }) => engine.do(engine.commands.initModem()) },
  parameters('PARMs', ({ engine }, settings) => engine.do(engine.commands.set(settings))),
  parameters('DPARms', ({ engine }, settings) => engine.do(engine.commands.setDialDefaults(settings))),
  {
    name: 'SIGNal',
    switches: 'DR',
    *run({ engine, switches }) {
      if (switches.D !== undefined)
        yield* engine.do(engine.commands.setModemLine('dtr', switches.D ? 'on' : 'off'));
      if (switches.R !== undefined)
        yield* engine.do(engine.commands.setModemLine('rts', switches.R ? 'on' : 'off'));
    },
  },
  {
    name: 'SPOCtrl',
    run(call) {
      const { commands } = call.engine;
      commands.mute('sending', call.yesOrNo(call.text) === false);
      call.frame.thread.finalisers.set('SPOCtrl', () => commands.mute('sending', false));
    },
  },
  { name: 'ELAPse', run: ({ engine }) => engine.commands.restartTimer() },
  { name: 'OFFLog', run: ({ engine }) => engine.commands.endCallInLog() },
];
