import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type * as Ssh from 'ssh2';
import { Failure } from '../base/errors.js';
import { loadPackage } from '../base/packages.js';
import { expandHome } from '../base/paths.js';
import { readLimited } from '../base/text-file.js';
import type { LinkOptions } from './link.js';

const PASSWORD_TRIES = 3;

async function unlockKey(path: string, { user }: LinkOptions): Promise<Ssh.ParsedKey | undefined> {
  const { parseKey } = (loadPackage('ssh2') as typeof Ssh).utils;
  const bytes = readLimited(path, 1 << 20);
  let key = parseKey(bytes);
  for (
    let tries = 0;
    key instanceof Error && /passphrase/i.test(key.message) && tries < PASSWORD_TRIES;
    tries++
  ) {
    const passphrase = await user.ask({ title: `Passphrase for ${path}`, kind: 'secret' });
    if (!passphrase) break;
    key = parseKey(bytes, passphrase);
  }
  return key instanceof Error ? undefined : key;
}

/** The ways to log in, in the order to try them. Each is resumed with the methods that the server still takes. */
export async function* loginAttempts(
  username: string,
  host: string,
  options: LinkOptions,
): AsyncGenerator<Ssh.AnyAuthMethod, void, string[]> {
  const { settings, user } = options;
  let methods = yield { type: 'none', username };
  const agent = process.env.SSH_AUTH_SOCK;
  if (agent && !settings.sshKey && methods.includes('publickey'))
    methods = yield { type: 'agent', username, agent };

  const usual = ['id_ed25519', 'id_ecdsa', 'id_rsa']
    .map((name) => join(homedir(), '.ssh', name))
    .filter(existsSync);
  for (const path of settings.sshKey ? [expandHome(settings.sshKey)] : usual) {
    const key = methods.includes('publickey') ? await unlockKey(path, options) : undefined;
    if (key) methods = yield { type: 'publickey', username, key };
  }

  let stored = await user.password();
  let declined = false;
  const answer = async (prompt: string, secret: boolean, instructions = ''): Promise<string> => {
    const known = secret && /password/i.test(prompt) ? stored : '';
    if (known) stored = '';
    const question = { title: `${username}@${host}`, prompt: `${instructions}\n${prompt}`.trim() };
    const given = known || (await user.ask(secret ? { ...question, kind: 'secret' } : question));
    declined ||= given === undefined;
    return given ?? '';
  };
  for (let tries = 0; tries < PASSWORD_TRIES && !declined; tries++) {
    let prompted = false;
    const prompt: Ssh.KeyboardInteractiveAuthMethod['prompt'] = (
      _name,
      instructions,
      _language,
      prompts,
      finish,
    ) => {
      prompted = true;
      void (async () => {
        const answers: string[] = [];
        for (const asked of prompts)
          answers.push(declined ? '' : await answer(asked.prompt, !asked.echo, instructions));
        finish(answers);
      })();
    };
    if (methods.includes('keyboard-interactive'))
      methods = yield { type: 'keyboard-interactive', username, prompt };
    if (prompted || !methods.includes('password')) continue;
    const password = await answer('Password:', true);
    if (!declined) methods = yield { type: 'password', username, password };
  }
  throw new Failure(
    `Cannot log in to ${host} as ${username}: it takes ${methods.join(', ')}, and nothing that was offered worked.`,
  );
}
