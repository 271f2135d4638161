import { bytesOf } from '../base/byte-buffer.js';
import type { Settings } from '../base/settings.js';

const PATTERNS = { lf: /\r?\n/g, cr: /\r\n?/g, any: /\r\n?|\n/g };

/** Turns whatever ends the remote's lines into CR LF, at any chunking. */
export class LineEnds {
  private afterCr = false;

  convert(bytes: Uint8Array, kind: Settings['receiveNewline']): Uint8Array {
    if (kind === 'crlf' || bytes.length === 0) return bytes;
    const text = Buffer.from(bytes).toString('latin1');
    const completesPair = this.afterCr && text.startsWith('\n');
    this.afterCr = text.endsWith('\r');
    return bytesOf(
      text.replace(PATTERNS[kind], (end, at: number) =>
        at > 0 || !completesPair ? '\r\n' : kind === 'lf' ? end : '',
      ),
    );
  }
}
