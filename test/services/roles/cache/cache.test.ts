import { describe, expect, test } from 'vitest';
import {
  CHAIN,
  arrivedBetween,
  faults,
  medianStartupMs,
  prepare,
  run,
} from '../../../support/scenarios.js';
import { EXAMPLE_POLICY, hierarchy, scratchFile } from '../../../support/traces.js';

const SCENARIO = hierarchy(
  { arrivals: '10/s' },
  {
    catalog: { videos: 100, length: { min: '1s', max: '3s' }, bitrate: '160kbps', block: '1s' },
    run: { warmup: 1000, duration: '12s' },
  },
);

const policy = (name: string) => [`nodes.edge.policy=${name}`, `nodes.shield.policy=${name}`];
const decisionsOf = ({ nodes }) =>
  [nodes.edge, nodes.shield].map((node) => [
    node.requests,
    node.hits,
    node.segmentReplacements,
    node.usedBytes,
  ]);

test.each(['lru', 'fifo', 'lfu', 'gdsf', 'sieve', 's3fifo', 'lookahead', EXAMPLE_POLICY])(
  '%s takes over its warm-up, and decides on sim as on replay',
  async (name) => {
    const { result } = await run(SCENARIO, 'sim', policy(name));
    expect(decisionsOf(result)).toEqual(
      decisionsOf((await run(SCENARIO, 'replay', policy(name))).result),
    );
    const { edge, shield, origin } = result.nodes;
    expect(shield.requests).toBe(edge.requests - edge.hits);
    expect(origin.requests).toBe(shield.servedBytes.miss / 20_000);
    expect(edge.storedBytes).toBeLessThanOrEqual(edge.usedBytes);
    expect(result.totals).toMatchObject({ failed: 0, corruptFrames: 0 });
    expect(result.totals.segmentReplacements).toBeGreaterThan(0);
  },
);

test('a start takes the round trip to the level that has the object', async () => {
  const { rows } = await run(SCENARIO, 'sim');
  expect(medianStartupMs(rows, 'local')).toBeCloseTo(10, -0.5);
  expect(medianStartupMs(rows, 'parent')).toBeCloseTo(30, -0.5);
  expect(medianStartupMs(rows, 'origin')).toBeCloseTo(130, -0.5);
});

describe('under faults', () => {
  const hitsIn = (rows) => rows.filter((row) => row.prefixFrom === 'local').length;

  test.each([
    { kill: 'edge', for: '1s' },
    { kill: 'shield', for: '1s' },
    { pause: 'edge', for: '1s' },
    { cut: ['shield', 'edge'], for: '1s' },
    { degrade: ['shield', 'edge'], loss: '20%', for: '3s' },
  ])('every viewer starts, and each request is counted once: %j', async (fault) => {
    const { result } = await run(SCENARIO, 'sim', [faults({ at: '3s', ...fault })]);
    expect(result.totals).toMatchObject({ failed: 0, corruptFrames: 0 });
    expect(result.faults[0].viewersAffected).toBeGreaterThan(0);
    if (fault.kill !== 'edge') expect(result.nodes.edge.requests).toBe(result.totals.requests);
  });

  test('a flush empties it', async () => {
    const large = 'nodes.edge.capacity=1GB';
    const quiet = await run(SCENARIO, 'sim', [large]);
    const { rows } = await run(SCENARIO, 'sim', [large, faults({ at: '3s', flush: 'edge' })]);
    const after = (some) => arrivedBetween(some, 3000, 4000);
    expect(hitsIn(after(quiet.rows))).toBe(after(quiet.rows).length);
    expect(hitsIn(after(rows))).toBeLessThan(after(rows).length / 2);
  });

  test('it moves to its fallback while the parent is dead', async () => {
    const settings = ['nodes.edge.fallback=origin', faults({ at: '1s', kill: 'shield' })];
    const { result } = await run(SCENARIO, 'sim', settings);
    expect([result.nodes.edge.failovers, result.totals.failed]).toEqual([1, 0]);
  });
});

describe('belady', () => {
  test('gives each level the most hits that equal sizes allow', async () => {
    const settings = ['catalog.length={min: 2s, max: 2s}', 'run.warmup=0', 'run.duration=200s'];
    const hits = async (edge: string, shield: string) => {
      const policies = [`nodes.edge.policy=${edge}`, `nodes.shield.policy=${shield}`];
      const { nodes } = (await run(SCENARIO, 'replay', [...settings, ...policies])).result;
      return { edge: nodes.edge.hits as number, shield: nodes.shield.hits as number };
    };
    const best = await hits('belady', 'belady');
    for (const other of ['lru', 'lfu', 'sieve']) {
      expect(best.edge).toBeGreaterThan((await hits(other, 'belady')).edge);
      expect(best.shield).toBeGreaterThan((await hits('belady', other)).shield);
    }
  });

  test('is refused over a network', async () => {
    await expect(prepare(SCENARIO, 'sim', policy('belady'))).rejects.toThrow(
      /nodes\.edge\.policy: belady needs the future/,
    );
  });
});

describe('an own policy', () => {
  test("drives the proxies' prefixes and suffixes", async () => {
    const settings = [`nodes.a*.policy=${EXAMPLE_POLICY}`, `nodes.b1.policy=${EXAMPLE_POLICY}`];
    const { result } = await run(CHAIN, 'sim', settings);
    const replayed = (await run(CHAIN, 'replay', settings)).result;
    expect(result.nodes.b1.policy).toBe('second-request.ts');
    expect(result.nodes.b1.usedBytes).toBe(replayed.nodes.b1.usedBytes);
    expect(result.totals.segmentReplacements).toBe(replayed.totals.segmentReplacements);
    expect(result.totals.byteHitRatio).toBeGreaterThan(0.4);
    expect(result.totals.byteHitRatio).toBeCloseTo(replayed.totals.byteHitRatio, 1);
  });

  test('that throws ends the run under its name', async () => {
    const path = scratchFile('bad.js', 'export default () => ({ hit() {}, miss: () => nothing });');
    await expect(run(SCENARIO, 'sim', [...policy(path), 'run.warmup=0'])).rejects.toThrow(
      'The policy bad.js threw at request 1: ReferenceError',
    );
  });

  test('that is missing is refused with its setting', async () => {
    await expect(prepare(SCENARIO, 'sim', policy('./gone.ts'))).rejects.toThrow(
      /nodes\.shield\.policy: Cannot read .*gone\.ts: there is no such file/,
    );
  });
});
