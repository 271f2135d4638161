import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { takeLock } from '../../src/base/lock-file.js';
import { scratch } from '../support/files.js';
import { start, until } from '../support/program.js';

test('the lock of a process that was killed and not yet collected is cleared', async () => {
  const box = scratch();
  const parent = start(box, ['sh', '-c', 'sleep 60 & echo $!; exec sleep 60']);
  await until(() => parent.stdout && readFileSync(`/proc/${parent.child.pid}/comm`, 'utf8') === 'sleep\n');
  const [pid, path] = [Number(parent.stdout), box.write('lock', parent.stdout)];
  expect(takeLock(path)).toBe(pid);
  process.kill(pid, 'SIGKILL');
  await until(() => readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z '));
  const release = takeLock(path);
  expect(Number(box.text('lock'))).toBe(process.pid);
  release();
});
