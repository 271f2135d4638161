// SyncTERM's .lst: an INI section for each board.
import { Failure } from '../base/errors.js';
import type { Entry } from './entry.js';
import type { Reader } from './formats.js';
import { directiveIn } from './winqvt-files.js';

const SCHEMES = new Map(
  Object.entries<[string, number]>({
    telnet: ['telnet', 23],
    ssh: ['ssh', 22],
    sshna: ['ssh', 22],
    raw: ['tcp', 0],
  }),
);

function entryFrom(name: string, values: Map<string, string>): Entry {
  const [type, address, port, user] = ['connectiontype', 'address', 'port', 'username'].map(
    (key) => values.get(key) ?? '',
  );
  const entry: Entry = {
    name,
    target: address,
    password: values.get('password'),
    settings: { emulation: 'bbs' },
  };
  if (!address) throw new Failure(`${name} has no Address.`);
  if (/^modem$/i.test(type) || (/^serial/i.test(type) && /^(COM\d|\/)/i.test(address))) return entry;
  const [scheme, usualPort] = SCHEMES.get(type.toLowerCase() || 'telnet') ?? [];
  if (!scheme) throw new Failure(`${name} uses ${type}, which rbcomm does not speak.`);
  const number = Number(port) || usualPort!;
  if (!/^\d*$/.test(port) || number < 1 || number > 65535)
    throw new Failure(`${name} needs a Port from 1 to 65535.`);
  if (/[\s/@]/.test(address)) throw new Failure(`The Address of ${name} is not a host name.`);
  const host = address.includes(':') ? `[${address}]` : address;
  return { ...entry, target: `${scheme}://${scheme === 'ssh' && user ? `${user}@` : ''}${host}:${number}` };
}

export const readSyncterm: Reader = (lines, collect) => {
  const sections: { name: string; line: number; values: Map<string, string> }[] = [];
  for (const [n, text] of lines.entries()) {
    const name = /^\s*\[(.*)\]\s*$/.exec(text)?.[1].trim();
    if (name === undefined) sections.at(-1)?.values.set(...directiveIn(text));
    else sections.push({ name, line: n + 1, values: new Map() });
  }
  for (const { name, line, values } of sections) collect(line, () => entryFrom(name, values));
};
