const XMODEM_TABLE = new Uint16Array(256);
/** Eight tables: a byte's own effect, and its effect one to seven bytes later. */
const KERMIT_TABLE = new Uint16Array(2048);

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
for (let at = 0; at < KERMIT_TABLE.length - 256; at++)
  KERMIT_TABLE[256 + at] = (KERMIT_TABLE[at] >> 8) ^ KERMIT_TABLE[KERMIT_TABLE[at] & 255];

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
  const table = KERMIT_TABLE;
  for (; i + 8 <= bytes.length; i += 8) {
    const rest =
      table[1280 + bytes[i + 2]] ^
      table[1024 + bytes[i + 3]] ^
      table[768 + bytes[i + 4]] ^
      table[512 + bytes[i + 5]] ^
      table[256 + bytes[i + 6]] ^
      table[bytes[i + 7]];
    crc = rest ^ table[1792 + ((crc ^ bytes[i]) & 255)] ^ table[1536 + ((crc >> 8) ^ bytes[i + 1])];
  }
  for (; i < bytes.length; i++) crc = (crc >> 8) ^ table[(crc ^ bytes[i]) & 255];
  return crc;
}

export function byteSum(bytes: Uint8Array): number {
  let sum = 0;
  for (let i = 0; i < bytes.length; i++) sum += bytes[i];
  return sum;
}
