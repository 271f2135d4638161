import { existsSync } from 'node:fs';
import { UsageError } from '../base/errors.js';
import { expandHome } from '../base/paths.js';

export type Target =
  | { kind: 'serial'; path: string }
  | { kind: 'exec'; command: string }
  | { kind: NetworkKind; host: string; port: number; user?: string };

const USUAL_PORTS = { telnet: 23, ssh: 22, tcp: 0, rfc2217: 0 };
type NetworkKind = keyof typeof USUAL_PORTS;

const FORMS =
  'a serial device such as /dev/ttyUSB0, telnet://HOST, ssh://USER@HOST, tcp://HOST:PORT, rfc2217://HOST:PORT or exec:COMMAND';

/** The device for a COM number: from the settings, or the system's own port of that number. */
export function comPort(number: number, ports: readonly string[]): string {
  return ports[number - 1] || (process.platform === 'win32' ? `COM${number}` : `/dev/ttyS${number - 1}`);
}

function networkTarget(kind: NetworkKind, text: string): Target {
  if (/\/\/[^/]*:.*@/.test(text))
    throw new UsageError('An address cannot hold a password; put it in a directory entry.');
  const match = /^\w+:\/\/(?:([^/]+)@)?(?:\[([^\]]+)\]|([^\s:/@[\]]+))(?::(\d+))?\/?$/.exec(text);
  const port = Number(match?.[4] ?? USUAL_PORTS[kind]);
  if (!match || port < 1 || port > 65535) {
    throw new UsageError(
      `"${text}" needs a host and a port from 1 to 65535, as in ${kind}://example.com:2323.`,
    );
  }
  return { kind, host: match[2] ?? match[3], port, user: match[1] };
}

export function parseTarget(text: string, ports: readonly string[] = []): Target {
  if (/^exec:/i.test(text)) {
    const command = text.slice(5).trim();
    if (!command) throw new UsageError('exec: needs a command after it, as in exec:bash.');
    return { kind: 'exec', command };
  }
  const scheme = /^([a-z][a-z\d]*):\/\//i.exec(text)?.[1].toLowerCase();
  if (scheme && Object.hasOwn(USUAL_PORTS, scheme)) return networkTarget(scheme as NetworkKind, text);
  if (scheme) throw new UsageError(`rbcomm cannot open ${scheme}:// addresses; give ${FORMS}.`);
  const com = /^com([1-9]\d*):?$/i.exec(text);
  if (com) return { kind: 'serial', path: comPort(Number(com[1]), ports) };
  if (/[/\\]/.test(text) || existsSync(text)) return { kind: 'serial', path: expandHome(text) };
  throw new UsageError(`"${text}" is not a target; give ${FORMS}.`);
}

/** Whether the text is written as a target, rather than as a name or a phone number. */
export function looksLikeTarget(text: string): boolean {
  return /^(exec:|com\d+:?$|[a-z][a-z\d]*:\/\/|[~.]*[/\\])/i.test(text);
}

/** What a person means by an address typed at a prompt: `host`, `host:port` and `host port` are telnet, `user@host` SSH. */
export function completeAddress(typed: string): string {
  const text = typed.trim();
  if (/^(exec:|com\d+:?$)|[/\\]/i.test(text)) return text;
  if (/^tty\w+$/.test(text)) return `/dev/${text}`;
  if (/^ssh\s|@/i.test(text)) return `ssh://${text.replace(/^ssh\s+/i, '')}`;
  return `telnet://${text.replace(/^telnet\s+/i, '').replace(/\s+/, ':')}`;
}
