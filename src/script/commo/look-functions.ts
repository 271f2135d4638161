import { convert } from '../../base/commo-text.js';
import { decodeBytes, rawByte } from '../../base/encodings.js';
import { Failure } from '../../base/errors.js';
import { characterOf, type Key } from '../../base/keys.js';
import { encodingOf } from '../../base/settings.js';
import { type Listener, Matcher } from '../matcher.js';
import type { Routine } from '../scheduler.js';
import type { Call, CommoFunction, Look } from './call.js';
import { Events } from './events.js';

const MAX_ARMED = 1000;
const LONGEST_INPUT = 240;

function arm(call: Call, text: string, act: Look['act']): void {
  if (call.state.armed.push({ text, act }) > MAX_ARMED)
    throw new Failure(`More than ${MAX_ARMED} strings are waiting for a LOOKfor.`);
}

function* lookFor(call: Call): Routine {
  const { engine, state, frame } = call;
  const { runtime } = engine;
  const { clock } = runtime;
  const { seconds, label, idleSeconds, reply } = state.look;
  const matcher = new Matcher<Look>(
    state.displayHidden || engine.facts.settings.emulation === 'tty' ? 'caseless' : 'plain',
  );
  for (const look of [...state.armed, { text: call.text, act: () => true }])
    matcher.add(engine.encode(convert(look.text)), look);
  let left = (seconds || Infinity) * 1000;
  runtime.lastActivity = clock.now();
  frame.thread.succeeded = false;
  while (left > 0) {
    const idleAt = (): number => runtime.lastActivity + (idleSeconds || Infinity) * 1000;
    const began = runtime.waitingTime;
    const found = yield* runtime.listen(matcher, Math.min(left, idleAt() - clock.now()));
    left -= runtime.waitingTime - began;
    const result = found?.at(-1)!.act(call) ?? false;
    frame.thread.succeeded = typeof result === 'boolean' ? result : yield* result;
    if (frame.thread.succeeded || (!found && runtime.isWindingDown)) break;
    if (found || left <= 0 || clock.now() < idleAt()) continue;
    yield* call.send(reply);
    runtime.lastActivity = clock.now();
  }
  state.armed = [];
  runtime.uncheckedTimeout = !frame.thread.succeeded && !call.tryJump(label);
}

const ONE_BYTE: Listener<string> = {
  find: (bytes) => (bytes.length > 0 ? 1 : -1),
  advance: (bytes) => (bytes.length > 0 ? rawByte(bytes[0]) : undefined),
};

function typed(key: Key): string | undefined {
  return key.alt ? undefined : characterOf(key);
}

/** Reads a line from the port or the keyboard; undefined if time runs out. */
function* readLine(call: Call, room: number): Routine<string | undefined> {
  const { engine } = call;
  const { seconds, echo, terminator } = call.state.get;
  const show = (text: string): void => {
    if (echo !== 'n') engine.commands.emulate(text);
    if (echo === 'y') engine.commands.sendText(text, false);
  };
  const decoded = (text: string): string[] => [
    ...decodeBytes(engine.encode(text), encodingOf(engine.facts.settings)),
  ];
  let line = '';
  while (!(call.isOn('H') && decoded(line).length >= room)) {
    const character = yield* engine.runtime.listen(ONE_BYTE, (seconds || Infinity) * 1000, typed);
    if (character === undefined) return undefined;
    if (character === '\r') {
      show(convert(terminator));
      break;
    }
    if (character === '\b' || character === '\x7f') {
      if (line) show('\b \b');
      line = decoded(line).slice(0, -1).join('');
    } else if (character >= ' ' && decoded(line + character).length <= room) {
      line += character;
      show(call.isOn('P') ? '*' : character);
    }
  }
  return decoded(line).join('');
}

function* getString(call: Call): Routine {
  const { engine, state, variables } = call;
  const [name, most, ifEmpty] = call.args(3);
  const before = call.isOn('A') ? variables.get(name) : '';
  const limit = call.number(most, LONGEST_INPUT) || LONGEST_INPUT;
  let line: string | undefined;
  engine.commands.mute('display', true);
  try {
    line = yield* readLine(call, (before.length > limit ? LONGEST_INPUT : limit) - before.length);
  } finally {
    engine.commands.mute('display', state.displayHidden);
  }
  call.frame.thread.succeeded = line !== undefined;
  if (line === undefined) return void call.tryJump(state.get.label);
  variables.set(name, before + line);
  if (!line) call.jump(ifEmpty);
}

export const LOOK_FUNCTIONS: CommoFunction[] = [
  { name: 'LOOKfor', run: lookFor },
  {
    name: 'GOLOok',
    run(call) {
      const [label, text] = call.args(2);
      arm(call, text, (look) => (look.jump(label), true));
    },
  },
  {
    name: 'CALOok',
    run(call) {
      const [back, subroutine, text] = call.args(3);
      arm(call, text, (look) => {
        look.push({ label: back });
        look.jump(subroutine);
        return true;
      });
    },
  },
  {
    name: 'SSLOok',
    switches: 'R',
    namesVariable: true,
    run(call) {
      const [name, text] = call.args(2);
      arm(call, text, function* () {
        yield* call.send(call.variables.get(name));
        if (call.isOn('R')) yield* call.send('|');
        return false;
      });
    },
  },
  {
    name: 'SETLook',
    run(call) {
      const [seconds, label, idle, reply] = call.args(4);
      call.state.look = { seconds: call.number(seconds, 0), label, idleSeconds: call.number(idle, 0), reply };
    },
  },
  { name: 'AUTO', run: (call) => call.engine.state(Events).addAutoReceive(call.text) },
  { name: 'GETString', switches: 'HAP', namesVariable: true, run: getString },
  {
    name: 'SETGet',
    run(call) {
      const [seconds, label, echo, terminator] = call.args(4);
      if (!/^([ynl].*)?$/i.test(echo))
        throw new Failure(`SETGet's echo must be y, n or l, not "${echo.slice(0, 40)}".`);
      call.state.get = {
        seconds: call.number(seconds, 0),
        label,
        echo: (echo[0] ?? 'y').toLowerCase(),
        terminator,
      };
    },
  },
];
