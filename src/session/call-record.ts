import { appendFileSync, mkdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Alarm } from '../base/clock.js';
import { attempt, type Failure } from '../base/errors.js';
import { formatDateTime, formatDuration, printable } from '../base/format.js';
import { expandHome } from '../base/paths.js';
import type { Entry } from '../dial/entry.js';
import type { Session } from './session.js';

const MINUTE_MS = 60_000;
const WARNING_MS = 10_000;

/** The call that the dialer made: its timer, its lines in the usage log, and the bips of a timed call. */
export class CallRecord {
  entry?: Entry;
  speed?: number;
  /** By the clock. */
  timerStartedAt?: number;
  private startedAt = 0;
  private readonly bip: Alarm;

  constructor(private readonly session: Session) {
    this.bip = new Alarm(session.clock, () => this.soundMinute());
  }

  begin(entry: Entry, response: string, speed?: number): void {
    this.end();
    Object.assign(this, { entry, speed });
    this.startedAt = this.timerStartedAt = this.session.clock.now();
    this.log('On ', entry, response);
    if (entry.timed) this.bip.set(MINUTE_MS - WARNING_MS);
  }

  end(): void {
    if (this.entry) this.log('Off', this.entry, formatDuration(this.session.clock.now() - this.startedAt));
    this.entry = this.timerStartedAt = undefined;
    this.bip.cancel();
  }

  private soundMinute(): void {
    const { session } = this;
    const elapsed = session.clock.now() - this.startedAt;
    const minute = Math.round((elapsed + WARNING_MS) / MINUTE_MS);
    if (session.settings.sound) session.seat.bell('beep');
    if (session.settings.sound && minute % 5 === 0) session.clock.after(300, () => session.seat.bell('beep'));
    this.bip.set((minute + 1) * MINUTE_MS - WARNING_MS - elapsed);
  }

  private log(what: string, { name, target }: Entry, detail: string): void {
    const { settings, settingsFile, seat } = this.session;
    if (!settings.usageLog) return;
    const path = resolve(settingsFile.folder, expandHome(settings.usageLog));
    const line = [formatDateTime(new Date()), what, name, target, detail].map(printable).join('\t');
    try {
      attempt(
        `write the usage log ${path}`,
        () => (
          mkdirSync(dirname(path), { recursive: true }),
          appendFileSync(path, `${line}\n`, { mode: 0o600 })
        ),
      );
    } catch (error) {
      seat.record((error as Failure).message, true);
    }
  }
}
