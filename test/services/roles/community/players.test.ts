import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { segmentName } from '../../../../model/object-name.js';
import { role as origin } from '../../../../services/roles/origin/role.js';
import { warningsAbout } from '../../../../testbed/engines/experiment.js';
import { renderReport } from '../../../../testbed/report/render.js';
import { playersParts, waterfallOf } from '../../../../testbed/report/waterfall.js';
import { runLogged } from '../../../support/exchanges.js';
import { fixture, prepare, scratchFolder } from '../../../support/scenarios.js';
import { nodeOf, openBench } from '../../http/bench.js';

const [START, OUTAGE] = [fixture('players/start.yaml'), fixture('players/outage.yaml')];

async function play(scenario, set = {}, engine = 'sim') {
  const run = await runLogged(scenario, set, engine);
  return { ...run, files: (node) => run.at(node).map(({ url }) => url.replace('/videos/0/', '')) };
}

const ONE = { 'run.requests': 1, 'run.end': 'finished' };

describe('a start', () => {
  test.each([
    ['hlsjs', 'master.m3u8 2/playlist.m3u8 audio/playlist.m3u8'],
    ['dashjs', 'manifest.mpd 1/init.mp4 audio/init.mp4 1/0.m4s audio/0.m4s'],
    ['shaka', 'manifest.mpd audio/init.mp4 audio/0.m4s 1/init.mp4 1/0.m4s'],
  ])('of %s asks for %s', async (player, expected) => {
    const { files } = await play(START, { ...ONE, 'nodes.city.player': player });
    expect(files('edge').join(' ').slice(0, expected.length)).toBe(expected);
  });

  test.each(['hlsjs', 'dashjs', 'shaka'])(
    'and the rest of %s ask for the same on replay',
    async (player) => {
      const set = { ...ONE, 'nodes.city.player': player, 'nodes.city.abr': '1Mbps' };
      const [sim, replay] = [await play(START, set), await play(START, set, 'replay')];
      expect(replay.files('origin').sort()).toEqual(sim.files('origin').sort());
      expect(replay.rows[0].bytes).toBe(sim.rows[0].bytes);
    },
  );

  test('has playlists that grow with the film', async () => {
    const { at } = await play(START, { ...ONE, 'catalog.length': { min: '2h', max: '2h' } });
    expect(
      at('edge')
        .slice(0, 2)
        .map(({ size }) => size),
    ).toEqual([460, 345_700]);
  });

  test('shares one last mile among its connections', async () => {
    const set = { ...ONE, 'catalog.audio': '400kbps', 'nodes.city.access': { bandwidth: '1Mbps' } };
    for (const transport of ['tcp', 'ideal']) {
      const { rows } = await play(START, { ...set, transport, 'nodes.city.link.latency': '1ms' });
      // Two first segments of 100 kB each.
      expect(rows[0].startupMs).toBeGreaterThan(1600);
    }
  });

  test('is a waterfall in the report, whose bar adds up', async () => {
    const { result } = await play(START, ONE);
    const [start] = result.slowestStarts;
    const parts = playersParts(waterfallOf(start), start.startupMs);
    expect(parts.reduce((ms, part) => ms + part.ms, 0)).toBeCloseTo(start.startupMs);
    expect(parts[0]).toEqual({ cause: 'player', ms: 13 });
    const page = renderReport(result);
    for (const text of ['master.m3u8 from origin', 'How viewers ended'])
      expect(page).toContain(text);
    expect(page).not.toContain('ideal viewers,');
    expect(renderReport((await play(START, { 'nodes.city.player': null })).result)).toContain(
      'These are ideal viewers',
    );
  });
});

