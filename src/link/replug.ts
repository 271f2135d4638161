import { existsSync, lstatSync, realpathSync } from 'node:fs';
import { type Clock, sleep } from '../base/clock.js';
import { listPorts, type PortInfo } from './ports.js';

/** Boards print their first words soon after their port appears. */
export const POLL_MS = 200;

type PortLister = () => Promise<PortInfo[]>;

/** Once a pseudo-terminal has gone, its number goes to the next one made: somebody's shell, as likely as not. */
export function isPseudoTerminal(device: string): boolean {
  return /^\/dev\/(pts\/|ttys)\d+$/.test(device);
}

/** For a link to a pseudo-terminal, a test of whether it is still the very link that it is now. */
export function watchLinkToPseudoTerminal(path: string): (() => boolean) | undefined {
  if (!existsSync(path) || !isPseudoTerminal(realpathSync(path))) return undefined;
  const madeAt = (): bigint | undefined => lstatSync(path, { bigint: true, throwIfNoEntry: false })?.ctimeNs;
  const first = madeAt();
  return () => madeAt() === first;
}

/** The adapter that a path leads to, if it has a serial number to be known by. */
export async function adapterAt(path: string, list: PortLister = listPorts): Promise<PortInfo | undefined> {
  const real = existsSync(path) ? realpathSync(path) : path;
  if (isPseudoTerminal(real)) return undefined;
  return (await list()).find((port) => port.path === real && port.serialNumber);
}

/** Waits for a port and returns its path: a known adapter's under whatever name, and never another's. */
export async function awaitPort(
  path: string,
  adapter: PortInfo | undefined,
  clock: Clock,
  signal: AbortSignal,
  list: PortLister = listPorts,
): Promise<string | undefined> {
  while (!signal.aborted) {
    if (!adapter && existsSync(path)) return path;
    const twins = (adapter ? await list() : []).filter(
      (port) =>
        port.serialNumber === adapter!.serialNumber && port.interfaceNumber === adapter!.interfaceNumber,
    );
    // Cheap adapters share a serial number; among several, only the old name is safe.
    const found = twins.length > 1 ? twins.find((port) => port.path === adapter!.path) : twins[0];
    if (found) return existsSync(path) && realpathSync(path) === found.path ? path : found.path;
    await sleep(clock, POLL_MS);
  }
  return undefined;
}
