import { expect, test } from 'vitest';
import { sum } from '../../../model/statistics.js';
import { criticalPath, viewersParts, type Leg } from '../../../testbed/report/critical-path.js';
import { fixture, CHAIN, faults, run } from '../../support/scenarios.js';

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
    'c1 → a1: request',
    'a1 → a2: request',
    'a2 → a1: status 504',
    'a1 → b1: request',
    'b1 → origin: request',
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

test("a viewer's last mile is part of the path", async () => {
  const [start] = await slowestStarts('nodes.c*.access={latency: 20ms, bandwidth: 4Mbps}');
  const legs = criticalPath(start);
  expect(legs[0].label).toBe(`(viewer) → ${start.community}: request`);
  expect(timeOf(legs.slice(-1), 'propagation')).toBeCloseTo(5 + 20, 1);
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

test('over TCP a start splits into handshake, slow start and waiting upstream', async () => {
  const { result } = await run(fixture('nginx-chain.yaml'), 'sim');
  const [start] = result.slowestStarts;
  const legs = criticalPath(start);
  expect(timeOf(legs)).toBeCloseTo(start.startupMs, 1);
  expect(timeOf(legs, 'handshake')).toBeCloseTo(30 + 30 + 160, 0);
  // A megabyte takes seven flights, and so six round trips to the origin between them.
  expect(timeOf(legs, 'slow start') / 160).toBeCloseTo(6, 0);
  expect(timeOf(legs, 'queueing')).toBeLessThan(0.05 * start.startupMs);
  const own = [{ ...legs[0], parts: viewersParts(legs) }];
  expect(timeOf(own, 'handshake')).toBeCloseTo(30, 0);
  expect(timeOf(own, 'upstream')).toBeGreaterThan(0.9 * start.startupMs);
});
