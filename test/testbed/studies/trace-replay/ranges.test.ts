import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { warningsOf } from '../../../../testbed/inputs/traces/warnings.js';
import { replayTrace } from '../../../../testbed/studies/trace-replay/replay-trace.js';
import { logLine, rangeLine, scratchFile } from '../../../support/traces.js';

const IP = '192.0.2.1';
const replay = (content: string, plan = {}) =>
  replayTrace({
    trace: scratchFile('t', content),
    reading: {},
    policies: ['lru'],
    capacitiesBytes: [1e9],
    ...plan,
  });

describe('byte ranges', () => {
  test('miss exactly the bytes that no earlier answer had', async () => {
    const range = fc.tuple(
      fc.constantFrom('/a', '/b'),
      fc.nat(40),
      fc.integer({ min: 1, max: 30 }),
    );
    const property = fc.asyncProperty(
      fc.array(range, { minLength: 1, maxLength: 30 }),
      async (ranges) => {
        const seen = new Set();
        const missed = ranges.map(([url, start, length]) => {
          const before = seen.size;
          for (let byte = start; byte < start + length; byte++) seen.add(`${url} ${byte}`);
          return seen.size - before;
        });
        const log = ranges
          .map(([url, start, length]) => rangeLine(0, IP, url, start, length))
          .join('');
        const { caches } = await replay(log, { policies: ['lru', 'belady'] });
        const expected = {
          requests: ranges.length,
          misses: missed.filter(Boolean).length,
          missBytes: seen.size,
        };
        expect(caches).toMatchObject([expected, expected]);
      },
    );
    await fc.assert(property, { numRuns: 10 });
  });

  test('hit in an object that came whole, and are kept in a cache too small for all of it', async () => {
    const log = logLine(0, IP, '/a', 50_000) + rangeLine(1, IP, '/a', 1000, 500).repeat(2);
    expect((await replay(log)).totals).toMatchObject({ misses: 1, missBytes: 50_000 });
    expect((await replay(log, { capacitiesBytes: [2000] })).totals.misses).toBe(1);
    expect(
      (await replay(log, { reading: { range: 'none' }, capacitiesBytes: [2000] })).totals.misses,
    ).toBe(2);
  });

  test.each([
    ['a range', rangeLine(0, IP, '/a', 0, 2)],
    ['a 206 without offsets', logLine(0, IP, '/a', 2, 206)],
    ['a 200 that was cut short', logLine(0, IP, '/a', 2)],
  ])('a probe that is %s does not make a film a hit', async (_, probe) => {
    const log = probe + logLine(1, IP, '/a', 5e7).repeat(3);
    const { caches } = await replay(log, { capacitiesBytes: [1e6, 1e9] });
    expect(caches.map(({ misses }) => misses)).toEqual([4, 2]);
  });

  test('without offsets bring a warning, and a cold play of unequal parts has no hit', async () => {
    const { totals, trace } = await replay(
      [700, 810, 790].map((n) => logLine(0, IP, '/a.ts', n, 206)).join(''),
    );
    expect(totals.misses).toBe(3);
    expect(warningsOf(trace)).toEqual([
      expect.stringMatching(/3 partial answers.*cannot be right/),
    ]);
  });
});

const LOOP = `time,id,size\n${[...'abcabcabca'].map((id, i) => `${i},${id},100\n`).join('')}`;

test.each([{ requests: 2 }, { share: 0.2 }, { ms: 2000 }])(
  'a warm-up of %o is played and not counted',
  async (warmup) => {
    const { caches, warmupRequests } = await replay(LOOP, { warmup, policies: ['lru', 'belady'] });
    const expected = { requests: 8, bytes: 800, misses: 1, missRatio: 0.125 };
    expect([warmupRequests, ...caches]).toMatchObject([2, expected, expected]);
  },
);

test('a warm-up that leaves nothing is refused', async () => {
  await expect(replay(LOOP, { warmup: { requests: 10 } })).rejects.toThrow(/takes all 10 requests/);
});

test('a capacity may be a share of the distinct bytes, of which ranges count once', async () => {
  const { caches, trace } = await replay(LOOP, {
    capacitiesBytes: [200],
    capacityShares: [1, 0.5],
  });
  expect(trace.distinctBytes).toBe(300);
  expect(caches.map((cache) => [cache.capacityBytes, cache.misses])).toEqual([
    [150, 10],
    [200, 10],
    [300, 3],
  ]);
  const log = rangeLine(0, IP, '/a', 0, 100) + rangeLine(0, IP, '/a', 50, 100);
  expect((await replay(log, { capacityShares: [1] })).trace.distinctBytes).toBe(150);
});
