// The command line and environment of Omen Technology's DSZ and GSZ, and of TXZM.
import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { UsageError } from '../base/errors.js';
import { localPath } from '../base/paths.js';
import type { Settings } from '../base/settings.js';
import type { StorePolicy } from './disk-store.js';

export interface DszCommand {
  action: 'send' | 'receive' | 'terminal' | 'hang-up' | 'serial-number';
  protocol: string;
  /** COM1 and so on; undefined if none was named. */
  port?: string;
  settings: Partial<Settings>;
  specs: string[];
  /** The name to tell the receiver. */
  nameFor(path: string): string;
  deleteAfter: boolean;
  resume: boolean;
  policy: Partial<StorePolicy>;
  failureStatus: number;
  /** Only files under the current folder may be sent. */
  restricted: boolean;
}

const HANDSHAKES: Partial<Record<string, Settings['flow']>> = {
  on: 'rtscts',
  cts: 'rtscts',
  both: 'rtscts',
  sw: 'xonxoff',
  off: 'none',
};
const RECEIVERS: Partial<Record<string, [string, string]>> = {
  rz: ['zmodem', 'zmodem'],
  rb: ['ymodem', 'ymodem-g'],
  rx: ['xmodem-checksum', 'xmodem-1k-g'],
  rc: ['xmodem', 'xmodem-1k-g'],
  ro: ['xmodem', 'xmodem'],
};
const SENDERS: Partial<Record<string, [string, string]>> = {
  sz: ['zmodem', 'zmodem'],
  sb: ['ymodem-128', 'ymodem'],
  sx: ['xmodem', 'xmodem-1k'],
};
const OTHERS = { t: 'terminal', o: 'hang-up', v: 'serial-number' } as const;
const OPTION_LETTERS = 'rmZnYuSabefpykgwv';

function numberAfter(word: string, text: string | undefined): number {
  if (/^\d+$/.test(text ?? '')) return Number(text);
  throw new UsageError(`"${word}" needs a number after it.`);
}

/** Takes the words before the command off `words`. */
function readLeadingWords(words: string[], command: DszCommand): void {
  for (
    let word;
    (word = words[0]) !== undefined &&
    ![RECEIVERS, SENDERS, OTHERS].some((table) => Object.hasOwn(table, word!));
  ) {
    words.shift();
    const [, parameter, value] = /^p([a-zA-Z])(-?\d+)$/.exec(word) ?? [];
    if (word === 'port') command.port = /^\d+$/.test(words[0] ?? '') ? `COM${words.shift()}` : words.shift();
    else if (word === 'portx') words.shift();
    else if (word === 'speed') command.settings.baud = numberAfter(word, words.shift()) || undefined;
    else if (word === 'handshake' || word === 'ha')
      command.settings.flow = HANDSHAKES[words.shift() ?? ''] ?? command.settings.flow;
    else if (word === 'estimate' || word === 'est') while (/^\d+$/.test(words[0] ?? '')) words.shift();
    else if (word === 'restrict') command.restricted = true;
    else if (parameter === 'Q') command.failureStatus = Number(value) & 255;
    else if (parameter === 'R') command.policy.deletePartial = value !== '0';
    else if (parameter === 'd') command.policy.ignoreTime = value === '0';
    else if (!parameter && !['A', 'CON', 'F', 'D', 'd', 'z'].includes(word))
      throw new UsageError(`"${word}" is not a DSZ word; the commands are sz, sb, sx, rz, rb, rx and rc.`);
  }
}

/** A list is written @C:list on DOS, where only the drive letter marks it as one. */
function withoutDrive(spec: string): string {
  return existsSync(spec) ? spec : spec.replace(/^(@?)[a-z]:/i, '$1');
}

