import { createHash, createHmac } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { attempt } from '../base/errors.js';
import { readTextFile } from '../base/text-file.js';
import type { Address } from './tcp.js';

const SIZE_LIMIT = 64 << 20;

export interface KnownKey {
  type: string;
  key: Buffer;
  revoked: boolean;
  /** FILE:LINE */
  place: string;
}

export function hostName({ host, port }: Address): string {
  return port === 22 ? host.toLowerCase() : `[${host.toLowerCase()}]:${port}`;
}

export function keyType(key: Buffer): string {
  return key.toString('latin1', 4, 4 + key.readUInt32BE());
}

export function fingerprint(key: Buffer): string {
  return `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;
}

function covers(patterns: string, name: string): boolean {
  const hashed = /^\|1\|(.+)\|(.+)$/.exec(patterns);
  if (hashed)
    return createHmac('sha1', Buffer.from(hashed[1], 'base64')).update(name).digest('base64') === hashed[2];
  const matching = patterns.split(',').filter((pattern) => {
    const source = pattern.replace(/^!/, '').replace(/[^\w*?]/g, '\\$&');
    return new RegExp(`^${source.replace(/\*+/g, '.*').replaceAll('?', '.')}$`, 'i').test(name);
  });
  return matching.length > 0 && !matching.some((pattern) => pattern.startsWith('!'));
}

/** What OpenSSH's files hold for a host. Certificate authorities are passed over. */
export function knownKeys(files: readonly string[], address: Address): KnownKey[] {
  return files.filter(existsSync).flatMap((file) =>
    readTextFile(file, SIZE_LIMIT)
      .split('\n')
      .flatMap((line, n) => {
        const [, marker, patterns, type, key] =
          /^\s*(@revoked\s+)?([^\s#@]\S*)\s+(\S+)\s+(\S+)/.exec(line) ?? [];
        if (!key || !covers(patterns, hostName(address))) return [];
        return { type, key: Buffer.from(key, 'base64'), revoked: Boolean(marker), place: `${file}:${n + 1}` };
      }),
  );
}

export function rememberKey(file: string, address: Address, key: Buffer): void {
  attempt(`write ${file}`, () => {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    const unfinished = existsSync(file) && /[^\n]$/.test(readTextFile(file, SIZE_LIMIT).slice(-1));
    appendFileSync(
      file,
      `${unfinished ? '\n' : ''}${hostName(address)} ${keyType(key)} ${key.toString('base64')}\n`,
      { mode: 0o600 },
    );
  });
}
