// Jmodem (Richard B. Johnson, 1988), as his program has it rather than his manual.
import { Failure } from '../base/errors.js';
import { type Channel, PeerCancelled, TIMED_OUT } from './channel.js';
import type { FileStore, OpenFile, Upload } from './files.js';
import type { Job } from './job.js';
import { Patience } from './patience.js';
import { ACK, CAN, NAK } from './xmodem/blocks.js';

const [ORDINARY, COMPRESSED, LAST] = [1, 2, 4];
const RUN = 0xbb;
const OVERHEAD = 6;
const [SMALLEST, STEP, LARGEST] = [64, 512, 8192];
const WAIT_MS = 5000;
const QUIET_MS = 150;

/** Called a CRC by its author, but it adds and rotates. */
function checkOf(bytes: Uint8Array): number {
  return bytes.reduce((check, byte, i) => {
    const [sum, turns] = [(check + byte) & 0xffff, (bytes.length - i) & 7];
    return ((sum << turns) | (sum >>> (16 - turns))) & 0xffff;
  }, 0);
}

function compress(data: Uint8Array): Uint8Array {
  const out: number[] = [];
  for (let at = 0, run; at < data.length; at += run) {
    for (run = 1; data[at + run] === data[at];) run++;
    if (run > 4 || data[at] === RUN) out.push(RUN, run & 255, run >> 8, data[at]);
    else out.push(...data.subarray(at, at + run));
  }
  return Uint8Array.from(out);
}

function expand(payload: Buffer): Buffer | undefined {
  const out = Buffer.allocUnsafe(LARGEST);
  let length = 0;
  for (let at = 0; at < payload.length; at++) {
    if (payload[at] === RUN && at + 3 >= payload.length) return undefined;
    const run = payload[at] === RUN ? payload.readUInt16LE((at += 3) - 2) : 1;
    if (length + run > LARGEST) return undefined;
    out.fill(payload[at], length, (length += run));
  }
  return out.subarray(0, length);
}

export function buildBlock(number: number, data: Uint8Array, isLast: boolean): Buffer {
  const packed = compress(data);
  const payload = packed.length < data.length ? packed : data;
  const block = Buffer.alloc(payload.length + OVERHEAD);
  block.writeUInt16LE(block.length);
  block.set([(isLast ? LAST : ORDINARY) | (payload === packed ? COMPRESSED : 0), number & 255], 2);
  block.set(payload, 4);
  block.writeUInt16LE(checkOf(block.subarray(0, -2)), block.length - 2);
  return block;
}

export function parseBlock(block: Buffer): { number: number; data: Buffer; isLast: boolean } | undefined {
  if (checkOf(block.subarray(0, -2)) !== block.readUInt16LE(block.length - 2)) return undefined;
  const data = block[2] & COMPRESSED ? expand(block.subarray(4, -2)) : block.subarray(4, -2);
  return data && { number: block[3], data, isLast: (block[2] & LAST) > 0 };
}

/** The next ACK or NAK. The original stops at one CAN; two are asked for here, as one may be noise. */
async function nextReply(channel: Channel, ms: number): Promise<number> {
  const deadline = channel.deadline(ms);
  for (let previous = 0, byte; ; previous = byte) {
    byte = await channel.readByte(deadline);
    if (byte === TIMED_OUT || byte === ACK || byte === NAK) return byte;
    if (byte === CAN && previous === CAN) throw new PeerCancelled();
  }
}

/** Both ends start alike: a NAK calls, and an ACK answers. */
async function synchronise({ channel, settings, direction }: Job): Promise<void> {
  const patience = new Patience(settings);
  for (channel.discardInput(); ; patience.timedOut(direction === 'send' ? 'receiver' : 'sender')) {
    channel.write(Uint8Array.of(NAK));
    const reply = await nextReply(channel, WAIT_MS);
    if (reply === NAK) channel.write(Uint8Array.of(ACK));
    if (reply !== TIMED_OUT) return;
  }
}

async function sendBlocks(job: Job, file: OpenFile): Promise<void> {
  const { channel } = job;
  const patience = new Patience(job.settings);
  for (let position = 0, number = 1, size = STEP, isLast = false; !isLast; number++) {
    const data = file.bytesAt(position, size);
    isLast = (position += data.length) === file.size;
    const block = buildBlock(number, data, isLast);
    size = Math.min(LARGEST, size + STEP);
    for (patience.progressed(); ; job.countError()) {
      channel.discardInput();
      channel.write(block);
      // The receiver's time-out should come first, or its NAK and our repeat would cross.
      const reply = await nextReply(channel, WAIT_MS * 1.5 + channel.lineTime(block.length));
      if (reply === ACK) break;
      if (reply === NAK) patience.failed();
      else patience.timedOut('receiver');
      size = Math.max(SMALLEST, data.length >> 1);
    }
    job.advance(position, data.length);
  }
}

export async function sendJmodem(job: Job, uploads: readonly Upload[]): Promise<void> {
  await synchronise(job);
  await job.channel.delay(2 * QUIET_MS);
  await job.sendEach(uploads, (file) => sendBlocks(job, file));
}

async function readBlock(channel: Channel): Promise<ReturnType<typeof parseBlock>> {
  const length = (await channel.need(2, 1000)) ? channel.unread.readUInt16LE() : 0;
  const isWhole =
    length >= OVERHEAD &&
    length <= LARGEST + 1024 &&
    (await channel.need(length, 1000 + channel.lineTime(4)));
  const block = isWhole ? parseBlock(channel.unread.subarray(0, length)) : undefined;
  if (block) channel.position += length;
  return block;
}

export async function receiveJmodem(job: Job, store: FileStore): Promise<void> {
  const { channel } = job;
  const patience = new Patience(job.settings);
  await synchronise(job);
  // If the two calls crossed, a surplus ACK comes now, ahead of the sender's pause.
  if (
    (await channel.need(1, QUIET_MS)) &&
    channel.available === 1 &&
    !(await channel.need(2, QUIET_MS / 3 + channel.lineTime(2)))
  )
    channel.discardInput();
  const download = job.startOnlyDownload(store);
  for (let count = 0; ;) {
    const came = await channel.need(1, WAIT_MS);
    const block = came ? await readBlock(channel) : undefined;
    if (block?.number === ((count + 1) & 255)) {
      count++;
      download.write(block.data);
      job.advance(job.current!.position + block.data.length, block.data.length);
      patience.progressed();
      if (block.isLast) break;
    } else if (block && block.number !== (count & 255)) throw new Failure('The sender skipped a block.');
    else if (came) patience.failed();
    else patience.timedOut('sender');
    if (!block) {
      await channel.gather(QUIET_MS, 2 * LARGEST, channel.deadline(WAIT_MS + channel.lineTime(LARGEST)));
      if (/\x18{5}\x08*$/.test(channel.unread.subarray(-32).toString('latin1'))) throw new PeerCancelled();
      channel.discardInput();
      job.countError();
    }
    channel.write(Uint8Array.of(block ? ACK : NAK));
  }
  job.finishDownload();
  channel.write(Uint8Array.of(ACK));
}
