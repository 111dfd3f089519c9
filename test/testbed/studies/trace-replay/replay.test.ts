import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { replayTrace } from '../../../../testbed/studies/trace-replay/replay-trace.js';
import { cli, startCli } from '../../../support/cli.js';
import { scratchFolder } from '../../../support/scenarios.js';
import { EXAMPLE_POLICY, scratchFile } from '../../../support/traces.js';

/** A loop over three objects, which is LRU's worst case until all fit. */
const LOOP = `id,size\n${'a,100\nb,100\nc,100\n'.repeat(4)}`;

const replay = (policy: string, trace = LOOP) =>
  replayTrace({
    trace: scratchFile('t.csv', trace),
    reading: {},
    policies: [policy],
    capacitiesBytes: [200],
  });

test('several policies and capacities give a table and curves', async () => {
  const out = scratchFolder();
  const { status, stdout, stderr } = await cli([
    ...['replay', scratchFile('t.csv', `${LOOP}oops\n`), '--out', out],
    ...['--policy', `LRU,belady,${EXAMPLE_POLICY}`, '--capacity', '0.3kB', '--capacity', '200'],
  ]);
  expect(status).toBe(0);
  expect(stderr).toMatch(/t\.csv:14: This row is skipped: it has no size/);
  expect(stdout).toMatch(/lru +200 B +1\.0000 +1\.0000 +10\n/);
  const { caches, trace } = JSON.parse(readFileSync(join(out, 'result.json'), 'utf8'));
  expect(trace).toMatchObject({ requests: 12, objects: 3, skippedRows: 1 });
  expect(caches.map((cache) => [cache.policy, cache.capacityBytes, cache.misses])).toEqual([
    ['lru', 200, 12],
    ['lru', 300, 3],
    ['belady', 200, 7],
    ['belady', 300, 3],
    ['second-request.ts', 200, 12],
    ['second-request.ts', 300, 6],
  ]);
  expect(readFileSync(join(out, 'miss-ratio.svg'), 'utf8')).toMatch(/<svg.*second-request\.ts/s);
});

test('gzip on standard input gives only the result on standard output, and no folder', async () => {
  const cwd = scratchFolder();
  const noisy = scratchFile(
    'noisy.js',
    `console.log('hello');
     module.exports = (cache) => ({ hit() {}, miss: (key, size) => size <= cache.freeBytes });`,
  );
  const args = ['replay', '-', '--policy', noisy, '--capacity', '200', '--json'];
  const { child, done } = startCli(args, { cwd });
  child.stdin.end(gzipSync(LOOP));
  expect(JSON.parse((await done).stdout).totals).toMatchObject({ requests: 12, missRatio: 0.5 });
  expect(readdirSync(cwd)).toEqual([]);
});

test('a policy that overfills is named without a stack trace, by replay and by its check', async () => {
  const greedy = scratchFile('greedy.ts', 'export default () => ({ hit() {}, miss: () => true });');
  const trace = scratchFile('t.csv', LOOP);
  const replayed = await cli(['replay', trace, '--policy', greedy, '--capacity', '200']);
  expect(replayed).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^The policy greedy\.ts overfilled [^\n]*\n$/),
  });
  expect(await cli(['check-policy', greedy])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('With equal sizes: The policy greedy.ts overfilled'),
  });
});

describe('a large file, which a second thread reads,', () => {
  const rows = Array.from(
    { length: 400_000 },
    (_, row) => `${1e9 + row},${(row * row) % 1009},${1 + (row % 90)}\n`,
  );
  const large = `time,id,size\n${rows.join('')}oops\n`;
  const plan = {
    reading: {},
    policies: ['lru', 'belady', EXAMPLE_POLICY],
    capacitiesBytes: [9000],
  };

  test('gives the figures of the same rows in a small one', { tags: 'slow' }, async () => {
    const threaded = await replayTrace({ ...plan, trace: scratchFile('t.csv', large) });
    const packed = await replayTrace({ ...plan, trace: scratchFile('t.gz', gzipSync(large)) });
    expect(threaded.caches).toEqual(packed.caches);
    expect(threaded.trace).toMatchObject({ requests: 400_000, objects: 505, skippedRows: 1 });
  });

  test('is refused as bad input, with the cause', async () => {
    const trace = scratchFile('t.csv', large);
    await expect(replayTrace({ ...plan, trace, reading: { id: 'url' } })).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining('"url"'),
    });
  });

  test('gives the figures so far when it is interrupted', async () => {
    const stop = new AbortController();
    const trace = scratchFile('t.csv', `id\n${'a\n'.repeat(3e6)}`);
    const result = await replayTrace({
      ...plan,
      trace,
      signal: stop.signal,
      onProgress: () => stop.abort(),
    });
    expect(result.partial).toBe(true);
    expect(result.totals.requests).toBe(result.trace.requests);
    expect(result.totals.requests).toBeLessThan(3e6);
  });
});

test('a capacity that may be one number or several is refused', async () => {
  const { status, stderr } = await cli(['replay', '-', '--capacity', '1,5GB']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('one number or a list')]);
});

test('an own policy gets time that starts at 0 and never runs backwards', async () => {
  const tell = `export default () => { const times = []; return { hit() {}, miss(key, size, ms) {
    if (times.push(ms) === 3) throw new Error(times.join()); return false; } }; };`;
  await expect(replay(scratchFile('p.js', tell), 'time,id\n10,a\n12,b\n11,c\n')).rejects.toThrow(
    'p.js threw at request 3: Error: 0,2000,2000',
  );
});

test.each([
  ['export default (: =>', /does not compile.*p\.ts:1:/],
  ['export const x = 1;', /p\.ts must export a function/],
  ['throw new Error("no");', /p\.ts threw as it was loaded: Error: no/],
  ['export default () => ({});', /p\.ts must return an object with the methods hit and miss/],
])('a file that is no policy is refused: %s', async (code, message) => {
  await expect(replay(scratchFile('p.ts', code))).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});
