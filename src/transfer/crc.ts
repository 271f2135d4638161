const XMODEM_TABLE = new Uint16Array(256);
/** Two tables: a byte's own effect, and its effect one byte later. */
const KERMIT_TABLE = new Uint16Array(512);

for (let byte = 0; byte < 256; byte++) {
  let high = byte << 8;
  let low = byte;
  for (let bit = 0; bit < 8; bit++) {
    high = high & 0x8000 ? (high << 1) ^ 0x1021 : high << 1;
    low = low & 1 ? (low >> 1) ^ 0x8408 : low >> 1;
  }
  XMODEM_TABLE[byte] = high;
  KERMIT_TABLE[byte] = low;
}
for (let byte = 0; byte < 256; byte++) {
  KERMIT_TABLE[256 + byte] = (KERMIT_TABLE[byte] >> 8) ^ KERMIT_TABLE[KERMIT_TABLE[byte] & 255];
}

/** Xmodem's and Zmodem's CRC-16. Data followed by its CRC, high byte first, gives 0. */
export function crc16(bytes: Uint8Array, initial = 0): number {
  let crc = initial;
  for (let i = 0; i < bytes.length; i++) crc = ((crc << 8) & 0xffff) ^ XMODEM_TABLE[(crc >> 8) ^ bytes[i]];
  return crc;
}

/** The same polynomial with the bits the other way round. */
export function kermitCrc(bytes: Uint8Array): number {
  let crc = 0;
  let i = 0;
  for (; i + 1 < bytes.length; i += 2) {
    crc = KERMIT_TABLE[256 + ((crc ^ bytes[i]) & 255)] ^ KERMIT_TABLE[(crc >> 8) ^ bytes[i + 1]];
  }
  return i < bytes.length ? (crc >> 8) ^ KERMIT_TABLE[(crc ^ bytes[i]) & 255] : crc;
}

export function byteSum(bytes: Uint8Array): number {
  let sum = 0;
  for (let i = 0; i < bytes.length; i++) sum += bytes[i];
  return sum;
}
