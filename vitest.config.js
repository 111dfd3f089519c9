import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'virtual',
          include: ['test/**/*.test.ts'],
          exclude: ['test/**/*.{live,full}.test.ts'],
          tags: [{ name: 'slow', description: 'Takes seconds, so `npm test` leaves it out.' }],
          testTimeout: 120_000,
          hookTimeout: 120_000,
          isolate: false,
          maxWorkers: '100%',
          sequence: { groupOrder: 0 },
        },
      },
      {
        // These start processes and mostly wait, so they run after the tests that fill the cores.
        test: {
          name: 'live',
          include: ['test/**/*.live.test.ts'],
          testTimeout: 180_000,
          hookTimeout: 180_000,
          maxWorkers: 2,
          sequence: { groupOrder: 1 },
        },
      },
      {
        // Browsers, containers and long runs, which only `npm run test:full` waits for.
        test: {
          name: 'full',
          include: ['test/**/*.full.test.ts'],
          testTimeout: 300_000,
          hookTimeout: 300_000,
          maxWorkers: 2,
          sequence: { groupOrder: 2 },
        },
      },
    ],
  },
});
