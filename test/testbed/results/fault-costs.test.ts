import { describe, expect, test } from 'vitest';
import { sum } from '../../../model/statistics.js';
import { summarise } from '../../../testbed/cli/summary.js';
import { faults, fixture, run } from '../../support/scenarios.js';

const sim = async (name, ...set) => (await run(fixture(`figures/${name}.yaml`), 'sim', set)).result;
const delayed = ({ totals }) => Math.round(totals.delayedStartRatio * totals.requests);
const ALONE = 'run.twin=false';

describe('against a twin', () => {
  test(
    'a flush is charged with the stalls that buffers hide at first',
    { tags: 'slow' },
    async () => {
      const {
        faults: [flush],
        totals,
      } = await sim('flush', 'transport=ideal');
      expect(totals.stalls).toBeGreaterThan(10);
      expect(flush.extraStallMs).toBeCloseTo(totals.stallMs, 0);
      expect(flush.recoveryMs).toBeNull();
    },
  );

  test('a short cut of a channel hits those who stall', async () => {
    const {
      faults: [cut],
      totals,
    } = await sim('live-cut');
    expect([cut.viewersAffected > 0, cut.extraStallMs]).toEqual([
      true,
      expect.closeTo(totals.stallMs, 1),
    ]);
  });

  test.each([[[]], [[ALONE]]])(
    'or without, the viewers of a community that is killed are lost %j',
    async (set) => {
      const kill = faults({ at: '20s', for: '2s', kill: 'city' });
      const [cost] = (await sim('flush', kill, 'transport=ideal', ...set)).faults;
      expect([cost.viewersAffected > 50, cost.extraViewersLost]).toEqual([
        true,
        cost.viewersAffected,
      ]);
    },
  );

  test('a crash is charged with its cold cache, and has recovered long before that is warm', async () => {
    const crash = await sim('cold-restart');
    const extra = delayed(crash) - delayed(await sim('cold-restart', 'faults=[]'));
    expect(crash.faults[0].extraDelayedStarts).toBe(extra);
    expect(crash.faults[0].recoveryMs).toBeLessThan(20_000);
  });

  test('each fault gets what is on its own branch, or in its own time', async () => {
    const twice = [
      'nodes.a1.count=2',
      'nodes.city.count=2',
      'run.duration=90s',
      'nodes.a1.capacity=1GB',
    ];
    const [first, second, later] = [
      { at: '10s', for: '15s', pause: 'a11' },
      { at: '12s', for: '4s', pause: 'a12' },
      { at: '60s', for: '3s', cut: ['a11', 'city1'] },
    ];
    const together = await sim('cold-restart', ...twice, faults(first, second, later));
    const costOf = ({ viewersAffected, extraDelayedStarts, extraStallMs }) => [
      viewersAffected,
      extraDelayedStarts,
      Math.round(extraStallMs / 100),
    ];
    for (const [index, fault] of [first, second].entries())
      expect(costOf(together.faults[index])).toEqual(
        costOf((await sim('cold-restart', ...twice, faults(fault))).faults[0]),
      );
    expect(together.faults[2].viewersAffected).toBeGreaterThan(0);
    expect(together.caveats.join()).not.toContain('overlap');
  });

  test('faults that overlap share the cost, and the run says so', { tags: 'slow' }, async () => {
    const result = await sim('three-faults', 'transport=ideal');
    expect(sum(result.faults.map(({ extraStallMs }) => extraStallMs))).toBeCloseTo(
      result.totals.stallMs,
      -1,
    );
    expect(result.caveats.join()).toMatch(
      /The faults 1\.0, 2\.0, 2\.1 overlap|0\.0, 1\.0.* overlap/,
    );
  });
});

describe('without a twin', () => {
  test('a pause that holds up nearly all who come is no chance', async () => {
    const pause = faults({ at: '5s', for: '10s', pause: 'a1' });
    const set = [pause, 'run.duration=20s', 'nodes.city.arrivals=1.5/s'];
    const [exact, estimate] = [
      (await sim('cold-restart', ...set)).faults[0],
      (await sim('cold-restart', ...set, ALONE)).faults[0],
    ];
    expect(Math.abs(estimate.viewersAffected / exact.viewersAffected - 1)).toBeLessThan(0.35);
  });

  test(
    'harm that chance could explain is unknown, and none at all is 0',
    { tags: 'slow' },
    async () => {
      const set = [
        faults({ at: '100s', for: '30s', degrade: ['origin', 'a1'], latency: '101ms' }),
        ALONE,
      ];
      const result = await sim('cold-restart', ...set);
      expect(result.faults[0]).toMatchObject({
        viewersAffected: null,
        extraDelayedStarts: null,
        extraStallMs: 0,
        recoveryMs: null,
      });
      expect(summarise(result)).toMatch(/degrade origin – a1 .* unknown/);
      expect(
        (await sim('cold-restart', ...set, 'run.delayedAfter=2s')).faults[0].extraDelayedStarts,
      ).toBe(0);
    },
  );
});
