import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';

export interface PortInfo {
  path: string;
  description: string;
}

function attribute(folder: string, name: string): string | undefined {
  try {
    return readFileSync(join(folder, name), 'utf8').trim();
  } catch {
    return undefined;
  }
}

/** A USB adapter's maker and name are a few folders above its port. */
function describe(device: string): string {
  for (let folder = device, up = 0; up < 4; folder = dirname(folder), up++) {
    const product = attribute(folder, 'product');
    if (product) return [attribute(folder, 'manufacturer'), product].filter(Boolean).join(' ');
  }
  return 'Serial port';
}

/** Linux's ports, from sysfs: serialport's own list needs udev, which containers and small systems lack. */
export function portsInSysfs(root: string): PortInfo[] {
  const real = readdirSync(root).filter((name) => {
    // The kernel makes ttyS0 to ttyS31 whether or not there is a chip; those without have type 0.
    return existsSync(join(root, name, 'device')) && attribute(join(root, name), 'type') !== '0';
  });
  const builtIn = (name: string): number => Number(name.startsWith('ttyS'));
  return real
    .sort((a, b) => builtIn(a) - builtIn(b) || a.length - b.length || (a < b ? -1 : 1))
    .map((name) => ({
      path: `/dev/${name}`,
      description: describe(realpathSync(join(root, name, 'device'))),
    }));
}

/** The serial ports there are, plug-in adapters first. Empty if the system will not say. */
export async function listPorts(): Promise<PortInfo[]> {
  try {
    if (process.platform === 'linux')
      return portsInSysfs('/sys/class/tty').filter(({ path }) => existsSync(path));
    const found = await (await import('./serial.js')).systemBinding().list();
    return found.map(({ path, manufacturer }) => ({ path, description: manufacturer ?? 'Serial port' }));
  } catch {
    return [];
  }
}
