import { bytesOf } from '../../base/byte-buffer.js';
import { Failure } from '../../base/errors.js';
import { LineLost, PeerCancelled } from '../channel.js';
import { type FileStore, memoryUpload, type Upload } from '../files.js';
import type { Job } from '../job.js';
import { runJob } from '../run.js';
import { openPacketLine } from './kermit.js';
import type { Packet, PacketLine } from './packets.js';
import { agree, answerTo, decodeParameters, encodeParameters, ourParameters, unChar } from './parameters.js';
import { KermitReceiver } from './receive.js';
import { KermitSender } from './send.js';

/** What a server may do for its client. Each method throws a Failure to refuse. */
export interface Services {
  store(): FileStore;
  files(spec: string): Upload[];
  /** A generic command, by its letter in the protocol. Returns text for the client's screen. */
  generic(letter: string, args: string[]): Promise<string>;
  host(command: string): Promise<string>;
}

const IDLE_MS = 3_600_000;

/** The arguments of a generic command each have their length in front. */
function argumentsIn(data: Buffer): string[] {
  const args: string[] = [];
  for (let at = 1; at < data.length;)
    args.push(data.toString('utf8', at + 1, (at += 1 + Math.max(0, unChar(data[at])))));
  return args;
}

async function awaitCommand(job: Job, line: PacketLine): Promise<Packet> {
  for (let inert = 0; ;) {
    const packet = await line.next(IDLE_MS).catch((error: unknown) => {
      // A client may answer our last error with one of its own; only Ctrl-C ends the wait.
      if (error instanceof PeerCancelled && !error.message.includes('Ctrl-C') && inert++ < 100)
        return 'timeout' as const;
      throw error;
    });
    if (packet === 'garbled') job.channel.write(line.build('N', 0));
    else if (packet === 'timeout' || 'YN'.includes(packet.type)) continue;
    else if (packet.type === 'B') job.channel.write(line.build('Y', packet.number));
    else if (packet.type !== 'I') return packet;
    else {
      const theirs = decodeParameters(packet.data);
      const ours = answerTo(theirs, ourParameters(job, line.sevenBits));
      job.channel.write(line.build('Y', packet.number, encodeParameters(ours, job)));
      line.adopt({ ...agree(ours, theirs), check: 1 });
    }
  }
}

/** Returns true if the client ended the service. */
async function obey(job: Job, line: PacketLine, packet: Packet, services: Services): Promise<boolean> {
  const reply = async (text: string): Promise<void> => {
    const short = line.prefixing.encode(Buffer.from(text), 70);
    if (line.prefixing.consumed === Buffer.byteLength(text) && !text.includes('\n'))
      job.channel.write(line.build('Y', packet.number, short));
    else await new KermitSender(job, line, 'X').run([memoryUpload('', Buffer.from(text))]);
  };
  if (packet.type === 'S') await new KermitReceiver(job, line, services.store()).run(packet);
  else if (packet.type === 'R') {
    job.direction = 'send';
    await new KermitSender(job, line).run(services.files(line.decodeText(packet.data)));
  } else if (packet.type === 'C') await reply(await services.host(line.decodeText(packet.data)));
  else if (packet.type === 'G') {
    const data = Buffer.from(line.prefixing.decode(packet.data));
    const ends = bytesOf('FLX').includes(data[0]);
    await reply(ends ? '' : await services.generic(String.fromCharCode(data[0]), argumentsIn(data)));
    if (ends) await line.finish();
    return ends;
  } else throw new Failure('This server does not have that command.');
  return false;
}

/**
 * Serves commands until FINISH or BYE, and says whether it ended so. Each command has a job of its own, which
 * `report` is given afterwards.
 */
export async function serveKermit(
  newJob: () => Job,
  services: Services,
  report: (job: Job) => void,
): Promise<boolean> {
  for (let finished = false; !finished;) {
    const job = newJob();
    const line = openPacketLine(job);
    let packet: Packet;
    try {
      packet = await awaitCommand(job, line);
    } catch (error) {
      if (error instanceof LineLost || error instanceof PeerCancelled || job.wasCancelled) return false;
      throw error;
    }
    job.message = undefined;
    await runJob(job, async () => void (finished = await obey(job, line, packet, services)), false);
    if (packet.type === 'S' || packet.type === 'R') report(job);
    if (job.wasCancelled || job.lineLost) return false;
  }
  return true;
}
