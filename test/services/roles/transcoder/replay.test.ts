import { describe, expect, test } from 'vitest';
import { sum } from '../../../../model/statistics.js';
import { run } from '../../../support/scenarios.js';

/** In percent, as means over the seeds. */
async function figuresOf(policy: string, overrides: string[] = [], seeds = [1, 2, 3, 4, 5]) {
  const totals = [];
  for (const seed of seeds) {
    const set = [`seed=${seed}`, `nodes.t1.policy=${policy}`, ...overrides];
    totals.push((await run('hung-transcoding', 'replay', set)).result.totals);
  }
  const mean = (figure) => (100 * sum(totals.map((total) => total[figure]))) / seeds.length;
  return { hits: mean('exactHitRatio'), saving: mean('delaySavingRatio') };
}

describe("the paper's setting (section 4.1)", () => {
  // The reference is an independent implementation. Delay saving is compared where skew is least,
  // since elsewhere it turns on the sizes that the few most popular objects happen to draw.
  test.each([
    ['mpr', 9.1, 33.3],
    ['ae', 5.7, 34.1],
    ['lru', 8.6, 18.8],
    ['knapsack-delay', 6.7, 34.6],
  ])(
    '%s is within 3 points of the reference at θ = 0.6',
    { tags: 'slow' },
    async (policy, hits, saving) => {
      const measured = await figuresOf(policy, ['nodes.c1.zipf=0.6']);
      expect(Math.abs(measured.hits - hits)).toBeLessThan(3);
      expect(Math.abs(measured.saving - saving)).toBeLessThan(3);
    },
  );

  test(
    'at θ = 1 MPR beats AE on exact hits only, and loses to LRU and the knapsack',
    { tags: 'slow' },
    async () => {
      const atOneSeed = (policy) => figuresOf(policy, [], [1]);
      const [mpr, ae, lru] = [
        await atOneSeed('mpr'),
        await atOneSeed('ae'),
        await atOneSeed('lru'),
      ];
      expect(mpr.hits).toBeGreaterThan(ae.hits);
      expect(mpr.saving).toBeLessThan(ae.saving);
      expect(lru.hits).toBeGreaterThan(mpr.hits);
      expect((await atOneSeed('knapsack-hits')).hits).toBeGreaterThan(50);
    },
  );
});

test.each([
  ['steady', []],
  ['drifting', ['nodes.c1.drift={every: 200, distance: 20}']],
])('estimated rates come close to known ones when tastes are %s', async (_name, drift) => {
  const known = await figuresOf('ae', drift, [1]);
  const estimated = await figuresOf('ae', [...drift, 'nodes.t1.rates=estimated'], [1]);
  expect(estimated.saving).toBeGreaterThan(known.saving - 6);
  expect(estimated.saving).toBeGreaterThan((await figuresOf('lru', drift, [1])).saving + 5);
});

test('only fetches reach a parent cache, whose hits count in the version asked for', async () => {
  const { result, rows } = await run('transcoding', 'replay', [
    'nodes.p1={role: proxy-a, parent: origin, capacity: 1GB}',
    'nodes.t1.parent=p1',
    'links=[]',
    'catalog.length={min: 4s, max: 4s}',
  ]);
  expect(result.nodes.p1.requests).toBe(result.nodes.t1.fetches);
  const fromParent = rows.filter((row) => row.prefixFrom === 'parent');
  expect(new Set(fromParent.map((row) => row.version)).size).toBe(5);
  for (const { hitBytes, bytes } of fromParent) expect(hitBytes).toBe(bytes / 4);
});
