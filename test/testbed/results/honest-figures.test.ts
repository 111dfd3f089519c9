import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { summarise } from '../../../testbed/cli/summary.js';
import { warningsAbout } from '../../../testbed/engines/experiment.js';
import { Run } from '../../../testbed/engines/run.js';
import { verdictOf, keyFigures } from '../../../testbed/report/headline.js';
import { timelineSection } from '../../../testbed/report/timeline.js';
import { faultCosts } from '../../../testbed/results/faults/fault-costs.js';
import { readRequests } from '../../../testbed/results/read-run.js';
import { RequestsCsv } from '../../../testbed/results/requests-csv.js';
import { RunFolder } from '../../../testbed/results/run-folder.js';
import { timelineOf } from '../../../testbed/results/timeline.js';
import { compareRuns } from '../../../testbed/studies/compare/compare.js';
import { scheduleFaults } from '../../../topology/fault-schedule.js';
import { faults, prepare, run, scratchFolder } from '../../support/scenarios.js';
import { openSimulation } from '../../support/simulation.js';

/** After the warm-up the edge holds every video. */
const WARM = {
  version: 1,
  catalog: { videos: 5, length: { min: '12s', max: '16s' }, bitrate: '100kbps', block: '1s' },
  nodes: {
    origin: { role: 'origin' },
    edge: { role: 'cache', parent: 'origin', capacity: '1GB' },
    c1: { role: 'community', parent: 'edge', arrivals: '4/s', patience: '2s', buffer: '2s' },
  },
  run: { warmup: 300, duration: '20s', payload: 'sized' },
};
const CRASH = faults({ at: '3s', for: '8s', kill: 'edge' });

/** A last mile that stops for one second in three. */
function bumpy() {
  const path = join(scratchFolder(), 'gaps.down');
  const timesMs = Array.from({ length: 200 }, (_, index) => 10 * (index + 1));
  writeFileSync(path, [...timesMs, 3000].join('\n'));
  return `nodes.c1.access={ latency: 5ms, trace: { down: ${path} } }`;
}

/** As an engine in real time judges them, with no twin run. */
async function estimated(overrides: string[]) {
  const { world, measurements, finish } = await openSimulation(WARM, overrides);
  await finish();
  const windows = scheduleFaults(world.scenario.faults, world.scenario.seed, world.arrivalsEndMs);
  return faultCosts(world, windows, measurements).faults[0];
}

describe("a fault's cost", () => {
  const harmless = () => [bumpy(), faults({ at: '5s', for: '8s', cut: ['origin', 'edge'] })];
  const nothing = { viewersAffected: 0, extraDelayedStarts: 0, recoveryMs: 0 };

  it('is nothing if it changes no request, however bumpy the last mile', async () => {
    const { result } = await run(WARM, 'sim', harmless());
    expect(result.totals.delayedStartRatio).toBeGreaterThan(0.1);
    expect(result.faults[0]).toMatchObject({ ...nothing, baseline: 'twin' });
    expect(await estimated(harmless())).toMatchObject({ viewersAffected: null, baseline: 'quiet' });
  });

  it('is the difference from a run without it, which the quiet rate comes close to', async () => {
    const delayed = ({ totals }) => Math.round(totals.delayedStartRatio * totals.requests);
    const { result } = await run(WARM, 'sim', [bumpy(), CRASH]);
    const { result: quiet } = await run(WARM, 'sim', [bumpy()]);
    const [exact, estimate] = [result.faults[0], await estimated([bumpy(), CRASH])];
    expect(exact.extraDelayedStarts).toBe(delayed(result) - delayed(quiet));
    expect(exact.viewersAffected).toBeGreaterThan(result.totals.failed);
    expect(Math.abs(estimate.viewersAffected / exact.viewersAffected - 1)).toBeLessThan(0.3);
    expect(estimate.extraDelayedStarts).toBeLessThanOrEqual(estimate.viewersAffected);
  });

  it('is exact against the twin even where chance would hide it from the quiet rate', async () => {
    const brief = faults({ at: '5s', for: '1s', degrade: ['edge', 'c1'], latency: '150ms' });
    const { result } = await run(WARM, 'sim', [bumpy(), brief]);
    const { result: quiet } = await run(WARM, 'sim', [bumpy()]);
    const delayed = ({ totals }) => Math.round(totals.delayedStartRatio * totals.requests);
    const extra = delayed(result) - delayed(quiet);
    expect(result.faults[0].extraDelayedStarts).toBe(extra);
    expect((await estimated([bumpy(), brief])).extraDelayedStarts).toBeNull();
  });

  it('counts as hit whoever it pushed just over the limit', async () => {
    const overrides = [
      'links=[{ between: [edge, c1], latency: 70ms }]',
      faults({ at: '5s', for: '5s', degrade: ['edge', 'c1'], latency: '80ms' }),
    ];
    for (const cost of [
      (await run(WARM, 'sim', overrides)).result.faults[0],
      await estimated(overrides),
    ]) {
      expect(cost.extraDelayedStarts).toBeGreaterThan(10);
      expect(cost.viewersAffected).toBe(cost.extraDelayedStarts);
    }
  });

  it('has what the viewers of a surge suffer, and nothing if they are served well', async () => {
    const surge = faults({ at: '5s', for: '5s', surge: 'c1', factor: 3 });
    expect((await run(WARM, 'sim', [surge])).result.faults[0]).toMatchObject(nothing);
    const { result, rows } = await run(WARM, 'sim', [bumpy(), surge]);
    const late = rows.filter(({ id, startupMs }) => id.includes('surge') && startupMs > 150);
    expect(result.faults[0].extraDelayedStarts).toBe(late.length);
  });
});

