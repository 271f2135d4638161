import { homedir, userInfo } from 'node:os';
import { join } from 'node:path';
import type * as Ssh from 'ssh2';
import { Alarm, systemClock } from '../base/clock.js';
import { Failure, reasonOf } from '../base/errors.js';
import { loadPackage } from '../base/packages.js';
import { fingerprint, hostName, keyType, type KnownKey, knownKeys, rememberKey } from './known-hosts.js';
import type { Link, LinkEvents, LinkOptions } from './link.js';
import { loginAttempts } from './ssh-login.js';
import { StreamLink } from './stream-link.js';
import { type Address, cannotConnect } from './tcp.js';

const GREETING_MS = 30_000;
const KEEP_ALIVE_MS = 60_000;
const HOST_KEYS = [
  'ssh-ed25519',
  'ecdsa-sha2-nistp256',
  'ecdsa-sha2-nistp384',
  'ecdsa-sha2-nistp521',
  'rsa-sha2-512',
  'rsa-sha2-256',
];
const LEGACY = {
  kex: {
    append: [
      'diffie-hellman-group14-sha1',
      'diffie-hellman-group-exchange-sha1',
      'diffie-hellman-group1-sha1',
    ],
  },
  cipher: { append: ['aes128-cbc', 'aes192-cbc', 'aes256-cbc', '3des-cbc'] },
};

/** Key types that are on file come first, so that a known host is not taken for a changed one. */
function algorithmsFor(known: KnownKey[], legacy: boolean): Ssh.Algorithms {
  const isKnown = (name: string): number =>
    Number(known.some(({ type }) => type === name.replace(/^rsa-.*/, 'ssh-rsa')));
  const serverHostKey = [...HOST_KEYS, ...(legacy ? ['ssh-rsa', 'ssh-dss'] : [])].sort(
    (a, b) => isKnown(b) - isKnown(a),
  );
  return { serverHostKey, ...(legacy && LEGACY) } as Ssh.Algorithms;
}

async function checkHostKey(
  key: Buffer,
  known: KnownKey[],
  file: string,
  address: Address,
  { user }: LinkOptions,
): Promise<void> {
  const name = hostName(address);
  const same = known.filter((entry) => entry.key.equals(key));
  const revoked = same.find((entry) => entry.revoked);
  if (revoked) throw new Failure(`The key of ${name} is revoked in ${revoked.place}.`);
  if (same.length > 0) return;
  const other = known.find((entry) => !entry.revoked);
  if (other) {
    throw new Failure(
      `The key of ${name} has changed to ${fingerprint(key)}, so somebody may be posing as it. If you know why, remove ${other.place}.`,
    );
  }
  const text = `${name} is not known. Its ${keyType(key)} key is\n${fingerprint(key)}`;
  const choices = [
    { key: 'N', label: 'No, do not connect' },
    { key: 'Y', label: 'Yes, trust it from now on' },
  ];
  if ((await user.choose({ title: 'Trust this host?', text, choices })) !== 'Y') {
    throw new Failure(
      `The key of ${name} (${fingerprint(key)}) is not in ${file}; connect once at a terminal to accept it.`,
    );
  }
  rememberKey(file, address, key);
}

function explain(error: Error, address: Address, offers: Map<string, string>, legacy: boolean): Failure {
  if (error instanceof Failure) return error;
  const lacking = /no matching (?:(?:C->S|S->C) )?(.*)/.exec(error.message)?.[1];
  if (!lacking) return cannotConnect(address, error);
  const offered = offers.get(
    /exchange/.test(lacking) ? 'KEX method' : /host/.test(lacking) ? 'Host key format' : `C->S ${lacking}`,
  );
  const cure = legacy ? '' : '; to allow old algorithms, set ssh-legacy in its directory entry';
  return new Failure(
    `Cannot connect to ${address.host}: no ${lacking} in common${offered ? ` (it offers ${offered})` : ''}${cure}.`,
  );
}

function linkOver(client: Ssh.Client, channel: Ssh.ClientChannel, host: string, events: LinkEvents): Link {
  let open = true;
  const lost = (reason: string): void => {
    if (open) events.closed(reason);
    open = false;
    client.end();
  };
  for (const stream of [channel, channel.stderr])
    stream.on('data', (bytes: Buffer) => open && events.data(bytes));
  channel.on('close', () => lost(`${host} closed the connection.`)).on('error', () => {});
  client.on('error', (error) => lost(`The connection to ${host} was lost: ${reasonOf(error)}.`));
  const link = new StreamLink(channel, channel, true, () => {
    open = false;
    client.end();
    return Promise.resolve();
  });
  return Object.assign(link, {
    resize: (columns: number, rows: number) => channel.setWindow(rows, columns, 0, 0),
  });
}

export async function openSsh(
  address: Address & { user?: string },
  options: LinkOptions,
  events: LinkEvents,
): Promise<Link> {
  const { settings, terminal, signal } = options;
  const { host, port, user: username = userInfo().username } = address;
  const file = join(homedir(), '.ssh', 'known_hosts');
  const known = knownKeys([file, '/etc/ssh/ssh_known_hosts'], address);
  const client = new (loadPackage('ssh2') as typeof Ssh).Client();
  const attempts = loginAttempts(username, host, options);
  // ssh2 tells what the server offered only in its debugging output.
  const offers = new Map<string, string>();
  let hostKey: Buffer | undefined;
  let greeting: Alarm | undefined;
  try {
    return await new Promise<Link>((resolve, reject) => {
      greeting = new Alarm(systemClock, () => reject(new Error('no answer')));
      greeting.set(GREETING_MS);
      signal?.addEventListener('abort', () => reject(new Error('stopped')));
      // An agent that cannot be reached is one more method that failed.
      client.on('error', (error) => error.level === 'agent' || reject(error));
      client.on('close', () => reject(new Error('it closed the connection')));
      client.on('ready', () => {
        client.setNoDelay(true);
        client.shell(
          { term: terminal.type, cols: terminal.columns, rows: terminal.rows },
          (error, channel) => (error ? reject(error) : resolve(linkOver(client, channel, host, events))),
        );
      });
      client.connect({
        host,
        port,
        username,
        // The user may be a while over a question.
        readyTimeout: 0,
        keepaliveInterval: KEEP_ALIVE_MS,
        algorithms: algorithmsFor(known, settings.sshLegacy),
        debug(message) {
          const offer = hostKey ? undefined : /^Handshake: \(remote\) (.+?): (.*)/.exec(message);
          if (offer) offers.set(offer[1], offer[2].replace(/,(ext-info|kex-strict)[^,]*/g, ''));
        },
        hostVerifier(key: Buffer, verify: Ssh.VerifyCallback) {
          greeting!.cancel();
          // Keys are exchanged again during a long session.
          if (hostKey) return verify(hostKey.equals(key));
          checkHostKey((hostKey = key), known, file, address, options).then(() => verify(true), reject);
        },
        authHandler(methods, _partial, next) {
          attempts.next(methods ?? []).then(({ value }) => value && next(value), reject);
        },
      });
    });
  } catch (error) {
    client.destroy();
    throw explain(error as Error, address, offers, settings.sshLegacy);
  } finally {
    greeting?.cancel();
  }
}
