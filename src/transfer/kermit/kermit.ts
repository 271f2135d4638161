import type { Failure } from '../../base/errors.js';
import type { FileStore, Upload } from '../files.js';
import type { Job } from '../job.js';
import { PacketLine } from './packets.js';
import { KermitReceiver } from './receive.js';
import { KermitSender } from './send.js';

/** A packet line on which a failure is reported to the other Kermit as an error packet. */
export function openPacketLine(job: Job): PacketLine {
  const line = new PacketLine(job);
  // The cause is worth telling, our folder names are not.
  const brief = (reason: Failure): string =>
    reason.message.replace(/^You cancelled.*/, 'Cancelled.').replace(/\S*\//g, '');
  job.farewell = (reason) => line.build('E', line.number, line.encodeText(brief(reason)));
  return line;
}

export function sendKermit(job: Job, uploads: readonly Upload[]): Promise<void> {
  return new KermitSender(job, openPacketLine(job)).run(uploads);
}

export async function receiveKermit(job: Job, store: FileStore): Promise<void> {
  await new KermitReceiver(job, openPacketLine(job), store).run();
}
