import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Loads a CommonJS package at the moment it is needed, which keeps start-up short. */
export const loadPackage = createRequire(import.meta.url);

/** A file that ships with the program. */
export function shippedPath(...parts: string[]): string {
  return join(fileURLToPath(new URL('../..', import.meta.url)), ...parts);
}

export function programVersion(): string {
  return (loadPackage(shippedPath('package.json')) as { version: string }).version;
}
