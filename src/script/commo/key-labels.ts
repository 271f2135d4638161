const SINGLES = {
  esc: 'Esc',
  tab: 'Tab',
  stb: 'Shift-Tab',
  ent: 'Enter',
  cen: 'Ctrl-Enter',
  bsp: 'Backspace',
  cbs: 'Ctrl-Backspace',
  upa: 'Up',
  dna: 'Down',
  lfa: 'Left',
  rta: 'Right',
  hom: 'Home',
  end: 'End',
  pgu: 'PgUp',
  pgd: 'PgDn',
  ins: 'Ins',
  del: 'Del',
  chm: 'Ctrl-Home',
  cnd: 'Ctrl-End',
  cpu: 'Ctrl-PgUp',
  cpd: 'Ctrl-PgDn',
  cla: 'Ctrl-Left',
  cra: 'Ctrl-Right',
  cpr: 'Ctrl-Print',
  cky: 'Center',
  'al<': 'Alt-,',
  'al*': 'Alt-KP*',
};

/** The labels that bind keys, and the keys. */
export const KEY_LABELS = new Map<string, string>([
  ...Object.entries(SINGLES),
  ...Object.entries({ n: '', s: 'Shift-', c: 'Ctrl-', a: 'Alt-' }).flatMap(([letter, modifier]) =>
    [...'1234567890ab'].map((digit, n) => [`${letter}f${digit}`, `${modifier}F${n + 1}`] as const),
  ),
  ...[..."abcdefghijklmnopqrstuvwxyz1234567890=-[];'./\\`"].map(
    (legend) => [`al${legend}`, `Alt-${legend.toUpperCase()}`] as const,
  ),
  ...[...'0123456789.'].map((legend) => [`kp${legend}`, `KP${legend}`] as const),
  ...[...'*-+'].map((legend) => [`gr${legend}`, `KP${legend}`] as const),
]);
