import { existsSync } from 'node:fs';
import { isInstalled } from '../../src/base/paths.js';

/** The real programs that tests talk to, and the Debian package of each. */
export const PEERS = {
  sz: 'lrzsz',
  kermit: 'ckermit',
  gkermit: 'gkermit',
  socat: 'socat',
  '/usr/sbin/telnetd': 'inetutils-telnetd',
  '/usr/sbin/sshd': 'openssh-server',
  '/usr/sbin/ser2net': 'ser2net',
  vttest: 'vttest',
  gcc: 'gcc',
  '/usr/include/curses.h': 'libncurses-dev',
  '/usr/share/terminfo/r/rbcomm': 'ncurses-term',
  vim: 'vim',
  less: 'less',
  dialog: 'dialog',
  top: 'procps',
};

export const CORPUS =
  process.env.RBCOMM_CORPUS && existsSync(process.env.RBCOMM_CORPUS) ? process.env.RBCOMM_CORPUS : undefined;

export function lacks(...programs: (keyof typeof PEERS)[]) {
  return programs.some((program) => !isInstalled(program));
}
