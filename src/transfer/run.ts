import { Failure } from '../base/errors.js';
import { LineLost, PeerCancelled } from './channel.js';
import type { Channel } from './channel.js';
import type { Job } from './job.js';

const QUIET_MS = 500;
const QUIET_AFTER_GOODBYE_MS = 150;
const LONGEST_AFTERMATH_MS = 10_000;
/** Enough for a peer's last words and a prompt. */
const TAIL_SIZE = 4096;

/** How a peer signs off: a run of CANs, or a whole Kermit packet. */
const GOODBYE = /^.*(\x18{2,}\x08*|\x01[^\x01\r]*\r)/s;
/** Up to the last Zmodem subpacket's CRC, or the last byte that text would not have. */
const DATA = /^.*(\x18[h-k](\x18.|[^\x18]){0,4}|[\0-\x06\x0e-\x1a\x1c-\x1f\x7f-\xff])/s;
const PROMPT = /[$#>:%?\])] ?(\x1b\[[\d;?]*[a-z])*$/i;

/**
 * The part at the end of what followed a transfer that is meant for the user. After the peer's goodbye that is
 * everything; without one, a text file's data looks the same, so only a last line that looks like a prompt is.
 */
export function wordsAfterData(bytes: Buffer, peerHasLeft: boolean): Buffer {
  const text = bytes.subarray(-TAIL_SIZE).toString('latin1');
  const goodbye = GOODBYE.exec(text)?.[0].length;
  let words = text.slice(goodbye ?? 0);
  if (goodbye !== undefined || peerHasLeft) words = words.replace(/^[\x18\x08\x11]+/, '');
  if ((goodbye === undefined && !peerHasLeft) || /[\0-\x06\x18]/.test(words)) {
    const lastLine = /(\r?\n)?[^\n]*$/.exec(words.replace(DATA, ''))![0];
    words = lastLine.length < 256 && PROMPT.test(lastLine) ? lastLine : '';
  }
  return bytes.subarray(bytes.length - words.length);
}

/** Lets data in flight go by undrawn, and leaves unread only what the remote said after it. */
export async function skipDataInFlight(channel: Channel, peerHasLeft: boolean): Promise<void> {
  const limit = channel.deadline(LONGEST_AFTERMATH_MS);
  try {
    for (let more = true; more;) {
      channel.position = Math.max(channel.position, channel.input.length - TAIL_SIZE);
      const left = peerHasLeft || channel.unread.includes('\x18\x18\x18');
      const quiet = (left ? QUIET_AFTER_GOODBYE_MS : QUIET_MS) + channel.lineTime(40);
      more = await channel.more(Math.min(limit, channel.deadline(quiet)));
    }
  } catch (error) {
    // The line has gone, or the user has cancelled again and wants the keyboard now.
    if (!(error instanceof Failure)) throw error;
  }
  channel.position = channel.input.length - wordsAfterData(channel.unread, peerHasLeft).length;
}

/** Runs a protocol to its end. A failure is recorded in the job, told to the peer, and cleaned up after; a server does not
 * wait for the line to `settle`, as its client's next command would be lost. */
export async function runJob(job: Job, protocol: () => Promise<void>, settle = true): Promise<void> {
  const { channel } = job;
  try {
    await protocol();
  } catch (error) {
    job.end('failed');
    if (!(error instanceof Failure)) throw error;
    job.failure = error.message;
    job.lineLost = error instanceof LineLost;
    job.onChange?.();
    channel.wire.discardOutput?.();
    const peerHasLeft = error instanceof PeerCancelled;
    if (!peerHasLeft && job.farewell) channel.write(job.farewell(error));
    if (job.farewell && settle) await skipDataInFlight(channel, peerHasLeft);
  }
}
