import { describe, expect, test } from 'vitest';
import { sharedChannelPanels } from '../../../testbed/report/panels/shared-channels.js';
import { predictionsIn } from '../../../testbed/results/sharing.js';
import { medianStartupMs, run } from '../../support/scenarios.js';
import { figuresOf, linkOf } from '../../support/sharing.js';
import { openSimulation } from '../../support/simulation.js';

const SIZED = 'run.payload=sized';
const lasting = (requests: number) => `run={requests: ${requests}, payload: sized}`;
/** Enough for a sampling error of about 1%. The benchmarks run longer. */
const RATES = [
  ['0.1/s', 6000],
  ['1/s', 2000],
  ['10/s', 3000],
] as const;
const CLEAN = { stalls: 0, failed: 0, corruptFrames: 0, repairedBytes: 0 };

/** Asserts a run without a hitch, whose measured figures are all near the predicted ones. */
function expectAsPredicted(result, tolerance: number) {
  expect(result.totals).toMatchObject(CLEAN);
  expect(result.totals.peakStreams).toBeLessThanOrEqual(3);
  const predictions = predictionsIn(result).filter(({ predicted }) => predicted > 0);
  expect(predictions.length).toBeGreaterThan(0);
  for (const { node, label, predicted, measured } of predictions) {
    expect(Math.abs(measured - predicted), `${node}: ${label}`).toBeLessThanOrEqual(
      tolerance * predicted,
    );
  }
}

const ONE_VIDEO = {
  version: 1,
  catalog: { assets: [{ length: '20s' }], bitrate: '400kbps', block: '1s' },
  nodes: {
    origin: { role: 'origin' },
    proxy: { role: 'patching-proxy', parent: 'origin', prefix: '2s', delay: '1s', jitter: '1s' },
    viewers: { role: 'community', parent: 'proxy', arrivals: '1/s' },
  },
  links: [{ between: ['origin', 'proxy'], latency: '40ms' }],
  run: { requests: 600, payload: 'sized' },
};

describe('batch-patching', () => {
  test.each(RATES)(
    'is within 3% of the equations at %s',
    { tags: 'slow' },
    async (rate, requests) => {
      const { result } = await run(ONE_VIDEO, 'sim', [
        `nodes.viewers.arrivals=${rate}`,
        lasting(requests),
      ]);
      expectAsPredicted(result, 0.03);
      // The links count for themselves.
      const { backboneMbps } = figuresOf(result, 'proxy').predicted;
      expect(linkOf(result, 'origin', 'proxy').meanMbps / backboneMbps).toBeCloseTo(1, 1);
    },
  );

  test.each([
    ['batching', 'scheme=batching'],
    ['patching', 'scheme=patching'],
    ['no prefix', 'prefix=0s', 'delay=3s'],
    ['the whole video', 'prefix=100%'],
    ['cached patches', 'patches=cached'],
    ['cached patches and no batches', 'patches=cached', 'scheme=patching'],
    ['no delay', 'delay=0s'],
    ['a delay that does not divide the batch', 'prefix=4s', 'delay=2s'],
  ])('delivers with %s', { tags: 'slow' }, async (_, ...settings) => {
    const { result } = await run(
      ONE_VIDEO,
      'sim',
      settings.map((setting) => `nodes.proxy.${setting}`),
    );
    // Without batches, patches are rounded up to whole blocks, which are long here.
    expectAsPredicted(result, settings.includes('scheme=patching') ? 0.12 : 0.06);
  });

  test('keeps each video within its own delay, plus the cushion and the path', async () => {
    const { rows } = await run('patching', 'sim', [SIZED]);
    const longest = (isFirst: boolean) =>
      Math.max(...rows.filter((row) => (row.video === 0) === isFirst).map((row) => row.startupMs));
    expect(longest(true)).toBeCloseTo(500 + 500 + 12.5, 0);
    expect(longest(false)).toBeCloseTo(1000 + 500 + 12.5, 0);
  });

  test('sends a frame once over each link, however many listen behind it', async () => {
    const second = 'nodes.more={role: community, parent: proxy, arrivals: 5/s}';
    const { finish, transmissions } = await openSimulation('patching', [SIZED, second]);
    await finish();
    const casts = transmissions.filter(({ message }) => message.type === 'cast');
    const keys = casts.map(({ to, message }) => `${to} ${message['stream']} ${message['index']}`);
    expect(new Set(casts.map(({ to }) => to))).toEqual(new Set(['proxy', 'viewers', 'more']));
    expect(new Set(keys).size).toBe(keys.length);
  });
});

