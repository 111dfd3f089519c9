import { expect, test } from 'vitest';
import { sum } from '../../../model/statistics.js';
import { criticalPath, type Leg } from '../../../testbed/report/critical-path.js';
import { CHAIN, faults, run } from '../../support/scenarios.js';

const timeOf = (legs: Leg[], cause?: string) =>
  sum(
    legs
      .flatMap((leg) => leg.parts)
      .map((part) => ((cause ?? part.cause) === part.cause ? part.ms : 0)),
  );

const slowestStarts = async (...overrides: string[]) =>
  (await run(CHAIN, 'sim', ['run.duration=4s', ...overrides])).result.slowestStarts;

test('a miss costs a round trip to the sibling and one to the origin', async () => {
  const start = (await slowestStarts()).find(({ community }) => community === 'c1');
  const legs = criticalPath(start);
  expect(legs.map(({ label }) => label)).toEqual([
    'c1 → a1: want',
    'a1 → a2: want',
    'a2 → a1: decline',
    'a1 → b1: want',
    'b1 → origin: want',
    'origin → b1: frame',
    'b1 → a1: frame',
    'a1 → c1: frame',
  ]);
  expect(timeOf(legs, 'propagation')).toBeCloseTo(2 * (5 + 15 + 10 + 100), 1);
  expect(timeOf(legs, 'transmission')).toBeCloseTo(3 * 2, 0);
  expect(timeOf(legs, 'retry')).toBe(0);
});

test('the wait for a dead node is a retry, and names that node', async () => {
  const [start] = await slowestStarts(faults({ at: '1s', for: '1s', kill: 'b1' }));
  const legs = criticalPath(start);
  expect(timeOf(legs, 'retry')).toBeGreaterThan(start.startupMs / 2);
  expect(legs.map(({ label }) => label).join()).toMatch(/gets no answer from/);
});

test("a viewer's own line is part of the path", async () => {
  const [start] = await slowestStarts('nodes.c*.access={latency: 20ms, bandwidth: 4Mbps}');
  const legs = criticalPath(start);
  expect(legs.at(-1).label).toBe(`${start.community} → (viewer): frame`);
  expect(timeOf(legs.slice(-1), 'propagation')).toBeCloseTo(20, 1);
});

test.each([
  ['loss', { degrade: ['origin', 'b1'], loss: '30%' }],
  ['a narrow link', { degrade: ['origin', 'b1'], bandwidth: '2Mbps' }],
  ['a pause', { pause: 'a1' }],
])('under %s the parts add up to the start-up delay', async (_, fault) => {
  const starts = await slowestStarts(faults({ at: '1s', for: '2s', ...fault }));
  expect(starts).toHaveLength(10);
  for (const start of starts) expect(timeOf(criticalPath(start))).toBeCloseTo(start.startupMs, 1);
});
