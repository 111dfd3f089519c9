import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runScenario } from '../../../../testbed/index.js';
import { segmentFinder } from '../../../../testbed/inputs/traces/segment-urls.js';
import { faults, prepare, run, scratchFolder } from '../../../support/scenarios.js';
import { hierarchy, logLine, scratchFile } from '../../../support/traces.js';

const [ANN, BEN] = ['192.0.2.1', '192.0.2.2'];

/** A player's requests: the playlist, then a segment each second. */
function viewing(second: number, client: string, video: string, segments: number[]) {
  return [
    logLine(second, client, `/vod/${video}/index.m3u8`, 300),
    ...segments.map((n, i) =>
      logLine(second + i, client, `/vod/${video}/seg${n}.ts?t=${second}`, 9000),
    ),
  ].join('');
}

const LOG = [
  viewing(0, ANN, 'news', [1, 2, 3]),
  viewing(10, BEN, 'news', [1, 1, 2]),
  viewing(5, ANN, 'film', [1, 2, 9, 10]),
  viewing(100, ANN, 'news', [2, 3]),
].join('');

const following = (trace, rest = {}) => hierarchy({ trace }, { catalog: { block: '1s' }, ...rest });
const viewingsOf = (rows) => rows.map((row) => [row.arrivalMs, row.video, row.bytes / 9000]);
const viewingsIn = async (trace) => viewingsOf((await run(following(trace), 'replay')).rows);

describe('a log of segments', () => {
  test.each(['replay', 'sim'] as const)('becomes videos and viewings on %s', async (engine) => {
    const { result, rows } = await run(following(scratchFile('cdn.log', LOG)), engine);
    expect(viewingsOf(rows)).toEqual([
      [0, 0, 3],
      [5000, 1, 4],
      [10_000, 0, 2],
      [100_000, 0, 2],
    ]);
    expect(rows.map((row) => row.prefixFrom)).toEqual(['origin', 'origin', 'local', 'local']);
    expect(result.nodes.c1.trace).toMatchObject({ rows: 16, notSegments: 4, viewings: 4 });
  });

  test('tells apart two viewers behind one address, and those of a trace without clients', async () => {
    const expected = [
      [0, 0, 4],
      [2000, 0, 3],
    ];
    const file = scratchFile(
      'a.log',
      viewing(0, ANN, 'a', [0, 1, 2, 3]) + viewing(2, ANN, 'a', [0, 1, 2]),
    );
    expect(await viewingsIn(file)).toEqual(expected);
    expect(await viewingsIn({ file, client: 'none' })).toEqual(expected);
  });

  test("joins a video's renditions, also by a pattern, and is left as it is with none", async () => {
    const urls = ['/a/low/0.ts', '/a/high/1.ts', '/a/high/2.ts'];
    const file = scratchFile('a.log', urls.map((url, i) => logLine(i, ANN, url, 9000)).join(''));
    expect(await viewingsIn(file)).toEqual([[0, 0, 3]]);
    expect(await viewingsIn({ file, pattern: '/{video}/*/{segment}.ts' })).toEqual([[0, 0, 3]]);
    expect(await viewingsIn({ file, pattern: '(?<video>a)/\\w+/(?<segment>\\d)' })).toEqual([
      [0, 0, 3],
    ]);
    expect(await viewingsIn({ file, pattern: 'none' })).toHaveLength(3);
  });

  test.each([
    ['/v/720p_00012.ts?token=9', { video: '/v/720p_#.ts', number: 12 }],
    ['/v/chunk-stream0-00003.m4s', { video: '/v/chunk-stream0-#.m4s', number: 3 }],
    ['/v/seg-7-v1-a1.ts', { video: '/v/seg-#-v1-a1.ts', number: 7 }],
    ['/v/segment_5.mp4', { video: '/v/segment_#.mp4', number: 5 }],
    ['/v/init-stream0.m4s', undefined],
    ['/v/12345.mp4', undefined],
    ['/v/index1.m3u8', undefined],
  ])('the usual pattern reads %s', (url, segment) => {
    expect(segmentFinder()(url)).toEqual(segment);
  });

  test('leaves no address in the run, whose saved scenario repeats it from another folder', async () => {
    const trace = scratchFile('cdn.log', `${LOG}${BEN} - - [broken\n`);
    const scenario = scratchFile('s.json', JSON.stringify(following('cdn.log')), dirname(trace));
    const out = scratchFolder();
    const result = await runScenario(scenario, { engine: 'sim', out });
    expect(result.nodes.c1.trace).toMatchObject({ skippedRows: 1, badRows: [{ line: 17 }] });
    const files = readdirSync(out, { recursive: true, withFileTypes: true }).filter((f) =>
      f.isFile(),
    );
    expect(files.length).toBeGreaterThan(5);
    for (const { parentPath, name } of files) {
      expect(readFileSync(join(parentPath, name), 'utf8')).not.toContain('192.0.2.');
    }
    expect(await runScenario(join(out, 'scenario.yaml'), { engine: 'sim' })).toEqual(result);
  });
});

