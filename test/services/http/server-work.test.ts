import { describe, expect, test } from 'vitest';
import { median, sum } from '../../../model/statistics.js';
import { describeLoad } from '../../../testbed/cli/describe-load.js';
import { summarise } from '../../../testbed/cli/summary.js';
import { metricsText } from '../../../testbed/control/dashboard/metrics.js';
import { criticalPath } from '../../../testbed/report/critical-path.js';
import { renderReport } from '../../../testbed/report/render.js';
import { runLogged } from '../../support/exchanges.js';
import { fixture, prepare } from '../../support/scenarios.js';

const BUSY = fixture('busy-origin.yaml');
const busy = (set = {}, engine?) => runLogged(BUSY, { 'run.requests': 400, ...set }, engine);
/** Two latencies of 0.1 ms, and the bytes. */
const LINK_MS = 0.2;

describe('a server with workers', () => {
  test('gives each request the wait of a plain queue', async () => {
    const { rows, nodes, result } = await busy({ 'run.requests': 2000 });
    const freeMs = [0, 0, 0, 0];
    const beginsMs = rows.map(({ arrivalMs, startupMs }) => {
      const beginMs = Math.max(arrivalMs, freeMs.sort((a, b) => a - b)[0]);
      freeMs[0] = beginMs + 100;
      expect(startupMs).toBeCloseTo(freeMs[0] - arrivalMs + LINK_MS, 1);
      return beginMs;
    });
    const waitingAt = ({ arrivalMs }, index) =>
      beginsMs.slice(0, index + 1).filter((ms) => ms > arrivalMs).length;
    expect(nodes.origin).toMatchObject({
      peakBacklog: Math.max(...rows.map(waitingAt)),
      wastedWork: 0,
      workMs: 200_000,
      amplification: 1,
    });
    const [slowest] = result.slowestStarts;
    expect(criticalPath(slowest).find(({ label }) => label === 'origin works on it').parts).toEqual(
      [
        { cause: 'backlog', ms: expect.closeTo(slowest.startupMs - 100 - LINK_MS, 1) },
        { cause: 'work', ms: expect.closeTo(100) },
      ],
    );
  });

  test('refuses as many as Erlang’s loss formula says, without a backlog', async () => {
    const { nodes } = await busy({ 'nodes.origin.backlog': 0, 'run.requests': 3000 });
    const terms = [1, 3.4, 3.4 ** 2 / 2, 3.4 ** 3 / 6, 3.4 ** 4 / 24];
    expect(nodes.origin.responses[503] / 3000).toBeCloseTo(terms[4] / sum(terms), 1);
    expect(nodes.origin.peakBacklog).toBe(0);
  });

  test(
    'does the work of those who have left, and says so everywhere',
    { tags: 'slow' },
    async () => {
      const { result, nodes, totals } = await busy({
        'nodes.origin.workers': 1,
        'nodes.origin.backlog': 30,
        'nodes.city.patience': '1s',
      });
      expect(nodes.origin.peakBacklog).toBe(30);
      expect(nodes.origin.workMs).toBe(100 * (400 - nodes.origin.responses[503]));
      expect(nodes.origin.wastedWork).toBeCloseTo(1 - (100 * totals.started) / nodes.origin.workMs);
      expect(nodes.origin.wastedWork).toBeGreaterThan(0.8);
      const steps = result.timeline.map(({ tiers }) => tiers[0]);
      expect(sum(steps.map(({ responses }) => responses[503] ?? 0))).toBe(
        nodes.origin.responses[503],
      );
      expect(sum(result.timeline.map((step) => step.neededRequests))).toBe(400);
      expect(steps[5].peakBacklog).toBe(30);
      expect(summarise(result)).toMatch(/^origin +400 +1\.00 +30 +\d+\.\d% +\d+ × 503/m);
      for (const text of ['Servers', 'Backlog', 'Wasted work', 'Errors', 'origin 503'])
        expect(renderReport(result)).toContain(text);
      const metrics = metricsText(result);
      expect(metrics).toContain(
        `responses_total{node="origin",status="503"} ${nodes.origin.responses[503]}`,
      );
      expect(metricsText({ ...result, timeline: result.timeline.slice(0, 6) })).toContain(
        'tier_backlog{tier="origin"} 30',
      );
    },
  );

  test('keeps its backlog in the timeline while nothing moves', async () => {
    const set = {
      'nodes.origin.responseTime': '5s',
      'run.requests': 6,
      'nodes.city.patience': '1min',
    };
    const { result } = await busy(set);
    expect(result.timeline.slice(0, 7).map(({ tiers }) => tiers[0].peakBacklog)).toEqual([
      2, 2, 2, 2, 2, 2, 0,
    ]);
  });
});

