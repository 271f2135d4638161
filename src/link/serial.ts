import { autoDetect } from '@serialport/bindings-cpp';
import { execFile } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { atMost, sleep, systemClock } from '../base/clock.js';
import { Failure, reasonOf } from '../base/errors.js';
import { describeLineSettings } from '../base/line-settings.js';
import type { LineSettings } from '../base/line-settings.js';

import type { Link, LinkEvents, ModemLines, PortSettings } from './link.js';
import { flockHolder, lockPort } from './port-lock.js';
import { portIo } from './serial-io.js';
import type { Port, PortIo } from './serial-io.js';

const PERMISSION_TRIES = 10;
const PERMISSION_RETRY_MS = 100;

export interface Binding {
  open(options: object): Promise<Port>;
  list(): Promise<{ path: string; manufacturer?: string; serialNumber?: string }[]>;
}

export function systemBinding(): Binding {
  // serialport's main file also loads its streams and a dozen parsers, which takes twice as long.
  return autoDetect() as unknown as Binding;
}

/** Drivers refuse mark and space parity; with seven data bits it is an eighth bit that never changes. */
function softParity({ parity }: LineSettings): 'mark' | 'space' | undefined {
  return parity === 'mark' || parity === 'space' ? parity : undefined;
}

function portOptions(path: string, line: LineSettings): object {
  const soft = softParity(line);
  if (soft && line.dataBits === 8) throw new Failure(`Cannot use ${soft} parity with 8 data bits; choose 7.`);
  return {
    path,
    baudRate: line.baud,
    dataBits: line.dataBits + (soft ? 1 : 0),
    parity: soft ? 'none' : line.parity,
    stopBits: line.stopBits,
    rtscts: line.flow === 'rtscts',
    xon: line.flow === 'xonxoff',
    xoff: line.flow === 'xonxoff',
    hupcl: false,
  };
}

function groupOf(path: string): string | undefined {
  try {
    const { gid } = statSync(path);
    const groups = readFileSync('/etc/group', 'utf8').split('\n');
    return groups
      .map((entry) => entry.split(':'))
      .find((fields) => gid > 0 && fields[2] === String(gid))?.[0];
  } catch {
    return undefined;
  }
}

/** serialport gives no error codes, only sentences. */
function explain(path: string, line: LineSettings, error: unknown): Failure {
  if (error instanceof Failure) return error;
  const message = reasonOf(error);
  let why = message
    .replace(/^Error:? /, '')
    .replace(/,? cannot open.*/i, '')
    .toLowerCase();
  if (/no such file|not found|does not exist/i.test(message))
    why = 'there is no such device; check that it is plugged in';
  else if (/lock|busy/i.test(message)) why = `${flockHolder(path)} is using it`;
  else if (/baud/i.test(message)) why = `the driver refused ${describeLineSettings(line)}`;
  else if (/denied/i.test(message)) {
    const group = groupOf(path);
    why = `permission denied${group ? `; join the ${group} group and log in again` : ''}`;
  }
  return new Failure(`Cannot open ${path}: ${why}.`);
}

class SerialLink implements Link {
  readonly reliable = false;
  private io: PortIo;
  /** `set` raises whatever it is not told about, so both lines are always given. */
  private readonly lines = { dtr: true, rts: true };
  private closing?: Promise<void>;

  constructor(
    readonly device: string,
    public line: LineSettings,
    private port: Port,
    private readonly binding: Binding,
    private readonly events: LinkEvents,
    private unlock: () => void,
  ) {
    this.io = this.startIo();
  }

  private startIo(): PortIo {
    return portIo(this.port, {
      data: (bytes) => {
        const mask = (1 << this.line.dataBits) - 1;
        if (softParity(this.line)) for (let i = 0; i < bytes.length; i++) bytes[i] &= mask;
        this.events.data(bytes);
      },
      lost: () => this.lost(`${this.device} was disconnected.`),
    });
  }

  private lost(reason: string): void {
    if (this.closing) return;
    void this.close();
    this.events.closed(reason);
  }

  /** Settings and modem lines belong to the device, and last as long as any handle on it does. */
  private openSecondHandle(line: LineSettings): Promise<Port> {
    return this.binding.open({ ...portOptions(this.device, line), lock: false });
  }

  async lend(work: () => Promise<void>): Promise<void> {
    const keeper = await this.openSecondHandle(this.line).catch(() => undefined);
    this.io.stop();
    await this.port.close();
    this.unlock();
    try {
      await work();
    } finally {
      try {
        this.unlock = lockPort(this.device);
        this.port = await this.binding.open(portOptions(this.device, this.line));
        this.io = this.startIo();
      } catch (error) {
        this.lost(explain(this.device, this.line, error).message);
      }
      await keeper?.close();
    }
  }

