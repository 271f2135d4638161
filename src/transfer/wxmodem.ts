// Windowed Xmodem (Peter Boswell, 1986): Xmodem-CRC with a packet marker, escaping and a window of four.
import { Failure } from '../base/errors.js';
import { type Channel, PeerCancelled, TIMED_OUT } from './channel.js';

import type { Download, FileStore, OpenFile, Upload } from './files.js';
import type { Job } from './job.js';
import { Patience } from './patience.js';
import { ACK, buildBlock, CAN, EOT, isIntact, NAK, SOH, WANT_CRC } from './xmodem/blocks.js';
import { receiveXmodem } from './xmodem/receive.js';
import { sendXmodem } from './xmodem/send.js';

const [DLE, XON, XOFF, SYN, WANT_WINDOWS] = [0x10, 0x11, 0x13, 0x16, 0x57];
const ESCAPED = [DLE, XON, XOFF, SYN];
const [BLOCK, WINDOW] = [128, 4];
const OFFERS = 3;
const OFFER_MS = 3000;
const XOFF_MS = 10_000;
const QUIET_MS = 200;
const PLAIN_XMODEM = { batch: false, blockSize: 128, request: WANT_CRC } as const;

export function buildPacket(number: number, data: Uint8Array): Buffer {
  const body = [...buildBlock(number, data, BLOCK, true).subarray(1)];
  return Buffer.from([
    SYN,
    SYN,
    SOH,
    ...body.flatMap((byte) => (ESCAPED.includes(byte) ? [DLE, byte ^ 0x40] : byte)),
  ]);
}

/** The next ACK or NAK, with XOFF obeyed and anything else skipped. */
async function nextReply(channel: Channel, deadline: number): Promise<number> {
  for (let previous = 0, byte; ; previous = byte) {
    byte = await channel.readByte(deadline);
    if (byte === TIMED_OUT || byte === ACK || byte === NAK) return byte;
    if (byte === CAN && previous === CAN) throw new PeerCancelled();
    if (byte === XOFF)
      for (
        const until = channel.deadline(XOFF_MS);
        !channel.unread.includes(XON) && (await channel.more(until));
      );
  }
}

async function sendWindowed(job: Job, file: OpenFile): Promise<void> {
  const { channel } = job;
  const patience = new Patience(job.settings);
  const blocks = Math.ceil(file.size / BLOCK);
  // A reply has two bits of block number and no check. One block fewer than the window keeps them unambiguous.
  for (let confirmed = 0, next = 1; confirmed < blocks;) {
    for (; next <= blocks && next - confirmed < WINDOW; next++)
      channel.write(buildPacket(next, file.bytesAt((next - 1) * BLOCK, BLOCK)));
    const deadline = channel.deadline(patience.wait(5000) + channel.lineTime(WINDOW * 140));
    const reply = await nextReply(channel, deadline);
    const bits = reply === TIMED_OUT ? -1 : await channel.readByte(deadline);
    if (bits < 0) {
      patience.timedOut('receiver');
      next = confirmed + 1;
    } else if (bits < WINDOW) {
      const good = confirmed + (((reply === NAK ? bits - 1 : bits) - confirmed) & 3);
      if (good >= next) continue;
      if (good > confirmed) patience.progressed();
      confirmed = good;
      job.advance(Math.min(file.size, confirmed * BLOCK), BLOCK);
      if (reply === ACK) continue;
      job.countError();
      patience.failed(2);
      next = confirmed + 1;
    }
  }
  // Only a lone ACK answers the EOT: one with a number after it is left over from a block.
  for (patience.progressed(); ; patience.failed()) {
    await channel.gather(QUIET_MS / 4, 64, channel.deadline(1000));
    channel.discardInput();
    channel.write(Uint8Array.of(EOT));
    const reply = await nextReply(channel, channel.deadline(patience.wait(3000)));
    if (
      reply === ACK &&
      !((await channel.needIfOpen(1, 20 + channel.lineTime(2))) && channel.unread[0] < WINDOW)
    )
      return;
  }
}

export async function sendWxmodem(job: Job, uploads: readonly Upload[]): Promise<void> {
  const { channel } = job;
  const patience = new Patience(job.settings);
  for (const deadline = channel.deadline(patience.stallLimit); ;) {
    if (channel.available === 0 && !(await channel.more(deadline)))
      throw new Failure('The receiver did not answer.');
    await channel.gather(60, 4096, deadline);
    const last = channel.unread.at(-1);
    if (last === WANT_CRC || last === NAK) return sendXmodem(job, uploads, PLAIN_XMODEM);
    if (channel.unread.includes('\x18\x18')) throw new PeerCancelled();
    channel.discardInput();
    if (last === WANT_WINDOWS) return job.sendEach(uploads, (file) => sendWindowed(job, file));
  }
}

