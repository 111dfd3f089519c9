import { describe, expect, test } from 'vitest';
import { sum } from '../../../../model/statistics.js';
import { describeLadder, describeLogs } from '../../../../testbed/cli/describe-files.js';
import { renderReport } from '../../../../testbed/report/render.js';
import { replayTrace } from '../../../../testbed/studies/trace-replay/replay-trace.js';
import { faults, prepare, run } from '../../../support/scenarios.js';
import { scratchFile } from '../../../support/traces.js';
import { PLAIN_LAYOUT, videoLog } from '../../../support/video-logs.js';

const following = (text: string, trace = {}, more = {}) => ({
  version: 2,
  transport: 'ideal',
  nodes: {
    origin: { role: 'origin' },
    edge: { role: 'cache', parent: 'origin', capacity: '60MB', link: { latency: '10ms' } },
    city: {
      role: 'community',
      parent: 'edge',
      trace: { file: scratchFile('log.csv', text), ...trace },
      ...more,
    },
  },
  run: { payload: 'sized' },
});

async function recognise(settings = {}, trace = {}) {
  const { world } = await prepare(following(videoLog(settings).text, trace), 'replay');
  const { sessions, ...summary } = world.scenario.nodes.at(-1).settings.trace.summary;
  return { ...summary, ...sessions, warnings: world.warnings.join('\n'), world };
}

const TRUTH = {
  viewings: 40,
  titles: 4,
  ladderKbps: [2400, 900, 300],
  audioKbps: 96,
  segmentMs: 2000,
};
const rank = (rung) => [300, 900, 2400, 'audio'].indexOf(rung);
const track = (rung) => (rung === 'audio' ? 'audio_eng=96000' : `video=${1000 * rung}`);

describe('sessions are found with no options', () => {
  test.each(
    Object.entries({
      'a folder for each rendition': PLAIN_LAYOUT,
      'folders with numbers': {
        segment: (title, rung, index) => `/${title}/${rank(rung)}/s${index + 1}.ts`,
      },
      'renditions above titles': {
        segment: (title, rung, index) =>
          `/${rung}${rung === 'audio' ? '' : 'p'}/t${title}/${index}.ts`,
      },
      'all titles in one folder': {
        segment: (title, rung, index) => `/v/film-${title}_${rank(rung)}_${index}.ts`,
      },
      "ffmpeg's DASH": {
        manifest: (title) => `/${title}/out.mpd`,
        init: (title, rung) => `/${title}/init-stream${rank(rung)}.m4s`,
        segment: (title, rung, index) =>
          `/${title}/chunk-stream${rank(rung)}-${String(index + 1).padStart(5, '0')}.m4s`,
      },
      "nginx's VOD module": {
        manifest: (title) => `/hls/${title}.urlset/index.m3u8`,
        playlist: (title, rung) => `/hls/${title}.urlset/index-f${rank(rung)}.m3u8`,
        segment: (title, rung, index) =>
          `/hls/${title}.urlset/seg-${index + 1}-f${rank(rung)}-${rung === 'audio' ? 'a' : 'v'}1.m4s`,
      },
      'times for numbers': {
        segment: (title, rung, index) =>
          `/t${title}.ism/dash/t${title}-${track(rung)}-${index * (rung === 'audio' ? 96_256 : 1200)}.dash`,
      },
      'Smooth Streaming': {
        manifest: (title) => `/t${title}.ism/Manifest`,
        segment: (title, rung, index) =>
          `/t${title}.ism/QualityLevels(${rung === 'audio' ? 96 : rung}000)/Fragments(${rung === 'audio' ? rung : 'video'}=${index * 2e7})`,
      },
      'a name of its own for each rendition': {
        segment: (title, rung, index) =>
          `/a/${title}/${rung === 'audio' ? rung : `x${(title + 7) * rung * 7919}z`}/${index}.m4s`,
      },
    }),
  )('in %s', async (_, layout) => {
    expect(await recognise({ layout })).toMatchObject({
      ...TRUTH,
      bufferSegments: 3,
      warnings: '',
    });
  });

  test('where viewers never switch, by names or by the manifest above', async () => {
    const still = { audioKbps: 0, switchChance: 0, segments: [1, 1] };
    const layout = {
      manifest: PLAIN_LAYOUT.manifest,
      segment: (title, _, index) => `/vod/film${title}/v${count++ % 2}/${index}.ts`,
    };
    let count = 0;
    expect(await recognise({ ...still, layout })).toMatchObject({ titles: 4, viewings: 40 });
  });

  test('and check shows them', async () => {
    const { world } = await recognise();
    expect([...describeLadder(world), ...describeLogs(world.scenario)].flat().join('; ')).toBe(
      '300 kbps, 900 kbps, 2.4 Mbps, and audio of 96 kbps; city; 40 sessions of 4 titles, told apart by address; ' +
        'segments of 2 s by the pace of requests; replayed as logged',
    );
  });
});

