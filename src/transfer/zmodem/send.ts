import { bytesOf } from '../../base/byte-buffer.js';
import { Failure } from '../../base/errors.js';
import { LineLost } from '../channel.js';
import { encodeFileHeader } from '../file-header.js';
import { crc32Of } from '../files.js';
import type { OpenFile, Upload } from '../files.js';
import type { Job, Skipped } from '../job.js';
import { Patience } from '../patience.js';
import * as Z from './frames.js';
import { Pace } from './pace.js';
import { FrameReader } from './reader.js';
import type { Fault } from './reader.js';
import { checkForAbort, DataSender, REFUSED } from './send-data.js';
import type { SenderState } from './send-data.js';
import { FrameWriter, hexHeader } from './writer.js';

/** For a receiver that cannot listen while it writes, and names no size. */
const DEFAULT_SEGMENT = 1024;

/** Calls until a receiver answers, and returns its ZRINIT. */
async function findReceiver({ channel }: Job, reader: FrameReader, patience: Patience): Promise<number> {
  for (let called = false; ; called = true) {
    // "rz" starts a receiver at a shell's prompt. One that is already waiting needs no call.
    let header: Z.Header | Fault = reader.poll() ?? 'timeout';
    if (typeof header !== 'object' || header.type !== Z.ZRINIT) {
      channel.write(Buffer.concat([bytesOf(called ? '' : 'rz\r'), hexHeader(Z.ZRQINIT)]));
    }
    const deadline = channel.deadline(patience.wait(3000));
    do {
      if (typeof header !== 'object') continue;
      if (header.type === Z.ZRINIT) return header.value;
      if (header.type === Z.ZCHALLENGE) channel.write(hexHeader(Z.ZACK, header.value));
    } while ((header = await reader.header(deadline)) !== 'timeout');
    patience.timedOut('receiver');
  }
}

async function sendFile(
  state: SenderState,
  file: OpenFile,
  info: Buffer,
  resume: boolean,
): Promise<Skipped | void> {
  const { job, reader, writer, patience } = state;
  const { channel } = job;
  patience.progressed();
  for (;;) {
    writer.header(channel.output, Z.ZFILE, resume ? Z.ZCRESUM : Z.ZCBIN);
    writer.subpacket(channel.output, info, Z.ZCRCW);
    channel.flush();
    const askedAt = channel.clock.now();
    let deadline = channel.deadline(patience.wait(4000) + channel.lineTime(info.length + 50));
    let header;
    // A ZRINIT here is most likely a repeat; offering the file again for it would bring two answers.
    while (typeof (header = await reader.header(deadline)) === 'object' && header.type !== Z.ZNAK) {
      checkForAbort(header);
      if (header.type === Z.ZSKIP) return REFUSED;
      if (header.type === Z.ZRPOS) {
        state.roundTripMs = Math.min(state.roundTripMs, channel.clock.now() - askedAt);
        job.current!.resumedAt = header.value;
        patience.progressed();
        return new DataSender(state, file, header.value).run();
      }
      if (header.type === Z.ZCRC) {
        patience.failed();
        channel.write(hexHeader(Z.ZCRC, crc32Of(file, Math.min(header.value || file.size, file.size))));
        deadline = channel.deadline(patience.longest);
      }
    }
    if (header === 'timeout') patience.timedOut('receiver');
    else patience.failed(3);
  }
}

/** Every file is confirmed by now, so a receiver that does not return the goodbye is no failure. */
async function sayGoodbye({ job: { channel }, reader, patience }: SenderState): Promise<void> {
  try {
    for (let tries = 0; tries < 3; tries++) {
      channel.write(hexHeader(Z.ZFIN));
      const deadline = channel.deadline(patience.wait(1500) + channel.lineTime(50));
      for (let header; (header = await reader.header(deadline)) !== 'timeout';) {
        if (header === 'garbled' || header.type !== Z.ZFIN) continue;
        await reader.finishHeader(header);
        return channel.write(bytesOf('OO'));
      }
    }
  } catch (error) {
    if (!(error instanceof LineLost)) throw error;
  }
}

/** `resume` asks the receiver to continue files that it has part of. */
export async function sendZmodem(job: Job, uploads: readonly Upload[], resume = false): Promise<void> {
  const { settings, channel } = job;
  const tooLarge = uploads.find(({ size }) => size > Z.MAX_FILE_SIZE);
  if (tooLarge)
    throw new Failure(`${tooLarge.path} is too large for Zmodem, which stops at 4 GB; use Kermit or Ymodem.`);

  const reader = new FrameReader(channel);
  const patience = new Patience(settings);
  const abilities = await findReceiver(job, reader, patience);
  const streams = (abilities & Z.CANFDX) !== 0 && (abilities & Z.CANOVIO) !== 0;
  const escapeControls =
    settings.zmodemEscape || (abilities & Z.ESCCTL) !== 0 || Boolean(channel.wire.altersControls);
  const state: SenderState = {
    job,
    reader,
    patience,
    writer: new FrameWriter((abilities & Z.CANFC32) !== 0, escapeControls),
    pace: new Pace(settings.zmodemBlock, settings.zmodemWindow && Math.max(settings.zmodemWindow, 128)),
    segment: abilities & 0xffff || (streams ? Infinity : DEFAULT_SEGMENT),
    roundTripMs: Infinity,
  };
  await job.sendEach(uploads, (file, { name }, left) =>
    sendFile(state, file, encodeFileHeader(name, file, left), resume),
  );
  await sayGoodbye(state);
}
