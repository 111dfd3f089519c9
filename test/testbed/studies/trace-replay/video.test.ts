import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkPolicy } from '../../../../model/object-cache/conformance.js';
import { objectPolicies } from '../../../../model/object-cache/policies.js';
import { Random } from '../../../../model/random.js';
import costlyStarts from '../../../../examples/costly-starts.js';
import nextSegment from '../../../../examples/next-segment.js';
import { summariseReplay } from '../../../../testbed/studies/trace-replay/replay-report.js';
import { replayTrace } from '../../../../testbed/studies/trace-replay/replay-trace.js';
import { PACKAGE_ROOT } from '../../../../testbed/system/paths.js';
import { scratchFile } from '../../../support/traces.js';
import { videoLog } from '../../../support/video-logs.js';

const replay = (text: string, policies: string[], capacityBytes: number, more = {}) =>
  replayTrace({
    trace: scratchFile('log.csv', text),
    reading: {},
    policies,
    capacitiesBytes: [capacityBytes],
    ...more,
  });
const byteMisses = ({ caches }) => caches.map(({ byteMissRatio }) => byteMissRatio);

test('a policy is told what each request of a log is, and whose', async () => {
  const { text, rows } = videoLog();
  const policy = scratchFile(
    'told.js',
    `export default () => ({ knowsVideo: true, hit() {},
      miss: (key, size, time, request) => !globalThis.told.push(request) });`,
  );
  const told = (globalThis.told = []);
  await replay(text, [policy], 1e9);
  const [films, sessions] = [[], []];
  const numberIn = (list, value) =>
    (list.includes(value) ? list : (list.push(value), list)).indexOf(value);
  for (const { kind, url } of rows) if (kind === 'segment') numberIn(films, url.split('/')[2]);
  expect(told).toEqual(
    rows.map(({ kind, rung, url, session }) => ({
      kind,
      video: films.indexOf(url.split('/')[2]),
      track: rung === 'audio' ? 'audio' : 'video',
      rendition: Math.max(0, [2400, 900, 300].indexOf(rung)),
      index: kind === 'segment' ? Number(/(\d+)\.m4s/.exec(url)[1]) : 0,
      session: String(numberIn(sessions, session)),
      isPrefetch: false,
    })),
  );
});

test('a prefetch is no miss, and is wasted on a segment that the log never asks for', async () => {
  const rows = [0, 1, 2, 3].map((index) => `${4 * index},a,/film/${index}.ts,100\n`);
  const text = `time,client,url,size\n${rows.join('')}100,b,/film/9.ts,100\n`;
  const result = await replay(text, [join(PACKAGE_ROOT, 'examples', 'next-segment.ts')], 1e6);
  expect(result.totals).toMatchObject({
    missBytes: 300,
    prefetchedBytes: 300,
    unusedPrefetchBytes: 100,
  });
  expect(summariseReplay(result)).toMatch(/prefetched +never used\n.* 300 B +100 B/);
});

const BUSY = { sessions: 300, apartMs: 4000, titles: 30, segments: [30, 90], audioKbps: 0 };

test.each([
  ['viewers who watch', {}],
  ['viewers at one address', { client: () => 'one' }],
])(
  'with %s, lookahead goes over a quarter of the way from s3fifo to belady',
  async (_, settings) => {
    const { text } = videoLog({ ...BUSY, ...settings });
    const policies = ['s3fifo', 'lookahead', 'belady'];
    const result = await replay(text, policies, 1e8, { warmup: { share: 0.3 } });
    const [s3fifo, lookahead, belady] = byteMisses(result);
    expect((s3fifo - lookahead) / (s3fifo - belady)).toBeGreaterThan(1 / 4);
  },
);

function otherRows(count: number, apartMs: number) {
  const random = new Random(1, 'pictures');
  return Array.from({ length: count }, (_, row) => {
    const id = Math.floor(2000 * random.fraction() ** 4);
    return `${row * apartMs},x,/pictures/p${id}.jpg,${20_000 + 100 * id},200\n`;
  });
}

test('where nothing is video, lookahead is s3fifo and says so', async () => {
  const text = `time_ms,client,url,bytes,status\n${otherRows(5000, 10).join('')}`;
  const result = await replay(text, ['s3fifo', 'lookahead'], 2e7);
  expect(result.caches[1]).toEqual({ ...result.caches[0], policy: 'lookahead' });
  expect(summariseReplay(result)).toContain('Policies are told of no videos, since');
});

test('among other objects lookahead still wins, and changes no other policy’s figures', async () => {
  const [head, ...rows] = videoLog(BUSY).text.split(/(?<=\n)/);
  const mixed = [...rows, ...otherRows(12_000, 100)].sort((a, b) => parseInt(a) - parseInt(b));
  const text = head + mixed.join('');
  const result = await replay(text, ['s3fifo', 'lookahead'], 1e8);
  expect(result.caches[0]).toEqual((await replay(text, ['s3fifo'], 1e8)).totals);
  const [s3fifo, lookahead] = byteMisses(result);
  expect(lookahead).toBeLessThan(s3fifo - 0.02);
});

test.each([objectPolicies.lookahead, nextSegment, costlyStarts])('%o conforms', (policy) => {
  expect(checkPolicy(policy)).toEqual([]);
});

test.each([
  [/threw at request 1/, (_cache, request) => request.index],
  [/asked to prefetch {"index":1}/, (cache) => cache.prefetch({ index: 1 })],
  [
    /viewers who watch: .* decided differently/,
    (cache, request) => request && Math.random() < 0.5 && cache.prefetch(request),
  ],
  [/threw in fetched/, () => undefined, () => JSON.parse('')],
])('the check finds a policy that %s', (fault, act, fetched = undefined) => {
  const policy = (cache) => ({
    knowsVideo: true,
    hit() {},
    miss: (_key, sizeBytes, _timeMs, request) => (
      act(cache, request),
      sizeBytes <= cache.freeBytes
    ),
    fetched,
  });
  expect(checkPolicy(policy).join('\n')).toMatch(fault);
});

test('a policy that prefetches without knowing video is told what it lacks', () => {
  const policy = (cache) => ({ hit() {}, miss: () => cache.prefetch({}) });
  expect(checkPolicy(policy)[0]).toContain('must set knowsVideo');
});