test('a pattern names titles and keeps their renditions apart', async () => {
  const layout = { segment: (title, rung, index) => `/${rank(rung)}/${title}/part${index}.bin` };
  for (const pattern of ['/*/{video}/part{segment}.bin', '/{rendition}/{video}/part{segment}.bin'])
    expect(await recognise({ layout }, { pattern })).toMatchObject(TRUTH);
});

describe('behind one address', () => {
  const crowd = { client: () => '192.0.2.1', apartMs: 1000, seekChance: 0.05 };

  test.each([
    ['session', (session, row) => `?CMCD=bl%3D${row}%2Csid%3D%22s${session}%22`],
    ['address and token', (session) => `?token=${session}`],
  ])('viewers are told apart by %s', async (toldBy, query) => {
    expect(await recognise({ ...crowd, query })).toMatchObject({ ...TRUTH, toldBy, warnings: '' });
  });

  test('and otherwise it says that they cannot be, and plays them only as logged', async () => {
    expect((await recognise(crowd)).warnings).toMatch(
      /cannot be told apart, since viewers of one title share/,
    );
    expect((await recognise({}, { client: 'none' })).warnings).toMatch(/names no clients/);
    const blind = following(videoLog(crowd).text, { client: 'none' }, { player: 'hlsjs' });
    await expect(prepare(blind, 'sim')).rejects.toThrow(/only be replayed as logged/);
  });
});

test('a token that signs one URL, or soon expires, splits no session', async () => {
  for (const query of [
    (_, row) => `?sig=${row}`,
    (session, row) => `?token=${session}-${row >> 6}`,
  ])
    expect(await recognise({ query })).toMatchObject({ ...TRUTH, toldBy: 'address' });
});

test("a segment's length is the stated one, or a guess that is told", async () => {
  const burst = {
    ahead: 100,
    layout: { segment: (title, rung, index) => `/${title}/${rank(rung)}/${index}.ts` },
  };
  expect(await recognise({ ...burst, query: () => '?CMCD=d%3D2000' })).toMatchObject({
    ...TRUTH,
    segmentSource: 'stated',
  });
  expect((await recognise(burst)).warnings).toMatch(/taken to play for 4 s/);
  expect((await recognise({ ahead: 100 })).warnings).toMatch(/2 s, by the rates in their names/);
});

test('the pace is that of full buffers, however long they take to fill', async () => {
  const slow = { ahead: 14, fillingMs: 1300, seekChance: 0 };
  expect(await recognise(slow)).toMatchObject({
    segmentMs: 2000,
    segmentSource: 'pace',
    bufferSegments: 5,
  });
  expect((await recognise({ ...slow, ahead: 100 })).segmentSource).toBe('names');
});

