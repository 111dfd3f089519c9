import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sum } from '../../../model/statistics.js';
import { summarise } from '../../../testbed/cli/summary.js';
import { cli } from '../../support/cli.js';
import { fixture, prepare, run, scratchFolder } from '../../support/scenarios.js';

const file = (name) => fixture(`figures/${name}.yaml`);
const on = async (engine, name, ...set) => (await run(file(name), engine, set)).result;
const unsettled = ({ caveats }) => caveats.filter((caveat) => !caveat.includes('p95')).join('\n');

/** 12 Mbit/s. */
function mahimahi() {
  const path = join(scratchFolder(), 'steady.down');
  writeFileSync(path, '1\n2\n3\n');
  return path;
}

describe('after a warm-up', () => {
  test('viewers on 3g have the 413 kbit/s of twenty minutes', async () => {
    const { totals } = await on('sim', '3g-warmup');
    expect(Math.abs(totals.meanBitrateKbps / 413 - 1)).toBeLessThan(0.1);
  });

  test.each(['abr=bola', 'abr=bba'])(
    'viewers who fill their line, with %s, gain nothing from the download that was under way',
    async (viewer) => {
      const set = [
        `nodes.city.${viewer}`,
        'nodes.city.access=dsl',
        'catalog.length={ min: 10min, max: 10min }',
      ];
      const kbpsOver = async (duration) =>
        (await on('sim', '3g-warmup', ...set, `run.duration=${duration}`)).totals.meanBitrateKbps;
      expect(Math.abs((await kbpsOver('30s')) / (await kbpsOver('5min')) - 1)).toBeLessThan(0.03);
    },
  );

  test.each(['hlsjs', 'shaka'])('%s is as slowed by its audio as it is later', async (player) => {
    const set = [`nodes.city.player=${player}`, 'nodes.city.access=dsl', 'catalog.audio=128kbps'];
    const kbpsOver = async (duration) =>
      (await on('sim', '3g-warmup', ...set, `run.duration=${duration}`)).totals.meanBitrateKbps;
    expect(Math.abs((await kbpsOver('30s')) / (await kbpsOver('10min')) - 1)).toBeLessThan(0.1);
  });

  test.each([
    ['3g', 'abr=bola', true],
    ['{ bandwidth: 3Mbps, latency: 100ms }', 'abr=bba', true],
    ['{ bandwidth: 3Mbps, latency: 25ms }', 'player=dashjs', true],
    ['4g', 'player=dashjs', false],
    ['internet', 'player=shaka', false],
    ['3g', 'abr=throughput', false],
    ['dsl', 'abr=bola', false],
    ['4g', 'abr=bola', false],
  ])('on %s with %s, a short run doubts its bit rates: %s', async (access, viewer, doubts) => {
    const set = [`nodes.city.access=${access}`, `nodes.city.${viewer}`];
    for (const engine of ['replay', 'sim'])
      expect(unsettled(await on(engine, '3g-warmup', ...set)).includes('Bit rates')).toBe(doubts);
  });

  test.each([
    ['internet', () => 'internet'],
    ['of a trace', () => `{ trace: ${mahimahi()} }`],
  ])('viewers on the last mile %s are still watching', async (_, access) => {
    const set = ['nodes.city.arrivals=1/s', 'run.warmup=500', 'run.duration=5s'];
    const viewersOn = async (line) =>
      (await on('sim', '3g-warmup', ...set, `nodes.city.access=${line}`)).nodes.city.peakViewers;
    expect(await viewersOn(access())).toBeGreaterThan(0.8 * (await viewersOn('4g')));
  });

  test('the bit rate stays level to the end, and an ordinary run has no note', async () => {
    const result = await on('sim', 'steady', 'run.duration=160s', 'transport=ideal');
    const last = result.timeline.slice(-10);
    const kbps =
      sum(last.map((step) => step.segments * step.meanBitrateKbps)) /
      sum(last.map((step) => step.segments));
    expect(Math.abs(kbps / result.totals.meanBitrateKbps - 1)).toBeLessThan(0.1);
    expect(result.caveats).toEqual([]);
    expect(summarise(result)).toMatch(/^Origin traffic: [\d.]+ [MG]B, an offload of/m);
  });

  test.each([
    [
      'replay',
      'underwarmed',
      ['run.warmup=100', 'run.requests=100'],
      /edge is still filling, at \d/,
    ],
    ['replay', 'shared-link', [], /the link edge → city would be full/],
    ['replay', 'short-run', [], /the link origin → edge would be full/],
    [
      'sim',
      'short-run',
      [],
      /the link origin → edge is \d+.*% full, and viewers leave the warm-up/,
    ],
    [
      'sim',
      'steady',
      ['run.warmup=20', 'run.duration=10s', 'nodes.city.link.bandwidth=20Mbps'],
      /audience is still growing/,
    ],
    [
      'sim',
      '3g-warmup',
      ['nodes.city.access={ latency: 300ms, bandwidth: 10Mbps }'],
      /queues are short for the round trip/,
    ],
    [
      'replay',
      'survivors',
      ['faults=[]', 'run.warmup=0', 'run.duration=1000s', 'nodes.edge.capacity=200MB'],
      /byte hit ratio has not settled: it drifts from/,
    ],
  ])('%s says of %s with %j what has not settled', async (engine, name, set, caveat) => {
    expect(unsettled(await on(engine, name, ...set))).toMatch(caveat);
  });
});

