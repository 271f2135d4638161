import { createRequire } from 'node:module';

/** Loads a CommonJS package at the moment it is needed, which keeps start-up short. */
export const loadPackage = createRequire(import.meta.url);

export function programVersion(): string {
  return (loadPackage('../../package.json') as { version: string }).version;
}
