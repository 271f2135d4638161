import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';

export interface PortInfo {
  path: string;
  description: string;
  serialNumber?: string;
  /** Which of an adapter's ports it is. */
  interfaceNumber?: string;
  /** A name that stays the same whenever and wherever it is plugged in. */
  stablePath?: string;
}

function attribute(folder: string, name: string): string | undefined {
  try {
    return readFileSync(join(folder, name), 'utf8').trim();
  } catch {
    return undefined;
  }
}

/** A USB adapter's maker, name and number are a few folders above its port. */
function describe(device: string): Omit<PortInfo, 'path'> {
  let interfaceNumber: string | undefined;
  for (let folder = device, up = 0; up < 4; folder = dirname(folder), up++) {
    interfaceNumber ??= attribute(folder, 'bInterfaceNumber');
    const product = attribute(folder, 'product');
    if (!product) continue;
    const description = [attribute(folder, 'manufacturer'), product].filter(Boolean).join(' ');
    return { description, serialNumber: attribute(folder, 'serial'), interfaceNumber };
  }
  return { description: 'Serial port' };
}

function stablePathOf(path: string, devices: string): string | undefined {
  return ['by-id', 'by-path']
    .map((kind) => join(devices, 'serial', kind))
    .flatMap((folder) => (existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : []))
    .find((link) => existsSync(link) && realpathSync(link) === path);
}

/** Linux's ports, from sysfs: serialport's own list needs udev, which containers and small systems lack. */
export function portsInSysfs(root: string, devices: string): PortInfo[] {
  // The kernel makes ttyS0 to ttyS31 whether or not there is a chip; those without have type 0.
  const isReal = (name: string): boolean =>
    existsSync(join(devices, name)) &&
    existsSync(join(root, name, 'device')) &&
    attribute(join(root, name), 'type') !== '0';
  const builtIn = (name: string): number => Number(name.startsWith('ttyS'));
  return readdirSync(root)
    .filter((name) => !/^tty\d*$/.test(name) && isReal(name))
    .sort((a, b) => builtIn(a) - builtIn(b) || a.length - b.length || (a < b ? -1 : 1))
    .map((name) => ({
      path: join(devices, name),
      ...describe(realpathSync(join(root, name, 'device'))),
      stablePath: stablePathOf(join(devices, name), devices),
    }));
}

/** The serial ports there are, plug-in adapters first. Empty if the system will not say. */
export async function listPorts(): Promise<PortInfo[]> {
  try {
    if (process.platform === 'linux') return portsInSysfs('/sys/class/tty', '/dev');
    const found = await (await import('./serial.js')).systemBinding().list();
    return found.map(({ path, manufacturer, serialNumber }) => ({
      path,
      description: manufacturer ?? 'Serial port',
      serialNumber,
    }));
  } catch {
    return [];
  }
}
