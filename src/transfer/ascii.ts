import { encodeText, iconv } from '../base/encodings.js';
import { Failure } from '../base/errors.js';
import { encodingOf } from '../base/settings.js';
import { utf16EncodingOf, byteOrderMark } from '../base/text-file.js';
import type { FileStore, OpenFile, Upload } from './files.js';
import type { Job } from './job.js';
import { Patience } from './patience.js';
import { Typist } from './typist.js';

const PIECE = 4096;

const END_OF_FILE = 0x1a;

/** The file as it would be typed, in pieces that end at a line end or after PIECE bytes. One character a byte. */
function* typedPieces(file: OpenFile, encoding: string): Generator<{ text: string; position: number }> {
  const head = file.bytesAt(0, 512);
  // Only a file that shows its encoding is converted; any other is taken to be in the remote's.
  const marked = byteOrderMark(head)?.encoding ?? utf16EncodingOf(head);
  const decoder = marked && iconv().getDecoder(marked);
  let held = '';
  for (let position = 0; position < file.size;) {
    const bytes = Buffer.from(file.bytesAt(position, PIECE));
    position += bytes.length;
    let text = held + (decoder ? encodeText(decoder.write(bytes), encoding) : bytes).toString('latin1');
    // A CR may be half of a line end, and a run of ^Z may be the end of the file.
    held = /(\r{1,2}|\x1a{1,1024})$/.exec(text.slice(-1024))?.[0] ?? '';
    if (position < file.size || held.startsWith('\x1a')) text = text.slice(0, text.length - held.length);
    const pieces = text.replace(/\r{0,2}\n/g, '\r').split(/(?<=\r)/);
    for (const [n, piece] of pieces.entries()) {
      if (piece)
        yield { text: piece, position: position - Math.floor(bytes.length * (1 - (n + 1) / pieces.length)) };
    }
  }
}

/** Types files at the remote. Nothing confirms them, so they are never deleted afterwards. */
export async function sendAscii(job: Job, uploads: readonly Upload[]): Promise<void> {
  const { settings } = job;
  const typist = new Typist(job.channel, settings);
  job.farewell = undefined;
  const unconfirmed = uploads.map((upload) => ({ ...upload, delivered: undefined }));
  await job.sendEach(unconfirmed, async (file) => {
    let atLineStart = true;
    for (const piece of typedPieces(file, encodingOf(settings))) {
      const text: string = piece.text === '\r' && atLineStart && settings.expandBlank ? ' \r' : piece.text;
      await typist.type(text);
      atLineStart = text.endsWith('\r');
      job.advance(piece.position, 0);
    }
  });
}

/** Keeps whatever comes, until a ^Z, the end of the line, or silence for the time-out. */
export async function receiveAscii(job: Job, store: FileStore): Promise<void> {
  const { channel } = job;
  const { longest, stallLimit } = new Patience(job.settings);
  job.farewell = undefined;
  if (!(await channel.need(1, stallLimit))) throw new Failure('Nothing arrived.');
  const download = job.startDownload(store, { name: 'download' });
  if (!download) return;
  do {
    const end = channel.unread.indexOf(END_OF_FILE);
    const text = channel.unread.subarray(0, end < 0 ? undefined : end);
    download.write(text);
    job.advance(job.current!.position + text.length, 0);
    channel.position += text.length + Number(end >= 0);
    if (end >= 0) break;
  } while (await channel.needIfOpen(1, longest));
  job.finishDownload();
}
