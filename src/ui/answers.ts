import { type Key, keyLabel, typedText } from '../base/keys.js';
import type { Menu } from '../base/questions.js';

/** The choice that a key picks, as `Seat.choose` gives it. */
export function answerTo({ choices, takesCtrl }: Menu, key: Key): string | undefined {
  const choice = choices.find((known) => known.key.toLowerCase() === key.name.toLowerCase());
  return !choice || key.alt || (key.ctrl && !takesCtrl) ? undefined : `${key.ctrl ? '^' : ''}${choice.key}`;
}

/** The answer, from 0, that a letter, digit or function key gives in a panel. */
export function panelAnswer(key: Key): number {
  const text = typedText(key)?.toUpperCase() ?? keyLabel(key);
  return /^[A-Z]$/.test(text) ? text.charCodeAt(0) - 65 : Number(/^F?(\d+)$/.exec(text)?.[1] ?? 0) - 1;
}
