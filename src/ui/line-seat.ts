import { createInterface } from 'node:readline';
import { isatty } from 'node:tty';
import { systemClock } from '../base/clock.js';
import { Failure } from '../base/errors.js';
import { expandFileSpecs, specsOnLine } from '../base/file-specs.js';
import { printable } from '../base/format.js';
import { type Key, keyLabel, keyOfCharacter } from '../base/keys.js';
import { runProgram } from '../base/programs.js';
import type { Menu, Question, Window } from '../base/questions.js';
import { fit, wrapLines } from '../base/width.js';
import { selectEntries } from '../dial/selection.js';
import { manualEntry } from '../session/commands/dial.js';
import type { Controller } from '../session/controller.js';
import type { DialProgress, DirectoryChoice, DirectoryView, Seat } from '../session/seat.js';
import type { Job } from '../transfer/job.js';
import { readingOf } from '../transfer/report.js';
import { answerTo, panelAnswer } from './answers.js';
import { assistance } from './completion.js';
import { documentOf } from './documents.js';
import { KeyDecoder } from './key-decoder.js';
import { Keyboard, type KeyTaker } from './keyboard.js';
import { LineEditor } from './line-editor.js';
import { runOnTerminal } from './tty.js';

const PROGRESS_MS = 200;

function safe(text: string): string {
  return text
    .split('\n')
    .map((line) => printable(line.replaceAll('\t', ' ')))
    .join('\n');
}

/** The seat without a screen: the remote's text on standard output, and our own words and questions on standard error. */
export class LineSeat implements Seat {
  readonly hasScreen = false;
  visitTerminal?: Seat['visitTerminal'];
  /** Keys go to the remote between questions. */
  isTerminal = false;
  /** With no keyboard, questions take their answers from lines of standard input. */
  readsAnswers = false;
  /** Standard input and output are the line, for now. */
  lineIsStdio: () => boolean = () => false;
  private controller!: Controller;
  private keyboard!: Keyboard;
  private readonly decoder = new KeyDecoder(systemClock, (event) => this.keyboard.add(event));
  private readonly takers: (KeyTaker & { dismiss(): void })[] = [];
  private isListening = false;
  private atLineStart = true;
  /** Our words, kept back while standard error is the line too. */
  private held = '';
  private answers?: AsyncIterator<string>;
  private readonly history: string[] = [];

  get isAttended(): boolean {
    return this.isTerminal;
  }

  attach(controller: Controller): void {
    this.controller = controller;
    this.keyboard = new Keyboard(controller, { taker: () => this.takers.at(-1), hint() {}, other() {} });
    controller.observers.add(() => controller.session.seat === this && this.keyboard.pump());
  }

  /** Prints what the remote says, without its command sequences. */
  showRemote(): void {
    this.controller.session.display.listen((text) => {
      if (
        this.controller.session.seat !== this ||
        this.lineIsStdio() ||
        (this.takers.length > 0 && !this.isTerminal)
      )
        return;
      process.stdout.write(Buffer.from(text));
      this.atLineStart = text.at(-1) === 0x0a;
    });
  }

  listen(on: boolean): void {
    if (on === this.isListening) return;
    this.isListening = on;
    process.stdin.setRawMode(on)[on ? 'on' : 'off']('data', this.onInput)[on ? 'resume' : 'pause']();
  }

  changed(): void {
    if (this.held && !this.lineIsStdio()) this.say('');
  }

  notify(text: string): void {
    if (text) this.record(text);
  }

  record(text: string): void {
    this.say(`${safe(text)}\n`);
  }

  print(text: string): void {
    if (this.lineIsStdio()) return this.record(text);
    process.stdout.write(`${this.atLineStart ? '' : '\n'}${safe(text)}\n`);
    this.atLineStart = true;
  }

  bell(): void {
    if (this.isTerminal) process.stderr.write('\x07');
  }

