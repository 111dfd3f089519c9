import { describe, expect, test } from 'vitest';
import { runLogged } from '../../support/exchanges.js';
import { fixture } from '../../support/scenarios.js';

const SMALL = {
  transport: 'ideal',
  'catalog.ladder': ['40kbps'],
  'catalog.audio': '8kbps',
  'nodes.city.arrivals': '10/s',
  'nodes.city.watch': '16s',
  'nodes.city.buffer': '8s',
  run: { duration: '20s', payload: 'sized' },
  faults: [],
};
const IDEAL = { 'nodes.city.player': null, 'catalog.audio': null };

async function play(set, engine?) {
  const run = await runLogged(fixture('two-cdns.yaml'), { ...SMALL, ...set }, engine);
  const viewersAt = (node, fromMs = 0, toMs = Infinity) =>
    new Set(
      run
        .at(node)
        .filter(({ timeMs }) => timeMs >= fromMs && timeMs < toMs)
        .map(({ session }) => session),
    );
  return { ...run, viewersAt };
}

test('each viewer keeps to one pathway, the same on replay', async () => {
  const [sim, replay] = [await play({}), await play({}, 'replay')];
  const [a, b] = [sim.viewersAt('cdnA'), sim.viewersAt('cdnB')];
  expect(a.size + b.size).toBe(sim.totals.requests);
  expect(a.size / sim.totals.requests).toBeCloseTo(0.7, 1);
  expect(replay.viewersAt('cdnB')).toEqual(b);
  expect(sim.nodes.city.pathways).toEqual({ cdnA: 0.7, cdnB: 0.3 });
});

test('a pathway may be a group, with a route of its own', async () => {
  const { at } = await play({ ...IDEAL, 'nodes.cdnA.count': 2, 'nodes.city.route': 'hash' });
  const [first, second, other] = ['cdnA1', 'cdnA2', 'cdnB'].map((node) =>
    at(node).map(({ url }) => url.split('/')[2]),
  );
  expect(first.filter((video) => second.includes(video))).toEqual([]);
  expect([first, second].map((videos) => other.some((video) => videos.includes(video)))).toEqual([
    true,
    true,
  ]);
});

describe.each([
  ['players', { 'nodes.city.player': { hlsjs: '40%', dashjs: '30%', shaka: '30%' } }],
  ['ideal viewers', IDEAL],
])('%s', (_name, viewers) => {
  test('follow a steer, of whom only those move who must, and come back after it', async () => {
    const faults = [{ at: '5s', for: '10s', steer: 'city', to: { cdnA: '20%', cdnB: '80%' } }];
    const { viewersAt, totals } = await play({ ...viewers, faults });
    const [a, b] = ['cdnA', 'cdnB'].map((node) => viewersAt(node, 5100, 15_000));
    expect(a.size / (a.size + b.size)).toBeLessThan(0.3);
    expect([...viewersAt('cdnB', 0, 5000)].filter((id) => a.has(id))).toEqual([]);
    expect(viewersAt('cdnA', 15_100).size).toBeGreaterThan(1.5 * viewersAt('cdnB', 15_100).size);
    expect([totals.failed, totals.stalls]).toEqual([0, 0]);
  });

  test.each([{ error: 'cdnA' }, { refuse: 'cdnA' }])(
    'take one of no share under %j',
    async (fault) => {
      const set = { 'nodes.city.pathways': { cdnA: '100%', cdnB: '0%' }, 'run.duration': '8s' };
      const { viewersAt, totals } = await play({
        ...viewers,
        ...set,
        faults: [{ at: '4s', ...fault }],
      });
      expect(viewersAt('cdnB', 0, 4000).size).toBe(0);
      expect([totals.failed, totals.stalls, totals.playerErrors ?? 0]).toEqual([0, 0, 0]);
    },
  );
});

test('a player leaves the whole of a pathway after any error', async () => {
  const faults = [{ at: '0s', error: 'cdnA', status: 403 }];
  const { at, rows } = await play({ 'nodes.cdnA.count': 3, faults, 'run.duration': '3s' });
  const refused = [...at('cdnA1'), ...at('cdnA2'), ...at('cdnA3')].map(({ session }) => session);
  expect(new Set(refused).size).toBe(refused.length);
  expect(rows.map(({ outcome, retries }) => [outcome, retries])).toEqual(
    rows.map(({ id }) => ['started', Number(refused.includes(id))]),
  );
});

test.each([
  [{ 'nodes.city.parent': 'cdnA' }, /in place of `parent`/],
  [{ 'nodes.city.pathways': { cdnA: '70%', cdnB: '20%' } }, /add up to 90/],
  [{ 'nodes.city.pathways': { cdnA: '70%', cdnC: '30%' } }, /No node is called "cdnC"/],
  [{ 'nodes.city.pathways': { cdnA: '70%', city: '30%' } }, /"city" is a community/],
  [{ 'nodes.city.pathways': ['cdnA'] }, /Expected names with shares/],
  [{ 'nodes.city.fallback': 'cdnB' }, /stand in for each other already/],
  [{ 'nodes.cdnA.pathways': { origin: '100%' } }, /Only a community has pathways/],
  [{ faults: [{ at: '1s', steer: 'city', to: { origin: '100%' } }] }, /"origin" is not a pathway/],
  [{ faults: [{ at: '1s', steer: 'cdnA', to: 'cdnB' }] }, /no `pathways` to steer/],
  [{ faults: [{ at: '1s', steer: 'city', to: 'cdnA=50%,cdnA=50%' }] }, /each pathway once/],
  [{ faults: [{ at: '1s', steer: 'city' }] }, /Say where to/],
])('%j is refused', async (set, message) => {
  await expect(play(set)).rejects.toThrow(message);
});
