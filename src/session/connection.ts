import { existsSync } from 'node:fs';
import { sleep } from '../base/clock.js';
import { Failure } from '../base/errors.js';
import type { Emulation } from '../base/settings.js';
import { passwordOf } from '../dial/password.js';
import type { Link, LinkEvents, LinkOptions } from '../link/link.js';
import { openLink } from '../link/open.js';
import type { PortInfo } from '../link/ports.js';
import {
  adapterAt,
  awaitPort,
  isPseudoTerminal,
  POLL_MS,
  watchLinkToPseudoTerminal,
} from '../link/replug.js';
import { parseTarget, type Target } from '../link/target.js';
import type { Session } from './session.js';

/** What hosts call each emulation. */
const TERMINAL_TYPES: Record<Emulation, string> = {
  vt220: 'vt220',
  vt102: 'vt102',
  vt52: 'vt52',
  bbs: 'ansi',
  avatar: 'ansi',
  rbcomm: 'rbcomm',
  rbcomm321: 'vt102',
  tty: 'dumb',
};
const REOPEN_MS = 500;

export type Opener = (options: LinkOptions, events: LinkEvents) => Promise<Link>;

/** The life of a session's link: opening, closing, and following a port that is unplugged and comes back. */
export class Connection {
  link?: Link;
  /** What we are connected to, or last were. */
  target = '';
  terminalType = '';
  state: 'closed' | 'opening' | 'waiting' | 'open' = 'closed';
  /** By the clock. */
  openedAt = 0;
  /** A port that is not there yet is waited for. */
  waitsForPort = false;
  /** A port that goes is waited for too, if the settings agree. */
  followsPort = true;
  private attempt = new AbortController();
  private adapter?: Promise<PortInfo | undefined>;
  private isSameLink?: () => boolean;

  constructor(private readonly session: Session) {}

  /** Opens a target, leaving any other first. Rejects with a Failure that says why not. */
  async open(target: string, opener?: Opener): Promise<void> {
    const { clock, settings } = this.session;
    const parsed = opener ? undefined : parseTarget(target, settings.ports);
    if (this.state !== 'closed') await this.close();
    this.target = target;
    const { signal } = (this.attempt = new AbortController());
    // Local programs and SSH hosts know xterm, and give it colour; what answers a telnet call may be older than that.
    const isXterm = (parsed?.kind === 'exec' || parsed?.kind === 'ssh') && settings.emulation === 'vt220';
    this.terminalType = settings.term || (isXterm ? 'xterm-256color' : TERMINAL_TYPES[settings.emulation]);
    try {
      if (parsed?.kind === 'serial' && this.waitsForPort && !existsSync(parsed.path)) {
        this.enter('waiting');
        this.session.seat.record(`Waiting for ${parsed.path}.`);
        await awaitPort(parsed.path, undefined, clock, signal);
      }
      if (!signal.aborted) this.enter('opening');
      if (!signal.aborted) await this.attach(parsed, opener, signal);
    } catch (error) {
      if (!signal.aborted) {
        this.enter('closed');
        throw error;
      }
    }
    if (signal.aborted) throw new Failure(`You stopped the call to ${target}.`);
  }

  /** Output that is still queued is dropped. */
  async close(): Promise<void> {
    const { link } = this;
    this.attempt.abort();
    if (!link) return this.enter('closed');
    this.session.router.flush();
    this.session.router.close('The connection was closed.');
    this.detach();
    await link.close();
  }

  private enter(state: Connection['state']): void {
    this.state = state;
    this.session.seat.changed();
  }

  private async attach(
    target: Target | undefined,
    opener: Opener | undefined,
    signal: AbortSignal,
  ): Promise<void> {
    const { session } = this;
    const { router, traffic, display } = session;
    const { columns, rows } = session.terminal.screen;
    const options: LinkOptions = {
      settings: session.settings,
      terminal: { type: this.terminalType, columns, rows },
      signal,
      user: {
        ask: (question) => session.seat.ask(question),
        choose: (menu) => session.seat.choose(menu),
        password: async () => (session.entry ? passwordOf(session.entry) : ''),
      },
    };
    const events: LinkEvents = {
      data(bytes) {
        traffic.add('RX', bytes);
        router.receive(bytes);
        if (display.showsHex) session.seat.changed();
      },
      closed: (reason) => router.end(reason, () => void (signal.aborted || this.lost(reason, target))),
    };
    // The first bytes may ask for a report or start a download, which need the link to be in place.
    const release = router.hold();
    try {
      const link = await (opener ? opener(options, events) : openLink(target!, options, events));
      if (signal.aborted) return await link.close();
      this.link = link;
      this.openedAt = session.clock.now();
      this.adapter = target?.kind === 'serial' ? adapterAt(target.path) : undefined;
      this.isSameLink = target?.kind === 'serial' ? watchLinkToPseudoTerminal(target.path) : undefined;
      this.enter('open');
      session.carrier.follow(link);
      session.reportSize();
      await session.carrier.refresh();
    } finally {
      session.clock.after(0, release);
    }
  }

  private detach(): void {
    this.link = undefined;
    this.enter('closed');
    this.session.display.screens.resetModes();
    this.session.carrier.follow(undefined);
  }

  private lost(reason: string, target: Target | undefined): void {
    const { session } = this;
    const follows =
      target?.kind === 'serial' &&
      this.followsPort &&
      session.settings.reconnect &&
      !isPseudoTerminal(target.path);
    this.detach();
    session.seat.record(follows ? `${reason} Waiting for it to come back.` : reason);
    if (follows) void this.follow(target.path, this.attempt.signal);
    else session.announce('closed');
  }

  private async follow(path: string, signal: AbortSignal): Promise<void> {
    const { session } = this;
    this.enter('waiting');
    const adapter = await this.adapter;
    while (this.isSameLink?.() && !signal.aborted) await sleep(session.clock, POLL_MS);
    for (let complaint = ''; !signal.aborted; await sleep(session.clock, REOPEN_MS)) {
      const found = await awaitPort(path, adapter, session.clock, signal);
      try {
        if (found) await this.attach({ kind: 'serial', path: found }, undefined, signal);
        if (!found || signal.aborted) return;
        if (found !== path) this.target = found;
        return session.seat.record(`${found} is back.`);
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        if (error.message !== complaint && existsSync(found!))
          session.seat.record((complaint = error.message), true);
      }
    }
  }
}