  async ask(question: Question): Promise<string | undefined> {
    const label = safe(
      question.label ??
        `${[question.title, question.prompt?.replace(/[:.]\s*$/, '')].filter(Boolean).join(': ')}: `,
    );
    const editor = new LineEditor(question.initial, () => this.controller.session.cutBuffer);
    const lastLine = label.split('\n').at(-1)!;
    let recalled = this.history.length;
    const redraw = (): void => {
      const room = Math.max(10, (process.stderr.columns || 80) - lastLine.length - 1);
      const { text, column } = editor.view(room, question.kind === 'secret');
      this.echo(`\r${lastLine}${fit(text, room)}\x1b[K\r${lastLine}${fit(text, room).slice(0, column)}`);
    };
    const answer = await this.take<string>(
      label + (question.kind === 'secret' ? '' : safe(editor.text)),
      (key, close) => {
        const pressed = keyLabel(key);
        const assisted = assistance(
          question,
          question.assist && pressed === 'Esc' ? 'Tab' : pressed,
          editor.text,
        );
        if (assisted?.help && assisted.line === editor.text)
          this.echo(`\n${wrapLines(safe(assisted.help), 78).join('\n')}\n`);
        if (assisted) editor.text = assisted.line;
        else if (question.assist && (pressed === 'Up' || pressed === 'Down')) {
          recalled = Math.max(0, Math.min(this.history.length, recalled + (pressed === 'Up' ? -1 : 1)));
          editor.text = this.history[recalled] ?? '';
        } else if (pressed === 'Ctrl-D' && !editor.text) return close();
        else if (editor.key(key)) return redraw();
        else if (pressed === 'Enter' || pressed === 'Ctrl-J') return close(editor.text);
        else if (pressed === 'Esc' || pressed === 'Ctrl-C') return close(question.assist ? '' : undefined);
        redraw();
      },
    );
    if (answer && question.assist) this.history.push(answer);
    return answer;
  }

  choose(menu: Menu): Promise<string | undefined> {
    const text = [
      menu.title,
      menu.text,
      ...menu.choices.map(({ key, label }) => `  ${key}  ${label}`),
      'Choice: ',
    ]
      .filter(Boolean)
      .join('\n');
    return this.take(safe(text), (key, close) => {
      if (answerTo(menu, key) || ['Esc', 'Enter', 'Ctrl-C'].includes(keyLabel(key)))
        close(answerTo(menu, key));
    });
  }

  async open(window: Window): Promise<number | undefined> {
    if (window.kind === 'panel') {
      return this.take(safe([window.title, ...window.lines, 'Choice: '].join('\n')), (key, close) => {
        if (window.live[panelAnswer(key)] || key.name === 'Esc')
          close(key.name === 'Esc' ? undefined : panelAnswer(key));
      });
    }
    if (window.kind === 'list') {
      const prompt = `${window.rows.map(({ label, detail = '' }, n) => `\n${String(n + 1).padStart(3)}  ${label}  ${detail}`).join('')}\nNumber`;
      const row = Number(await this.ask({ title: window.title, prompt })) - 1;
      return window.rows[row] ? row : undefined;
    }
    const document = documentOf(window, this.controller.session, 80);
    for (let n = 0; n < document.length; n++) this.print(document.line(n).text());
    return undefined;
  }

  async pickFiles(title: string): Promise<string[] | undefined> {
    const line = await this.ask({ title, kind: 'path' });
    try {
      return line ? expandFileSpecs(specsOnLine(line)) : undefined;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return void this.record(error.message);
    }
  }

  async pickEntries(view: DirectoryView): Promise<DirectoryChoice | undefined> {
    const entries = [...view.entries(), ...view.others];
    const prompt = `${entries.map(({ name, target }, n) => `\n${String(n + 1).padStart(3)}  ${name}  ${target}`).join('')}\nNumbers, name or address`;
    const typed = await this.ask({ title: view.title, prompt });
    const chosen = typed ? selectEntries(typed, entries) : [];
    return typed ? { action: 'dial', entries: chosen.length > 0 ? chosen : [manualEntry(typed)] } : undefined;
  }

  awaitKey(text: string): Promise<Key | undefined> {
    return this.take(text, (key, close) => close(key));
  }

