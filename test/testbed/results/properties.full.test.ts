// What must hold of the figures of any scenario. Seeds fix the scenarios that are drawn.
import { expect, test } from 'vitest';
import { Random } from '../../../model/random.js';
import { sum } from '../../../model/statistics.js';
import { boundsAt, figureAt } from '../../../testbed/results/figures.js';
import { scenarioOf } from '../../fuzz/invariants.js';
import { Grower } from '../../fuzz/random-trees.js';
import { fixture, run } from '../../support/scenarios.js';
import { openSimulation } from '../../support/simulation.js';

const seeds = (count) => Array.from({ length: count }, (_, index) => index + 1);
const total = (items, key) => sum(items.map((item) => item[key] ?? 0));
const LONG = { timeout: 600_000 };

test(
  'faults’ costs add up to the difference from the twin, and steps to the totals',
  LONG,
  async () => {
    let harmed = 0;
    for (const seed of seeds(80)) {
      const scenario = scenarioOf(seed);
      const { result } = await run(scenario, 'sim');
      const { totals, timeline, faults, measuredMs } = result;
      const steps = (key) => total(timeline, key);
      const delayed = Math.round(totals.delayedStartRatio * totals.requests);
      expect(
        [
          'requests',
          'starts',
          'failures',
          'delayedStarts',
          'stalls',
          'abandoned',
          'originBytes',
        ].map(steps),
        `seed ${seed}`,
      ).toEqual([
        totals.requests,
        totals.started,
        totals.failed,
        delayed,
        totals.stalls,
        totals.abandoned,
        totals.originBytes,
      ]);
      if (scenario.catalog.ladder && steps('segments') > 0) {
        const kbps =
          sum(timeline.map((step) => step.segments * step.meanBitrateKbps)) / steps('segments');
        expect(kbps / totals.meanBitrateKbps, `seed ${seed}`).toBeCloseTo(1, 4);
      }
      if (faults.length === 0) continue;

      const twin = await openSimulation({ ...scenario, faults: [] });
      twin.runUntil(measuredMs);
      const { ledger } = twin.measurements;
      const usualStallMs = total(
        [...ledger.rows(measuredMs), ...ledger.carriedOver(measuredMs)],
        'stallMs',
      );
      const usual = (await run({ ...scenario, faults: [] }, 'sim')).result.totals;
      expect(total(faults, 'extraStallMs'), `seed ${seed}`).toBeCloseTo(
        totals.stallMs - usualStallMs,
        -1,
      );
      expect(total(faults, 'extraDelayedStarts'), `seed ${seed}`).toBe(
        delayed - Math.round(usual.delayedStartRatio * usual.requests),
      );
      harmed += Number(total(faults, 'extraStallMs') > 1000);
    }
    expect(harmed).toBeGreaterThan(20);
  },
);

function steadyScenario(seed) {
  const { pick, maybe } = new Grower(new Random(seed, 'steady state'));
  const access = pick([
    '3g',
    '4g',
    'cable',
    'internet',
    { latency: '40ms', bandwidth: '12Mbps', loss: '2%' },
    { latency: '300ms', bandwidth: '10Mbps' },
  ]);
  const link = (mbps) => ({ latency: '10ms', bandwidth: `${mbps}Mbps` });
  return {
    version: 2,
    seed,
    catalog: {
      videos: 40,
      length: { min: '1min', max: '2min' },
      block: '4s',
      ladder: ['400kbps', '1Mbps', '2.5Mbps'],
    },
    nodes: {
      origin: { role: 'origin' },
      edge: {
        role: 'cache',
        parent: 'origin',
        capacity: pick(['100MB', '300MB']),
        link: link(pick([1000, 1000, 25])),
      },
      city: {
        role: 'community',
        parent: 'edge',
        viewers: 40,
        access,
        player: maybe(pick(['dashjs', 'shaka']), 0.3),
        link: link(pick([1000, 1000, 50])),
      },
    },
    run: { warmup: pick([10, 400, 400, 'auto']), payload: 'sized' },
  };
}

test('a short warmed run is near a long one, or says that it is not', LONG, async () => {
  let unwarned = 0;
  for (const seed of seeds(16)) {
    const resultOf = async (...set) => (await run(steadyScenario(seed), 'sim', set)).result;
    const short = await resultOf('run.duration=30s');
    if (short.caveats.some((caveat) => caveat.includes('not settled'))) continue;
    const long = await resultOf('run.duration=6min', 'run.warmup=400');
    unwarned++;
    for (const [figure, slack] of [
      ['meanBitrateKbps', 0.1 * long.totals.meanBitrateKbps],
      ['byteHitRatio', 0.05],
      ['rebufferRatio', 0.01],
    ]) {
      const { low, high } = boundsAt(short, `totals.${figure}`);
      const value = long.totals[figure];
      expect(Math.max(low - value, value - high), `seed ${seed}, ${figure}`).toBeLessThan(slack);
    }
  }
  expect(unwarned).toBeGreaterThanOrEqual(5);
});

test(
  'intervals cover the mean of all seeds in most runs, and are not much wider than they must be',
  LONG,
  async () => {
    const set = [
      'faults=[]',
      'transport=ideal',
      'run.duration=100s',
      'nodes.city.link.jitter=30ms',
      'nodes.city.link.latency=40ms',
    ];
    const results = [];
    for (const seed of seeds(40))
      results.push(
        (await run(fixture('figures/survivors.yaml'), 'sim', [...set, `seed=${seed}`])).result,
      );
    for (const figure of ['byteHitRatio', 'prefixMissRatio', 'startupMs.p50', 'startupMs.p95']) {
      const values = results.map((result) => figureAt(result, `totals.${figure}`));
      const mean = sum(values) / values.length;
      const deviation = Math.sqrt(sum(values.map((value) => (value - mean) ** 2)) / values.length);
      const bounds = results.map((result) => boundsAt(result, `totals.${figure}`));
      expect(
        bounds.filter(({ low, high }) => low <= mean && mean <= high).length,
        figure,
      ).toBeGreaterThanOrEqual(34);
      expect(sum(bounds.map(({ low, high }) => high - low)) / bounds.length, figure).toBeLessThan(
        8 * deviation,
      );
    }
  },
);
