import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/announce-skips.ts'],
    chaiConfig: { truncateThreshold: 1500 },
    testTimeout: 40_000,
    // Most tests wait on other processes, so more workers than cores pays.
    maxWorkers: 3,
  },
});