describe('skyscraper', () => {
  test.each(RATES)(
    'is within 3% of the equations at %s',
    { tags: 'slow' },
    async (rate, requests) => {
      const { result } = await run('skyscraper', 'sim', [
        'catalog={videos: 1, length: {min: 13s, max: 13s}, bitrate: 100kbps, block: 1s}',
        'nodes.origin.skyscraper={segments: 5, leading: 3, width: 4}',
        'nodes.city.capacity=5 blocks',
        `nodes.city-viewers.arrivals=${rate}`,
        'nodes.town.capacity=0 blocks',
        'nodes.town-viewers.arrivals=0.001/d',
        lasting(requests),
      ]);
      expectAsPredicted(result, 0.03);
    },
  );

  test(
    "shares the origin's channels between regions, in the paper's layout",
    { tags: 'slow' },
    async () => {
      const { result } = await run('skyscraper', 'sim', [
        'catalog={videos: 1, length: {min: 189 blocks, max: 189 blocks}, bitrate: 100kbps, block: 500ms}',
        'nodes.origin.skyscraper={}',
        'nodes.city.capacity=13 blocks',
        'nodes.town.capacity=0 blocks',
        'nodes.*-viewers.arrivals=0.5/s',
        lasting(300),
      ]);
      expect(result.totals).toMatchObject({ ...CLEAN, peakStreams: 3 });
      expect(result.totals.peakBufferMs).toBeLessThanOrEqual(72 * 500);
      expect(Object.keys(result.communities['town-viewers'].byPrefixFrom)).toEqual(['origin']);
      const overLinks = ['city', 'town'].map((to) => linkOf(result, 'origin', to).meanMbps / 0.1);
      expect(figuresOf(result, 'origin').measured.listenedChannels).toBeLessThan(
        0.7 * (overLinks[0] + overLinks[1]),
      );
    },
  );

  test(
    'queues requests when channels run out, which delays starts and stalls nobody',
    { tags: 'slow' },
    async () => {
      const patient = [SIZED, 'nodes.*-viewers.patience=1min'];
      const free = await run('skyscraper', 'sim', patient);
      const { result, rows } = await run('skyscraper', 'sim', [
        ...patient,
        'nodes.origin.skyscraper.channels=5',
      ]);
      const origin = figuresOf(result, 'origin');
      expect(figuresOf(free.result, 'origin').queuedRequests).toBe(0);
      expect(origin.queuedRequests).toBeGreaterThan(50);
      expect(origin.measured.reservedChannels).toBeLessThanOrEqual(5.1);
      expect(result.totals).toMatchObject(CLEAN);
      expect(result.totals.peakStreams).toBeLessThanOrEqual(3);
      expect(medianStartupMs(rows)).toBeGreaterThan(medianStartupMs(free.rows) + 500);
    },
  );

  test('delivers videos whose length is no multiple of the layout', async () => {
    const { result } = await run('skyscraper', 'sim', [
      SIZED,
      'catalog.length={min: 26 blocks, max: 60 blocks}',
    ]);
    expect(result.totals).toMatchObject(CLEAN);
  });
});

describe.each(['patching', 'skyscraper'])('the %s preset', (preset) => {
  test('meets its expectations with real bytes, and has its panels', async () => {
    const { result } = await run(preset, 'sim');
    expect(result.expect.filter(({ passed }) => !passed)).toEqual([]);
    const [comparison, savings] = sharedChannelPanels(result);
    expect(comparison.title).toContain('predicted against measured');
    expect(comparison.figures[0]).toMatchObject({
      series: [{ name: 'predicted' }, { name: 'measured' }],
    });
    expect(savings.figures[0]['rows']).toContainEqual(['Most streams at one viewer', 3]);
  });

  test('has the same hits on replay, where nothing else is measured', async () => {
    const [sim, replay] = await Promise.all([run(preset, 'sim', [SIZED]), run(preset, 'replay')]);
    expect(replay.result.totals.byteHitRatio).toBeCloseTo(sim.result.totals.byteHitRatio, 9);
    expect(replay.result.totals).toMatchObject({ peakStreams: null, originSavedRatio: null });
  });

  test('serves viewers who leave early over their own last mile, after a warm-up', async () => {
    const { result } = await run(preset, 'sim', [
      SIZED,
      'run.warmup=100',
      'nodes.*viewers.watch={min: 5%, max: 100%}',
      'nodes.*viewers.access={bandwidth: 20Mbps, latency: 15ms}',
    ]);
    expect(result.totals).toMatchObject(CLEAN);
  });
});
