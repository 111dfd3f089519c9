import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { renderReport } from '../../../../testbed/report/render.js';
import { PACKAGE_ROOT } from '../../../../testbed/system/paths.js';
import { faults, prepare, run, scratchFolder } from '../../../support/scenarios.js';

/** One viewer of ten segments of 2 s, at 125 kB or 500 kB each. */
const session = (community = {}, nodes = {}) => ({
  version: 2,
  transport: 'ideal',
  catalog: {
    videos: 1,
    length: { min: '20s', max: '20s' },
    block: '2s',
    ladder: ['500kbps', '2Mbps'],
  },
  nodes: {
    origin: { role: 'origin' },
    ...nodes,
    c1: {
      role: 'community',
      parent: 'origin',
      arrivals: '1/s',
      access: { latency: '0ms', bandwidth: '8Mbps' },
      ...community,
    },
  },
  run: { requests: 1, end: 'finished', payload: 'sized' },
});
const slow = { access: { latency: '0ms', bandwidth: '1Mbps' } };

describe('figures', () => {
  test('of a viewer who rises after its first segment', async () => {
    const { result, rows } = await run(session(), 'sim');
    const figures = {
      meanBitrateKbps: 1850,
      switches: 1,
      rebufferRatio: 0,
      qoe: expect.closeTo((9 * 2 - 1.5) / 9, 5),
    };
    expect(result.totals).toMatchObject(figures);
    expect(rows).toMatchObject([{ ...figures, version: 1, playedMs: 20_000, bytes: 4_625_000 }]);
    expect(result.viewerTracks[0].bitrateKbps).toEqual([500, ...Array(9).fill(2000)]);
    expect(renderReport(result)).toContain('Viewer c1-1');
  });

  test('of a fixed rung that stalls 2 s for each segment after the first', async () => {
    const { totals } = (await run(session({ ...slow, abr: '2Mbps' }), 'sim')).result;
    expect(totals).toMatchObject({ stalls: 9, meanBitrateKbps: 2000, switches: 0 });
    expect(totals.rebufferRatio).toBeCloseTo(18 / 38, 2);
    expect(totals.qoe).toBeCloseTo(2 - 2 * 2, 1);
  });

  test('cover only what was played, unless the run waits for the viewers', async () => {
    const { rows } = await run(session(), 'sim', ['run.end=started']);
    expect(rows[0].playedMs).toBeLessThan(2000);
  });

  test('are null on replay', async () => {
    const { result, rows } = await run(session(), 'replay');
    expect(result.totals).toMatchObject({ meanBitrateKbps: null, qoe: null });
    expect(rows[0].bytes).toBe(4_625_000);
  });

  test('say what a fault cost', async () => {
    const degrade = faults({
      at: '0s',
      for: '15s',
      degrade: ['origin', 'c1'],
      bandwidth: '400kbps',
    });
    const { result } = await run(session(), 'sim', [degrade]);
    expect(result.faults[0].bitrateChangeKbps).toBeLessThan(-1000);
    expect(result.faults[0].extraStallMs).toBeCloseTo(result.totals.stallMs, 1);
    expect(result.totals.stallMs).toBeGreaterThan(1000);
  });
});

test('a player keeps within its buffer', async () => {
  const { bufferMs } = (await run(session({ buffer: '7s' }), 'sim')).result.viewerTracks[0];
  expect(Math.max(...bufferMs)).toBeGreaterThan(5000);
  expect(Math.max(...bufferMs)).toBeLessThanOrEqual(7000);
});

test('a seek wastes the buffer, and its wait is no stall', async () => {
  const { result, rows } = await run(session({ abr: '2Mbps', seek: { every: '4s' } }), 'sim', [
    'run.requests=4',
  ]);
  expect(result.viewerTracks.flatMap(({ seeksMs }) => seeksMs).length).toBeGreaterThan(0);
  expect(result.totals).toMatchObject({ stalls: 0, rebufferRatio: 0 });
  expect(rows.some(({ bytes, playedMs }) => bytes > playedMs * 250)).toBe(true);
});

