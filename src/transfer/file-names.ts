import { isUtf8 } from 'node:buffer';
import { iconv } from '../base/encodings.js';

/** Leaves room in the usual 255 for a number and ".part". */
const MAX_NAME_BYTES = 230;

/** A name from the line: UTF-8 if it can be, else from a PC. */
export function decodeName(bytes: Uint8Array): string {
  return isUtf8(bytes) ? Buffer.from(bytes).toString() : iconv().decode(Buffer.from(bytes), 'cp437');
}

function splitExtension(name: string): [string, string] {
  const at = name.search(/(?<=.)(\.tar)?\.[^.]{1,10}$/i);
  return at < 0 ? [name, ''] : [name.slice(0, at), name.slice(at)];
}

/** A sender's name made fit to create: its last part, with no control characters, and never `.` or `..`. */
export function safeName(sent: string, allowHidden: boolean): string {
  const last = sent.split(/[/\\]/).findLast((part) => part !== '') ?? '';
  let name = last.replace(/^[a-z]:(?=.)/i, '').replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '_');
  if (process.platform === 'win32')
    name = name.replace(/[<>:"|?*]|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))/gi, '_');
  if (/^[. ]*$/.test(name)) return 'unnamed';
  if (!allowHidden) name = name.replace(/^\./, '_');
  const [stem, extension] = splitExtension(name);
  const characters = [...stem].slice(0, MAX_NAME_BYTES);
  while (Buffer.byteLength(characters.join('') + extension) > MAX_NAME_BYTES) characters.pop();
  return characters.join('') + extension;
}

/** `notes.txt`, then `notes.1.txt`, `notes.2.txt`: the extension still says what the file is. */
export function numberedName(name: string, number: number): string {
  return number === 0 ? name : splitExtension(name).join(`.${number}`);
}
