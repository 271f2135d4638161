import { byteSum, crc16 } from '../crc.js';

export const SOH = 0x01;
export const STX = 0x02;
export const EOT = 0x04;
export const ACK = 0x06;
export const NAK = 0x15;
export const CAN = 0x18;
export const PADDING = 0x1a;
/** A receiver asks for checksums with NAK, for CRCs with this, and for a stream without ACKs with WANT_STREAM. */
export const WANT_CRC = 0x43;
export const WANT_STREAM = 0x47;

export interface Variant {
  /** Ymodem: a block 0 names each file. */
  batch: boolean;
  blockSize: 128 | 1024;
  /** What we ask for when receiving. When sending, the receiver decides. */
  request: number;
}

/** `data` is padded to `size`. */
export function buildBlock(
  number: number,
  data: Uint8Array,
  size: number,
  crc: boolean,
  padding = PADDING,
): Buffer {
  const block = Buffer.allocUnsafe(3 + size + (crc ? 2 : 1)).fill(padding);
  block.set([size === 128 ? SOH : STX, number & 255, ~number & 255]);
  block.set(data, 3);
  const payload = block.subarray(3, 3 + size);
  if (crc) block.writeUInt16BE(crc16(payload), 3 + size);
  else block[3 + size] = byteSum(payload) & 255;
  return block;
}

export function isIntact(block: Uint8Array, size: number, crc: boolean): boolean {
  if (crc) return crc16(block.subarray(3, 5 + size)) === 0;
  return (byteSum(block.subarray(3, 3 + size)) & 255) === block[3 + size];
}
