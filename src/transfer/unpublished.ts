// SuperK's and Puma's protocols. Only some have a published wire format; the others need an external driver.
import { Failure } from '../base/errors.js';

/** SuperK's letters for the protocols that are built in. */
export const SUPERK_PROTOCOLS: Partial<Record<string, string>> = {
  X: 'xmodem-checksum',
  C: 'xmodem',
  Y: 'xmodem-1k',
  Q: 'xmodem-1k-g',
  W: 'wxmodem',
  J: 'jmodem',
};

/** Every SuperK letter, and its name for the protocol. */
export const SUPERK_NAMES: Record<string, string> = {
  X: 'XmodemChk',
  C: 'XmodemCRC',
  Y: '1K-Xmodem',
  Q: '1K-Xmodem-G',
  W: 'WXmodem',
  J: 'Jmodem',
  K: 'K9Xmodem',
  S: 'Super8K',
  M: 'Super8K-G',
  E: 'ThreeD',
  D: 'ThreeD-G',
  B: '4by4',
  F: '4by4-G',
  H: 'SixPack',
  I: 'SixPack-G',
};

export const PUMA_STARTS = ['\x18\b\x18Puma\x18\b\x18', '\x16\b\x16MPt \x16\b\x16'];

export function superkStart(letter: string): string {
  return `\x19\x19SK${letter}\x19\x19`;
}

export function unpublished(name: string, driverName = name): Failure {
  return new Failure(
    `${name} has no published wire format, so rbcomm cannot speak it. Use Zmodem, or add an external driver named ${driverName} to the settings.`,
  );
}
