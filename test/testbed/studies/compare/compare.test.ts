import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Random } from '../../../../model/random.js';
import { Run } from '../../../../testbed/engines/run.js';
import { readRequests, readResult } from '../../../../testbed/results/read-run.js';
import { RunFolder } from '../../../../testbed/results/run-folder.js';
import { Batches } from '../../../../testbed/studies/compare/batches.js';
import { Bootstrap } from '../../../../testbed/studies/compare/bootstrap.js';
import { compareRuns, type Comparison } from '../../../../testbed/studies/compare/compare.js';
import type { EngineName } from '../../../../topology/scenario.js';
import { cli } from '../../../support/cli.js';
import { CHAIN, prepare, scratchFolder } from '../../../support/scenarios.js';

async function folderOf(engine: EngineName, ...overrides: string[]) {
  const folder = new RunFolder('test', scratchFolder());
  await new Run(await prepare(CHAIN, engine, overrides), { folder }).execute();
  return folder.path;
}

function edit(folder: string, name: string, change: (text: string) => string) {
  writeFileSync(join(folder, name), change(readFileSync(join(folder, name), 'utf8')));
}

const differenceIn = ({ differences }: Comparison, figure: string) =>
  differences.find((one) => one.figure === `totals.${figure}`);

describe('compare', () => {
  it('finds the round trip that a longer last link adds to every start', async () => {
    const far = await folderOf('sim', 'links.4.latency=15ms', 'links.5.latency=15ms');
    const comparison = await compareRuns(await folderOf('sim'), far);
    expect(comparison).toMatchObject({ pairedRequests: comparison.a.requests, warnings: [] });
    const { difference, low, high } = differenceIn(comparison, 'startupMs.p50');
    for (const ms of [difference, low, high]) expect(ms).toBeCloseTo(20, 0);
  });

  it('finds the block by which viewers of a channel join further behind', async () => {
    const behind = async (delay) => {
      const folder = new RunFolder('test', scratchFolder());
      const scenario = {
        version: 2,
        transport: 'ideal',
        catalog: { channels: 1, block: '2s', bitrate: '100kbps' },
        nodes: {
          origin: { role: 'origin' },
          city: { role: 'community', parent: 'origin', arrivals: '5/s', watch: '2s', delay },
        },
        run: { requests: 200, payload: 'sized' },
      };
      await new Run(await prepare(scenario, 'sim'), { folder }).execute();
      return folder.path;
    };
    const comparison = await compareRuns(await behind('2 blocks'), await behind('3 blocks'));
    for (const figure of ['liveLatencyMs.p50', 'liveLatencyMs.p95']) {
      const { difference, low, high } = differenceIn(comparison, figure);
      for (const ms of [difference, low, high]) expect(ms).toBeCloseTo(2000, 0);
    }
  });

  it('has narrower intervals with one seed than with two, and warns of two', async () => {
    const long = 'run.requests=5000';
    const base = await folderOf('replay', long);
    const larger = (seed) =>
      folderOf('replay', long, 'nodes.b1.capacity=330 blocks', `seed=${seed}`);
    const paired = await compareRuns(base, await larger(1));
    const unpaired = await compareRuns(base, await larger(2));
    const [narrow, wide] = [paired, unpaired].map((one) => differenceIn(one, 'byteHitRatio'));
    expect(narrow.low).toBeGreaterThan(0);
    expect(narrow.high - narrow.low).toBeLessThan((wide.high - wide.low) / 2);
    expect(unpaired).toMatchObject({
      pairedRequests: 0,
      warnings: [expect.stringContaining('seeds differ')],
    });
  });

  it('pairs across engines, and leaves out what one cannot measure', async () => {
    const comparison = await compareRuns(await folderOf('sim'), await folderOf('replay'));
    expect(comparison.pairedRequests).toBe(comparison.a.requests);
    expect(differenceIn(comparison, 'startupMs.p50')).toMatchObject({
      b: null,
      difference: null,
      low: null,
    });
  });

  it('says when the workloads differ, and gives no interval from a few requests', async () => {
    const comparison = await compareRuns(
      await folderOf('replay', 'run.requests=20'),
      await folderOf('replay', 'run.requests=90'),
    );
    expect(comparison.warnings).toEqual([
      'Run A has 20 requests, and intervals need 50.',
      expect.stringContaining('0 requests are only in A, and 70 only in B'),
    ]);
    expect(comparison.differences.filter(({ low }) => low !== null)).toEqual([]);
  });

  it('warns of an invalid run on standard error', async () => {
    const [a, b] = [await folderOf('replay'), await folderOf('replay')];
    edit(b, 'result.json', (text) => text.replace('"valid"', '"invalid"'));
    const { status, stdout, stderr } = await cli(['compare', a, b]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/Byte hit ratio +([\d.]+) +\1 +0 +0 to 0/);
    expect(stderr).toContain('Warning: Run B is invalid');
  });

  it('refuses a folder that is not a run, and requests that have been sorted anew', async () => {
    const folder = await folderOf('replay');
    await expect(compareRuns(folder, scratchFolder())).rejects.toThrow('has no result.json');
    edit(folder, 'requests.csv', (text) => {
      const [header, ...rows] = text.trimEnd().split('\n');
      return [header, ...rows.reverse()].join('\n');
    });
    await expect(compareRuns(folder, folder)).rejects.toThrow('no longer sorted');
  });
});

describe('batches', () => {
  it("give the result's own figures when each counts once", async () => {
    const folder = await folderOf('sim');
    const { totals, delayedAfterMs } = readResult(folder);
    const batches = new Batches(7, totals.requests, delayedAfterMs);
    for await (const row of readRequests(folder)) batches.add(row);
    const once = Array(7).fill(1);
    for (const key of ['byteHitRatio', 'requestHitRatio', 'prefixMissRatio', 'delayedStartRatio'])
      expect(batches.figures.get(key).value(once)).toBe(totals[key]);
    expect(batches.figures.get('startupMs').value(once, 0.95)).toBe(totals.startupMs.p95);
  });

  it('give intervals that hold the truth about 95 times in 100, though hits come in streaks', () => {
    const [requests, trials] = [1500, 120];
    const bootstrap = new Bootstrap(requests);
    const random = new Random(1, 'streaks');
    let held = 0;
    for (let trial = 0; trial < trials; trial++) {
      const batches = new Batches(bootstrap.batches, requests, 100);
      for (let index = 0, hitBytes = random.below(2); index < requests; index++) {
        if (random.fraction() < 0.2) hitBytes = random.below(2);
        batches.add({ bytes: 1, hitBytes, startupMs: null });
      }
      const { low, high } = bootstrap.interval((weights) =>
        batches.figures.get('byteHitRatio').value(weights),
      );
      if (low <= 0.5 && 0.5 <= high) held++;
    }
    // Taking the requests as independent would hold it about half of the time.
    expect(held / trials).toBeGreaterThan(0.87);
    expect(held / trials).toBeLessThan(1);
  });
});
