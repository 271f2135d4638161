import { Failure } from '../../base/errors.js';
import { PeerCancelled } from '../channel.js';
import type { FileStore } from '../files.js';
import type { Job } from '../job.js';
import { Patience } from '../patience.js';
import { openPacketLine } from './kermit.js';
import type { Packet, PacketLine } from './packets.js';
import { agree, decodeParameters, encodeParameters, ourParameters, toChar } from './parameters.js';
import { KermitReceiver } from './receive.js';

/** A command for a server: R gets files, C is for its shell, K for its Kermit, and G is generic, with a letter. */
export interface ServerRequest {
  type: 'R' | 'C' | 'K' | 'G';
  letter?: string;
  args: string[];
}

const LONGEST_ARGUMENT = 94;

async function ask(job: Job, line: PacketLine, type: string, data: Uint8Array): Promise<Packet> {
  const patience = new Patience(job.settings);
  for (;;) {
    job.channel.write(line.build(type, 0, data));
    let answer;
    do answer = await line.next(patience.wait(4000));
    while (typeof answer === 'object' && answer.type === type);
    if (typeof answer === 'object' && 'YSXF'.includes(answer.type)) return answer;
    if (answer === 'timeout') patience.timedOut('server');
    else patience.failed();
  }
}

function dataOf({ type, letter = '', args }: ServerRequest): Buffer {
  if (type !== 'G') return Buffer.from(args.join(' '));
  const fields = args.slice(0, args.findLastIndex(Boolean) + 1).map((text) => Buffer.from(text));
  if (fields.some(({ length }) => length > LONGEST_ARGUMENT))
    throw new Failure(`Kermit cannot send an argument of more than ${LONGEST_ARGUMENT} bytes.`);
  return Buffer.concat([
    Buffer.from(letter),
    ...fields.flatMap((field) => [Buffer.of(toChar(field.length)), field]),
  ]);
}

/** Gives a server a command. Files that it sends go to `store`, and its words are returned. */
export async function requestOfServer(job: Job, request: ServerRequest, store: FileStore): Promise<string> {
  const line = openPacketLine(job);
  const ours = ourParameters(job, line.sevenBits);
  job.channel.discardInput();
  try {
    const theirs = decodeParameters((await ask(job, line, 'I', encodeParameters(ours, job))).data);
    line.adopt({ ...agree(ours, theirs), check: 1 });
  } catch (error) {
    // Old servers refuse the I packet, and then use the defaults.
    if (!(error instanceof PeerCancelled)) throw error;
  }
  const data = dataOf(request);
  const encoded = Buffer.from(line.prefixing.encode(data, line.roomIn(line.terms.maxLength)));
  if (line.prefixing.consumed < data.length)
    throw new Failure("The command does not fit in one of the server's packets.");
  const answer = await ask(job, line, request.type, encoded);
  if (answer.type !== 'Y') return new KermitReceiver(job, line, store).run(answer);
  const text = line.decodeText(answer.data);
  await line.finish();
  return text;
}
