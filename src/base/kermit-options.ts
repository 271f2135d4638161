/** What SET SEND and SET RECEIVE say of the packets going one way. Characters are byte values. */
export interface PacketOptions {
  mark?: number;
  endOfLine?: number;
  length?: number;
  padding?: number;
  padByte?: number;
  quote?: number;
  pauseMs?: number;
}

/** The parts of the Kermit protocol that only Kermit's own SET command changes. */
export interface KermitOptions {
  send: PacketOptions;
  receive: PacketOptions;
  highPrefix?: number;
  /** 0 for no repeat counts. */
  repeatPrefix?: number;
  /** What a half-duplex host sends when it is our turn. */
  handshake?: number;
  /** Before the first packet of a SEND. */
  delayMs?: number;
  /** Hears of every packet. */
  trace?(direction: 'sent' | 'received', packet: Uint8Array): void;
}