test('a run that waits for its viewers ends when their community dies', async () => {
  const { result } = await run(session(), 'sim', [
    faults({ at: '5s', kill: 'c1' }),
    'run={ duration: 6s, end: finished }',
  ]);
  expect(result.measuredMs).toBeLessThan(20_000);
});

test.each(['segment', 'video'])(
  'a cache of %ss keeps each rendition, on sim as on replay',
  async (unit) => {
    const scenario = session(
      { parent: 'edge', arrivals: '1/d' },
      { edge: { role: 'cache', parent: 'origin', capacity: '1GB', unit } },
    );
    for (const engine of ['sim', 'replay']) {
      const { rows } = await run(scenario, engine, ['run.requests=2']);
      expect(rows.map(({ hitBytes }) => hitBytes)).toEqual([0, 4_625_000]);
    }
  },
);

test('the warm-up leaves the renditions that the last mile allows', async () => {
  const scenario = session(
    { ...slow, parent: 'edge' },
    { edge: { role: 'cache', parent: 'origin', capacity: '1GB' } },
  );
  const { result } = await run(scenario, 'sim', ['run.warmup=50']);
  expect(result.nodes.edge.usedBytes).toBe(1_250_000);
  expect(result.totals).toMatchObject({ byteHitRatio: 1, meanBitrateKbps: 500, stalls: 0 });
});

describe('an own rule', () => {
  const ruleFile = (code) => {
    const path = join(scratchFolder(), 'mine.js');
    writeFileSync(path, code);
    return path;
  };

  test('runs', async () => {
    const abr = join(PACKAGE_ROOT, 'examples', 'half-the-throughput.ts');
    const at = async (bandwidth) =>
      (await run(session({ abr, access: { bandwidth } }), 'sim')).result.totals.meanBitrateKbps;
    expect([await at('3Mbps'), await at('5Mbps')]).toEqual([500, 1850]);
  });

  test('may abandon a download', async () => {
    const abr = ruleFile(
      'export default () => ({ choose: () => 1, abandon: ({ elapsedMs }) => (elapsedMs > 250 ? 0 : undefined) });',
    );
    const { totals } = (await run(session({ ...slow, abr }), 'sim', ['run.payload=real'])).result;
    expect(totals).toMatchObject({ meanBitrateKbps: 500, corruptFrames: 0, abandoned: 0 });
  });

  test.each([
    ['export default 3;', /mine.js must export a function/],
    ['export default () => ({ choose: () => 2 });', /mine.js gave 2 from choose.*0 to 1/],
    [
      'export default () => ({ choose() { throw new Error("oops"); } });',
      /mine.js threw in choose.*oops/,
    ],
  ])('is named when it is at fault: %s', async (code, message) => {
    await expect(run(session({ abr: ruleFile(code) }), 'sim')).rejects.toThrow(message);
  });
});

test.each([
  ['nodes.c1.abr=bolla', /bola/],
  ['nodes.c1.abr=1Mbps', /no such rung.*500kbps, 2000kbps/],
  ['nodes.c1.buffer=3s', /4 s or more/],
  ['nodes.c1.devices=[50%, 50%]', /with a ladder/],
  ['catalog.bitrate=1Mbps', /`ladder` gives the bit rates/],
  ['catalog.ladder=[1Mbps, 1000kbps]', /listed twice/],
  ['nodes.t={ role: transcoder, parent: origin, capacity: 1GB }', /cannot serve a ladder/],
])('%s is refused', async (setting, message) => {
  await expect(prepare(session(), 'sim', [setting])).rejects.toThrow(message);
});

test('a role that has only originals says so', async () => {
  const nodes = {
    hub: { role: 'coordinator', parent: 'origin' },
    m: { role: 'member', parent: 'hub', capacity: '1GB', bandwidth: '1Gbps' },
  };
  await expect(prepare(session({ parent: 'hub' }, nodes), 'sim')).rejects.toThrow(
    /coordinator, which cannot serve a ladder/,
  );
});