describe('viewers who are lost', () => {
  it('show in the summary, the verdict, the key figures and the timeline', async () => {
    const { result } = await run(WARM, 'sim', [CRASH]);
    const { abandoned, failed } = result.totals;
    expect(abandoned).toBeGreaterThan(20);
    expect(summarise(result)).toMatch(
      new RegExp(`abandoned +failed[^]* ${abandoned} +${failed}\n`),
    );
    expect(summarise(result)).toContain(`about timing. Viewers were lost: ${abandoned} abandoned`);
    expect(verdictOf(result)).toMatchObject({ word: 'Valid', tone: 'warn' });
    expect(keyFigures(result).source).toContain(`<dt>Abandoned</dt><dd>${abandoned}</dd>`);
    expect(result.timeline.reduce((all, step) => all + step.abandoned, 0)).toBe(abandoned);
    expect(timelineSection(result).source).toContain('</i>abandoned');
  });

  it('are not put down to an origin that sent nothing', async () => {
    const { totals } = (await run(WARM, 'sim', [faults({ at: '3s', kill: 'edge' })])).result;
    expect(totals).toMatchObject({ originBytes: 0, prefixMissRatio: 0 });
    expect(totals.byPrefixFrom.none.requests).toBe(totals.failed);
  });

  it('count in the slowest start while they wait, and after they have given up', async () => {
    const { world, measurements, runUntil } = await openSimulation(WARM, [CRASH]);
    const stepAfter = (timeMs: number) => {
      runUntil(timeMs);
      return timelineOf(world, measurements, measurements.ledger.rows(timeMs))[3];
    };
    const early = stepAfter(4900);
    expect(early.waiting).toBeGreaterThan(0);
    expect(early.longestWaitMs).toBeGreaterThan(900);
    expect(stepAfter(7000)).toMatchObject({ waiting: 0, longestWaitMs: 2000 });
  });

  it('are compared with intervals only for the viewers who were measured', async () => {
    const folderOf = async (...overrides: string[]) => {
      const folder = new RunFolder('test', scratchFolder());
      await new Run(await prepare(WARM, 'sim', overrides), { folder }).execute();
      return folder.path;
    };
    const { differences } = await compareRuns(await folderOf(), await folderOf(CRASH));
    for (const name of ['stalls', 'stallMs', 'abandoned']) {
      const [all, measured] = differences.filter(({ figure }) => figure.endsWith(`.${name}`));
      expect(all).toMatchObject({ figure: `totals.${name}`, low: null });
      expect(measured.difference).toBeLessThan(all.difference);
      expect(measured.low).toBeLessThan(measured.difference);
      expect(measured.high).toBeGreaterThan(measured.difference);
    }
  });
});

describe('hits on replay and over a network', () => {
  const LONG = ['run.warmup=0', 'catalog.videos=20', 'catalog.length={ min: 5min, max: 5min }'];
  const PROXY = 'nodes.edge={ role: proxy, parent: origin, capacity: 1GB }';
  const onBoth = async (...overrides: string[]) => [
    (await run(WARM, 'replay', overrides)).result,
    (await run(WARM, 'sim', overrides)).result,
  ];

  it('come with a caveat where proxies fill only as long videos are watched', async () => {
    const [replay, sim] = await onBoth(...LONG, PROXY);
    expect(replay.totals.requestHitRatio).toBeGreaterThan(2 * sim.totals.requestHitRatio);
    expect(summarise(replay)).toContain('Expect fewer hits on sim or live');
    expect(sim.caveats[0]).toContain('Expect more hits on replay');
  });

  it('have none if the run waits for every viewer to finish', async () => {
    const results = await onBoth('nodes.edge.unit=segment', 'run.end=finished');
    expect(results.map(({ caveats }) => caveats)).toEqual([[], []]);
  });

  it('have none where they agree', async () => {
    const [replay, sim] = await onBoth(PROXY, 'run.warmup=5000');
    expect(sim.totals.requestHitRatio).toBe(replay.totals.requestHitRatio);
    expect([replay.caveats, sim.caveats]).toEqual([[], []]);
  });
});

it('a fallback without a link brings a warning in version 1', async () => {
  const warnings = async (...overrides: string[]) =>
    warningsAbout(await prepare(WARM, 'sim', ['nodes.c1.fallback=origin', ...overrides])).join();
  expect(await warnings()).toMatch(/c1 to its fallback origin .* 10 Gbps/);
  expect(await warnings('links=[{ between: [c1, origin] }]')).toBe('');
  expect(await warnings('version=2')).toBe('');
  expect(warningsAbout(await prepare('cluster', 'sim')).join()).not.toContain('fallback');
});

it("a row keeps its file's name, whatever that holds", async () => {
  const { result, rows } = await run(WARM, 'replay', ['run.duration=null', 'run.requests=1']);
  const folder = new RunFolder('test', scratchFolder());
  folder.writeResult(result);
  const csv = new RequestsCsv(join(folder.path, 'requests.csv'));
  const file = 'a, "b"/c.ts';
  csv.add({ ...rows[0], file });
  csv.close();
  const read = [];
  for await (const row of readRequests(folder.path)) read.push(row);
  expect(read).toMatchObject([{ id: 'c1-1', file }]);
});
