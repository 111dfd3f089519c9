import { describe, expect, it } from 'vitest';
import { renderReport } from '../../../testbed/report/render.js';
import { faults, prepare, run } from '../../support/scenarios.js';

/** Nothing is cached, and each viewer takes 100 kB. */
const SCENARIO = {
  version: 2,
  transport: 'ideal',
  catalog: { videos: 1e5, length: { min: '1s', max: '1s' }, block: '1s', bitrate: '800kbps' },
  nodes: {
    origin: { role: 'origin' },
    shield: { role: 'cache', parent: 'origin', capacity: '3GB', link: { bandwidth: '1Gbps' } },
    edge: { role: 'cache', parent: 'shield', capacity: '1GB', link: { bandwidth: '500Mbps' } },
    city: { role: 'community', parent: 'edge', arrivals: '5/s', zipf: 0 },
  },
  prices: {
    originEgress: '0.05/GB',
    cacheTraffic: '10/TB',
    storage: '0.25/GB',
    linkCapacity: '2/100Mbps',
    servers: 80,
  },
  run: { duration: '10s', payload: 'sized' },
};

describe('prices', () => {
  it.each(['sim', 'replay'] as const)('give the cost of a month on %s', async (engine) => {
    const { result } = await run(SCENARIO, engine);
    const gigabytes = (result.totals.requests * 1e-4 * 730 * 3600) / 10;
    const costs = Object.fromEntries(result.costs.map((one) => [one.item, one.costPerMonth]));
    expect(costs).toEqual({
      originEgress: expect.closeTo(0.05 * gigabytes, 2),
      cacheTraffic: expect.closeTo(0.01 * gigabytes, 2),
      storage: 1,
      linkCapacity: 230,
      servers: 240,
    });
    expect(result.totals.costPerMonth).toBeCloseTo(471 + 0.06 * gigabytes, 2);
    expect(renderReport(result)).toContain('Traffic between caches');
  });

  it('give no total where replay cannot count an item', async () => {
    const { result } = await run('thesis-tree', 'replay', [
      'prices.cacheTraffic=1/GB',
      'run={ requests: 20 }',
    ]);
    expect(result.totals.costPerMonth).toBeNull();
    expect(result.caveats.join()).toContain('cannot count cacheTraffic');
  });

  it.each([
    ['prices.storage=0.1', 'and a unit, such as 0.10/GB'],
    ['prices.storage=$1/GB', 'without a currency'],
    ['prices.linkCapacity=1/GB', 'not a unit of bit rate'],
    ['prices.storage=1/0GB', 'more than 0GB'],
    ['prices.servers=-1', 'such as 80'],
    ['prices={}', 'at least one price'],
  ])('refuse %s', async (setting, message) => {
    await expect(prepare(SCENARIO, 'sim', [setting])).rejects.toThrow(message);
  });
});

it('measures the same without a twin, and then estimates what a fault cost', async () => {
  const outage = faults({ at: '2s', for: '3s', kill: 'shield' });
  const { result: usual } = await run(SCENARIO, 'sim', [outage]);
  const { result: alone } = await run(SCENARIO, 'sim', [outage, 'run.twin=false']);
  expect(alone.totals).toEqual(usual.totals);
  expect([usual, alone].map((result) => result.faults[0].baseline)).toEqual(['twin', 'quiet']);
});
