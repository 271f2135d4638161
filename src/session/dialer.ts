import { sleep } from '../base/clock.js';
import { Failure } from '../base/errors.js';
import type { Settings } from '../base/settings.js';
import { type Entry, isPhoneNumber } from '../dial/entry.js';
import { type CallResult, dialCommand, Modem } from '../dial/hayes.js';
import { completeAddress } from '../link/target.js';
import type { DialOptions, DialResult } from '../script/host.js';
import type { Channel } from '../transfer/channel.js';
import { CallRecord } from './call-record.js';
import type { DialProgress } from './seat.js';
import type { Session } from './session.js';

const DTR_DROP_MS = 500;
/** A call that took this long to go through sounds the alarm. */
const LONG_WAIT_MS = 5000;

class Interrupted extends Failure {}

export function usesModem({ target }: Entry): boolean {
  return target === '' || isPhoneNumber(target);
}

/** Calls entries in turn, by modem or over the network, and hangs up. */
export class Dialer {
  readonly call: CallRecord;
  /** What `--link` named. */
  modem?: string;
  /** For entries that do not say otherwise. */
  defaults: Partial<Settings> = {};
  /** Expands {COMMO} variables in a number. */
  expand = (text: string): string => text;
  /** Hears of each entry before it is tried. */
  onTry?: (entry: Entry) => void;
  progress?: DialProgress;
  /** The link on which the init string has been sent. */
  private initialised?: object;
  /** The carrier is a cable's, with no modem to hang up. */
  isDirect = false;
  /** The dialer made a call, and nobody has yet been told of its end. */
  hadCall = false;

  constructor(private readonly session: Session) {
    this.call = new CallRecord(session);
    session.observers.add((event) => event === 'carrier' && !session.carrier.isPresent && this.call.end());
  }

  /** Goes round the queue until one answers. Failures are reported, not thrown. */
  async dial(queue: readonly Entry[], { rounds, interruptions = [] }: DialOptions): Promise<DialResult> {
    const { session } = this;
    const startedAt = session.clock.now();
    let wish: 'skip' | 'stop' | undefined;
    let interrupt = (): void => {};
    const request = (what: typeof wish) => (): void => {
      wish = what;
      interrupt();
    };
    const progress: DialProgress = {
      entry: queue[0],
      attempt: 0,
      stage: '',
      lastResult: '',
      skip: request('skip'),
      stop: request('stop'),
    };
    const onChannel = <T>(work: (modem: Modem, channel: Channel) => Promise<T>): Promise<T> =>
      this.withModem((modem, channel) => {
        interrupt = () => channel.interrupt(new Interrupted());
        return work(modem, channel);
      });
    const stage = (text: string, seconds?: number): void => {
      Object.assign(progress, { stage: text, until: seconds && session.clock.now() + seconds * 1000 });
      session.seat.changed();
    };

    const tryEntry = async (entry: Entry): Promise<CallResult> => {
      interrupt = () => void session.connection.close();
      stage('Connecting');
      if (!(await this.prepare(entry))) return { outcome: 'connected', response: 'CONNECT' };
      return onChannel(async (modem) => {
        stage('Setting up the modem');
        await this.setUp(modem, entry);
        stage('Dialing', session.settings.dialSeconds);
        const command = dialCommand(entry.target, session.settings, this.expand);
        return modem
          .dial(command, (word) => void ((progress.stage = word), session.seat.changed()))
          .catch(async (error: unknown) => {
            if (error instanceof Interrupted) await modem.abortCall();
            throw error;
          });
      });
    };

    const rest = async (): Promise<string | undefined> => {
      const seconds = session.settings.redialSeconds;
      stage('Waiting to try again', seconds);
      if (session.link && usesModem(progress.entry))
        return onChannel((modem) => modem.listenFor(interruptions, seconds * 1000));
      return new Promise((resolve) => {
        const cancel = session.clock.after(seconds * 1000, () => resolve(undefined));
        interrupt = () => (cancel(), resolve(undefined));
      });
    };

    this.progress = progress;
    const hide = session.seat.showDialing(progress);
    let result: DialResult = { outcome: 'nothing', response: '' };
    try {
      for (let n = 0; wish !== 'stop' && n < queue.length * (rounds || Infinity); n++) {
        const entry = queue[n % queue.length];
        try {
          const heard =
            n > 0 && wish !== 'skip'
              ? await rest().catch((error: unknown) =>
                  error instanceof Interrupted ? undefined : Promise.reject(error),
                )
              : undefined;
          if (heard) return { outcome: 'interrupted', response: heard };
          if ((wish as string) === 'stop') break;
          wish = undefined;
          Object.assign(progress, { entry, attempt: n + 1 });
          const attempt = await tryEntry(entry);
          result = attempt;
          if (attempt.outcome === 'connected')
            return await this.answered(entry, attempt, session.clock.now() - startedAt);
        } catch (error) {
          if (!(error instanceof Failure)) throw error;
          result = { outcome: 'failed', response: wish ? 'Skipped' : error.message };
          // A port or modem that is not working will not work for the next entry either.
          if (!wish && usesModem(entry)) break;
        }
        progress.lastResult = `${entry.name}: ${result.response}`;
      }
    } finally {
      this.progress = undefined;
      hide();
    }
    if (wish === 'stop') return { outcome: 'stopped', response: '' };
    if (result.outcome !== 'nothing')
      session.seat.record(
        /\.$/.test(result.response) ? result.response : `${progress.entry.name}: ${result.response}`,
        true,
      );
    return result;
  }

