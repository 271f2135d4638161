import { atMost, sleep, systemClock } from '../base/clock.js';
import { Failure } from '../base/errors.js';
import { FLOW_CONTROLS, type LineSettings } from '../base/line-settings.js';
import type { Link, LinkEvents, LinkOptions, ModemLines } from './link.js';
import type { Address } from './tcp.js';
import { connectTelnet } from './telnet.js';

const COM_PORT = 44;
const [SPEED, DATA_BITS, PARITY, STOP_BITS, CONTROL, MODEM_STATE, MODEM_STATE_MASK] = [1, 2, 3, 4, 5, 7, 11];
/** The server's answer has the request's number plus this. */
const ANSWER = 100;
const PARITY_CODES = { none: 1, odd: 2, even: 3, mark: 4, space: 5 };
const FLOW_CODES = [1, 3, 2];
/** The CONTROL value that turns each on; the next turns it off. */
const ON = { break: 5, dtr: 8, rts: 11 };
const PATIENCE_MS = 5000;

/** A serial port on another machine (RFC 2217). */
export async function openRemotePort(
  address: Address,
  options: LinkOptions,
  events: LinkEvents,
): Promise<Link> {
  const lines: ModemLines = { dtr: true, rts: true, cts: false, dsr: false, dcd: false };
  let reportsLines = false;
  let line: LineSettings = options.settings;
  let onAgreement: (agreed: boolean) => void;
  let onSpeed: ((baud: number) => void) | undefined;
  const agreement = new Promise<boolean>((resolve) => (onAgreement = resolve));

  const { link, codec } = await connectTelnet(address, options, events, {
    option: COM_PORT,
    answered: (agreed) => onAgreement(agreed),
    heard([command, ...value]) {
      if (command === ANSWER + SPEED && value.length === 4) onSpeed?.(Buffer.from(value).readUInt32BE());
      if (command !== ANSWER + MODEM_STATE) return;
      Object.assign(lines, {
        cts: (value[0] & 0x10) > 0,
        dsr: (value[0] & 0x20) > 0,
        dcd: (value[0] & 0x80) > 0,
      });
      reportsLines = true;
    },
  });
  const request = (...bytes: number[]): void => codec.subnegotiate(COM_PORT, bytes);
  const control = (what: keyof typeof ON, on: boolean): void => request(CONTROL, ON[what] + Number(!on));

  const configure = async (wanted: LineSettings): Promise<void> => {
    const speed = Buffer.alloc(4);
    speed.writeUInt32BE(wanted.baud);
    request(DATA_BITS, wanted.dataBits);
    request(PARITY, PARITY_CODES[wanted.parity]);
    request(STOP_BITS, wanted.stopBits);
    request(CONTROL, FLOW_CODES[FLOW_CONTROLS.indexOf(wanted.flow)]);
    request(SPEED, ...speed);
    const baud = await atMost(
      systemClock,
      PATIENCE_MS,
      new Promise<number>((resolve) => (onSpeed = resolve)),
    );
    if (baud !== wanted.baud)
      throw new Failure(`The port on ${address.host} did not take the speed ${wanted.baud}.`);
    line = wanted;
  };
  const setModemLine = (name: 'dtr' | 'rts', on: boolean): Promise<void> =>
    Promise.resolve(control(name, (lines[name] = on)));

  try {
    if (!(await atMost(systemClock, PATIENCE_MS, agreement))) {
      throw new Failure(
        `${address.host} port ${address.port} does not offer RFC 2217; try telnet:// or tcp://.`,
      );
    }
    request(MODEM_STATE_MASK, 0xff);
    await configure(line);
    for (const name of ['dtr', 'rts'] as const)
      if (options.settings[name] !== 'leave') await setModemLine(name, options.settings[name] === 'on');
  } catch (error) {
    await link.close();
    throw error;
  }

  const port: Partial<Link> = {
    // The cable at the far end can drop bytes, and what echoes is the device on it.
    reliable: false,
    wantsLocalEcho: false,
    get line() {
      return line;
    },
    configure,
    setModemLine,
    modemLines: () => Promise.resolve(reportsLines ? { ...lines } : undefined),
    async sendBreak(ms) {
      control('break', true);
      await sleep(systemClock, ms);
      control('break', false);
    },
  };
  return Object.defineProperties(link, Object.getOwnPropertyDescriptors(port));
}
