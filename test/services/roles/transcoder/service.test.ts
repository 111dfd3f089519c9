import { describe, expect, test } from 'vitest';
import { renditionPolicies } from '../../../../model/transcoding/policies.js';
import { frame, request } from '../../../support/messages.js';
import { arrivedBetween, faults, medianStartupMs, run } from '../../../support/scenarios.js';
import { openSimulation } from '../../../support/simulation.js';

const PRESET = 'transcoding';
const SIZED = 'run.payload=sized';
const FROM = { local: 'exactHits', transcoded: 'transcodeHits', origin: 'fetches' };

describe('start-up delay', () => {
  test('is what can be worked out by hand for a hit, a transcode and a fetch', async () => {
    const { rows } = await run(PRESET, 'sim', [
      'catalog.versions=[100%, 80%]',
      'nodes.c1.devices=[80%, 20%]',
      'nodes.t1.policy=ae',
      'nodes.t1.rates=known',
      'run.warmup=1000',
      'nodes.c1.arrivals=1/min',
      'run.requests=200',
      SIZED,
    ]);
    const small = rows.filter((row) => row.version === 1);
    // The block is 62,500 bytes: 25 ms from the origin and 50 ms to transcode; 80% of it goes on in 4 ms.
    expect(medianStartupMs(small, 'local')).toBeCloseTo(4 + 4, 0);
    expect(medianStartupMs(small, 'transcoded')).toBeCloseTo(4 + 50 + 4, 0);
    expect(medianStartupMs(small, 'origin')).toBeCloseTo(4 + 200 + 25 + 50 + 4, 0);
  });

  test('shows the queue when workers are few', { tags: 'slow' }, async () => {
    const [many, few] = [
      (await run(PRESET, 'sim', [SIZED])).result,
      (await run(PRESET, 'sim', [SIZED, 'nodes.t1.workers=1', 'nodes.t1.transcodeRate=7Mbps']))
        .result,
    ];
    const p95 = ({ totals }, source) => totals.byPrefixFrom[source].startupMs.p95;
    expect(p95(few, 'transcoded')).toBeGreaterThan(3 * p95(many, 'transcoded'));
    expect(p95(few, 'local')).toBeLessThan(20);
    expect(few.nodes.t1.transcodeWaitMs).toBeGreaterThan(few.nodes.t1.transcodeMs as number);
  });
});

test.each(Object.keys(renditionPolicies))(
  '%s decides on sim as on replay',
  { tags: 'slow' },
  async (policy) => {
    const set = [`nodes.t1.policy=${policy}`, 'run.warmup=2000', 'nodes.c1.arrivals=20/min'];
    set.push('run.requests=400', SIZED);
    const [sim, replay] = [await run(PRESET, 'sim', set), await run(PRESET, 'replay', set)];
    const same = sim.rows.filter((row, i) => row.prefixFrom === replay.rows[i].prefixFrom);
    expect(same.length / 400).toBeGreaterThan(0.98);
    const { totals, nodes } = sim.result;
    expect(totals.delaySavingRatio).toBeCloseTo(replay.result.totals.delaySavingRatio as number, 1);
    expect(totals.byteHitRatio).toBeCloseTo(replay.result.totals.byteHitRatio, 1);
    for (const [source, counter] of Object.entries(FROM)) {
      expect(totals.byPrefixFrom[source].requests).toBe(nodes.t1[counter]);
    }
    expect(nodes.t1.storedBytes).toBeLessThanOrEqual(nodes.t1.capacityBytes as number);
  },
);

