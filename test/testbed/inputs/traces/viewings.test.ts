import { describe, expect, test } from 'vitest';
import { segmentFinder } from '../../../../testbed/inputs/traces/segment-urls.js';
import { faults, prepare, run } from '../../../support/scenarios.js';
import { hierarchy, logLine, rangeLine, scratchFile } from '../../../support/traces.js';

const [ANN, BEN, CAT] = ['192.0.2.1', '192.0.2.2', '192.0.2.3'];
const following = (log: string, rest = {}) =>
  hierarchy({ trace: scratchFile('t.log', log) }, { catalog: { block: '1s' }, ...rest });
/** Segment n has 1000 n bytes. */
const fetches = (second, client, numbers, url = (n) => `/live/seg-${n}.ts`) =>
  numbers.map((n, i) => logLine(second + i, client, url(n), 1000 * n)).join('');
const bytesIn = (rows) => rows.map((row) => [row.bytes, row.hitBytes]);
const warningsOn = async (scenario) =>
  (await prepare(scenario, 'replay')).world.warnings.join('\n');

describe.each([
  ['replay', 'video'],
  ['replay', 'segment'],
  ['sim', 'video'],
  ['sim', 'segment'],
] as const)('on %s, with caches of unit %s,', (engine, unit) => {
  const units = [`nodes.edge.unit=${unit}`, `nodes.shield.unit=${unit}`];
  const LOG =
    fetches(0, ANN, [1, 2, 3]) + fetches(20, BEN, [4, 5, 6]) + fetches(40, CAT, [2, 6, 7]);

  test('viewers ask for their own segments, at their own sizes', async () => {
    const { rows, result } = await run(following(LOG), engine, units);
    expect(bytesIn(rows)).toEqual([
      [6000, 0],
      [15_000, 0],
      [15_000, 8000],
    ]);
    expect(rows.map((row) => row.prefixFrom)).toEqual(['origin', 'origin', 'local']);
    if (engine === 'sim') expect(result.totals.originBytes).toBe(28_000);
  });

  test('a warm-up leaves only the segments that it asked for', async () => {
    const { rows } = await run(following(LOG, { run: { warmup: 2 } }), engine, units);
    expect(bytesIn(rows)).toEqual([[15_000, 8000]]);
  });

  test("one client's byte ranges are one viewing", async () => {
    const ranges = (second, client, starts) =>
      starts.map((start, i) => rangeLine(second + i, client, '/clip_720.ts', start, 1000)).join('');
    const log =
      logLine(0, ANN, '/clip.m3u8', 90) +
      ranges(0, ANN, [0, 1000, 2000]) +
      ranges(20, BEN, [2500, 3500]);
    expect(bytesIn((await run(following(log), engine, units)).rows)).toEqual([
      [3000, 0],
      [2000, 500],
    ]);
  });
});

test('a viewer who seeks gets every segment though the edge dies', async () => {
  const log = fetches(0, ANN, [1, 2, 3, 4, 5, 6, 7, 8]) + fetches(20, BEN, [2, 3, 5, 6, 8]);
  const kill = faults({ at: '20.5s', for: '4s', kill: 'edge' });
  const { rows, result } = await run(following(log), 'sim', [
    'nodes.c1.buffer=2s',
    'run.duration=60s',
    kill,
  ]);
  expect(rows[1]).toMatchObject({ outcome: 'started', bytes: 24_000 });
  expect(result.totals.corruptFrames).toBe(0);
  expect(rows[1].stalls).toBeGreaterThan(0);
  // The edge has lost all that it held, and the shield still has it.
  expect(result.totals.originBytes).toBe(36_000);
});

test('partial answers without offsets are one viewing with no hit, and bring a warning', async () => {
  const scenario = following(
    [0, 1, 2].map((s) => logLine(s, ANN, '/film.mp4', 1000, 206)).join(''),
  );
  expect(bytesIn((await run(scenario, 'replay')).rows)).toEqual([[3000, 0]]);
  expect(await warningsOn(scenario)).toMatch(/figures cannot be right/);
});

test('a log without sizes takes its lengths from the catalogue, which one with sizes refuses', async () => {
  const catalog = { bitrate: '8kbps', block: '1s', length: { min: '5s', max: '5s' } };
  const views = 'userId,movieId,rating,timestamp\n1,31,2.5,100\n2,8,4,110\n3,31,1,120\n';
  const { rows } = await run(following(views, { catalog }), 'replay');
  expect(bytesIn(rows)).toEqual([
    [5000, 0],
    [5000, 0],
    [5000, 5000],
  ]);
  expect(await warningsOn(following(views))).toMatch(/one byte\. Set catalog\.length/);
  await expect(prepare(following('time,id,size\n1,a,5\n', { catalog }), 'sim')).rejects.toThrow(
    /catalog\.length: Leave this out/,
  );
});

test('unusual names are grouped with a warning, or bring a hint at pattern', async () => {
  const inTurn = (url) => following(fetches(0, ANN, [1, 2, 3, 4], url));
  const doubtful = inTurn((n) => `/bbb_8000k_${n}.m4v`);
  expect((await run(doubtful, 'replay')).rows).toHaveLength(1);
  expect(await warningsOn(doubtful)).toMatch(/taken for segments/);
  expect(await warningsOn(inTurn((n) => `/a/piece${n}.bin`))).toMatch(
    /look numbered.*trace\.pattern/,
  );
  const episodes = following(
    [1, 2, 3].map((n) => fetches(1500 * n, ANN, [n], () => `/show_${n}.mp4`)).join(''),
  );
  expect((await run(episodes, 'replay')).rows).toHaveLength(3);
  expect(await warningsOn(episodes)).toBe('');
});

test.each([
  ['/v/infinity7.ts', '/v/infinity#.ts'],
  ['/v/fragment-7-v1-x3.m4s', '/v/fragment-#-v1-x3.m4s'],
  ['/v/index_video_1_0_7.mp4?m=1', '/v/index_video_1_0_#.mp4'],
  ['/v/segment7_0_av.ts', '/v/segment#_0_av.ts'],
  ['/v.ism/v-video=1000-7.dash', '/v.ism/v-video=1000-#.dash'],
  ['/v.ism/QualityLevels(9)/Fragments(video=7)', '/v.ism/QualityLevels(9)/Fragments(video=#)'],
  ['/v/init-v1-x3.mp4', undefined],
  ['/v/video_init_7.m4s', undefined],
])('the usual names take in %s', (url, video) => {
  expect(segmentFinder()(url)).toEqual(video && { video, number: 7 });
});
