import { UsageError } from './errors.js';

export const PARITIES = ['none', 'even', 'odd', 'mark', 'space'] as const;
export const FLOW_CONTROLS = ['none', 'rtscts', 'xonxoff'] as const;

export type Parity = (typeof PARITIES)[number];

export interface LineSettings {
  baud: number;
  dataBits: 5 | 6 | 7 | 8;
  parity: Parity;
  stopBits: 1 | 2;
  flow: (typeof FLOW_CONTROLS)[number];
}

const FLOW_LETTERS = { none: '', rtscts: 'H', xonxoff: 'X' };

/** Reads RBcomm's form: speed, then optionally parity, data bits, stop bits and handshake (19200N81H). */
export function parseLineSettings(text: string): Partial<LineSettings> {
  const match = /^(115k|[1-9]\d{0,7})(?:([NEOMS])([5-8])([12])([HX])?T?)?$/i.exec(text);
  if (!match) {
    throw new UsageError(
      `"${text}" is not a line setting; give speed, parity, data bits, stop bits and optionally H or X, as in 19200N81H.`,
    );
  }
  const [, speed, parity, dataBits, stopBits, flow] = match;
  const baud = /k$/i.test(speed) ? 115200 : Number(speed);
  if (!parity) return { baud };
  return {
    baud,
    parity: PARITIES.find((name) => name[0] === parity.toLowerCase()),
    dataBits: Number(dataBits) as LineSettings['dataBits'],
    stopBits: Number(stopBits) as LineSettings['stopBits'],
    flow: FLOW_CONTROLS.find((name) => FLOW_LETTERS[name] === (flow ?? '').toUpperCase()),
  };
}

/** RBcomm's form: 19200N81H. */
export function compactLineSettings(line: LineSettings): string {
  return `${line.baud}${line.parity[0].toUpperCase()}${line.dataBits}${line.stopBits}${FLOW_LETTERS[line.flow]}`;
}

/** The usual form: 19200 8N1 RTS/CTS. */
export function describeLineSettings(line: LineSettings): string {
  const flow = { none: '', rtscts: ' RTS/CTS', xonxoff: ' XON/XOFF' }[line.flow];
  return `${line.baud} ${line.dataBits}${line.parity[0].toUpperCase()}${line.stopBits}${flow}`;
}

/** The seven low bits of `byte` with a parity bit on top. */
export function withParity(byte: number, parity: Exclude<Parity, 'none'>): number {
  const low = byte & 0x7f;
  if (parity === 'space') return low;
  if (parity === 'mark') return low | 0x80;
  const odd = (0x6996 >> ((low ^ (low >> 4)) & 0xf)) & 1;
  return low | ((parity === 'even' ? odd : odd ^ 1) << 7);
}