describe('what a start needs', () => {
  const edges = {
    segments: { role: 'cache', capacity: '1GB' },
    videos: { role: 'cache', capacity: '1GB', unit: 'video' },
    prefixes: { role: 'proxy-a', capacity: '1GB' },
  };

  test.each(Object.keys(edges))('is kept by a cache of %s, also from the warm-up', async (kind) => {
    const set = {
      'nodes.edge': { ...edges[kind], parent: 'origin' },
      'nodes.city.watch': '2s',
      'run.end': 'finished',
    };
    expect((await play(START, set)).at('origin')).toHaveLength(7);
    expect((await play(START, { ...set, 'run.warmup': 1 })).at('origin')).toEqual([]);
  });

  test('is lent by a sibling', async () => {
    const edge = { ...edges.prefixes, count: 2, parent: 'origin', siblings: 'all' };
    const set = {
      'nodes.edge': edge,
      'nodes.city.route': 'spread',
      'nodes.city.watch': '2s',
      'run.requests': 8,
    };
    const { at, rows } = await play(START, set);
    expect(at('origin')).toHaveLength(7);
    expect(rows.map(({ prefixFrom }) => prefixFrom)).toContain('sibling');
  });
});

describe('on a live channel', () => {
  const LIVE = {
    'catalog.videos': null,
    'catalog.length': null,
    'catalog.channels': 1,
    'nodes.city.arrivals': '4/s',
    'nodes.city.link.bandwidth': '10Gbps',
    'nodes.edge.link': { latency: '5ms' },
    'nodes.city.abr': '400kbps',
    'nodes.city.watch': '20s',
    run: { duration: '30s', payload: 'sized' },
  };

  test(
    'hls.js polls, a cache answers for half a segment, and stale playlists add latency',
    { tags: 'slow' },
    async () => {
      const { at, totals } = await play(START, LIVE);
      const polls = (node) => at(node).filter(({ url }) => url.endsWith('/2/playlist.m3u8'));
      const gapsMs = polls('origin')
        .slice(1)
        .map(({ timeMs }, index) => timeMs - polls('origin')[index].timeMs);
      expect(Math.min(...gapsMs)).toBeGreaterThanOrEqual(1000);
      expect(polls('edge').length).toBeGreaterThan(10 * polls('origin').length);
      expect(at('origin').every(({ status }) => status === 200)).toBe(true);
      const direct = await play(START, { ...LIVE, 'nodes.city.parent': 'origin' });
      expect(totals.liveLatencyMs.p95).toBeGreaterThan(direct.totals.liveLatencyMs.p95 + 200);
    },
  );

  test('a segment that is not there yet is a 404 to a player, and an ideal viewer waits', async () => {
    const { world } = await prepare(START, 'sim', [
      'catalog={ channels: 1, ladder: [400kbps], block: 2s }',
      'transport=ideal',
    ]);
    const { context, ask, sentIn } = openBench(world);
    origin.createService(context, nodeOf(world, 'origin'), undefined, new Map());
    const object = segmentName({ video: 0, rendition: 0 }, context.catalog.segmentsBy(0, 0));
    ask('city', { object, isForPlayer: true });
    ask('city', { object, id: 2, connection: 'other' });
    expect(sentIn(100).map(({ status }) => status)).toEqual([404]);
    expect(sentIn(3000)[0].status).toBe(200);
  });

  test('DASH players go by the clock', async () => {
    const { files, totals } = await play(START, {
      ...LIVE,
      'nodes.city.player': { dashjs: '50%', shaka: '50%' },
    });
    expect(files('edge').filter((file) => file.includes('m3u8'))).toEqual([]);
    expect([totals.failed, totals.stalls]).toEqual([0, 0]);
  });
});

