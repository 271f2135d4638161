export const ZPAD = 0x2a;
export const ZDLE = 0x18;
export const XON = 0x11;

// Header forms
export const ZBIN = 0x41;
export const ZHEX = 0x42;
export const ZBIN32 = 0x43;

// Header types
export const ZRQINIT = 0;
export const ZRINIT = 1;
export const ZSINIT = 2;
export const ZACK = 3;
export const ZFILE = 4;
export const ZSKIP = 5;
export const ZNAK = 6;
export const ZABORT = 7;
export const ZFIN = 8;
export const ZRPOS = 9;
export const ZDATA = 10;
export const ZEOF = 11;
export const ZFERR = 12;
export const ZCRC = 13;
export const ZCHALLENGE = 14;
export const ZCOMPL = 15;
export const ZFREECNT = 17;
export const ZCOMMAND = 18;

// Subpacket ends: the frame ends or goes on, with or without a ZACK
export const ZCRCE = 0x68;
export const ZCRCG = 0x69;
export const ZCRCQ = 0x6a;
export const ZCRCW = 0x6b;
export const ZRUB0 = 0x6c;
export const ZRUB1 = 0x6d;

// A header's four bytes are read as one little-endian number, so the first flag byte (ZF0) is the top one.
export const CANFDX = 0x01 << 24;
export const CANOVIO = 0x02 << 24;
export const CANFC32 = 0x20 << 24;
export const ESCCTL = 0x40 << 24;
export const ZCBIN = 1 << 24;
export const ZCRESUM = 3 << 24;

export const MAX_SUBPACKET = 8192;
/** Positions have 32 bits. */
export const MAX_FILE_SIZE = 0xffffffff;

export interface Header {
  type: number;
  value: number;
  /** Subpackets that follow carry a 32-bit CRC if the form is ZBIN32. */
  form: number;
}