describe('a transcoder with nobody else to serve', () => {
  const QUIET = ['run.warmup=0', 'nodes.c1.arrivals=0.001/d', 'nodes.t1.workers=1'];
  /** Asks for the first two blocks, or cancels them. */
  const ask = ({ simulation }, atMs, session, rendition, more = {}) => {
    for (const index of [0, 1])
      simulation.deliver('c1', 't1', atMs, request(session, { rendition, index, ...more }));
  };
  const framesFrom = ({ transmissions }, node) =>
    transmissions.filter(({ from, message }) => from === node && message.type === 'frame');

  test('fetches an original once and makes a version once, however many want them', async () => {
    const sim = await openSimulation(PRESET, QUIET);
    ask(sim, 0, 'first', 2);
    ask(sim, 10, 'other-version', 3);
    ask(sim, 20, 'original', 0);
    ask(sim, 30, 'during-fetch', 2);
    ask(sim, 40, 'first', 2, { isRetry: true });
    ask(sim, 260, 'during-transcode', 2);
    sim.runUntil(2000);
    expect(framesFrom(sim, 'origin')).toHaveLength(2);
    expect(framesFrom(sim, 't1')).toHaveLength(5 * 2);
    const { counters } = sim.measurements.node('t1');
    expect([counters.get('transcodedBlocks'), counters.get('sharedTranscodes')]).toEqual([4, 4]);
  });

  test('drops the queued work of viewers who have left', async () => {
    const sim = await openSimulation(PRESET, [...QUIET, 'nodes.t1.transcodeRate=100kbps']);
    ask(sim, 0, 'gone', 2);
    ask(sim, 1000, 'gone', 2, { type: 'cancel' });
    sim.runUntil(60_000);
    expect(sim.measurements.node('t1').counters.get('transcodedBlocks')).toBe(1);
  });

  test('reports a damaged original, which the viewer could not notice', async () => {
    const sim = await openSimulation(PRESET, QUIET);
    ask(sim, 0, 'victim', 2);
    const damaged = frame(1, { bytes: 62_500, data: new Uint8Array(62_500) });
    sim.simulation.deliver('origin', 't1', 10, damaged);
    sim.runUntil(1000);
    expect(sim.measurements.ledger.sessions.get('victim').corruptFrames).toBe(1);
  });

  test('answers requests that make no sense with an error', async () => {
    const sim = await openSimulation(PRESET, QUIET);
    ask(sim, 0, 'a', 5);
    ask(sim, 0, 'b', 1, { video: 1e6 });
    ask(sim, 0, 'c', 1);
    ask(sim, 0, 'd', 1, { fromByte: 1e9 });
    sim.runUntil(1000);
    const { responses } = sim.measurements.node('t1').exchanges;
    expect(Object.fromEntries(responses)).toEqual({ 200: 2, 404: 4, 416: 2 });
  });
});

test('frames go on while a knapsack is solved in slices', async () => {
  const set = [SIZED, 'catalog.videos=3000', 'nodes.t1.policy=knapsack-delay', 'run.warmup=0'];
  const sim = await openSimulation(PRESET, set);
  sim.runUntil(700);
  const { counters } = sim.measurements.node('t1');
  expect(counters.get('knapsackSlices')).toBeGreaterThan(50);
  expect(counters.get('knapsacksSolved')).toBeUndefined();
  expect(sim.measurements.ledger.settled).toBeGreaterThan(0);
  sim.runUntil(3000);
  expect(counters.get('knapsacksSolved')).toBe(1);
});

describe('recovers from', () => {
  const SPARE = 'nodes.spare={role: proxy, parent: origin, capacity: 10MB}';

  test.each([
    [{ kill: 't1', for: '2s' }, []],
    [{ kill: 't1', for: '2s' }, ['nodes.t1.rates=known']],
    [{ pause: 't1', for: '5s' }, []],
    [{ flush: 't1' }, []],
    [{ kill: 'origin', for: '2s' }, []],
    [{ cut: ['t1', 'c1'], for: '2s' }, []],
    [{ degrade: ['origin', 't1'], loss: '10%', for: '5s' }, ['run.frame=16kB']],
    [{ degrade: ['t1', 'c1'], loss: '10%', for: '5s' }, ['run.frame=16kB']],
    [{ cut: ['origin', 't1'] }, [SPARE, 'nodes.t1.fallback=spare']],
    [{ kill: 't1' }, ['nodes.c1.fallback=origin']],
  ])('%j %j', { tags: 'slow' }, async (fault, more) => {
    const set = [
      SIZED,
      'run.warmup=1000',
      'run.duration=20s',
      faults({ at: '3s', ...fault }),
      ...more,
    ];
    const { result, rows } = await run(PRESET, 'sim', set);
    expect(result.totals).toMatchObject({ failed: 0, abandoned: 0 });
    const late = arrivedBetween(rows, 15_000, Infinity);
    expect(late.length).toBeGreaterThan(20);
    expect(Math.max(...late.map((row) => row.startupMs))).toBeLessThan(500);
  });
});
