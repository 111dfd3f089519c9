import { expect, test } from 'vitest';
import { warmUp } from '../../../../testbed/engines/replay/replay.js';
import { Measurements } from '../../../../testbed/results/measurements.js';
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
  return warmUp({
    world,
    roles,
    measurements: new Measurements(),
    signal: new AbortController().signal,
    progress() {},
  });
}

const storedBy = ({ store }) => [...store.values()].flat().map(({ from, to }) => [from, to]);

test.each([
  ['cache of segments', []],
  ['cache of videos', ['nodes.edge.unit=video']],
  ['proxy', ['nodes.edge.role=proxy', 'catalog.prefix=30 blocks']],
])('a %s holds what a viewer has pulled, and the network brings the rest', async (_, set) => {
  const snapshot = await snapshots(ONE_VIDEO, set);
  expect(storedBy(snapshot.get('edge'))).toEqual([[0, 1 + 4]]);
  expect(snapshot.get('city')).toMatchObject([{ id: 'city-0', viewing: { atMs: 0 } }]);
  const { result, rows } = await run(ONE_VIDEO, 'sim', set);
  expect(result.totals.originBytes).toBe((30 - 5) * 250_000);
  expect(rows[0].hitBytes).toBe(30 * 250_000);
});

test('of a channel it has only the blocks that exist', async () => {
  const catalog = { channels: 1, block: '2s', bitrate: '1Mbps' };
  const set = ['nodes.city.delay=2 blocks', 'nodes.city.watch=1min'];
  const [[from, to]] = storedBy((await snapshots({ ...ONE_VIDEO, catalog }, set)).get('edge'));
  expect(to - from).toBe(2);
});

test('a proxy lacks what it has admitted and no viewer stayed for', async () => {
  const set = [
    'nodes.edge.role=proxy',
    'catalog.prefix=30 blocks',
    'nodes.city.watch=20s',
    'run.warmup=5',
  ];
  const snapshot = await snapshots(ONE_VIDEO, set);
  expect(storedBy(snapshot.get('edge'))).toEqual([[0, 10]]);
  expect(snapshot.get('city')).toHaveLength(1);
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
  const [{ timesMs }] = (await snapshots(scenario, set)).get('edge').policy;
  expect(timesMs.length).toBeGreaterThan(20);
  expect([...timesMs]).toEqual([...timesMs].sort((a, b) => a - b));
  expect(timesMs.at(-1)).toBeLessThan(0);
});
