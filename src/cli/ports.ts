import { printable } from '../base/format.js';
import { listPorts } from '../link/ports.js';

export async function ports({ json }: { json?: boolean }): Promise<number> {
  const found = await listPorts();
  const rows = [
    ['Device', 'Description', 'Serial number', 'Stable path'],
    ...found.map((port) =>
      [port.path, port.description, port.serialNumber ?? '-', port.stablePath ?? '-'].map(printable),
    ),
  ];
  const aligned = rows.map((row) =>
    row
      .map((text, n) => text.padEnd(Math.max(...rows.map((other) => other[n].length))))
      .join('  ')
      .trimEnd(),
  );
  if (json) console.log(JSON.stringify(found, undefined, 2));
  else if (found.length > 0) console.log(aligned.join('\n'));
  else console.error('No serial ports were found.');
  return 0;
}
