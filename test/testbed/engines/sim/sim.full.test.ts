import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli } from '../../../support/cli.js';
import { CHAIN, fixture, medianStartupMs, run, scratchFolder } from '../../../support/scenarios.js';

describe('the chain', () => {
  test('starts in the times that can be worked out by hand', async () => {
    const { rows } = await run(CHAIN, 'sim');
    // Each 64-byte message takes 0.005 ms on top.
    expect(medianStartupMs(rows, 'local')).toBeCloseTo(12.01, 2);
    expect(medianStartupMs(rows, 'sibling')).toBeCloseTo(44, 1);
    expect(medianStartupMs(rows, 'origin')).toBeCloseTo(266, 0);
  });

  test('sees the requests of replay, and makes the same decisions', async () => {
    const [sim, replay] = [await run(CHAIN, 'sim'), await run(CHAIN, 'replay')];
    const requestsOf = ({ rows }) => rows.map(({ id, video }) => [id, video]);
    expect(requestsOf(sim)).toEqual(requestsOf(replay));
    const same = sim.rows.filter((row, i) => row.prefixFrom === replay.rows[i].prefixFrom);
    expect(same.length / sim.rows.length).toBeGreaterThan(0.95);
    expect(sim.result.totals.byteHitRatio).toBeCloseTo(replay.result.totals.byteHitRatio, 1);
  });

  test('measures exactly the requests asked for', async () => {
    const { result } = await run(CHAIN, 'sim', ['run.requests=37']);
    expect(result.totals).toMatchObject({ requests: 37, started: 37, failed: 0 });
  });

  test('adds a last mile to each start', async () => {
    const access = 'nodes.c*.access={latency: 20ms, bandwidth: 10Mbps}';
    const { rows } = await run(CHAIN, 'sim', [access]);
    expect(medianStartupMs(rows, 'local')).toBeCloseTo(12 + 2 * 20 + 20, 0);
  });

  test('stalls viewers whose last mile is slower than the video', async () => {
    const { result } = await run(CHAIN, 'sim', ['nodes.c1.access={bandwidth: 500kbps}']);
    expect(result.communities.c1.stalls).toBeGreaterThan(result.communities.c1.requests);
    expect(result.communities.c2.stalls).toBe(0);
  });

  test('moves only the blocks that viewers stay for', async () => {
    const { result } = await run(CHAIN, 'sim', ['nodes.c*.watch=3 blocks', 'run.warmup=0']);
    const toViewers = result.links.filter(({ to }) => to.startsWith('c'));
    const bytes = toViewers.reduce((total, link) => total + link.bytesByTraffic.video, 0);
    expect(bytes).toBe(result.totals.requests * 3 * 25_000);
  });
});

test('the same seed gives the same requests.csv, byte for byte, and so does scenario.yaml', async () => {
  const folder = scratchFolder();
  const csvOf = async (name, scenario, ...args) => {
    await cli(['run', scenario, '--engine', 'sim', '--out', join(folder, name), ...args]);
    return readFileSync(join(folder, name, 'requests.csv'), 'utf8');
  };
  const first = await csvOf('first', fixture('chain-faults.yaml'), '--seed', '7');
  expect(first.split('\n').length).toBeGreaterThan(200);
  expect(await csvOf('again', join(folder, 'first', 'scenario.yaml'))).toBe(first);
  expect(await csvOf('other', fixture('chain-faults.yaml'))).not.toBe(first);
});

test('viewers from the warm-up load the links from the first second', async () => {
  const overrides = ['run.warmup=20000', 'run.duration=20s', 'run.payload=sized'];
  const { result } = await run('thesis-cooperative', 'sim', overrides);
  const steadyBytes = (3 * 60 * 1.5e6) / 8;
  for (const step of result.timeline.slice(0, 20)) {
    expect(step.viewerBytes / steadyBytes).toBeGreaterThan(0.6);
    expect(step.viewerBytes / steadyBytes).toBeLessThan(1.4);
  }
  expect(result.totals.stalls).toBe(0);
});
