// Whether the warm-up of `cdn` leaves its caches as a long run would. Fifty seconds have only a
// hundred arrivals, whose choices move the hit ratio by points, so seeds are taken together.
import { expect, test } from 'vitest';
import { sum } from '../../../../model/statistics.js';
import { arrivedBetween, run } from '../../../support/scenarios.js';

const SEEDS = [1, 2, 3];
const PRESET_MS = 50_000;
const total = (items, key) => sum(items.map((item) => item[key]));
const byteHits = (rows) => total(rows, 'hitBytes') / total(rows, 'bytes');
const offload = (steps) => 1 - total(steps, 'originBytes') / total(steps, 'viewerBytes');

async function runs(engine, ...set) {
  const all = [];
  for (const seed of SEEDS)
    all.push(await run('cdn', engine, [`seed=${seed}`, 'faults=[]', ...set]));
  return all;
}

let longRuns;
const longOnSim = () => (longRuns ??= runs('sim', 'run.duration=300s'));

test(
  'on sim the first fifty seconds spare the origin as the rest do',
  { timeout: 900_000 },
  async () => {
    const long = await longOnSim();
    const steps = long.flatMap(({ result }) => result.timeline);
    const first = offload(steps.filter(({ atMs }) => atMs < PRESET_MS));
    const rest = offload(steps.filter(({ atMs }) => atMs >= PRESET_MS));
    expect(Math.abs(first - rest)).toBeLessThan(0.03);

    // The same viewings, whole on both engines: the warm-up's estimate of renditions is good.
    const whole = (all) => byteHits(all.flatMap(({ rows }) => arrivedBetween(rows, 0, 150_000)));
    expect(Math.abs(whole(long) - whole(await runs('replay', 'run.duration=300s')))).toBeLessThan(
      0.01,
    );
  },
);

test(
  'the hits stay as they are while the shield is filled anew',
  { timeout: 300_000 },
  async () => {
    const rows = (await runs('replay', 'run.duration=2h')).flatMap((one) => one.rows);
    const first = byteHits(arrivedBetween(rows, 0, 300_000));
    expect(Math.abs(first - byteHits(arrivedBetween(rows, 3_600_000, Infinity)))).toBeLessThan(
      0.03,
    );
  },
);

test(
  'the preset’s byte hits are those of a long run, though its rows’ are not',
  { timeout: 300_000 },
  async () => {
    const meanHits = (all) => sum(all.map(({ result }) => result.totals.byteHitRatio)) / all.length;
    const [short, long] = [await runs('sim'), await longOnSim()];
    expect(Math.abs(meanHits(short) - meanHits(long))).toBeLessThan(0.03);
    expect(byteHits(short.flatMap(({ rows }) => rows))).toBeGreaterThan(meanHits(long) + 0.03);
  },
);
