import { describe, expect, test } from 'vitest';
import { ObjectCache } from '../../../../model/object-cache/object-cache.js';
import { objectPolicies } from '../../../../model/object-cache/policies.js';
import { run } from '../../../support/scenarios.js';
import { scratchFile } from '../../../support/traces.js';

/** One video of one block, asked for at these seconds. */
function scenario(seconds: number[], settings: object, warmup = 0) {
  const rows = seconds.map((second) => `${second},v,50000\n`);
  const trace = scratchFile('t.csv', `time,id,size\n${rows.join('')}`);
  return {
    version: 2,
    nodes: {
      origin: { role: 'origin' },
      edge: {
        role: 'cache',
        parent: 'origin',
        capacity: '1MB',
        link: { latency: '50ms' },
        ...settings,
      },
      city: { role: 'community', parent: 'edge', trace },
    },
    run: { warmup },
  };
}

describe.each([
  ['replay', 'video'],
  ['replay', 'segment'],
  ['sim', 'video'],
  ['sim', 'segment'],
])('on %s with unit %s', (engine, unit) => {
  const hitsOf = async (seconds, settings, warmup = 0) => {
    const { rows, result } = await run(scenario(seconds, { unit, ...settings }, warmup), engine);
    const hits = rows.map((row) => (row.hitBytes === row.bytes ? 'h' : '-')).join('');
    if (engine === 'sim')
      expect(result.totals.originBytes).toBe(50_000 * hits.replaceAll('h', '').length);
    return hits;
  };

  test('a ttl counts from the fetch, also one in the warm-up', async () => {
    const seconds = [0, 2, 4, 6, 8, 10, 12];
    expect(await hitsOf(seconds, { ttl: '5s' })).toBe('-hh-hh-');
    expect(await hitsOf(seconds, { ttl: '5s' }, 2)).toBe('h-hh-');
  });

  test('admitAfter stores at that request, and the warm-up’s count', async () => {
    expect(await hitsOf([0, 1, 2, 3, 4], { admitAfter: 3 })).toBe('---hh');
    expect(await hitsOf([0, 1, 2, 3, 4], { admitAfter: 3 }, 2)).toBe('-hh');
  });
});

test.each([
  [true, { miss: 50_000, coalesced: 100_000, hit: 50_000 }],
  [false, { miss: 150_000, coalesced: 0, hit: 50_000 }],
])('with coalesce %s, three misses at once are served as %j', async (coalesce, servedBytes) => {
  const { result } = await run(scenario([0, 0.01, 0.02, 5], { coalesce }), 'sim');
  expect(result.nodes.edge).toMatchObject({ servedBytes, storedBytes: 50_000 });
  expect(result.totals).toMatchObject({ originBytes: servedBytes.miss, corruptFrames: 0 });
});

describe('arc', () => {
  const hitsOf = (keys: number[]) => {
    const cache = new ObjectCache({ name: 'arc', create: objectPolicies.arc }, 4);
    return keys.map((key) => (cache.request(key, 1, 0) ? 'h' : '-')).join('');
  };

  test('keeps what was asked for twice through a scan', () => {
    expect(hitsOf([0, 1, 0, 1, 2, 3, 4, 5, 6, 7, 0, 1])).toBe('--hh------hh');
  });

  test('gives new objects more room when one that it evicted returns', () => {
    // 2 returns from B1, which raises T1's target to 1, so the victim is T2's oldest and 4 stays.
    expect(hitsOf([0, 1, 5, 0, 1, 5, 2, 4, 2, 4, 0])).toBe('---hhh---h-');
  });
});
