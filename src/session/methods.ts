// The ways to transfer files: built-in protocols and external drivers.
import { isInstalled } from '../base/paths.js';
import type { Driver, Settings } from '../base/settings.js';
import type { TransferOverride } from '../script/program.js';
import { PRESET_DRIVERS } from '../transfer/external.js';
import type { Direction } from '../transfer/job.js';
import { type Protocol, protocolNamed, PROTOCOLS } from '../transfer/protocols.js';
import { unpublished } from '../transfer/unpublished.js';

export type Method = Protocol | Driver;

export function isDriver(method: Method): method is Driver {
  return 'io' in method;
}

export function titleOf(method: Method): string {
  return isDriver(method) ? method.name : method.title;
}

/** What the menu offers. A driver in the settings replaces whatever had its letter, and a macro file's replaces that. */
export function methodsFor(
  { drivers }: Settings,
  direction: Direction,
  overrides: readonly TransferOverride[] = [],
): Method[] {
  const presets = PRESET_DRIVERS.filter((driver) => isInstalled(driver[direction].split(' ')[0]));
  const own = overrides
    .filter((override) => override.direction === direction)
    .map(({ letter, command, asks }): Driver => {
      const receive = asks ? command : command.replace(/\s*%F/g, '');
      return { letter, name: command.split(' ')[0], send: command, receive, autoStart: '', io: 'pipe' };
    });
  const all = [...PROTOCOLS, ...presets, ...drivers.filter((driver) => driver[direction]), ...own];
  return [...new Map(all.map((method) => [method.letter.toUpperCase(), method])).values()];
}

export function driverNamed({ drivers }: Settings, name: string, direction: Direction): Driver | undefined {
  return drivers.find((driver) => driver[direction] && driver.name.toLowerCase() === name.toLowerCase());
}

/** By menu letter, or by the name of a driver or protocol. */
export function methodNamed(
  name: string,
  settings: Settings,
  direction: Direction,
  overrides?: readonly TransferOverride[],
): Method {
  const lettered =
    name.length === 1 &&
    methodsFor(settings, direction, overrides).find(
      ({ letter }) => letter.toUpperCase() === name.toUpperCase(),
    );
  const driver = lettered || driverNamed(settings, /^p$/i.test(name) ? 'Puma' : name, direction);
  if (!driver && /^(p|puma|mpt)$/i.test(name)) throw unpublished('Puma');
  return driver ?? protocolNamed(name);
}

/** Whether the receiver must supply the file's name. */
export function needsName(method: Method): boolean {
  return isDriver(method) ? method.receive.includes('%F') : !method.batch && !method.namesFile;
}

export function takesSeveralFiles(method: Method): boolean {
  return isDriver(method) || method.batch || method.leavesScreen === true;
}
