export type MouseTracking = 'off' | 'press' | 'click' | 'drag' | 'any';

/** Switches that the host sets, other than those of the Screen. */
export class Modes {
  applicationCursor = false;
  applicationKeypad = false;
  /** LF also returns the carriage, and Enter sends CR LF. */
  newline = false;
  localEcho = false;
  reverseVideo = false;
  reverseWrap = false;
  cursorVisible = true;
  /** DECSCUSR's number; 0 is the user's own. */
  cursorStyle = 0;
  sideMargins = false;
  wide = false;
  bracketedPaste = false;
  focusReports = false;
  mouse: MouseTracking = 'off';
  sgrMouse = false;
  eightBitControls = false;
  /** A VT220 acting as a VT100, which has no 8-bit controls. */
  vt100Level = false;
  doorway = false;
  /** The blink bit means a bright background. */
  iceColors = false;
  visualBell = false;
  /** Set where the host has chosen what Backspace sends. */
  backspaceIsBs = false;
  /** Insert mode that the next AVATAR command ends. */
  avatarInsert = false;
  userKeysLocked = false;
  /** Strings for shifted function keys, by the key's number in `CSI n ~`. */
  readonly userKeys = new Map<number, string>();
}