test('a response time has the median and the p99 that it is given', async () => {
  const origin = { role: 'origin', responseTime: { median: '20ms', p99: '200ms' } };
  const { startupMs } = (await busy({ 'nodes.origin': origin, 'run.requests': 4000 })).totals;
  expect(startupMs.p50 / 20).toBeCloseTo(1, 1);
  expect(Math.abs(startupMs.p99 / 200 - 1)).toBeLessThan(0.15);
});

test.each(['cache', 'proxy', 'proxy-a'])(
  'a %s works before hits and misses alike',
  async (role) => {
    const { rows } = await busy({
      'nodes.edge': { role, parent: 'origin', capacity: '1MB', responseTime: '30ms' },
      'nodes.city.parent': 'edge',
      'nodes.city.arrivals': '1/s',
      'run.requests': 30,
    });
    const msFrom = (source) =>
      median(rows.filter((row) => row.prefixFrom === source).map((row) => row.startupMs));
    expect([msFrom('local'), msFrom('origin')].map(Math.round)).toEqual([30, 130]);
  },
);

test('`slow` adds its work to a share of the requests, also at a server that has none', async () => {
  const faults = [
    { at: '0s', slow: 'origin', by: '200ms', share: '25%' },
    { at: '0s', slow: 'origin', by: '10ms' },
  ];
  const { rows, nodes } = await busy({ 'nodes.origin': { role: 'origin' }, faults });
  const waitsMs = rows.map(({ startupMs }) => Math.round(startupMs));
  expect(new Set(waitsMs)).toEqual(new Set([10, 210]));
  expect(waitsMs.filter((ms) => ms === 210).length / 400).toBeCloseTo(0.25, 1);
  expect(nodes.origin.workMs).toBe(sum(waitsMs));
});

test('a slow answer is not asked for again by default, and replay has no such figures', async () => {
  const set = {
    'nodes.origin.responseTime': '3s',
    'nodes.city.arrivals': '0.1/s',
    timeouts: {},
    'run.requests': 5,
  };
  expect((await busy(set)).nodes.city.retries).toBeUndefined();
  expect((await busy(set, 'replay')).result.tiers).toBeNull();
});

test.each([
  [[], /^$/],
  [
    ['nodes.origin.workers=3'],
    /^origin: the server is past its workers: it can answer 30 requests a second, and viewers make about 34\.$/,
  ],
  [
    [
      'nodes.origin.workers=1',
      'nodes.edge={ role: cache, parent: origin, capacity: 1MB }',
      'nodes.city.parent=edge',
    ],
    /past its workers unless the caches below answer 70\.6%/,
  ],
  [
    [
      'nodes.origin.workers=1',
      'nodes.edge={ role: cache, parent: origin, capacity: 1kB }',
      'nodes.city.parent=edge',
    ],
    /is past its workers.*caches of this size leave 2\d/,
  ],
])('`check` with %j', async (overrides, finding) => {
  expect(describeLoad((await prepare(BUSY, 'sim', overrides)).world).join()).toMatch(finding);
});

test.each([
  [{ 'nodes.origin.workers': null }, /backlog: Requests wait only for `workers`/],
  [{ 'nodes.origin.workers': 0 }, /workers: Expected a whole number from 1/],
  [{ 'nodes.origin.responseTime': { median: '1s', p99: '10ms' } }, /`p99` is below `median`/],
  [{ 'nodes.origin.responseTime': { mean: '1s' } }, /Give a time such as 20ms, or/],
  [{ 'nodes.origin.upstream': { retries: 1 } }, /An origin has no upstream/],
  [{ faults: [{ at: '1s', slow: 'origin' }] }, /Say how much slower/],
  [{ faults: [{ at: '1s', slow: 'city', by: '1s' }] }, /no server/],
  [
    {
      'nodes.edge': { role: 'patching-proxy', parent: 'origin', capacity: '1MB' },
      'nodes.city.parent': 'edge',
    },
    /origin.workers: "origin" sends on shared channels/,
  ],
])('%j is refused', async (set, message) => {
  await expect(busy(set)).rejects.toThrow(message);
});
