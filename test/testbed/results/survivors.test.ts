import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { summarise } from '../../../testbed/cli/summary.js';
import { runScenario } from '../../../testbed/index.js';
import { compareRuns } from '../../../testbed/studies/compare/compare.js';
import { cli } from '../../support/cli.js';
import { fixture, scratchFolder } from '../../support/scenarios.js';

const SURVIVORS = fixture('figures/survivors.yaml');
const sim = (set, more = {}, file = SURVIVORS) =>
  runScenario(file, { engine: 'sim', set, ...more });

describe('a run that loses viewers', () => {
  test('meets no condition by that', async () => {
    const conditions = {
      'totals.startupMs.p95 < 2s': false,
      'communities.city.startupMs.p50 < 2s': false,
      'totals.rebufferRatio < 0.5%': false,
      'totals.stalls == 0': false,
      'totals.prefixMissRatio < 10%': false,
      'totals.byteHitRatio > 90%': false,
      'totals.prefixMissRatio < 90%': true,
      'totals.startupMs.p50 > 0ms': true,
      'totals.failed > 10': true,
    };
    const result = await sim({ expect: Object.keys(conditions) });
    expect(
      Object.fromEntries(result.expect.map(({ condition, passed }) => [condition, passed])),
    ).toEqual(conditions);
    expect(summarise(result)).toMatch(
      /p95 < 2s: NOT MET \(measured [\d.]+, but without bound with the lost/,
    );
  });

  test('meets a percentile that its few losses stay beyond, at its rank among all', async () => {
    const faults = [{ at: '10s', for: '13s', cut: ['origin', 'edge'] }];
    const { totals, expect: outcomes } = await sim({
      faults,
      expect: ['totals.startupMs.p50 < 2s', 'totals.startupMs.p99 < 1min'],
    });
    expect(totals.failed / totals.requests).toBeLessThan(0.1);
    expect(outcomes.map(({ passed }) => passed)).toEqual([true, false]);
    expect(totals.startupOfAllMs).toMatchObject({ p99: null, max: null });
    expect(totals.startupOfAllMs.p50).toBeGreaterThanOrEqual(totals.startupMs.p50);
  });

  test('is not significantly better in a comparison', { tags: 'slow' }, async () => {
    const [a, b] = [scratchFolder(), scratchFolder()];
    await sim({ faults: [] }, { out: a });
    await sim({}, { out: b });
    const { differences, warnings } = await compareRuns(a, b);
    const of = (figure) => differences.find((one) => one.figure === `totals.${figure}`);
    expect(of('prefixMissRatio')).toMatchObject({ b: 0, low: null, high: null });
    expect(of('failed').low).toBeGreaterThan(0);
    expect(warnings.join()).toMatch(
      /Run A lost 0.0% .* look better only for that.*prefixMissRatio/,
    );
  });

  test(
    'nor in a sweep, whose table has the conditions and the losses',
    { tags: 'slow' },
    async () => {
      const out = scratchFolder();
      const args = [
        '--vary',
        'faults.0.at=49s,0s',
        '--seeds',
        '2',
        '--figure',
        'totals.prefixMissRatio',
      ];
      const { stdout } = await cli([
        'sweep',
        SURVIVORS,
        '--engine',
        'sim',
        ...args,
        '--set',
        'faults.0.for=50s',
        '--out',
        out,
      ]);
      expect(stdout).toMatch(
        /Expect met +Prefix miss ratio +Start-up p95 \(ms\) +Rebuffer ratio +Viewers lost/,
      );
      expect(stdout).toMatch(/^0s +2 +0 of 2 /m);
      expect(readFileSync(join(out, 'differences.csv'), 'utf8')).toMatch(
        /totals.prefixMissRatio,-0\.\d+,,,/,
      );
    },
  );
});
