import { expect, test } from 'vitest';
import { warmUp } from '../../../../testbed/engines/replay/replay.js';
import { prepare, run } from '../../../support/scenarios.js';
import { scratchFile } from '../../../support/traces.js';

/** A block is 250 kB. The warm-up is one viewer, who arrives at time 0. */
const ONE_VIDEO = {
  version: 2,
  transport: 'ideal',
  catalog: { videos: 1, length: { min: '1min', max: '1min' }, block: '2s', bitrate: '1Mbps' },
  nodes: {
    origin: { role: 'origin' },
    edge: { role: 'cache', parent: 'origin', capacity: '1GB' },
    city: { role: 'community', parent: 'edge', arrivals: '1/h', buffer: '4 blocks' },
  },
  run: { warmup: 1, requests: 1, end: 'finished', payload: 'sized' },
};

async function snapshots(scenario, set = []) {
  const { world, roles } = await prepare(scenario, 'sim', set);
  return warmUp({ world, roles, signal: new AbortController().signal, progress() {} });
}

test('a viewer from the warm-up has fetched its buffer, and the network brings the rest', async () => {
  expect((await snapshots(ONE_VIDEO)).get('edge').keys).toHaveLength(1 + 4);
  const { result, rows } = await run(ONE_VIDEO, 'sim');
  expect(result.totals.originBytes).toBe((30 - 5) * 250_000);
  expect(rows[0].hitBytes).toBe(30 * 250_000);
});

test('of a channel it has only the blocks that exist', async () => {
  const catalog = { channels: 1, block: '2s', bitrate: '1Mbps' };
  const set = ['nodes.city.delay=2 blocks', 'nodes.city.watch=1min'];
  expect((await snapshots({ ...ONE_VIDEO, catalog }, set)).get('edge').keys).toHaveLength(2);
});

const LADDER = ['catalog.bitrate=null', 'catalog.ladder=[500kbps, 1Mbps]', 'nodes.city.abr=bba'];

test.each([[[]], [LADDER]])('replay has no network, and plays it whole (%j)', async (set) => {
  expect((await run(ONE_VIDEO, 'replay', set)).result.totals.byteHitRatio).toBe(1);
});

test('a proxy with a user’s policy hands over every rendition that was asked for', async () => {
  const policy = scratchFile('all.mjs', 'export default () => ({ hit() {}, miss: () => true });');
  const edge = { role: 'proxy', parent: 'origin', capacity: '1GB', policy };
  const scenario = { ...ONE_VIDEO, nodes: { ...ONE_VIDEO.nodes, edge } };
  const set = [...LADDER, 'nodes.city.buffer=20s', 'run.warmup=20'];
  const [{ timesMs }] = (await snapshots(scenario, set)).get('edge');
  expect(timesMs.length).toBeGreaterThan(20);
  expect([...timesMs]).toEqual([...timesMs].sort((a, b) => a - b));
  expect(timesMs.at(-1)).toBeLessThan(0);
});
