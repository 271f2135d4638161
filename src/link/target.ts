import { existsSync } from 'node:fs';
import { UsageError } from '../base/errors.js';
import { expandHome } from '../base/paths.js';

export type Target =
  | { kind: 'serial'; path: string }
  | { kind: 'exec'; command: string }
  | { kind: 'tcp' | 'telnet'; host: string; port: number };

const FORMS = 'a serial device such as /dev/ttyUSB0, telnet://HOST[:PORT], tcp://HOST:PORT or exec:COMMAND';

/** The device for a COM number: from the settings, or the system's own port of that number. */
export function comPort(number: number, ports: readonly string[]): string {
  return ports[number - 1] || (process.platform === 'win32' ? `COM${number}` : `/dev/ttyS${number - 1}`);
}

function networkTarget(kind: 'tcp' | 'telnet', text: string): Target {
  const match = /^\w+:\/\/(?:\[([^\]]+)\]|([^\s:/@[\]]+))(?::(\d+))?\/?$/.exec(text);
  const port = Number(match?.[3] ?? (kind === 'telnet' ? 23 : 0));
  if (!match || port < 1 || port > 65535) {
    throw new UsageError(
      `"${text}" needs a host and a port from 1 to 65535, as in ${kind}://example.com:2323.`,
    );
  }
  return { kind, host: match[1] ?? match[2], port };
}

export function parseTarget(text: string, ports: readonly string[] = []): Target {
  if (/^exec:/i.test(text)) {
    const command = text.slice(5).trim();
    if (!command) throw new UsageError('exec: needs a command after it, as in exec:bash.');
    return { kind: 'exec', command };
  }
  const scheme = /^([a-z][a-z\d]*):\/\//i.exec(text)?.[1].toLowerCase();
  if (scheme === 'tcp' || scheme === 'telnet') return networkTarget(scheme, text);
  if (scheme) throw new UsageError(`rbcomm cannot open ${scheme}:// addresses; give ${FORMS}.`);
  const com = /^com([1-9]\d*):?$/i.exec(text);
  if (com) return { kind: 'serial', path: comPort(Number(com[1]), ports) };
  if (/[/\\]/.test(text) || existsSync(text)) return { kind: 'serial', path: expandHome(text) };
  throw new UsageError(`"${text}" is not a target; give ${FORMS}.`);
}

/** What a person means by an address typed at a prompt: `host`, `host:port` and `host port` are telnet. */
export function completeAddress(typed: string): string {
  const text = typed.trim();
  if (/^(exec:|com\d+:?$)|[/\\]/i.test(text)) return text;
  if (/^tty\w+$/.test(text)) return `/dev/${text}`;
  return `telnet://${text.replace(/^telnet\s+/i, '').replace(/\s+/, ':')}`;
}
