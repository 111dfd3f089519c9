import { describe, expect, test } from 'vitest';
import { patchingPlanner } from '../../../testbed/planners/patching/planner.js';
import { skyscraperPlanner } from '../../../testbed/planners/skyscraper/planner.js';
import { InputError } from '../../../topology/input-error.js';
import { cli } from '../../support/cli.js';
import { prepare } from '../../support/scenarios.js';
import { solver } from '../../support/sharing.js';

async function plan(planner, scenario: string | object, overrides: string[] = []) {
  return planner.plan((await prepare(scenario, 'sim', overrides)).world, solver.solve);
}

describe('the plan for batch-patching', () => {
  test("compares the methods on the paper's assets", { tags: 'slow' }, async () => {
    const { data, text } = await plan(patchingPlanner, 'venkatramani-assets');
    const { predicted, allocations, videos } = data.patching.proxy;
    const { a1, hull, exact } = allocations;
    expect(videos).toHaveLength(50);
    expect(predicted.backboneMbps).toBe(hull.backboneMbps);
    expect(exact.gap).toBe(0);
    for (const greedy of [a1, hull]) {
      expect(greedy.backboneMbps / exact.backboneMbps).toSatisfy(
        (ratio: number) => ratio >= 1 && ratio < 1.005,
      );
    }
    expect(text).toMatch(/exact +optimal/);
  });

  test('is printed by the command, as JSON too', async () => {
    const { status, stdout } = await cli(['plan', 'patching', '--json']);
    expect(status).toBe(0);
    expect(JSON.parse(stdout).patching.proxy.predicted.storageBytes).toBeLessThanOrEqual(1.5e6);
  });
});

describe('the plan for skyscraper', () => {
  test("gives the paper's Figure 1", async () => {
    const { data, text } = await plan(skyscraperPlanner, 'eager-regions', [
      'nodes.origin.skyscraper.regionalCost=0.01',
    ]);
    expect(data.skyscraper.origin).toMatchObject({
      model: 'unequal regions',
      social: { status: 'optimal' },
    });
    expect(text).toMatch(/p0 +9-14 +1-8, 15-100/);
    expect(text).toMatch(/p1 and 8 more +9-14 +1-8, 15-100/);
  });

  test('knows regions that differ only in taste', async () => {
    const nodes = { origin: { role: 'origin' } };
    for (const group of [3, 1, 4, 2]) {
      nodes[`p${group}`] = { role: 'skyscraper-proxy', parent: 'origin', capacity: '60 blocks' };
      const prefers = { group, of: 4, share: '97%' };
      nodes[`c${group}`] = { role: 'community', parent: `p${group}`, arrivals: '1/s', prefers };
    }
    const length = { min: '189s', max: '189s' };
    const catalog = { videos: 12, length, bitrate: '1Mbps', block: '1s' };
    const { data } = await plan(skyscraperPlanner, {
      version: 1,
      catalog,
      nodes,
      run: { duration: '1s' },
    });
    const { model, social } = data.skyscraper.origin;
    expect(model).toBe('unequal tastes');
    social.kinds.forEach(({ proxies, contents }, group) => {
      expect(proxies).toEqual([`p${group + 1}`]);
      expect(contents.filter((_, video) => video % 4 === group)).not.toContain('none');
    });
  });

  test('puts selfish contents into the run when asked', async () => {
    const contentsBy = async (choice: string) => {
      const { world } = await prepare('skyscraper', 'sim', [
        `nodes.origin.skyscraper.contents=${choice}`,
      ]);
      return world.plans.get('city')['contents'];
    };
    expect([await contentsBy('social'), await contentsBy('selfish')]).toEqual([
      [1, 1, 2, 1],
      [2, 1, 1, 1],
    ]);
  });

  test('gives the gap of a solve that ran out of time', async () => {
    const { world } = await prepare('skyscraper', 'sim');
    const cutShort = (...args: Parameters<typeof solver.solve>) => ({
      ...solver.solve(...args),
      status: 'time-limit' as const,
      gap: 0.025,
    });
    const { text, data } = skyscraperPlanner.plan(world, cutShort);
    expect(text).toContain('within 2.5% of the optimum at the time limit');
    expect(data.skyscraper['origin'].social).toMatchObject({ status: 'time-limit', gap: 0.025 });
  });
});

test.each([
  ['patching', ['nodes.proxy.capacity=100kB'], /capacity: The storage limit cannot be met/],
  ['patching', ['nodes.proxy.prefix=100%'], /capacity: The storage limit cannot be met/],
  ['patching', ['nodes.proxy.bandwidth=1Mbps'], /bandwidth: The bandwidth limit cannot be met/],
  ['patching', ['nodes.proxy.delays=[1s, 1s, 1s, 1s, 1s]'], /only 4 videos/],
  ['patching', ['nodes.proxy={role: patching-proxy, parent: origin}'], /Give a capacity/],
  [
    'patching',
    [
      'nodes.proxy.grain=1B',
      'nodes.proxy.allocation=exact',
      'nodes.proxy.capacity=1GB',
      'catalog.bitrate=1Mbps',
      'catalog.assets=[{length: 1h}]',
    ],
    /larger grain/,
  ],
  ['patching', ['catalog.versions=[100%, 50%]'], /one version/],
  ['patching', ['nodes.viewers.prefers={group: 1, of: 5, share: 50%}'], /only 4 videos/],
  ['patching', ['nodes.viewers.prefers={group: 3, of: 2, share: 50%}'], /`group` is above/],
  ['skyscraper', ['nodes.town.parent=city', 'links=[]'], /gets its channels from an origin/],
  ['skyscraper', ['nodes.origin.skyscraper.width=6'], /power of two/],
  ['skyscraper', ['nodes.origin.skyscraper.leading=9'], /only 8 segments/],
  ['skyscraper', ['nodes.origin.skyscraper.width=64'], /45 units .* 25 blocks/],
  ['skyscraper', ['nodes.city.channels=4'], /takes 5 channels/],
  ['skyscraper', ['catalog.videos=20000'], /options that can be planned/],
])('%s refuses %j', async (preset, overrides, message) => {
  const prepared = prepare(preset, 'sim', overrides);
  await expect(prepared).rejects.toThrow(InputError);
  await expect(prepared).rejects.toThrow(message);
});