describe('logged sessions', () => {
  const { text, rows: logged } = videoLog();
  const video = logged.filter(({ kind, rung }) => kind === 'segment' && rung !== 'audio');

  test.each(['replay', 'sim'] as const)('make the requests of the log on %s', async (engine) => {
    const { result, rows } = await run(following(text), engine);
    const trace = scratchFile('log.csv', text);
    const { totals } = await replayTrace({
      trace,
      reading: {},
      policies: ['lru'],
      capacitiesBytes: [60e6],
    });
    expect(sum(rows.map(({ bytes }) => bytes))).toBe(totals.bytes);
    expect(result.nodes.edge.requests).toBe(logged.length);
    expect(Math.abs(result.totals.byteHitRatio - totals.byteHitRatio)).toBeLessThan(0.01);
    if (engine === 'replay') return;
    expect(result.totals.meanBitrateKbps).toBeCloseTo(
      sum(video.map(({ rung }) => rung)) / video.length,
      0,
    );
    expect(renderReport(result)).toMatch(/bit rate/i);
  });

  test('go on after a warm-up, a crash and a reload', async () => {
    const scenario = following(
      text,
      {},
      { patience: '3s', reload: { share: '100%', after: '8s' } },
    );
    const kill = faults({ at: '10s', for: '15s', kill: 'edge' });
    const { result, rows } = await run(scenario, 'sim', [
      'run.warmup=20',
      'run.payload=real',
      kill,
    ]);
    expect(
      rows.filter(({ id, endedBy }) => id.includes('+') && endedBy === 'finished').length,
    ).toBeGreaterThan(0);
    expect(result.totals.corruptFrames).toBe(0);
  });

  test.each([{ abr: '900kbps' }, { player: 'shaka', abr: '900kbps' }])(
    'are played anew by %o',
    async (more) => {
      const { rows } = await run(following(text, {}, more), 'sim');
      const playedMs = (session) => 2000 * video.filter((row) => row.session === session).length;
      expect(rows.map((row) => [row.meanBitrateKbps, Math.round(row.playedMs)])).toEqual(
        Array.from({ length: 40 }, (_, session) => [900, playedMs(session)]),
      );
    },
  );

  test('are shared among the members of a group', async () => {
    const [one, three] = [
      await run(following(text), 'replay'),
      await run(following(text, {}, { count: 3 }), 'replay'),
    ];
    expect(new Set(three.rows.map(({ community }) => community)).size).toBe(3);
    expect(three.result.totals).toMatchObject({
      requests: 40,
      byteHitRatio: one.result.totals.byteHitRatio,
    });
  });

  test('stay apart, with a warning, below a role that has no ladder', async () => {
    const edge = 'nodes.edge={role: transcoder, parent: origin, capacity: 60MB, rates: estimated}';
    const { world } = await prepare(following(text), 'sim', [edge]);
    expect(world.warnings.join()).toMatch(/not joined into sessions/);
  });
});

test.each([
  [
    'time,id,size\n1,a,5\n',
    { player: 'hlsjs' },
    /city\.player: This needs a log of a video's segments/,
  ],
  [videoLog().text, { seek: { every: '10s' } }, /have their own seeks/],
])('what a log cannot do is refused (%#)', async (text, more, message) => {
  await expect(prepare(following(text, {}, more), 'sim')).rejects.toThrow(message);
});

describe('scale', () => {
  const audience = { titles: 150, sessions: 400, apartMs: 1000, segments: [6, 12] };
  const hitsOf = async (settings, scale) => {
    const { totals } = (
      await run(following(videoLog(settings).text, { scale }), 'replay', [
        'nodes.edge.capacity=10GB',
      ])
    ).result;
    return [totals.requests, totals.byteHitRatio];
  };

  test('adds independent viewers, and no copies', { tags: 'slow' }, async () => {
    const [[viewers, hits], [, truth]] = [
      await hitsOf(audience, 2),
      await hitsOf({ ...audience, sessions: 800, apartMs: 500 }, 1),
    ];
    expect(viewers).toBe(800);
    expect(Math.abs(hits - truth)).toBeLessThan(0.03);
  });

  test('may be a fraction, also of a trace of whole objects', async () => {
    const text = `time,id,size\n${Array.from({ length: 400 }, (_, at) => `${at},o${at % 50},100`).join('\n')}`;
    for (const scale of [0.5, 1.5]) {
      const { rows } = await run(following(text, { scale }), 'replay');
      expect(Math.abs(rows.length - 400 * scale)).toBeLessThan(30);
      expect(new Set(rows.map(({ bytes }) => bytes))).toEqual(new Set([100]));
    }
  });
});