test.each([
  ['that fills', 'nodes.edge.capacity=50MB'],
  ['that holds all', 'nodes.edge.capacity=1TB'],
])('`auto` warms a cache %s as a long warm-up does', async (_name, capacity) => {
  const set = ['faults=[]', capacity, 'run.duration=1000s', 'expect=[]'];
  const [auto, long] = [
    await on('replay', 'survivors', ...set, 'run.warmup=auto'),
    await on('replay', 'survivors', ...set, 'run.warmup=20000'),
  ];
  expect(Math.abs(auto.totals.byteHitRatio - long.totals.byteHitRatio)).toBeLessThan(0.03);
  expect([auto.warmup.requests < 10_000, auto.caveats]).toEqual([true, []]);
  const numbered = await on(
    'sim',
    'survivors',
    capacity,
    `run.warmup=${auto.warmup.requests}`,
    'run.duration=5s',
  );
  expect(
    (await on('sim', 'survivors', capacity, 'run.warmup=auto', 'run.duration=5s')).totals,
  ).toEqual(numbered.totals);
});

describe('`run.startAt`', () => {
  test.each([
    ['21h', 1000, 0.3],
    ['21h', 'auto', 0.3],
    ['21h', 0, 0.3],
    ['1h', 5000, 0.0333],
    ['45h', 100, 0.3],
  ])('of %s after a warm-up of %s has that hour’s arrivals', async (startAt, warmup, perS) => {
    const { totals } = await on(
      'replay',
      'peak',
      `run.startAt=${startAt}`,
      `run.warmup=${warmup}`,
      'run.duration=10min',
      'catalog.length={ min: 1min, max: 1min }',
    );
    expect(Math.abs(totals.requests - 600 * perS)).toBeLessThan(3 * Math.sqrt(600 * perS) + 6);
  });

  test.each([
    [[], 60],
    [['run.warmup=10'], 10],
  ])('in a trace measures from that place, with %j', async (set, warmed) => {
    const path = join(scratchFolder(), 'trace.csv');
    writeFileSync(
      path,
      ['time,id,size', ...Array.from({ length: 100 }, (_, at) => `${at},v${at},1000`)].join('\n'),
    );
    const scenario = {
      version: 2,
      catalog: { block: '1s', bitrate: '8kbps' },
      nodes: {
        origin: { role: 'origin' },
        city: { role: 'community', parent: 'origin', trace: path },
      },
      run: { startAt: '59.5s' },
    };
    for (const engine of ['replay', 'sim']) {
      const { result, rows } = await run(scenario, engine, set);
      expect([result.warmup.requests, rows.length, rows[0].arrivalMs]).toEqual([warmed, 40, 500]);
    }
    await expect(prepare(scenario, 'sim', ['run.startAt=2min'])).rejects.toThrow(
      /traces end after 1.65 min/,
    );
  });
});

test.each([
  [['nodes.city.watch=null', 'catalog.length={ min: 10s, max: 3min }', 'catalog.videos=3']],
  [['nodes.city.watch={ min: 10s, max: 20min }']],
  [['catalog.channels=2', 'nodes.city.live=50%']],
])('`viewers` are so many on average, with %j', async (set) => {
  const sized = [
    'nodes.city.arrivals=null',
    'nodes.city.viewers=300',
    'nodes.city.abr=100kbps',
    'run.warmup=0',
    'run.duration=null',
    'run.requests=2000',
  ];
  const { rows, result } = await run(file('steady'), 'replay', [...sized, ...set]);
  const watchedMs = sum(rows.map(({ bytes }) => (8 * bytes) / 100));
  expect(Math.abs(watchedMs / result.measuredMs / 300 - 1)).toBeLessThan(0.07);
});

test.each([
  [['nodes.city.viewers=10'], /`viewers` or `arrivals`, not both/],
  [
    [
      'nodes.city.arrivals=null',
      'nodes.city.viewers=10',
      'catalog.channels=1',
      'nodes.city.live=10%',
      'nodes.city.watch=50%',
    ],
    /A channel has no end/,
  ],
  [['run.startAt=1h'], /no community has either/],
  [['run.warmup=automatic'], /or auto/],
])('%j is refused', async (set, message) => {
  await expect(prepare(file('steady'), 'sim', set)).rejects.toThrow(message);
});

test('`check` counts every rendition, and the audience', async () => {
  const { stdout } = await cli(['check', file('steady')]);
  expect(stdout).toMatch(/20 videos, 1.43 GB in all 3 renditions[^]*about 60 watching at once/);
});

test('a percentile of few starts is called uncertain, and so is a condition near its limit', async () => {
  const set = [
    'transport=ideal',
    'run.duration=20s',
    'expect=[totals.startupMs.p99 < 2s, totals.delayedStartRatio < 5%]',
  ];
  const result = await on('sim', 'steady', ...set);
  expect(result.caveats).toEqual([
    expect.stringMatching(
      /^totals.startupMs.p95 is uncertain: it rests on \d+ starts, and a p95 needs 72/,
    ),
    expect.stringMatching(/^totals.startupMs.p99 is uncertain/),
    expect.stringMatching(/delayedStartRatio < 5%" could go either way/),
  ]);
  expect(result.intervals.startupMs.p95.high).toBeNull();
  expect(summarise(result)).toMatch(/^ +to .* \? +\?/m);
});
