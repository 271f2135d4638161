import { Failure } from '../../base/errors.js';
import { compactLineSettings, describeLineSettings, parseLineSettings } from '../../base/line-settings.js';
import { settingAsText, settingName, type Settings } from '../../base/settings.js';
import type { Directory } from '../../dial/directory.js';
import { type Entry, identityOf } from '../../dial/entry.js';
import type { DirectoryChoice, DirectoryView } from '../seat.js';
import type { Session } from '../session.js';
import { askSetting, pickSetting } from './settings-editor.js';

const TEXT_FIELDS = {
  name: 'Name',
  target: 'Number or address',
  macro: 'Macro file',
  password: 'Password',
  passwordEnv: 'Password variable',
  passwordCommand: 'Password command',
  setup: 'Modem set-up',
} as const;
const LINE_KEYS = ['baud', 'dataBits', 'parity', 'stopBits', 'flow'];

interface Property {
  label: string;
  detail: string;
  /** Asks for a new value, and puts it in the draft. */
  edit(): Promise<unknown> | void;
}

function propertiesOf({ seat, settingsFile }: Session, draft: Entry): Property[] {
  const inForce = { ...settingsFile.settings, ...draft.settings };
  const texts = (Object.keys(TEXT_FIELDS) as (keyof typeof TEXT_FIELDS)[]).map((field) => ({
    label: TEXT_FIELDS[field],
    detail: field === 'password' && draft.password ? '********' : (draft[field] ?? ''),
    async edit() {
      const question = field === 'password' ? { kind: 'secret' as const } : { initial: draft[field] };
      const text = await seat.ask({ title: TEXT_FIELDS[field], ...question });
      if (text !== undefined)
        Object.assign(draft, {
          [field]: text || (field === 'name' ? draft.name : field === 'target' ? '' : undefined),
        });
    },
  }));
  const editSetting = async (key: keyof Settings | undefined): Promise<unknown> =>
    key && Object.assign(draft.settings, await askSetting(seat, key, inForce));
  const keys = new Set([
    'emulation',
    'encoding',
    ...Object.keys(draft.settings).filter((key) => !LINE_KEYS.includes(key)),
  ] as (keyof Settings)[]);
  return [
    ...texts,
    {
      label: 'Line settings',
      detail: describeLineSettings(inForce),
      async edit() {
        const text = await seat.ask({
          title: 'Line settings',
          prompt: 'Speed, parity, data bits, stop bits; H or X for flow control.',
          initial: compactLineSettings(inForce),
        });
        if (text) Object.assign(draft.settings, parseLineSettings(text));
      },
    },
    {
      label: 'Timed call',
      detail: draft.timed ? 'yes' : 'no',
      edit: () => void (draft.timed = !draft.timed || undefined),
    },
    ...[...keys].map((key) => ({
      label: settingName(key).replace(/^./, (first) => first.toUpperCase()),
      detail: settingAsText(key, inForce[key]),
      edit: () => editSetting(key),
    })),
    {
      label: 'Another setting…',
      detail: '',
      edit: async () => editSetting(await pickSetting(seat, inForce)),
    },
  ];
}

/** Runs something that may fail, and shows why if it does. */
async function reporting({ seat }: Session, work: () => unknown): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    seat.notify(error.message, true);
  }
}

/** Each change is saved as it is made. */
async function edit(session: Session, directory: Directory, entry: Entry): Promise<void> {
  for (let row: number | undefined = 0; ;) {
    const draft = structuredClone(entry);
    const rows = propertiesOf(session, draft);
    row = await session.seat.open({
      kind: 'list',
      title: entry.name,
      rows,
      initial: row,
      hint: 'Enter changes  Esc done',
    });
    if (row === undefined) return;
    await reporting(session, async () => {
      await rows[row!].edit();
      directory.replace(entry, draft);
      entry = draft;
    });
  }
}

async function add(
  session: Session,
  directory: Directory,
  view: DirectoryView,
  model: Partial<Entry>,
): Promise<void> {
  const name = await session.seat.ask({ title: 'Name of the new entry', initial: model.name });
  const prompt = 'A phone number, host, ssh://user@host, device or exec:command.';
  const target =
    name && (await session.seat.ask({ title: 'Number or address', prompt, initial: model.target }));
  if (!name || target === undefined) return;
  const entry = { name, target, settings: {}, ...model, lastCall: undefined, calls: undefined };
  Object.assign(entry, { name, target });
  if (directory.add([entry]) === 0) throw new Failure(`${name} is in the directory already.`);
  Object.assign(view, {
    filter: '',
    cursor: view.entries().findIndex((known) => identityOf(known) === identityOf(entry)),
  });
  await edit(session, directory, entry);
}

/** Does what the user chose in the directory window, other than dialing. */
export function changeDirectory(
  session: Session,
  directory: Directory,
  choice: DirectoryChoice,
  view: DirectoryView,
): Promise<void> {
  return reporting(session, async () => {
    if (!('entry' in choice)) return add(session, directory, view, {});
    const { action, entry } = choice;
    if (action === 'copy') return add(session, directory, view, { ...entry, name: `${entry.name} 2` });
    if (action === 'edit') return edit(session, directory, entry);
    if (action !== 'delete') {
      const by = action === 'up' ? -1 : 1;
      directory.move(entry, by);
      if (!view.filter) view.cursor = Math.min(view.cursor + by, view.entries().length - 1);
      return;
    }
    const choices = [
      { key: 'N', label: 'No' },
      { key: 'Y', label: 'Yes' },
    ];
    if ((await session.seat.choose({ title: `Delete ${entry.name}?`, choices })) === 'Y')
      directory.remove(entry);
  });
}