/** Reads on from a SYN. A packet is returned as a plain Xmodem block. */
async function readPacket(channel: Channel, silenceMs: number): Promise<Buffer | 'garbled'> {
  const bytes: number[] = [];
  for (let escaped = false; bytes.length < BLOCK + 5;) {
    if (!(await channel.need(1, silenceMs))) return 'garbled';
    const byte = channel.unread[0];
    if (byte === SYN && bytes.length > 0) return 'garbled';
    channel.position++;
    if (escaped && !ESCAPED.includes(byte ^ 0x40)) return 'garbled';
    if (escaped || !ESCAPED.includes(byte)) bytes.push(escaped ? byte ^ 0x40 : byte);
    escaped = !escaped && byte === DLE;
  }
  const block = Buffer.from(bytes);
  return block[0] === SOH && (block[1] ^ block[2]) === 255 && isIntact(block, BLOCK, true)
    ? block
    : 'garbled';
}

async function nextArrival(
  channel: Channel,
  waitMs: number,
): Promise<Buffer | 'end' | 'garbled' | 'timeout'> {
  const deadline = channel.deadline(waitMs);
  for (let previous = -1, byte; (byte = await channel.readByte(deadline)) !== TIMED_OUT; previous = byte) {
    if (byte === SYN) return readPacket(channel, 1000 + channel.lineTime(4));
    // The remains of a damaged packet may hold these too, but then more follows.
    const isAlone = async (): Promise<boolean> =>
      !(await channel.needIfOpen(1, QUIET_MS / 4 + channel.lineTime(4)));
    if (byte === EOT && previous < 0 && (await isAlone())) return 'end';
    if (
      byte === CAN &&
      previous === CAN &&
      (/^\x18\x18/.test(channel.unread.toString('latin1', 0, 2)) || (await isAlone()))
    )
      throw new PeerCancelled();
  }
  return 'timeout';
}

async function receiveWindowed(job: Job, download: Download): Promise<void> {
  const { channel } = job;
  const patience = new Patience(job.settings);
  let count = 0;
  let rejected = false;
  /** A later block has been seen, so the file cannot end here. */
  let owed = false;
  for (let ends = 0; ends < 2;) {
    const arrival = await nextArrival(channel, patience.wait(2000) + channel.lineTime(140));
    const ahead = typeof arrival === 'string' ? -1 : (arrival[1] - count - 1) & 255;
    ends = arrival === 'end' ? ends + 1 : 0;
    if (arrival === 'end') {
      if (owed && ends === 2) throw new Failure('The sender ended without repeating a damaged block.');
      if (ends === 1) channel.write(Uint8Array.of(NAK));
    } else if (ahead === 0) {
      download.write((arrival as Buffer).subarray(3, 3 + BLOCK));
      job.advance(++count * BLOCK, BLOCK);
      patience.progressed();
      rejected = owed = false;
      channel.write(Uint8Array.of(ACK, count & 3));
    } else if (ahead >= 256 - 2 * WINDOW) {
      patience.failed(WINDOW);
      channel.write(Uint8Array.of(ACK, count & 3));
    } else {
      if (arrival === 'timeout') patience.timedOut('sender');
      else patience.failed(WINDOW);
      owed ||= ahead > 0;
      if (rejected && arrival !== 'timeout') continue;
      job.countError();
      rejected = true;
      channel.write(Uint8Array.of(NAK, (count + 1) & 3));
    }
  }
  job.finishDownload();
  channel.write(Uint8Array.of(ACK));
}

export async function receiveWxmodem(job: Job, store: FileStore): Promise<void> {
  const { channel } = job;
  for (let offers = 0; offers < OFFERS; offers++) {
    channel.write(Uint8Array.of(WANT_WINDOWS));
    const deadline = channel.deadline(OFFER_MS);
    const accepted = (): boolean =>
      channel.unread.includes(SYN) || (channel.available === 1 && channel.unread[0] === EOT);
    while (!accepted() && (await channel.more(deadline)));
    if (accepted()) return receiveWindowed(job, job.startOnlyDownload(store));
    channel.discardInput();
  }
  return receiveXmodem(job, store, PLAIN_XMODEM);
}