describe('a player', () => {
  test('that is like another has the retries that it is given', async () => {
    const patient = { like: 'dashjs', name: 'patient', segment: { retries: 30 } };
    const { rows, at } = await play(OUTAGE, { 'nodes.city.player': patient });
    expect(rows[0]).toMatchObject({ player: 'patient', endedBy: 'finished', stalls: 1 });
    expect(at('origin').filter(({ status }) => status === 503).length).toBeGreaterThan(18);
  });

  test.each([
    ['refuse', 0],
    ['error', 1],
    ['hang', 1],
  ])(
    'sends no probes, and after %s turns to the fallback with %i retries',
    async (kind, retries) => {
      const set = {
        'nodes.city.fallback': 'origin',
        'nodes.city.player': 'dashjs',
        'nodes.city.patience': '1min',
      };
      const { result, rows } = await play(START, {
        ...set,
        'run.requests': 1,
        faults: [{ at: '0s', [kind]: 'edge' }],
      });
      expect(rows[0]).toMatchObject({ outcome: 'started', retries });
      expect(
        result.links.find(({ from, to }) => from === 'city' && to === 'edge').bytes,
      ).toBeLessThan(1000);
    },
  );

  test('gets through a cut as TCP would, without a retry of its own', async () => {
    const { result, totals } = await play(OUTAGE, {
      faults: [{ at: '10.2s', for: '7s', cut: ['origin', 'city'] }],
    });
    expect([totals.stalls, totals.playerErrors, result.nodes.city.retries]).toEqual([
      0,
      0,
      undefined,
    ]);
  });

  test.each([
    [{ 'nodes.city.player': 'hls' }, /"hls" is not known/],
    [{ 'nodes.city.player': { hlsjs: '50%', shaka: '40%' } }, /add up to 90/],
    [
      { 'nodes.city.player': { like: 'shaka', segment: { retrys: 2 } } },
      /segment\.retrys: Unknown key/,
    ],
    [{ 'nodes.city.player': { like: 'dashjs', shun: '5s' } }, /tries no other rendition/],
    [{ 'catalog.ladder': null, 'catalog.bitrate': '1Mbps' }, /A player needs a ladder/],
    [
      { 'nodes.edge': { role: 'patching-proxy', parent: 'origin', capacity: '1GB' } },
      /shared channels/,
    ],
    [{ faults: [{ at: '1s', hang: 'city' }] }, /no server/],
    [{ faults: [{ at: '1s', refuse: 'edge', share: '5%' }] }, /does not apply to refuse/],
  ])('is refused with %j', async (set, message) => {
    await expect(play(START, set)).rejects.toThrow(message);
  });
});

describe('a server that fails', () => {
  const IDEAL = { 'nodes.city.player': null, 'nodes.city.arrivals': '1000/s', 'run.requests': 1 };

  test.each(['error', 'refuse', 'hang'])(
    'by %s keeps an ideal viewer below a cache waiting no longer',
    async (kind) => {
      const { rows } = await play(START, {
        ...IDEAL,
        faults: [{ at: '0s', for: '4s', [kind]: 'origin' }],
      });
      expect(rows[0].startupMs).toBeGreaterThan(4000);
      expect(rows[0].startupMs).toBeLessThan(7000);
    },
  );

  test.each([
    [{ error: 'origin', status: 429 }, 429],
    [{ refuse: 'origin' }, 502],
  ])('by %j reaches a player through a cache as %i', async (fault, status) => {
    const { at, rows } = await play(START, { 'run.requests': 1, faults: [{ at: '0s', ...fault }] });
    expect([...new Set(at('edge').map((row) => row.status))]).toEqual([status]);
    expect(rows[0]).toMatchObject({ outcome: 'failed', endedBy: 'error' });
  });

  test('spares what it is not told to strike', async () => {
    const faults = [{ at: '0s', error: 'edge', share: '30%', only: 'segments' }];
    const { at } = await play(START, {
      faults,
      'nodes.city.player': { like: 'dashjs', retries: 50 },
      'run.requests': 30,
      'run.end': 'finished',
    });
    const failed = at('edge').filter(({ status }) => status === 503);
    expect(failed.some(({ url }) => url.endsWith('.mpd'))).toBe(false);
    expect(
      failed.length / at('edge').filter(({ url }) => !url.endsWith('.mpd')).length,
    ).toBeCloseTo(0.3, 1);
  });
});

