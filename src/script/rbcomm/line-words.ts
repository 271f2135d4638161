import { keyOfCharacter, keyOfLabel } from '../../base/keys.js';
import { labelOfScanCode } from '../../base/scan-codes.js';
import { specsOnLine } from '../../base/file-specs.js';
import type { DialOptions, DialResult, TransferRequest } from '../host.js';
import type { Frame } from '../program.js';
import type { Routine } from '../scheduler.js';
import { character, either, key, number, oneOf, optional, type Parameter, text } from './arguments.js';
import { command, expanded, givenOrAsked, word, type Word } from './word.js';

class Learned {
  text = '';
}

const MAX_PUSHED_KEYS = 256;

/** 0 asks; a control character is its letter with a difference. */
function protocolOf(type: string): { protocol?: string; ctrl: boolean } {
  const ctrl = type > '\0' && type < ' ';
  return {
    protocol: type === '\0' ? undefined : ctrl ? String.fromCharCode(type.charCodeAt(0) + 64) : type,
    ctrl,
  };
}

function* transfer(
  { engine, thread }: Frame,
  direction: 'send' | 'receive',
  request: TransferRequest,
): Routine {
  const count = engine.facts.transfersMade;
  thread.succeeded = yield* engine.attempt(() => engine.commands[direction](request));
  if (engine.facts.transfersMade > count) yield* engine.alarm();
}

function transferWord(direction: 'send' | 'receive', files: Parameter<string>): Word {
  return word([character, files], function* (frame, type, names) {
    const { protocol, ctrl } = protocolOf(type);
    const words: string[] = [];
    for (const name of names ? specsOnLine(names) : []) words.push(yield* expanded(frame, name));
    const variation = direction === 'send' ? { deleteAfter: ctrl } : { askForParameters: ctrl && !names };
    yield* transfer(frame, direction, {
      protocol,
      files: words.length > 0 ? words : undefined,
      ...variation,
    });
  });
}

const NO_FILES: Parameter<string> = { expected: '', read: () => undefined, fallback: '' };

function dialOptions(how: string): DialOptions {
  return { rounds: how === 'ATTACK' ? 0 : 1, keepCall: how === 'RECONNECT' };
}

function* dialing(frame: Frame, dial: () => Promise<DialResult>): Routine {
  frame.thread.succeeded = yield* frame.engine.dialing(dial);
}

const LINE_STATES = oneOf('ON', 'OFF', 'TOGGLE', 'PULSE');

export const LINE_WORDS: Record<string, Word> = {
  TEXT: command([text], (commands, string) => commands.sendText(string)),
  PASTE: word([], ({ engine }) => engine.commands.sendText(engine.facts.cutBuffer)),
  PASSWORD: word([], function* ({ engine }) {
    engine.commands.sendText(yield* engine.do(engine.commands.password()));
  }),
  LEARN: word([], function* ({ engine }) {
    const learned = engine.state(Learned);
    const question = {
      title: 'Text to learn',
      prompt: 'Ctrl-Q Enter puts in a carriage return.',
      initial: learned.text,
    };
    learned.text = (yield* engine.do(engine.commands.ask(question))) ?? learned.text;
  }),
  RECALL: word([], ({ engine }) => engine.commands.sendText(engine.state(Learned).text)),
  BREAK: command([], (commands) => commands.sendBreak()),
  IDLE: command([], (commands) => commands.idle()),
  DTR: command([LINE_STATES], (commands, how) =>
    commands.setModemLine('dtr', how.toLowerCase() as Lowercase<typeof how>),
  ),
  RTS: command([LINE_STATES], (commands, how) =>
    commands.setModemLine('rts', how.toLowerCase() as Lowercase<typeof how>),
  ),
  TFLUSH: command([], (commands) => commands.discardUnsent()),
  RFLUSH: word([], ({ engine }) => {
    engine.runtime.forgetUnheard();
    engine.commands.discardReceived();
  }),

  KFLUSH: word([], ({ engine }) => void (engine.facts.typeahead.length = 0)),
  AWAITKEY: word([], function* ({ engine }) {
    const { typeahead, hasScreen } = engine.facts;
    if (typeahead.length > 0 || !hasScreen) return;
    const pressed = yield* engine.runtime.listen(undefined, Infinity, (any) => any);
    if (pressed) typeahead.push(pressed);
  }),
  PUSHKEY: word(
    [
      either<number, string>(
        { expected: character.expected, read: (token, named) => character.read(token, named)?.charCodeAt(0) },
        key,
      ),
      optional(number(0, 255), 0),
    ],
    ({ engine: { facts } }, code, extended) => {
      const label =
        typeof code === 'string' ? code : extended ? labelOfScanCode(code || extended) : undefined;
      const pushed = label
        ? keyOfLabel(label.replace('CP_', ''))
        : keyOfCharacter(String.fromCharCode(code as number));
      if (facts.typeahead.length < MAX_PUSHED_KEYS) facts.typeahead.unshift(pushed);
    },
  ),

  SEND: transferWord('send', NO_FILES),
  SENDFILE: transferWord('send', text),
  RECEIVE: transferWord('receive', NO_FILES),
  RECEIVEFILE: transferWord('receive', text),
  TYPE: word([text], function* (frame, file) {
    yield* transfer(frame, 'send', {
      protocol: 'A',
      files: file ? [yield* expanded(frame, file)] : undefined,
    });
  }),
  AUTO_XFER: word([], ({ engine }) => engine.armTransfers()),
  AUTO_ZMODEM: word([], ({ engine }) => engine.armTransfers()),

  DIAL: word(
    [either(number(0, 1e6), oneOf('PROMPT')), optional(oneOf('ONCE', 'ATTACK', 'RECONNECT'), 'ONCE')],
    (frame, entry, how) =>
      dialing(frame, () =>
        frame.engine.commands.dial(entry === 'PROMPT' ? undefined : String(entry + 1), dialOptions(how)),
      ),
  ),
  LISTDIAL: word([text], (frame, list) => {
    const { commands } = frame.engine;
    return dialing(frame, () =>
      list ? commands.dial(list, { rounds: 0 }) : commands.dialQueue({ rounds: 0 }, true),
    );
  }),
  MDIAL: word([text, optional(oneOf('ONCE', 'ATTACK'), 'ONCE')], function* (frame, given, how) {
    const target = yield* givenOrAsked(frame, given, { title: 'Number or address to dial' });
    if (target) yield* dialing(frame, () => frame.engine.commands.dialNumber(target, dialOptions(how)));
  }),
  HANGUP: word([], ({ engine }) => engine.hangUp()),
  HANGUP_ONLY: word([], ({ engine }) => engine.hangUpOnly()),
  LOWER_DTR: word([], ({ engine }) => void (engine.leaveDtrLow = true)),
};