export function parseDsz(args: readonly string[], env: NodeJS.ProcessEnv): DszCommand {
  const words = args.map((word) =>
    /^L[A-Z-]/.test(word) && !existsSync(word) && !word.includes('.') ? word.slice(1).toLowerCase() : word,
  );
  const command: DszCommand = {
    action: 'receive',
    protocol: 'zmodem',
    settings: {},
    specs: [],
    nameFor: basename,
    deleteAfter: false,
    resume: false,
    policy: {},
    failureStatus: 1,
    restricted: false,
    port: /^\d+$/.test(env.DSZPORT ?? '') ? `COM${env.DSZPORT}` : undefined,
  };
  readLeadingWords(words, command);
  const verb = words.shift();
  if (!verb) throw new UsageError('Give a DSZ command: sz, sb, sx, rz, rb, rx or rc.');
  if (Object.hasOwn(OTHERS, verb)) return { ...command, action: OTHERS[verb as keyof typeof OTHERS] };

  let letters = (env.DSZOPT ?? '').replace(/-/g, '');
  for (; words[0]?.startsWith('-'); words.shift()) letters += words[0].slice(1);
  const stray = [...letters.replace(/\d/g, '')].find((letter) => !OPTION_LETTERS.includes(letter));
  if (stray) throw new UsageError(`The DSZ option -${stray} is not supported.`);
  const has = (letter: string): boolean => letters.includes(letter);
  const { policy, settings } = command;
  if (has('e')) settings.zmodemEscape = true;
  if (/w\d/.test(letters)) settings.zmodemWindow = Number(/w(\d+)/.exec(letters)![1]);
  command.settings = Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
  command.resume = has('r');

  if (SENDERS[verb]) {
    const given = [
      ...words,
      ...(words.length === 0 ? (env.DSZFILES?.split(/\s+/).filter(Boolean) ?? []) : []),
    ];
    const valueOf = (name: string): string | undefined =>
      given.find((word) => word.startsWith(`${name}=`))?.slice(name.length + 1);
    const specs = given.filter((word) => !/^(PREFIX|ONAME)=/.test(word)).map(withoutDrive);
    if (specs.length === 0) throw new UsageError(`${verb} needs the files to send.`);
    const nameFor = (path: string): string =>
      valueOf('ONAME') ?? (valueOf('PREFIX') ?? '') + (has('f') ? path : basename(path));
    return {
      ...command,
      action: 'send',
      protocol: SENDERS[verb][Number(has('k'))],
      specs,
      nameFor,
      deleteAfter: has('u'),
    };
  }

  const paths = words.map((word) => localPath(withoutDrive(word)));
  const namesFolder =
    paths.length > 1 ||
    /[/\\]$/.test(words[0] ?? '') ||
    statSync(paths[0] ?? '', { throwIfNoEntry: false })?.isDirectory();
  const folder = namesFolder ? paths.shift() : env.DIRRX && localPath(withoutDrive(env.DIRRX));
  Object.assign(policy, { folder: folder || '.', name: paths[0], resume: has('r'), onlyExisting: has('Y') });
  policy.existing = has('p')
    ? 'skip'
    : has('n')
      ? 'overwrite-if-newer'
      : has('y') || has('Y')
        ? 'overwrite'
        : 'rename';
  if (command.restricted)
    Object.assign(policy, {
      existing: 'skip',
      deletePartial: true,
      automatic: true,
      refused: /^(autoexec\.bat|command\.com)$/i,
    });
  if (!policy.name && /^r[xco]$/.test(verb))
    throw new UsageError(`${verb} needs the name of the file to receive.`);
  return { ...command, protocol: RECEIVERS[verb]![Number(has('g'))] };
}

/** TXZM's `COM1 -b19200 -r [folder]` or `-s files`, in DSZ's words. */
export function dszWordsOfTxzm(args: readonly string[]): string[] {
  const at = args.findIndex((word) => /^-[rs]$/i.test(word));
  if (at < 0) throw new UsageError('TXZM needs -r or -s.');
  return [`${args[at][1].toLowerCase()}z`, ...args.slice(at + 1).filter((word) => !word.startsWith('-'))];
}
