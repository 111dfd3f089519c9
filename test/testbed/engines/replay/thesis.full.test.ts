import { expect, test } from 'vitest';
import { Run } from '../../../../testbed/engines/run.js';
import { prepare } from '../../../support/scenarios.js';

const SEEDS = [1, 2, 3, 4, 5];

// From an independent implementation of the thesis's rules.
test.each([
  ['thesis-single', [], 0.51, 0.139, 37_200],
  ['thesis-single', ['nodes.p1.policy=lru-i', 'nodes.p1.segments=fixed'], 0.45, 0.16, 37_400],
  ['thesis-tree', [], 0.697, 0.139, 74_900],
  ['thesis-cooperative', [], 0.699, 0.047, 74_900],
])(
  '%s %j gives the reference figures',
  async (preset, overrides, byteHits, prefixMisses, replacements) => {
    const totals = [];
    for (const seed of SEEDS) {
      totals.push(
        (await new Run(await prepare(preset, 'replay', [...overrides, `seed=${seed}`])).execute())
          .totals,
      );
    }
    const mean = (figure) => totals.reduce((sum, total) => sum + total[figure], 0) / SEEDS.length;
    expect(Math.abs(mean('byteHitRatio') - byteHits)).toBeLessThan(0.01);
    expect(Math.abs(mean('prefixMissRatio') - prefixMisses)).toBeLessThan(0.005);
    expect(Math.abs(mean('segmentReplacements') / replacements - 1)).toBeLessThan(0.1);
    expect(totals[0]).toMatchObject({
      startupMs: null,
      delayedStartRatio: null,
      originBytes: expect.any(Number),
    });
  },
);
