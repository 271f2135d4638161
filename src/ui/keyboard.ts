import { type Key, keyLabel, parseControlKey, typedText } from '../base/keys.js';
import type { Controller } from '../session/controller.js';
import type { InputEvent } from './key-decoder.js';

/** What takes keys in place of the terminal: a pop-up, or a question on the command line. */
export interface KeyTaker {
  key(key: Key): void;
  paste?(text: string): void;
}

export interface KeyboardOwner {
  taker(): KeyTaker | undefined;
  /** Says what the next key will do; empty when that is over. */
  hint(text: string): void;
  /** Input that is not typing. */
  other(event: InputEvent): void;
}

/** In a pop-up, the keypad just types. */
function withoutKeypad(key: Key): Key {
  return key.name.startsWith('KP') ? { ...key, name: key.name.slice(2) } : key;
}

/** Hands input to whoever it is for, in order, and deals with the prefix key and Alt-=. */
export class Keyboard {
  /** Takes the key after the prefix, in Kermit's CONNECT. */
  onEscape?: (key: Key) => void;
  private readonly queue: InputEvent[] = [];
  private afterPrefix = false;
  private afterOverride = false;
  /** A window that has just closed may be followed by another, which is to have the next key. */
  private isPausing = false;
  private isPumping = false;

  constructor(
    private readonly controller: Controller,
    private readonly owner: KeyboardOwner,
  ) {}

  add(event: InputEvent): void {
    const isEsc = event.kind === 'key' && keyLabel(event.key) === 'Esc';
    // A macro in an endless loop holds the keys for ever, so Esc goes ahead of them.
    if (
      isEsc &&
      this.controller.holds > 0 &&
      this.controller.engine.runtime.scheduler.isBusy &&
      !this.owner.taker()
    )
      this.controller.press(event.key);
    else this.queue.push(event);
    this.pump();
  }

  /** To be called whenever a window opens or a macro moves on. */
  pump(): void {
    const { controller, owner } = this;
    const { typeahead, clock } = controller.session;
    if (this.isPumping) return;
    this.isPumping = true;
    try {
      while (!this.isPausing) {
        const taker = owner.taker();
        if (!taker && controller.holds > 0) return;
        const pushed =
          taker || controller.engine.runtime.scheduler.fibers.length === 0 ? typeahead.shift() : undefined;
        const event = pushed ? ({ kind: 'key', key: pushed } as const) : this.queue.shift();
        if (!event) return;
        if (event.kind === 'key') this.press(event.key, taker);
        else if (event.kind !== 'paste') owner.other(event);
        else if (taker) taker.paste?.(event.text);
        else controller.paster.paste(event.text);

        this.isPausing = pushed !== undefined || (taker !== undefined && owner.taker() !== taker);
        // Esc stops a macro that pushes its own key for ever.
        if (pushed && !taker && this.queue.some((typed) => typed.kind === 'key' && typed.key.name === 'Esc'))
          typeahead.length = 0;
        if (this.isPausing) clock.after(0, () => ((this.isPausing = false), this.pump()));
      }
    } finally {
      this.isPumping = false;
    }
  }

  private press(pressed: Key, taker: KeyTaker | undefined): void {
    const { controller, owner, afterPrefix, afterOverride } = this;
    const { session } = controller;
    const prefix = keyLabel(parseControlKey(session.settings.prefix)!);
    const isPrefix = keyLabel(pressed) === prefix;
    const key = afterPrefix && typedText(pressed) ? { ...pressed, alt: true } : pressed;
    this.afterPrefix = isPrefix && !afterPrefix;
    this.afterOverride &&= this.afterPrefix;
    if (afterPrefix || afterOverride) owner.hint('');

    if (this.afterPrefix)
      owner.hint(
        this.onEscape
          ? 'C goes back to Kermit; ? lists the rest'
          : `${prefix}: a letter as with Alt (K menu, X exit), or ${prefix} to send it`,
      );
    else if ((afterPrefix || afterOverride) && keyLabel(key) === 'Esc') return;
    else if (taker) taker.key(withoutKeypad(key));
    else if (isPrefix) session.sendKey(key);
    else if (afterPrefix && this.onEscape) this.onEscape(pressed);
    else if (keyLabel(key) !== 'Alt-=')
      controller.press(
        afterPrefix && key.name === '?' ? { name: 'F1' } : key,
        afterOverride || (afterPrefix && session.terminal.modes.doorway),
      );
    else if (afterOverride) controller.commands.switchEmulator('doorway');
    else {
      this.afterOverride = true;
      owner.hint('The next key has its default meaning; Alt-= again switches doorway mode');
    }
  }
}
