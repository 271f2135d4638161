import { msUntilTimeOfDay } from '../../base/clock.js';
import { Failure } from '../../base/errors.js';
import { matchingFiles } from '../../base/file-specs.js';
import type { Routine } from '../scheduler.js';
import type { Call, CommoFunction } from './call.js';
import { Events } from './events.js';

class Flags {
  condition = false;
  /** Less, equal or greater; empty if the last comparison was not of two numbers. */
  order = '';
}

const MAX_NUMBER = 65535;

function branch(call: Call, holds: boolean, [ifTrue, ifFalse]: string[]): void {
  call.jump(holds ? ifTrue : ifFalse);
}

function setCondition({ engine, frame }: Call, holds: boolean): void {
  engine.state(Flags).condition = frame.thread.succeeded = holds;
}

/** An empty variable counts as 0. */
function numberIn(text: string): number {
  return /^\d*$/.test(text.trim()) && Number(text) <= MAX_NUMBER ? Number(text) : NaN;
}

function arithmetic(name: string, operate: (a: number, b: number, call: Call) => number): CommoFunction {
  return {
    name,
    namesVariable: true,
    run(call) {
      const [variable, operand] = call.args(2);
      const result = operate(numberIn(call.variables.get(variable)), numberIn(operand || '1'), call);
      call.variables.set(variable, result >= 0 && result <= MAX_NUMBER ? result : 'ERROR');
    },
  };
}

function* pause({ engine: { runtime } }: Call, ms: number): Routine {
  yield* runtime.sleep(ms);
  runtime.forgetUnheard();
}

export const CONTROL_FUNCTIONS: CommoFunction[] = [
  { name: 'STOP', run: ({ frame }) => frame.stop() },
  { name: 'NOOP', run() {} },
  { name: 'GOTO', run: (call) => call.jump(call.text) },
  {
    name: 'CALL',
    run(call) {
      call.push('next');
      call.jump(call.text);
    },
  },
  {
    name: 'RETUrn',
    run: ({ frame, state }) => void Object.assign(frame, state.stack.pop() ?? { next: Infinity }),
  },
  { name: 'PUSHstack', run: (call) => call.push(call.text ? { label: call.text } : 'this') },
  { name: 'POPStack', switches: 'C', run: (call) => void call.state.stack.splice(call.isOn('C') ? 0 : -1) },
  { name: 'PAUSe', run: (call) => pause(call, call.number(call.text, 1) * 1000) },
  {
    name: 'HOLD',
    run(call) {
      const time = /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(call.text.trim());
      if (!time) throw new Failure('HOLD needs a time of day, such as 23:30.');
      return pause(call, msUntilTimeOfDay(+time[1] * 3600 + +time[2] * 60));
    },
  },
  {
    name: 'MACLoad',
    switches: 'R',
    *run(call) {
      const { engine, frame } = call;
      const [name, label] = call.args(2);
      frame.program = engine.read(name);
      frame.stop();
      call.state.stack.length = 0;
      yield* engine.runtime.asUserMacro(engine.install(frame.program));
      engine.state(Events).reloadsDefault = call.isOn('R');
      call.jump(label);
    },
  },
  {
    name: 'SETEsc',
    switches: 'P',
    run(call) {
      const { engine, text: label } = call;
      call.frame.thread.onEscape = function* (frame) {
        const choices = [
          { key: 'Y', label: 'Yes' },
          { key: 'N', label: 'No, go on' },
        ];
        const asks = call.switches.P !== 0;
        if (asks && (yield* engine.do(engine.commands.choose({ title: 'Stop the macro?', choices }))) === 'N')
          return true;
        return frame === call.frame && call.tryJump(label);
      };
    },
  },
  { name: 'NOCArrier', run: (call) => void (call.engine.state(Events).noCarrierLabel = call.text) },
  {
    name: 'EXIT',
    switches: 'D',
    *run(call) {
      const { engine } = call;
      const status = call.number(call.text, 0, 255);
      if (call.isOn('D') && (yield* engine.do(engine.commands.isOnline()))) yield* engine.hangUpOnly();
      yield* engine.do(engine.commands.exit(status, engine.runtime.scheduler.current.builtIn));
      call.frame.stop();
    },
  },

  {
    name: 'SETVariable',
    switches: 'ES',
    namesVariable: true,
    run(call) {
      const [name, text] = call.args(2);
      call.variables.set(
        name,
        call.isOn('E') ? (process.env[text] ?? '') : call.isOn('S') ? call.variables.get(text) : text,
      );
    },
  },
  arithmetic('INCRement', (a, b) => a + b),
  arithmetic('DECRement', (a, b) => a - b),
  arithmetic('MULTiply', (a, b) => a * b),
  arithmetic('DIVIde', (a, b, { variables }) => {
    variables.results.rem = a % b || 0;
    return Math.floor(a / b);
  }),
  { name: 'LENGth', run: (call) => void (call.variables.results.len = [...call.text].length) },
  {
    name: 'INSTring',
    namesVariable: true,
    run(call) {
      const [name, text] = call.args(2);
      const position = text ? call.variables.get(name).toLowerCase().indexOf(text.toLowerCase()) + 1 : 0;
      setCondition(call, (call.variables.results.pos = position) > 0);
    },
  },
  {
    name: 'SUBString',
    namesVariable: true,
    run(call) {
      const [name, start, count, text] = call.args(4);
      const characters = [...text];
      const offset = call.number(start.replace(/^-/, ''), 1);
      const from = Math.max(0, start.startsWith('-') ? characters.length - offset : offset - 1);
      call.variables.set(name, characters.slice(from, from + call.number(count, Infinity)).join(''));
    },
  },

  {
    name: 'COMPare',
    namesVariable: true,
    run(call) {
      const [name, text] = call.args(2);
      const value = call.variables.get(name);
      setCondition(call, value.toLowerCase() === text.toLowerCase());
      call.engine.state(Flags).order = 'LEG'[Math.sign(numberIn(value) - numberIn(text)) + 1] ?? '';
    },
  },
  {
    name: 'IFCOndition',
    switches: 'LEG',
    run(call) {
      const { condition, order } = call.engine.state(Flags);
      branch(
        call,
        [...'LEG'].some((letter) => call.isOn(letter)) ? call.isOn(order) : condition,
        call.args(2),
      );
    },
  },
  {
    name: 'IFERrorlevel',
    run(call) {
      const [level, ...labels] = call.args(3);
      branch(call, call.variables.results.err >= call.number(level, 1, 255), labels);
    },
  },
  {
    name: 'IFEXist',
    run(call) {
      const [path, ...labels] = call.args(3);
      branch(call, path !== '' && matchingFiles(path).length > 0, labels);
    },
  },
  {
    name: 'IFCArrier',
    *run(call) {
      branch(call, yield* call.engine.do(call.engine.commands.isOnline()), call.args(2));
    },
  },
];
