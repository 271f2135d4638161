import { iconv, isUtf8Name } from '../base/encodings.js';

const REPLACEMENT = 0xfffd;

export interface CodeSink {
  /** `byte` is given where a single byte of 128 or more made the character. */
  character(code: number, byte?: number): void;
}

/** Turns bytes of 128 and up, and the bytes that complete a character, into code points. */
export interface Decoder {
  /** A character has begun, so the next byte must come here whatever it is. */
  readonly pending: boolean;
  /** Returns false if the byte cut a character short and must be read again on its own. */
  feed(byte: number, sink: CodeSink): boolean;
}

class Utf8Decoder implements Decoder {
  pending = false;
  private needed = 0;
  private code = 0;
  // The range of the next byte rules out overlong forms, surrogates and code points past U+10FFFF.
  private min = 0x80;
  private max = 0xbf;

  feed(byte: number, sink: CodeSink): boolean {
    if (this.pending) {
      const fits = byte >= this.min && byte <= this.max;
      this.code = (this.code << 6) | (byte & 0x3f);
      this.min = 0x80;
      this.max = 0xbf;
      this.pending = fits && --this.needed > 0;
      if (!this.pending) sink.character(fits ? this.code : REPLACEMENT);
      return fits;
    }
    if (byte < 0xc2 || byte > 0xf4) {
      sink.character(REPLACEMENT, byte);
      return true;
    }
    this.pending = true;
    this.needed = byte < 0xe0 ? 1 : byte < 0xf0 ? 2 : 3;
    this.code = byte & (0x3f >> this.needed);
    this.min = byte === 0xe0 ? 0xa0 : byte === 0xf0 ? 0x90 : 0x80;
    this.max = byte === 0xed ? 0x9f : byte === 0xf4 ? 0x8f : 0xbf;
    return true;
  }
}

/** Any encoding of iconv-lite's: by table where a byte stands alone, else a byte at a time. */
class CodePageDecoder implements Decoder {
  pending = false;
  private readonly stream;
  /** The code point for each byte from 128 up; 0 for one that begins a longer character. */
  private readonly alone: number[];

  constructor(encoding: string) {
    this.stream = iconv().getDecoder(encoding);
    this.alone = Array.from({ length: 128 }, (_, n) => {
      return (
        iconv()
          .getDecoder(encoding)
          .write(Buffer.of(128 + n))
          .codePointAt(0) ?? 0
      );
    });
  }

  feed(byte: number, sink: CodeSink): boolean {
    if (!this.pending && this.alone[byte - 128]) {
      sink.character(this.alone[byte - 128], byte);
      return true;
    }
    if (byte < 0x20 || byte === 0x7f) {
      this.pending = false;
      this.stream.end();
      sink.character(REPLACEMENT);
      return false;
    }
    const text = this.stream.write(Buffer.of(byte));
    this.pending = text === '';
    for (const character of text) sink.character(character.codePointAt(0)!);
    return true;
  }
}

export function createDecoder(encoding: string): Decoder {
  return isUtf8Name(encoding) ? new Utf8Decoder() : new CodePageDecoder(encoding);
}
