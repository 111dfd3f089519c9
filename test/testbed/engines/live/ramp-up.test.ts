import { describe, expect, test } from 'vitest';
import { Punctuality } from '../../../../services/runtime/punctuality.js';
import { rampUpMsOf } from '../../../../testbed/engines/live/ramp-up.js';
import { CHAIN, faults, prepare, run } from '../../../support/scenarios.js';
import { openSimulation } from '../../../support/simulation.js';

const THESIS = ['run.warmup=20000', 'run.duration=10s', 'run.payload=sized'];

describe('its length', () => {
  async function lengthMs(scenario: string, overrides: string[] = []) {
    const { world } = await prepare(scenario, 'live', overrides);
    return rampUpMsOf(world);
  }

  test('is 0 for a light load, without a warm-up, and on shared channels', async () => {
    expect(await lengthMs('demo')).toBe(0);
    expect(await lengthMs('thesis-tree', ['run.warmup=0', 'run.duration=10s'])).toBe(0);
    expect(await lengthMs('patching', ['run.warmup=1000', 'run.frame=1kB'])).toBe(0);
  });

  test('grows with the load, up to a minute', async () => {
    // 180 viewers get six frames every 1.8 s.
    expect((await lengthMs('thesis-tree', THESIS)) / 1000).toBeCloseTo(1.75, 0);
    expect(await lengthMs('thesis-tree', [...THESIS, 'nodes.c*.arrivals=1/s'])).toBe(60_000);
  });

  test.each(['1%', '36s'])('allows for viewers who leave after %s', async (watch) => {
    const crowd = [...THESIS, 'nodes.c*.arrivals=100/min', `nodes.c*.watch=${watch}`];
    expect((await lengthMs('thesis-tree', crowd)) / 1000).toBeCloseTo(1.75, 0);
  });

  test('is that of the scenario, if it gives one', async () => {
    expect(await lengthMs('thesis-tree', [...THESIS, 'run.leadIn=0s'])).toBe(0);
  });
});

test(
  'viewers from the warm-up join one by one, and nobody else comes before time 0',
  { tags: 'slow' },
  async () => {
    const { runUntil, transmissions } = await openSimulation('thesis-tree', [
      ...THESIS,
      'run.leadIn=20s',
    ]);
    runUntil(-0.001);
    const viewersBetween = (fromMs, toMs) =>
      new Set(
        transmissions
          .filter(({ sentMs }) => sentMs >= fromMs && sentMs < toMs)
          .map(({ session }) => session),
      ).size;
    expect(viewersBetween(-20_000, -16_000)).toBeLessThan(viewersBetween(-4000, 0) / 2);
    expect(viewersBetween(-4000, 0)).toBeGreaterThan(140);
    expect(new Set(transmissions.map(({ message }) => message.type))).toEqual(
      new Set(['request', 'frame']),
    );
  },
);

test.each([
  ['thesis-cooperative', THESIS],
  ['cluster', ['run.payload=sized']],
  ['transcoding', ['run.payload=sized', 'run.warmup=2000']],
  [CHAIN, [faults({ at: '0s', for: '3s', cut: ['origin', 'b1'] })]],
])(
  'it changes no request of %s, and its traffic is not counted',
  { tags: 'slow' },
  async (scenario, overrides) => {
    const plain = await run(scenario, 'sim', overrides);
    const led = await run(scenario, 'sim', [...overrides, 'run.leadIn=30s']);
    const outcomesOf = ({ rows }) => rows.map((row) => [row.id, row.prefixFrom, row.hitBytes]);
    const bytesOf = ({ result }) => result.links.reduce((total, link) => total + link.bytes, 0);
    expect(outcomesOf(led)).toEqual(outcomesOf(plain));
    expect(bytesOf(led) / bytesOf(plain)).toBeCloseTo(1, 1);
    expect(led.result.totals.stalls).toBe(plain.result.totals.stalls);
  },
);

test.each([
  [500, 0],
  [3000, 3000],
])('lateness of %d ms in it is reported as %d ms', async (lateMs, reportedMs) => {
  const punctuality = new Punctuality((await prepare(CHAIN, 'sim')).world.scenario.run);
  punctuality.noteDelivery(-5000, -5000 + lateMs);
  punctuality.forgiveRampUp();
  expect(punctuality.takeReport().lateness.max).toBe(reportedMs);
});
