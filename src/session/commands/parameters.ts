import { Failure } from '../../base/errors.js';
import type { Choice } from '../../base/questions.js';
import { choicesOf, encodingOf, type Settings } from '../../base/settings.js';
import { backspaceSendsBs } from '../../terminal/keyboard.js';
import type { Session } from '../session.js';
import { askSetting } from './settings-editor.js';

interface Item extends Choice {
  act(): Promise<unknown> | void;
}

/** RBcomm's own letters for the emulations, which macros push. */
const EMULATION_KEYS = { A: ['ANSI (vt220)', 'vt220'], B: ['ANSI-BBS', 'bbs'], V: ['VT52', 'vt52'] } as const;

function itemsOf(session: Session): Item[] {
  const { settings, seat, terminal, connection } = session;
  const item = (key: string, title: string, value: unknown, act: Item['act']): Item => {
    const shown = typeof value === 'boolean' ? (value ? 'on' : 'off') : String(value);
    return { key, label: `${title.padEnd(18)}${shown}`, act };
  };
  const asked = (key: string, title: string, name: keyof Settings, value: unknown = settings[name]): Item =>
    item(key, title, value, async () => session.adjust(await askSetting(seat, name, settings)));
  const cycled = (key: string, title: string, name: keyof Settings): Item => {
    const choices = choicesOf(name)!;
    return item(key, title, settings[name], () =>
      session.adjust({ [name]: choices[(choices.indexOf(settings[name] as string) + 1) % choices.length] }),
    );
  };
  const sendsBs = backspaceSendsBs(terminal, settings.backspace);
  return [
    item('C', 'Port', connection.target || 'none', async () => {
      const target = await seat.ask({ title: 'Port or address', initial: connection.target, kind: 'path' });
      if (target) await connection.open(/^\d$/.test(target) ? `COM${target}` : target);
    }),
    asked('S', 'Speed', 'baud'),
    cycled('D', 'Data bits', 'dataBits'),
    item('Y', 'Parity', settings.parity, () => {
      const choices = choicesOf('parity') as Settings['parity'][];
      const parity = choices[(choices.indexOf(settings.parity) + 1) % choices.length];
      return session.adjust({ parity, dataBits: parity === 'none' ? 8 : 7 });
    }),
    cycled('O', 'Stop bits', 'stopBits'),
    cycled('H', 'Handshake', 'flow'),
    cycled('P', 'Strip parity bit', 'stripParity'),
    cycled('L', 'Local echo', 'localEcho'),
    item('K', 'Backspace sends', sendsBs ? 'BS (08)' : 'DEL (7F)', () =>
      session.adjust({ backspace: sendsBs ? 'del' : 'bs' }),
    ),
    cycled('F', 'Visual bell', 'visualBell'),
    cycled('I', 'Receive newline', 'receiveNewline'),
    cycled('N', 'Send newline', 'sendNewline'),
    cycled('T', 'Timestamps', 'timestamps'),
    asked('E', 'Emulation', 'emulation'),
    ...Object.entries(EMULATION_KEYS).map(([key, [title, emulation]]) => ({
      key,
      label: `  use ${title}`,
      act: () => session.adjust({ emulation }),
    })),
    asked('G', 'Encoding', 'encoding', encodingOf(settings)),
    item(
      'M',
      'Doorway mode',
      terminal.modes.doorway,
      () => void (terminal.modes.doorway = !terminal.modes.doorway),
    ),
    item('W', 'Save as defaults', '', () => {
      session.settingsFile.save(session.unsaved);
      seat.notify(`Saved in ${session.settingsFile.path}.`);
    }),
    item('R', 'Reset terminal', '', () => terminal.resetModes()),
  ];
}

/** The Alt-P menu. It stays open until Enter, Esc or R. */
export async function parametersMenu(session: Session): Promise<void> {
  for (let key: string | undefined = 'none'; key !== 'R';) {
    const choices = itemsOf(session);
    key = await session.seat.choose({
      title: 'Parameters',
      choices,
      initial: key,
      enterCloses: true,
      hint: 'A letter or Space changes  Enter closes',
    });
    if (key === undefined) return;
    try {
      await choices.find((choice) => choice.key === key)?.act();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      session.seat.notify(error.message, true);
    }
  }
}