describe('a trace of whole objects', () => {
  const CSV = 'time,id,size\n10,a,2500000\n13,a,100\n12,b,7\n14,b,7\n';
  const objects = (rest = {}) => hierarchy({ trace: scratchFile('t.csv', CSV) }, rest);

  test('needs neither catalog nor run, and is put in time order', async () => {
    const { result, rows } = await run(objects(), 'sim');
    expect(rows.map((row) => [row.arrivalMs, row.bytes, row.prefixFrom])).toEqual([
      [0, 2_500_000, 'origin'],
      [2000, 7, 'origin'],
      [3000, 2_500_000, 'origin'],
      [4000, 7, 'local'],
    ]);
    expect(result.totals).toMatchObject({ started: 4, corruptFrames: 0 });
  });

  test('warms the caches with its first requests', async () => {
    const { rows } = await run(objects({ run: { warmup: 3 } }), 'sim');
    expect(rows).toMatchObject([{ arrivalMs: 1000, prefixFrom: 'local' }]);
  });

  test('shares catalogue and clock with the trace of another community', async () => {
    const trace = scratchFile('other.jsonl', '{"time":9,"url":"b","bytes":7}\n');
    const other = `nodes.c2=${JSON.stringify({ role: 'community', parent: 'shield', trace })}`;
    const { rows } = await run(objects(), 'replay', [other]);
    expect(rows[0]).toMatchObject({ id: 'c2-1', arrivalMs: 0, video: 1 });
    expect(rows[2]).toMatchObject({ id: 'c1-2', arrivalMs: 3000, video: 1, prefixFrom: 'parent' });
  });

  test('fails the viewers who come while their community is dead', async () => {
    const { rows } = await run(objects(), 'sim', [faults({ at: '1.5s', for: '1s', kill: 'c1' })]);
    expect(rows.map((row) => row.outcome)).toEqual(['started', 'failed', 'started', 'started']);
  });

  test.each([
    ['nodes.c1.zipf=1', /nodes\.c1\.zipf: Leave this out: the trace/],
    ['catalog.videos=5', /catalog\.videos: Leave this out: a file supplies/],
    ['run.warmup=4', /run\.warmup: The traces have only 4 viewings/],
    ['nodes.c1.trace=/no/such.log', /nodes\.c1\.trace: Cannot read .*no such file/],
    [
      'nodes.c1.trace={file: a, pattern: "{video}.ts"}',
      /trace\.pattern: A pattern has one \{segment/,
    ],
    ['nodes.c1.trace={file: a, fromat: table}', /Did you mean "format"/],
    [faults({ at: '1s', for: '1s', surge: 'c1', factor: 2 }), /"c1" follows a trace/],
    [
      'nodes.edge={role: transcoder, parent: shield, capacity: 1MB, rates: known}',
      /no known rates/,
    ],
  ])('refuses %s', async (override, message) => {
    await expect(prepare(objects(), 'sim', [override])).rejects.toThrow(message);
  });
});