  showTransfer(job: Job): () => void {
    if (!isatty(2) || this.sharesLine || this.isTerminal || job.leavesScreen) return () => {};
    let shownAt = systemClock.now();
    let isShown = false;
    job.onChange = () => {
      const now = systemClock.now();
      if (now - shownAt < PROGRESS_MS) return;
      const file = job.current;
      const reading = file && readingOf(file, now);
      const percent = reading?.fraction === undefined ? '' : `${Math.floor(reading.fraction * 100)}%  `;
      const text = reading
        ? `${file.name}  ${percent}${reading.amount}  ${reading.rate}  ${reading.timeLeft} left  ${file.errors} errors`
        : (job.message ?? '');
      process.stderr.write(
        `${isShown || this.atLineStart ? '\r' : '\n'}${fit(printable(text), (process.stderr.columns || 80) - 1)}\x1b[K`,
      );
      [shownAt, isShown, this.atLineStart] = [now, true, true];
    };
    return () => void (isShown && process.stderr.write('\r\x1b[K'));
  }

  showDialing(progress: DialProgress): () => void {
    if (!this.isTerminal) return () => {};
    this.record(`Calling ${progress.entry.name}. Esc stops.`);
    const taker = { key: (key: Key) => void (key.name === 'Esc' && progress.stop()), dismiss() {} };
    this.takers.push(taker);
    return () => void this.takers.splice(this.takers.indexOf(taker), 1);
  }

  dismiss(): void {
    this.takers.at(-1)?.dismiss();
  }

  async runProgram(words: string[]): Promise<number> {
    if (this.lineIsStdio()) return runProgram(words, ['ignore', 2, 2]);
    if (!isatty(0)) return runProgram(words, ['ignore', 1, 2]);
    this.listen(false);
    return runOnTerminal(words, false).finally(() => this.listen(this.isTerminal));
  }

  private get sharesLine(): boolean {
    return this.lineIsStdio() && isatty(1) && isatty(2);
  }

  get hasKeyboard(): boolean {
    return isatty(0) && isatty(2) && !this.lineIsStdio();
  }

  private readonly onInput = (bytes: Buffer): void => this.decoder.write(bytes);

  private say(text: string): void {
    this.held += text;
    if (this.sharesLine) return;
    process.stderr.write(`${this.atLineStart || !isatty(2) ? '' : '\n'}${this.held}`);
    this.atLineStart ||= isatty(2);
    this.held = '';
  }

  private echo(text: string): void {
    if (this.hasKeyboard) process.stderr.write(text);
  }

  /** Shows a prompt and gives keys to `onKey` until it closes: pushed keys first, then the keyboard's or a line's. */
  private async take<T>(
    prompt: string,
    onKey: (key: Key, close: (answer?: T) => void) => void,
  ): Promise<T | undefined> {
    const { typeahead } = this.controller.session;
    if (!this.hasKeyboard) {
      this.answers ??= this.readsAnswers
        ? createInterface({ input: process.stdin, crlfDelay: Infinity })[Symbol.asyncIterator]()
        : undefined;
      const line =
        typeahead.length === 0 ? ((await this.answers?.next())?.value as string | undefined) : undefined;
      const keys =
        line === undefined
          ? typeahead
          : [...[...line].flatMap((name) => [{ name: 'q', ctrl: true }, { name }]), keyOfCharacter('\r')];
      let result: { answer?: T } | undefined;
      while (!result && keys.length > 0) onKey(keys.shift()!, (answer) => (result = { answer }));
      return result?.answer;
    }
    this.listen(true);
    this.say(prompt);
    return new Promise((resolve) => {
      const close = (answer?: T): void => {
        this.takers.splice(this.takers.indexOf(taker), 1);
        this.echo('\n');
        this.listen(this.isTerminal || this.takers.length > 0);
        resolve(answer);
      };
      const taker = { key: (key: Key) => onKey(key, close), dismiss: close };
      this.takers.push(taker);
      systemClock.after(0, () => this.keyboard.pump());
    });
  }
}