  get backlog(): number {
    return this.io.output.backlog;
  }

  write(bytes: Uint8Array): void {
    if (this.closing) return;
    const soft = softParity(this.line);
    const top = 1 << this.line.dataBits;
    this.io.output.write(
      soft ? bytes.map((byte) => (byte & (top - 1)) | (soft === 'mark' ? top : 0)) : bytes,
    );
  }

  drained(): Promise<void> {
    return this.io.output.drained();
  }

  discardOutput(): void {
    this.io.output.discard();
  }

  pause(): void {
    this.io.setReading(false);
  }

  resume(): void {
    this.io.setReading(true);
  }

  async configure(line: LineSettings): Promise<void> {
    try {
      const onlySpeed =
        describeLineSettings({ ...line, baud: 0 }) === describeLineSettings({ ...this.line, baud: 0 });
      if (onlySpeed) await this.port.update({ baudRate: line.baud });
      else await (await this.openSecondHandle(line)).close();
    } catch (error) {
      throw error instanceof Failure
        ? error
        : new Failure(`${this.device} refused ${describeLineSettings(line)}.`);
    }
    this.line = line;
  }

  async sendBreak(ms: number): Promise<void> {
    await this.setLines('send a break', true);
    await sleep(systemClock, ms);
    await this.setLines('end the break');
  }

  async setModemLine(name: 'dtr' | 'rts', on: boolean): Promise<void> {
    this.lines[name] = on;
    await this.setLines(`change ${name.toUpperCase()}`);
  }

  /** Sets the lines as the settings ask. With both left alone, nothing changes now or on closing. */
  async prepare({ dtr, rts }: PortSettings): Promise<void> {
    if (!(await this.modemLines())) return;
    Object.assign(this.lines, { dtr: dtr !== 'off', rts: rts !== 'off' });
    if (dtr !== 'leave' || rts !== 'leave') await this.setLines('set DTR and RTS');
    // serialport can turn hang-up-on-close on, but not off.
    if (this.port.fd === undefined || process.platform === 'win32') return;
    const args = [
      process.platform === 'linux' ? '-F' : '-f',
      this.device,
      dtr === 'leave' ? '-hupcl' : 'hupcl',
    ];
    execFile('stty', args, () => {});
  }

  modemLines(): Promise<ModemLines | undefined> {
    return this.port.get().then(
      ({ cts, dsr, dcd }) => ({ ...this.lines, cts, dsr, dcd }),
      () => undefined,
    );
  }

  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  private async shutDown(): Promise<void> {
    this.unlock();
    const stuck = this.backlog > 0;
    this.io.stop();
    this.io.output.discard();
    // The system would wait half a minute for output that flow control is holding.
    if (stuck) await this.port.flush().catch(() => {});
    await atMost(
      systemClock,
      500,
      this.port.close().catch(() => {}),
    );
  }

  private async setLines(purpose: string, brk = false): Promise<void> {
    await this.port.set({ ...this.lines, brk }).catch(() => {
      throw new Failure(`Cannot ${purpose}: ${this.device} has no modem lines.`);
    });
  }
}

/** udev gives a new device its permissions a moment after it appears. */
async function openPatiently(binding: Binding, options: object): Promise<Port> {
  for (let tries = 1; ; tries++) {
    try {
      return await binding.open(options);
    } catch (error) {
      if (tries === PERMISSION_TRIES || !/denied/i.test(reasonOf(error))) throw error;
      await sleep(systemClock, PERMISSION_RETRY_MS);
    }
  }
}

export async function openSerial(
  path: string,
  settings: PortSettings,
  events: LinkEvents,
  binding = systemBinding(),
): Promise<Link> {
  let unlock: (() => void) | undefined;
  let link: SerialLink | undefined;
  try {
    // serialport would open an ordinary file, and typing would then overwrite it.
    if (statSync(path, { throwIfNoEntry: false })?.isCharacterDevice() === false) {
      throw new Failure(`Cannot open ${path}: it is not a serial device.`);
    }
    unlock = lockPort(path);
    link = new SerialLink(
      path,
      settings,
      await openPatiently(binding, portOptions(path, settings)),
      binding,
      events,
      unlock,
    );
    await link.prepare(settings);
    return link;
  } catch (error) {
    await link?.close();
    unlock?.();
    throw explain(path, settings, error);
  }
}
