import { Failure } from '../base/errors.js';
import { encodingOf } from '../base/settings.js';
import type { Settings } from '../base/settings.js';
import { ScreenSet } from '../terminal/screen-set.js';
import type { Size, TerminalHost, TerminalOptions } from '../terminal/terminal.js';
import { Transcript } from '../terminal/transcript.js';
import { Capture } from './capture.js';

/** Where received bytes go when nobody has borrowed the line: the screens, and the log. */
export class Display {
  readonly screens: ScreenSet;
  log?: Capture;
  /** Also gets the text, as a log would. */
  private listener?: (text: Uint8Array) => void;
  private readonly transcript = new Transcript();

  constructor(
    size: Size,
    private settings: Settings,
    host: TerminalHost,
    private readonly onLogFailure: (failure: Failure) => void,
  ) {
    this.screens = new ScreenSet(size, this.terminalOptions(), host, settings.scrollback);
  }

  configure(settings: Settings): void {
    this.settings = settings;
    this.screens.configure(this.terminalOptions());
    const wantsText = (this.log && !settings.verbose) || this.listener;
    this.screens.transcribeTo(wantsText ? this.transcript : undefined);
  }

  listen(listener: (text: Uint8Array) => void): void {
    this.listener = listener;
    this.configure(this.settings);
  }

  openLog(path: string): void {
    const log = new Capture(path);
    this.closeLog();
    this.log = log;
    this.configure(this.settings);
  }

  closeLog(): void {
    this.log?.close();
    this.log = undefined;
    this.configure(this.settings);
  }

  show(bytes: Uint8Array): void {
    this.screens.write(bytes);
    if (this.settings.verbose) this.writeLog(bytes);
    this.passOnText();
  }

  /** Shows bytes that the emulator was holding back to see what they are. */
  settle(): void {
    this.screens.active.settle?.();
    this.passOnText();
  }

  /** A log that cannot be written is closed; the connection goes on. */
  writeLog(bytes: Uint8Array): void {
    try {
      this.log?.write(bytes);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.closeLog();
      this.onLogFailure(error);
    }
  }

  private passOnText(): void {
    const { buffer } = this.transcript;
    if (buffer.length === 0) return;
    if (!this.settings.verbose) this.writeLog(buffer.view());
    this.listener?.(buffer.view());
    buffer.length = 0;
  }

  private terminalOptions(): Partial<TerminalOptions> {
    const { emulation, answerback, iceColors, visualBell, music, verbose } = this.settings;
    const encoding = encodingOf(this.settings);
    const showControls = verbose && !this.log;
    return {
      emulation,
      encoding,
      answerback,
      iceColors,
      visualBell,
      music: music !== 'off',
      showControls,
      keepCleared: true,
    };
  }
}
