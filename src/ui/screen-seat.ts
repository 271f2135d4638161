import { Alarm, systemClock } from '../base/clock.js';
import type { Key, MouseReport } from '../base/keys.js';
import type { Menu, Question, Window } from '../base/questions.js';
import type { Controller } from '../session/controller.js';
import type { DialProgress, DirectoryChoice, DirectoryView, Seat } from '../session/seat.js';
import type { Session, SessionEvent } from '../session/session.js';
import { encodeFocus, encodeMouse } from '../terminal/keyboard.js';
import { writeNote } from '../terminal/note.js';
import type { Job } from '../transfer/job.js';
import { Compositor } from './compositor.js';
import { listPopup, menuPopup, panelPopup, questionPopup } from './dialogs.js';
import { DirectoryWindow } from './directory-window.js';
import { documentOf } from './documents.js';
import { FilePicker } from './file-picker.js';
import { type InputEvent, KeyDecoder } from './key-decoder.js';
import { Keyboard } from './keyboard.js';
import { Pager } from './pager.js';
import type { Close, Desk, Popup } from './popup.js';
import { dialPopup, transferPopup } from './progress-windows.js';
import { toClipboard } from './selection.js';
import { MODES, runOnTerminal, Tty } from './tty.js';

const MESSAGE_MS = 3000;
const FLASH_MS = 80;
const BELL_GAP_MS = 100;
const WHEEL_ROWS = 3;

/** The full-screen seat. It takes the user's terminal when it is made, and gives it back on `leave`. */
export class ScreenSeat implements Seat, Desk {
  readonly hasScreen = true;
  readonly isAttended = true;
  readonly session: Session;
  readonly keyboard: Keyboard;
  private readonly decoder = new KeyDecoder(systemClock, (event) => this.input(event));
  private readonly tty = new Tty((bytes) => this.decoder.write(bytes));
  private readonly compositor: Compositor;
  private readonly dismissals = new Map<Popup, () => void>();
  private readonly messageEnd = new Alarm(systemClock, () => this.notify(''));
  private rangAt = -Infinity;
  /** Scrollback that the wheel opened closes when the wheel comes back to its end. */
  private wheelPager?: Pager;

  constructor(private readonly controller: Controller) {
    const session = (this.session = controller.session);
    this.compositor = new Compositor(controller, this.tty);
    this.keyboard = new Keyboard(controller, {
      taker: () => this.compositor.popups.at(-1),
      hint: (text) => ((this.compositor.hint = text), this.changed()),
      other: (event) => this.notTyping(event),
    });
    session.seat = this;
    session.observers.add(this.onSessionEvent);
    controller.observers.add(this.onMacroEvent);
    process.stdout.on('resize', this.onResize);
    this.decoder.optionAsAlt = session.settings.optionAsAlt;
    this.tty.enter();
    this.compositor.layOut(true);
  }

  leave(): void {
    this.session.observers.delete(this.onSessionEvent);
    this.controller.observers.delete(this.onMacroEvent);
    process.stdout.off('resize', this.onResize);
    this.messageEnd.cancel();
    this.compositor.stop();
    this.tty.leave();
  }

  changed(): void {
    this.compositor.changed();
  }

  /** An error stays until the next key. */
  notify(text: string, isError = false): void {
    this.compositor.message = text ? { text, isError } : undefined;
    if (text && !isError) this.messageEnd.set(MESSAGE_MS);
    else this.messageEnd.cancel();
    this.changed();
  }

  record(text: string, isError = false): void {
    const { terminal, display } = this.session;
    // A full-screen program on the remote would not know that we had written over it.
    const isTaken = terminal.screen.grid === terminal.screen.alternate;
    if (isTaken || display.showsHex) this.notify(text, isError);
    if (!isTaken) writeNote(terminal, text, isError);
    this.changed();
  }

  print(text: string): void {
    for (const line of text.split('\n')) this.record(line);
  }

  bell(kind: 'beep' | 'flash'): void {
    const { compositor } = this;
    if (systemClock.now() - this.rangAt < BELL_GAP_MS) return;
    this.rangAt = systemClock.now();
    compositor[kind === 'beep' ? 'bellOwed' : 'isFlashing'] = true;
    if (kind === 'flash')
      systemClock.after(FLASH_MS, () => ((compositor.isFlashing = false), this.changed()));
    this.changed();
  }

  ask(question: Question): Promise<string | undefined> {
    return this.show((close) => questionPopup(question, this, close));
  }

  choose(menu: Menu): Promise<string | undefined> {
    return this.show((close) => menuPopup(menu, close));
  }

  open(window: Window): Promise<number | undefined> {
    const { columns, rows } = this.tty.size;
    if (window.kind === 'list') return this.show((close) => listPopup(window, close));
    if (window.kind === 'panel') return this.show((close) => panelPopup(window, close));
    return this.show((close) => new Pager(documentOf(window, this.session, columns), this, close, rows));
  }

