import { expect, test } from 'vitest';
import { sum } from '../../../model/statistics.js';
import { keyFigures } from '../../../testbed/report/headline.js';
import { runLogged } from '../../support/exchanges.js';
import { fixture } from '../../support/scenarios.js';

const SEEDS = [1, 2, 3, 4, 5];
const REMEDIES = {
  'nodes.origin.backlog': 20,
  'nodes.edge.upstream': { timeout: '1s', retries: 3, retryDelay: '1s', backoff: 2, jitter: '50%' },
  'nodes.edge.stale': { ifError: '1h' },
};

/** The share of delayed starts before the fault, and from two and a half minutes after it. */
async function stormOf(seed, set = {}) {
  const { result } = await runLogged('retry-storm', { seed, 'run.twin': false, ...set });
  return [result.timeline.slice(0, 18), result.timeline.slice(180, 240)].map(
    (steps) =>
      sum(steps.map((step) => step.delayedStarts)) / sum(steps.map((step) => step.requests)),
  );
}

test(
  'a retry storm outlasts its cause, unless there are remedies',
  { timeout: 300_000 },
  async () => {
    for (const seed of SEEDS) {
      const [before, after] = await stormOf(seed);
      expect([before < 0.1, after > 0.9], `seed ${seed}`).toEqual([true, true]);
      expect((await stormOf(seed, REMEDIES))[1], `seed ${seed}`).toBeLessThan(0.05);
    }
    expect((await stormOf(1, { faults: [] }))[1]).toBeLessThan(0.05);
  },
);

test('a storm that only the end of arrivals stops has no recovery, and is no sign of a cold cache', async () => {
  for (const seed of [1, 2, 3]) {
    const { result } = await runLogged('retry-storm', { seed, 'run.duration': '90s' });
    expect([result.faults[0].recoveryMs, result.totals.failed > 100]).toEqual([null, true]);
    expect(result.caveats.join()).not.toMatch(/still filling/);
    expect(keyFigures(result).source).toContain(
      `without ${result.totals.failed} who never started`,
    );
  }
});

test(
  'steering at least halves the time stalled on a CDN that degrades',
  { timeout: 300_000 },
  async () => {
    const stallMsWith = async (set) =>
      (await runLogged(fixture('two-cdns.yaml'), { 'run.twin': false, ...set })).totals.stallMs;
    const unsteered = await stallMsWith({ 'faults.1.to': { cdnA: '70%', cdnB: '30%' } });
    expect(await stallMsWith({})).toBeLessThan(unsteered / 2);
  },
);

test('live, a busy origin keeps its viewers waiting as on sim', async () => {
  const set = { 'run.requests': 500, 'timeouts.retry': '5s' };
  const meanMsOn = async (engine) =>
    sum(
      (await runLogged(fixture('busy-origin.yaml'), set, engine)).rows.map((row) => row.startupMs),
    ) / 500;
  expect(Math.abs((await meanMsOn('live')) / (await meanMsOn('sim')) - 1)).toBeLessThan(0.3);
});
