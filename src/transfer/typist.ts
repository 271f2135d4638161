import { bytesOf } from '../base/byte-buffer.js';
import { Failure } from '../base/errors.js';
import { NEWLINES, type Settings } from '../base/settings.js';
import type { Channel } from './channel.js';
import { Patience } from './patience.js';

const PACE_WAIT_MS = 3000;
/** After this many lines with no reply of any kind, the remote is taken not to echo. */
const SILENT_LINES = 2;
const PIECE = 4096;

/** Sends text no faster than the settings allow: by character, by line, or by the remote's prompt. */
export class Typist {
  private silentLines = 0;
  /** What must be waited for before the next character; after the last one, nothing is. */
  private owed?: 'character' | 'line';

  constructor(
    private readonly channel: Channel,
    private readonly settings: Settings,
  ) {}

  /** `text` has one character for each byte, and lines that end in CR. */
  async type(text: string, onProgress?: (count: number) => void): Promise<void> {
    const { channel, settings } = this;
    const { stallLimit } = new Patience(settings);
    const byLine = settings.paceChar > '\0' || settings.pacePrompt || settings.lineDelayMs > 0;
    const pieces =
      settings.charDelayMs > 0
        ? /\r\n|[^]/g
        : new RegExp(byLine ? `[^\\r]{0,${PIECE}}\\r\\n?|[^\\r]{1,${PIECE}}` : `[^]{1,${PIECE}}`, 'g');
    for (const { 0: piece, index } of text.matchAll(pieces)) {
      await this.pause();
      channel.discardInput();
      channel.wire.write(bytesOf(piece.replace(/\r(?!\n)/g, NEWLINES[settings.sendNewline])), false);
      this.owed = /\r\n?$/.test(piece) ? 'line' : 'character';
      const deadline = channel.deadline(stallLimit);
      while (channel.wire.backlog > 0 && !(await channel.writable(deadline))) channel.discardInput();
      onProgress?.(index + piece.length);
    }
  }

  private async pause(): Promise<void> {
    const { channel, settings, owed } = this;
    if (!owed) return;
    if (owed === 'line' && settings.pacePrompt) await this.awaitPrompt();
    else if (owed === 'line' && settings.paceChar > '\0' && this.silentLines < SILENT_LINES)
      await this.awaitPace();
    const ms = settings.charDelayMs + (owed === 'line' ? settings.lineDelayMs : 0);
    await (ms > 0 ? channel.delay(ms) : channel.activity(0));
  }

  /** The echo of the line may hold the prompt's text too, so only what follows a line end counts. */
  private async awaitPrompt(): Promise<void> {
    const { channel, settings } = this;
    const deadline = channel.deadline(settings.timeout * 1000);
    while (!/[\r\n][^]*/.exec(channel.unread.toString())?.[0].includes(settings.pacePrompt)) {
      if (!(await channel.more(deadline)))
        throw new Failure(
          `The prompt "${settings.pacePrompt}" did not come within ${settings.timeout} seconds.`,
        );
    }
  }

  private async awaitPace(): Promise<void> {
    const { channel } = this;
    const deadline = channel.deadline(PACE_WAIT_MS);
    const pace = this.settings.paceChar.charCodeAt(0);
    while (!channel.unread.some((byte) => (byte & 0x7f) === pace) && (await channel.more(deadline)));
    this.silentLines = channel.available > 0 ? -Infinity : this.silentLines + 1;
  }
}
