import { describe, expect, it } from 'vitest';
import { InputError, breakScenario, sizeScenario } from '../../../../testbed/index.js';
import { candidatesOf, KIND_NAMES } from '../../../../testbed/studies/search/break/candidates.js';
import { Likeness } from '../../../../testbed/studies/search/break/likeness.js';
import { reachOf } from '../../../../testbed/studies/search/break/reach.js';
import { prepare, run } from '../../../support/scenarios.js';
import { TINY_CDN, lruScenario } from '../../../support/searches.js';

const CAPACITY = { 'nodes.edge.capacity': '1MB..100MB' };

it('sizes a cache, and says what binds', async () => {
  const options = { engine: 'replay', vary: CAPACITY, seeds: 2, jobs: 1 } as const;
  const { status, best } = await sizeScenario(lruScenario(100, 300), options);
  const [{ less, seed, unmet }] = best.limits;
  const holds = async (...set: string[]) =>
    (await run(lruScenario(100, 300), 'replay', set)).result.expect[0].passed;
  expect([status, best.heldOn, unmet]).toEqual(['found', 2, ['totals.byteHitRatio >= 50%']]);
  expect(await holds(`nodes.edge.capacity=${best.settings['nodes.edge.capacity']}`)).toBe(true);
  expect(await holds(`nodes.edge.capacity=${less}`, `seed=${seed}`)).toBe(false);
});

it('finds a single fault and a pair, and merges those of one cause', async () => {
  const { findings } = await breakScenario(TINY_CDN, { kinds: ['kill', 'cut'], seeds: 1, jobs: 1 });
  expect(findings).toMatchObject([
    {
      faults: [{ kill: 'origin' }],
      unmet: ['totals.failed == 0'],
      why: 'edge1 and edge2 have no fallback.',
      sameCause: [[{ cut: ['origin', 'edge1'] }]],
      scenario: null,
    },
    { faults: [{ kill: 'edge1' }, { kill: 'edge2' }] },
  ]);
  expect(parseFloat(findings[0].faults[0].for as string)).toBeLessThan(3);
});

it.each([
  [() => sizeScenario(TINY_CDN, { vary: {} }), 'Say what to size'],
  [() => sizeScenario(TINY_CDN, { vary: CAPACITY, set: { expect: [] } }), 'has no `expect`'],
  [() => sizeScenario(TINY_CDN, { vary: CAPACITY, engine: 'live' }), 'repeat exactly'],
  [() => sizeScenario(TINY_CDN, { vary: CAPACITY, holdOn: '2' }), '--hold-on 2'],
  [
    () => sizeScenario(TINY_CDN, { vary: { 'nodes.edge.count': '0..4' } }),
    '--vary nodes.edge.count=0',
  ],
  [() => sizeScenario(TINY_CDN, { vary: { ...CAPACITY, 'nodes.edge.count': [2, 3] } }), '`prices`'],
  [() => breakScenario(TINY_CDN, { kinds: ['kil'] }), 'Did you mean "kill"?'],
  [() => breakScenario(TINY_CDN, { at: '1min' }), 'viewers arrive for only 12 s'],
  [() => breakScenario(TINY_CDN, { engine: 'replay' }), 'no network'],
  [() => breakScenario(TINY_CDN, { atOnce: 0 }), 'above 0'],
  [() => breakScenario(TINY_CDN, { depth: 2 }), '"depth" is not an option'],
])('refuses bad input %#', async (search, message) => {
  const error = await search().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(message);
});

describe('what break tries', () => {
  const likenessWith = async (...set: string[]) =>
    Likeness.of(await prepare(TINY_CDN, 'sim', ['nodes.edge.count=4', ...set]));

  it('is one of the members that are alike', async () => {
    const likeness = await likenessWith('nodes.city.count=4');
    expect(likeness.nodesLike('edge1')).toEqual(['edge2', 'edge3', 'edge4']);
    expect(likeness.after([['edge1']]).nodesLike('edge2')).toEqual([]);
  });

  it.each([
    'nodes.edge1.capacity=1GB',
    'nodes.city1.arrivals=3/s',
    'expect=[communities.city1.failed == 0]',
    'faults=[{ at: 1s, flush: edge1 }]',
  ])('is each member that %s sets apart', async (setting) => {
    const likeness = await likenessWith('nodes.city.count=4', 'nodes.city.fallback=null', setting);
    expect(likeness.nodesLike('edge2')).toEqual(['edge3', 'edge4']);
  });

  it('is every kind, but never the death of viewers or what cannot matter', async () => {
    const set = [
      'nodes.far={ role: origin }',
      'nodes.town={ role: community, pathways: { far: 100% }, arrivals: 1/s }',
      'expect=[communities.city1.failed == 0]',
    ];
    const { scenario } = (await prepare(TINY_CDN, 'sim', set)).world;
    const { result } = await run(TINY_CDN, 'sim', set);
    const candidates = candidatesOf(scenario, result, KIND_NAMES);
    const kindsOn = (name: string) =>
      new Set(candidates.flatMap(({ kind, target }) => (target.join() === name ? kind : [])));
    expect(new Set(candidates.map(({ kind }) => kind))).toEqual(new Set(KIND_NAMES));
    expect(kindsOn('town')).toEqual(new Set(['surge', 'steer']));
    const [alone, withOthers] = [false, true].map((standby) => reachOf(scenario, result, standby));
    expect(['edge2', 'city1 edge2', 'far'].map((key) => alone.has(key))).toEqual([
      true,
      false,
      false,
    ]);
    expect(['city1 edge2', 'far'].map((key) => withOthers.has(key))).toEqual([true, false]);
  });
});
