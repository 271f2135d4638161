// Tells text from escape sequences, a byte at a time, without an emulator.

export const TEXT: number = 0;
const [AFTER_ESC, IN_CSI, IN_STRING, LAST_BYTE] = [1, 2, 3, 4];

/** TEXT if the byte is no part of a sequence. */
export function nextEscapeState(state: number, byte: number): number {
  if (byte === 0x1b) return AFTER_ESC;
  if (state === TEXT || state === LAST_BYTE) return TEXT;
  if (state === IN_STRING) return byte < 0x20 ? LAST_BYTE : IN_STRING;
  if (state === IN_CSI) return byte < 0x40 ? IN_CSI : LAST_BYTE;
  return byte === 0x5b ? IN_CSI : byte === 0x5d ? IN_STRING : byte < 0x30 ? AFTER_ESC : LAST_BYTE;
}