describe('people', () => {
  const CROWD = {
    'nodes.city.player': null,
    'nodes.city.arrivals': '100/s',
    'nodes.city.link.bandwidth': '100Gbps',
    'run.requests': 1000,
    transport: 'ideal',
  };

  test('of measured patience leave at 5.8% a second, after two', { tags: 'slow' }, async () => {
    const faults = [{ at: '0s', for: '7s', pause: 'edge' }];
    const { totals } = await play(START, {
      ...CROWD,
      'nodes.city.arrivals': '100000/s',
      'nodes.city.patience': 'measured',
      'nodes.edge.link': {},
      faults,
    });
    expect(totals.failed / 1000).toBeCloseTo(5 * 0.058, 1);
    expect(totals.endedBy.patience).toBe(totals.failed);
  });

  test.each([
    [{ '2s': '75%', '10%': '25%' }],
    [
      [
        { share: '75%', watch: '2s' },
        { share: '25%', min: '9%', max: '11%' },
      ],
    ],
  ])('watch as the mix %j says', async (watch) => {
    const { rows } = await play(
      START,
      { ...CROWD, 'nodes.city.abr': '400kbps', 'nodes.city.watch': watch },
      'replay',
    );
    expect(rows.filter(({ bytes }) => bytes === 100_000).length / 1000).toBeCloseTo(0.75, 1);
    expect(rows.every(({ bytes }) => bytes === 100_000 || bytes >= 700_000)).toBe(true);
  });

  test('who reload go on from where they were', async () => {
    const run = { duration: '60s', end: 'finished', payload: 'sized' };
    const set = {
      run,
      'nodes.city.arrivals': '0.2/s',
      'nodes.city.player': 'dashjs',
      'nodes.city.reload': { share: '100%', after: '15s' },
    };
    const { rows } = await play(OUTAGE, set);
    const first = rows.find(({ endedBy, outcome }) => endedBy === 'error' && outcome === 'started');
    const again = rows.find(({ id }) => id === `${first.id}+2`);
    expect([again.endedBy, first.segments + again.segments]).toEqual(['finished', 75]);
  }, 30_000);

  test('on the internet have the round trips and rates that Puffer saw', async () => {
    const { world } = await prepare(START, 'sim', ['nodes.city.access=internet']);
    const { access } = world.scenario.nodes.at(-1).settings;
    const expectNear = (values, percentiles) =>
      [25, 250, 475].forEach((rank, at) =>
        expect(values.sort((a, b) => a - b)[rank] / percentiles[at]).toBeCloseTo(1, 1),
      );
    expectNear(
      access.map(({ latencyMs }) => 2 * latencyMs),
      [8, 51, 164],
    );
    expectNear(
      access.map(({ traceScale }) => traceScale),
      [1.8, 16, 54],
    );
    const { result } = await play(START, { 'nodes.city.access': 'internet', 'run.requests': 20 });
    expect(result.byAccess.internet.started).toBe(20);
  });
});

test.each([
  ['live-event', ['nodes.city.abr=bba'], /bba chooses by the buffer.*On a channel.*`delay`/],
  [START, ['nodes.city.abr=bba'], /at most 12 s.*`buffer`/],
  [START, ['nodes.city.player=null'], /catalog.audio has no effect/],
  [START, ['nodes.city.abr=bba', 'nodes.city.buffer=20s'], /^$/],
])('the warning for %s with %j', async (scenario, overrides, warning) => {
  expect(warningsAbout(await prepare(scenario, 'sim', overrides)).join()).toMatch(warning);
});