  /** Drops DTR, and if that is not enough, tells the modem. Any link that is not a port is closed. */
  async hangUp(leaveDtrLow = false): Promise<void> {
    const { session } = this;
    const { carrier, link } = session;
    this.hadCall = false;
    const isModem =
      carrier.isPort || (this.call.entry !== undefined && isPhoneNumber(this.call.entry.target));
    if (!link || !isModem) return session.connection.close();
    const wasOnline = carrier.isPresent;
    if (carrier.lines) {
      await link.setModemLine!('dtr', false);
      await sleep(session.clock, DTR_DROP_MS);
      await carrier.refresh();
      if (!leaveDtrLow) await link.setModemLine!('dtr', true);
    }
    try {
      if (carrier.isPresent && !this.isDirect) await this.withModem((modem) => modem.hangUp());
    } finally {
      this.isDirect = false;
      this.call.end();
      if (carrier.isPort) carrier.set(false);
    }
    if (wasOnline) session.seat.record('Hung up.');
  }

  async initModem(): Promise<void> {
    await this.openModem();
    await this.withModem((modem) => modem.command(this.session.settings.modemInit));
    this.initialised = this.session.link;
  }

  private withModem<T>(work: (modem: Modem, channel: Channel) => Promise<T>): Promise<T> {
    const { session } = this;
    const sendBreak = async (): Promise<void> => session.link?.sendBreak?.(session.settings.breakMs);
    return session.withLine((channel) => work(new Modem(channel, session.settings, sendBreak), channel));
  }

  /** The modem is the one that --link named, or the entry's, or the port in use, or the one in the settings. */
  private async openModem(): Promise<void> {
    const { connection, carrier, settings, entry } = this.session;
    const inUse = carrier.isPort ? connection.target : '';
    const target = this.modem || entry?.settings.modem || inUse || settings.modem || settings.ports[0];
    if (!target) throw new Failure('No modem is set; name its port with --link, or in the setting "modem".');
    if (!connection.link || connection.target !== target) await connection.open(target);
  }

  /** Opens what the entry needs. Returns whether there is still a number to dial. */
  private async prepare(entry: Entry): Promise<boolean> {
    const { session } = this;
    this.call.end();
    if (!usesModem(entry)) await session.connection.close();
    await session.adopt(entry, this.defaults);
    this.onTry?.(entry);
    if (usesModem(entry)) await this.openModem();
    else await session.connection.open(completeAddress(entry.target));
    this.isDirect = !isPhoneNumber(entry.target);
    return !this.isDirect;
  }

  private async setUp(modem: Modem, { setup }: Entry): Promise<void> {
    const { link, settings, carrier } = this.session;
    if (carrier.lines?.dtr === false) await link!.setModemLine!('dtr', true);
    if (settings.modemInit && this.initialised !== link) await modem.command(settings.modemInit);
    // An entry's set-up stays in the modem, so the next call begins with the init string again.
    this.initialised = setup ? undefined : link;
    if (setup) await modem.command(/^~*AT/i.test(setup) ? setup : `AT${setup}`);
  }

  private async answered(entry: Entry, { response, speed }: CallResult, tookMs: number): Promise<DialResult> {
    const { session } = this;
    if (speed && session.settings.autoBaud) await session.adjust({ baud: speed });
    session.carrier.set(true);
    this.call.begin(entry, response, speed);
    this.hadCall = true;
    if (isPhoneNumber(entry.target)) session.seat.record(`${entry.name}: ${response}`);
    return { ...macrosOf(entry), outcome: 'connected', response, waited: tookMs > LONG_WAIT_MS };
  }
}

export function macrosOf({ macro, login, label }: Entry): Partial<DialResult> {
  return login ? { macro: login, dialect: 'winqvt' } : { macro, label };
}
