// B Plus in the terminal's role. The host starts everything and names the file, for uploads too.
import { bytesOf } from '../../base/byte-buffer.js';
import { Failure } from '../../base/errors.js';
import { decodeName, safeName } from '../file-names.js';
import type { FileStore, Upload } from '../files.js';
import type { Job } from '../job.js';
import { ALL_QUOTES, BPlusLine, USUAL_QUOTES } from './packets.js';
import { BPLUS_WAKE_UP_REPLY } from '../auto-start.js';

const UNIT = 128;
const LARGEST_UNITS = 16;
/** The quoting sets of hosts too old to send a bitmap. */
const OLD_QUOTES = [
  [0x94, 0, 0xd4, 0, 0, 0, 0, 0],
  USUAL_QUOTES,
  [0x14, 0, 0xd4, 0, 0, 0, 0x50, 0],
  ALL_QUOTES,
];

/** Answers the host's `+` packet, and returns the agreed block size. We ask for no send-ahead and no resuming. */
async function negotiate(line: BPlusLine, offer: Buffer): Promise<number> {
  const [, , , units, method = 0, oldLevel = 0] = offer;
  await line.send(Uint8Array.of(0x2b, 0, 0, LARGEST_UNITS, 1, 1, 0, ...USUAL_QUOTES, 0, 0, 1), {
    crc: false,
    quotes: ALL_QUOTES,
  });
  const theirs = offer.length >= 15 ? offer.subarray(7) : (OLD_QUOTES[oldLevel] ?? ALL_QUOTES);
  line.terms = { crc: method > 0, quotes: USUAL_QUOTES.map((bits, n) => bits | theirs[n]) };
  return Math.min(units || 4, LARGEST_UNITS) * UNIT;
}

async function download(
  job: Job,
  line: BPlusLine,
  store: FileStore,
  name: string,
  isText: boolean,
): Promise<void> {
  const file = job.startDownload(store, { name });
  if (!file) throw new Failure(`Not received: ${job.files.at(-1)!.note}.`);
  const record = job.current!;
  for (;;) {
    line.acknowledge();
    const content = await line.receive();
    const kind = content.toString('latin1', 0, 2);
    if (kind === 'TC') break;
    // The length of a text file depends on whose line ends it has.
    if (kind === 'TI') record.size = (!isText && parseInt(content.toString('latin1', 4))) || undefined;
    else if (kind[0] !== 'N') throw new Failure('The host sent a packet out of turn.');
    else {
      file.write(content.subarray(1));
      job.advance(record.position + content.length - 1, content.length - 1);
    }
  }
  job.finishDownload();
  if (record.outcome === 'failed') throw new Failure('The file did not have the size that the host gave.');
  line.acknowledge();
}

/** Serves one transfer. `uploadFor` gives the file that the user agrees to send when the host asks for `name`. */
export async function runBPlus(
  job: Job,
  store: FileStore | undefined,
  uploadFor: (name: string) => Promise<Upload | undefined>,
): Promise<void> {
  const { channel } = job;
  const line = new BPlusLine(job);
  job.farewell = () => line.failurePacket('A', 'Cancelled');
  // Started by hand, we have probably missed the host's ENQ.
  if (!channel.unread.includes('\x10B')) {
    channel.discardInput();
    channel.write(BPLUS_WAKE_UP_REPLY);
  }
  let blockSize = 4 * UNIT - 1;
  let request = await line.receive();
  for (; request[0] === 0x2b; request = await line.receive()) blockSize = await negotiate(line, request);

  const kind = request.toString('latin1', 0, 2);
  const name = safeName(decodeName(request.subarray(3)), false);
  if (kind === 'TD' && store) return download(job, line, store, name, request[2] === 0x41);
  if (kind !== 'TU')
    throw new Failure(
      kind === 'TD'
        ? 'The host wants to send a file; receive instead.'
        : 'The host asked for something unknown.',
    );
  line.acknowledge();
  const upload = await uploadFor(name);
  if (!upload) throw new Failure(`The host asked for ${name}, which you did not agree to send.`);
  job.direction = 'send';
  await job.sendEach([upload], async (file) => {
    for (let position = 0; position < file.size; job.advance(position, blockSize)) {
      const data = file.bytesAt(position, blockSize);
      position += data.length;
      await line.send(Buffer.concat([bytesOf('N'), data]));
    }
    await line.send(bytesOf('TC'));
  });
  if (!job.succeeded) throw new Failure(`${upload.name} could not be read.`);
}