  pickFiles(title: string, several: boolean, folder?: string): Promise<string[] | undefined> {
    return this.show((close) => new FilePicker(title, several, folder, this, close));
  }

  pickEntries(view: DirectoryView): Promise<DirectoryChoice | undefined> {
    return this.show((close) => new DirectoryWindow(view, close));
  }

  awaitKey(text: string): Promise<Key | undefined> {
    return this.show((close) => ({
      draw(canvas, { menu }) {
        const box = canvas.frame(text.length, 1, { attribute: menu });
        canvas.text(box.x, box.y, text, menu, box.width);
      },
      key: close,
    }));
  }

  showTransfer(job: Job): () => void {
    if (!job.leavesScreen) return this.add(transferPopup(job, this));
    job.onChange = () => this.changed();
    return () => this.changed();
  }

  showDialing(progress: DialProgress): () => void {
    return this.add(dialPopup(progress, this));
  }

  dismiss(): void {
    [...this.dismissals.values()].at(-1)?.();
  }

  async runProgram(words: string[], pause: boolean): Promise<number> {
    this.tty.leave();
    try {
      return await runOnTerminal(words, pause);
    } finally {
      this.tty.enter();
      this.compositor.layOut(true);
    }
  }

  copy(text: string): void {
    this.tty.write(toClipboard(text));
    const count = text.replace(/\n$/, '').split('\n').length;
    this.notify(`Copied ${count === 1 ? `${[...text].length} characters` : `${count} lines`}.`);
  }

  command(key: Key): void {
    systemClock.after(0, () => this.controller.press(key, true));
  }

  private readonly onResize = (): void => void (this.tty.isEntered && this.compositor.layOut(true));

  private readonly onSessionEvent = (event: SessionEvent): void => {
    if (event !== 'settings') return;
    this.decoder.optionAsAlt = this.session.settings.optionAsAlt;
    this.compositor.layOut(false);
  };

  private readonly onMacroEvent = (): void => {
    this.changed();
    this.keyboard.pump();
  };

  /** Returns how to remove it. */
  private add(popup: Popup): () => void {
    const { popups } = this.compositor;
    popups.push(popup);
    this.changed();
    systemClock.after(0, () => this.keyboard.pump());
    return () => {
      if (popups.includes(popup)) popups.splice(popups.indexOf(popup), 1);
      this.changed();
    };
  }

  private show<T>(make: (close: Close<T>) => Popup): Promise<T | undefined> {
    return new Promise((resolve) => {
      const close: Close<T> = (answer) => {
        remove();
        this.dismissals.delete(popup);
        resolve(answer);
      };
      const popup = make(close);
      const remove = this.add(popup);
      this.dismissals.set(popup, close);
    });
  }

  private input(event: InputEvent): void {
    const { compositor } = this;
    if (event.kind === 'key') compositor.keyPressed();
    if (event.kind === 'key' && compositor.message?.isError) {
      const isLong = compositor.message.text.includes('\n');
      this.notify('');
      if (isLong && event.key.name === 'Esc') return;
    }
    this.keyboard.add(event);
    if (compositor.popups.length > 0) this.changed();
  }

  private notTyping(event: InputEvent): void {
    const { session, tty } = this;
    if (event.kind === 'offer' && (event.protocol === 'kitty' || !tty.uses('keys')))
      tty.use('keys', MODES[event.protocol]);
    else if (event.kind === 'focus') session.send(encodeFocus(session.terminal, event.focused), 'unechoed');
    else if (event.kind === 'mouse') this.mouse(event.report);
  }

  private mouse(report: MouseReport): void {
    const { session, compositor } = this;
    const { terminal } = session;
    if (terminal.modes.mouse !== 'off' && compositor.popups.length === 0) {
      return session.send(
        encodeMouse(terminal, { ...report, x: report.x + compositor.view.left }),
        'unechoed',
      );
    }
    if (report.button === 64 || report.button === 65)
      this.wheel({ name: report.button === 64 ? 'Up' : 'Down' });
    else {
      const text = compositor.selection.follow(report, compositor.canvas);
      if (text) this.copy(text);
    }
    this.changed();
  }

  private wheel(key: Key): void {
    const { popups } = this.compositor;
    const { screen } = this.session.terminal;
    if (popups.length === 0 && screen.grid === screen.main && key.name === 'Up') {
      void this.open({ kind: 'scrollback' });
      this.wheelPager = popups.at(-1) as Pager;
    }
    const popup = popups.at(-1);
    for (let n = 0; n < WHEEL_ROWS; n++) {
      if (popup) popup.key(key);
      else if (screen.grid === screen.alternate) this.session.sendKey(key);
    }
    if (popup && popup === this.wheelPager && this.wheelPager.isAtEnd) this.dismiss();
  }
}