describe('dash.js', () => {
  const videoAskedFor = async (bandwidth) => {
    const { files } = await play(START, {
      ...ONE,
      'nodes.city.player': 'dashjs',
      'nodes.city.buffer': null,
      'nodes.city.watch': null,
      'catalog.length': { min: '2min', max: '2min' },
      'nodes.city.access': { bandwidth, latency: '10ms' },
    });
    return files('edge').filter((file) => /^\d+\/\d+\.m4s/.test(file));
  };

  test.each(['1.5Mbps', '2Mbps', '2.5Mbps'])(
    'at %s stays at the rendition that it can sustain, however full its buffer',
    async (bandwidth) => {
      const asked = await videoAskedFor(bandwidth);
      expect(asked).toEqual(Array.from({ length: 60 }, (_, index) => `1/${index}.m4s`));
    },
  );
});

describe('on a last mile with steps of 15 s between 4 and 1 Mbit/s', () => {
  function playSteps(player, engine) {
    const trace = join(scratchFolder(), 'steps.txt');
    writeFileSync(trace, 'time_s Mbps\n0 0\n15 4\n30 1');
    const set = {
      ...ONE,
      'nodes.city.player': player,
      'nodes.city.buffer': null,
      'nodes.city.watch': null,
      'nodes.edge.link': { latency: '10ms', bandwidth: '1Gbps' },
      'nodes.city.link': { latency: '1ms', bandwidth: '1Gbps' },
      'nodes.city.access': { latency: '19ms', trace: { down: trace }, traceStart: '0s' },
      'catalog.length': { min: '90s', max: '90s' },
      'catalog.ladder': ['300kbps', '750kbps', '1200kbps', '1850kbps', '2850kbps'],
    };
    return play(START, set, engine);
  }

  const indicesOf = (files, track) =>
    files.flatMap((file) => RegExp(`^${track}/(\\d+)\\.m4s`).exec(file)?.[1] ?? []).map(Number);
  const ALL = Array.from({ length: 45 }, (_, index) => index);

  // The real player made 65 requests for the 45 video segments, and played 1,597 kbit/s.
  test.each(['sim', 'replay'])(
    'dash.js fetches buffered video again after a rise, but no audio, on %s',
    async (engine) => {
      const { files, totals } = await playSteps('dashjs', engine);
      const video = indicesOf(files('edge'), '\\d');
      expect(new Set(video)).toEqual(new Set(ALL));
      expect(Math.abs(video.length / 65 - 1)).toBeLessThan(0.15);
      expect(indicesOf(files('edge'), 'audio')).toEqual(ALL);
      if (engine === 'sim') expect(Math.abs(totals.meanBitrateKbps / 1597 - 1)).toBeLessThan(0.15);
    },
  );

  test.each(['hlsjs', 'shaka'])('%s never goes back', async (player) => {
    const video = indicesOf((await playSteps(player, 'sim')).files('edge'), '\\d');
    expect(video).toEqual(video.toSorted((a, b) => a - b));
    expect(video.at(-1)).toBe(44);
  });

  test('neither track of Shaka asks for a segment before the other has the one before', async () => {
    const segments = (await playSteps('shaka', 'sim'))
      .at('edge')
      .filter(({ segmentMs }) => segmentMs);
    const indexOf = ({ url }) => Number(/(\d+)\.m4s/.exec(url)[1]);
    for (const asked of segments) {
      const before = segments.filter((other) => indexOf(other) < indexOf(asked));
      const lastEndMs = Math.max(...before.map(({ timeMs, durationMs }) => timeMs + durationMs));
      expect(asked.timeMs).toBeGreaterThan(lastEndMs);
    }
    expect(segments.length).toBeGreaterThanOrEqual(90);
  });
});

// At 12 Mbit/s and a round trip of 70 ms, the real player did not stall in a minute.
test.each(['500ms', '1s', '2s'])('Shaka keeps up with segments of %s', async (block) => {
  const { totals, rows } = await play(START, {
    ...ONE,
    'catalog.block': block,
    'nodes.city.player': 'shaka',
    'nodes.city.buffer': null,
    'nodes.city.watch': '1min',
    'nodes.edge.link': { latency: '20ms', bandwidth: '1Gbps' },
  });
  expect(rows[0].endedBy).toBe('finished');
  expect(totals.stallMs).toBeLessThan(500);
});
