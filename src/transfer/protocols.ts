import { UsageError } from '../base/errors.js';
import { alternatives } from '../base/format.js';
import type { FileStore, Upload } from './files.js';
import type { Job } from './job.js';
import { NAK, WANT_CRC, WANT_STREAM } from './xmodem/blocks.js';
import type { Variant } from './xmodem/blocks.js';

/** A built-in protocol. Its code is loaded when it is first used. */
export interface Protocol {
  /** As `--protocol` takes it. */
  name: string;
  title: string;
  /** Its key in the transfer menus, and in macros. */
  letter: string;
  /** Sends several files, with their names. */
  batch: boolean;
  /** Sends one file, with its name. */
  namesFile?: boolean;
  /** Where the user can leave out a file under way. */
  skips?: 'receiving' | 'both';
  /** The remote's output stays on the screen meanwhile. */
  leavesScreen?: boolean;
  send(job: Job, uploads: readonly Upload[], resume: boolean): Promise<void>;
  receive(job: Job, store: FileStore): Promise<void>;
}

function xmodem(name: string, title: string, letter: string, variant: Variant): Protocol {
  return {
    name,
    title,
    letter,
    batch: variant.batch,
    send: async (job, uploads) => (await import('./xmodem/send.js')).sendXmodem(job, uploads, variant),
    receive: async (job, store) => (await import('./xmodem/receive.js')).receiveXmodem(job, store, variant),
  };
}

export const PROTOCOLS: readonly Protocol[] = [
  {
    name: 'zmodem',
    title: 'Zmodem',
    letter: 'Z',
    batch: true,
    skips: 'receiving',
    send: async (job, uploads, resume) => (await import('./zmodem/send.js')).sendZmodem(job, uploads, resume),
    receive: async (job, store) => (await import('./zmodem/receive.js')).receiveZmodem(job, store),
  },
  xmodem('ymodem', 'Ymodem', 'Y', { batch: true, blockSize: 1024, request: WANT_CRC }),
  xmodem('ymodem-g', 'Ymodem-G', 'G', { batch: true, blockSize: 1024, request: WANT_STREAM }),
  xmodem('xmodem', 'Xmodem', 'X', { batch: false, blockSize: 128, request: WANT_CRC }),
  xmodem('xmodem-1k', 'Xmodem-1K', 'K', { batch: false, blockSize: 1024, request: WANT_CRC }),
  xmodem('xmodem-1k-g', 'Xmodem-1K-G', 'Q', { batch: false, blockSize: 1024, request: WANT_STREAM }),
  xmodem('xmodem-checksum', 'Xmodem checksum', 'S', { batch: false, blockSize: 128, request: NAK }),
  {
    name: 'kermit',
    title: 'Kermit',
    letter: 'E',
    batch: true,
    skips: 'both',
    send: async (job, uploads) => (await import('./kermit/kermit.js')).sendKermit(job, uploads),
    receive: async (job, store) => (await import('./kermit/kermit.js')).receiveKermit(job, store),
  },
  {
    name: 'wxmodem',
    title: 'WXmodem',
    letter: 'W',
    batch: false,
    send: async (job, uploads) => (await import('./wxmodem.js')).sendWxmodem(job, uploads),
    receive: async (job, store) => (await import('./wxmodem.js')).receiveWxmodem(job, store),
  },
  {
    name: 'jmodem',
    title: 'Jmodem',
    letter: 'J',
    batch: false,
    send: async (job, uploads) => (await import('./jmodem.js')).sendJmodem(job, uploads),
    receive: async (job, store) => (await import('./jmodem.js')).receiveJmodem(job, store),
  },
  {
    name: 'bplus',
    title: 'B Plus',
    letter: 'B',
    batch: false,
    namesFile: true,
    send: async (job, [upload]) =>
      (await import('./bplus/terminal.js')).runBPlus(job, undefined, () => Promise.resolve(upload)),
    receive: async (job, store) =>
      (await import('./bplus/terminal.js')).runBPlus(job, store, () => Promise.resolve(undefined)),
  },
  {
    name: 'ascii',
    title: 'ASCII',
    letter: 'A',
    batch: false,
    leavesScreen: true,
    send: async (job, uploads) => (await import('./ascii.js')).sendAscii(job, uploads),
    receive: async (job, store) => (await import('./ascii.js')).receiveAscii(job, store),
  },
];

/** Ymodem for receivers that take no 1K blocks, which DSZ's `sb` means without `-k`. */
export const SHORT_YMODEM = xmodem('ymodem', 'Ymodem', 'Y', {
  batch: true,
  blockSize: 128,
  request: WANT_CRC,
});

export function protocolNamed(name: string): Protocol {
  const wanted = name.toLowerCase().replace(/^xmodem-crc$/, 'xmodem');
  if (wanted === 'ymodem-128') return SHORT_YMODEM;
  const protocol = PROTOCOLS.find((known) => known.name === wanted);
  if (protocol) return protocol;
  throw new UsageError(
    `There is no protocol called ${name}; choose ${alternatives(PROTOCOLS.map((known) => known.name))}.`,
  );
}
