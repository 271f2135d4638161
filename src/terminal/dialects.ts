import type { Emulation } from '../base/settings.js';
import { plainStyle } from './cell.js';
import type { Style } from './cell.js';
import { AVATAR, AVATAR_PEN, AVATAR_SCREEN_CLEAR } from './handlers/avatar.js';
import { BBS, PC_GLYPHS } from './handlers/bbs.js';
import { CHARACTER_SETS } from './handlers/character-sets.js';
import { CURSOR, TELETYPE } from './handlers/cursor.js';
import { EDITING } from './handlers/editing.js';
import type { Commands, ControlHandler, CsiHandler, Handler } from './handlers/handler.js';
import { MODES } from './handlers/modes.js';
import { PRIVATE_321, PRIVATE_345 } from './handlers/rbcomm-private.js';
import { RBCOMM_ANSI, RBCOMM_BBS, RBCOMM_COMMON } from './handlers/rbcomm.js';
import { RENDITION } from './handlers/rendition.js';
import { VT102_REPORTS, VT220_REPORTS } from './handlers/reports.js';
import { STRINGS } from './handlers/strings.js';
import { VT52 } from './handlers/vt52.js';
import { sequenceId } from './parser.js';

/** The emulation that the user chose, and what the host or a macro has switched since. */
export interface DialectChoice {
  emulation: Emulation;
  mode: 'ansi' | 'bbs' | 'vt52' | 'tty';
  avatar: boolean;
  privateCommands: boolean;
}

/** The commands in force, ready for dispatch. */
export interface Dialect {
  choice: DialectChoice;
  controls: (ControlHandler | undefined)[];
  escapes: Map<number, Handler>;
  csi: Map<number, CsiHandler>;
  takesC1: boolean;
  /** The pen after a reset. */
  pen: Style;
}

export function isRbcomm(emulation: Emulation): boolean {
  return emulation === 'rbcomm' || emulation === 'rbcomm321';
}

export function initialChoice(emulation: Emulation): DialectChoice {
  const own = emulation === 'vt52' || emulation === 'tty' || emulation === 'bbs' ? emulation : 'ansi';
  return {
    emulation,
    mode: emulation === 'avatar' ? 'bbs' : own,
    avatar: emulation === 'avatar' || isRbcomm(emulation),
    privateCommands: isRbcomm(emulation),
  };
}

/** The families of commands that make up a dialect. A later one overrides an earlier. */
function familiesOf({ emulation, mode, avatar, privateCommands }: DialectChoice): Commands[] {
  const rbcomm = isRbcomm(emulation);
  const ansi = [
    CURSOR,
    EDITING,
    RENDITION,
    MODES,
    STRINGS,
    emulation === 'vt220' ? VT220_REPORTS : VT102_REPORTS,
  ];
  const families: (Commands | false)[] = [TELETYPE];
  if (mode === 'tty') families.push({ escapes: { ...STRINGS.escapes, '[': CURSOR.escapes!['['] } });
  else if (mode === 'vt52') families.push(...(rbcomm ? ansi : []), VT52);
  else if (mode === 'ansi') families.push(...ansi, CHARACTER_SETS);
  else families.push(...ansi, !privateCommands && PC_GLYPHS, BBS);
  if (rbcomm) families.push(RBCOMM_COMMON, mode !== 'vt52' && RBCOMM_ANSI, mode === 'bbs' && RBCOMM_BBS);
  if (privateCommands) families.push(emulation === 'rbcomm321' ? PRIVATE_321 : PRIVATE_345);
  if (avatar && (mode === 'bbs' || !rbcomm)) families.push(AVATAR, mode === 'bbs' && AVATAR_SCREEN_CLEAR);
  return families.filter((family) => family !== false);
}

function compile(choice: DialectChoice): Dialect {
  const dialect: Dialect = {
    choice,
    controls: Array.from({ length: 0x80 }, () => undefined),
    escapes: new Map(),
    csi: new Map(),
    takesC1: choice.emulation === 'vt220' && choice.mode === 'ansi',
    pen: choice.emulation === 'avatar' ? AVATAR_PEN : plainStyle(),
  };
  for (const { controls = {}, escapes = {}, csi = {} } of familiesOf(choice)) {
    for (const [name, handler] of Object.entries(controls))
      dialect.controls[name.charCodeAt(1) ^ 0x40] = handler;
    for (const [name, handler] of Object.entries(escapes)) dialect.escapes.set(sequenceId(name), handler);
    for (const [name, handler] of Object.entries(csi)) dialect.csi.set(sequenceId(name), handler);
  }
  return dialect;
}

const compiled = new Map<string, Dialect>();

export function dialectOf(choice: DialectChoice): Dialect {
  const key = `${choice.emulation} ${choice.mode} ${choice.avatar} ${choice.privateCommands}`;
  if (!compiled.has(key)) compiled.set(key, compile(choice));
  return compiled.get(key)!;
}
