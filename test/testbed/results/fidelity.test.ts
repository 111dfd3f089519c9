// The verdict, from what nodes would report of given deliveries and handlers.
import { beforeAll, describe, expect, test } from 'vitest';
import { emptyExchangeTally } from '../../../services/runtime/exchange-record.js';
import { Punctuality, excusesOf, isDisturbed } from '../../../services/runtime/punctuality.js';
import { judgeFidelity } from '../../../testbed/results/fidelity.js';
import { Measurements } from '../../../testbed/results/measurements.js';
import { prepare } from '../../support/scenarios.js';

const RUN_MS = 30_000;
const CATALOG = { videos: 10, length: { min: '2s', max: '3s' }, bitrate: '1Mbps', block: '1s' };
let scenario;

beforeAll(async () => {
  const cache = { role: 'cache', parent: 'origin', capacity: '1GB' };
  const community = (parent) => ({ role: 'community', parent, arrivals: '1/s' });
  const nodes = {
    origin: { role: 'origin' },
    ...{ busy: cache, quiet: cache, c1: community('busy'), c2: community('quiet') },
  };
  ({ scenario } = (
    await prepare(
      {
        version: 1,
        catalog: CATALOG,
        nodes,
        run: { duration: '30s' },
      },
      'sim',
    )
  ).world);
});

const fault = (kind, node, atMs, endMs) => ({ id: '0.0', effect: { kind, node }, atMs, endMs });

/** Each step is reported by itself, so the sums are tested too. */
function judge(steps: [string, (node: Punctuality) => void][], faults = [], speed = 1) {
  const measured = new Measurements();
  measured.elapsedMs = RUN_MS;
  const nodes = {};
  for (const [name, step] of steps) {
    const node = (nodes[name] ??= new Punctuality({ ...scenario.run, speed }, name));
    node.faults = excusesOf(scenario, name, faults);
    step(node);
    const rest = { untilMs: 0, records: [], counters: new Map(), status: {}, links: new Map() };
    measured.add({
      node: name,
      ...rest,
      exchanges: emptyExchangeTally(),
      loads: new Map(),
      ...node.takeReport(),
    });
  }
  return judgeFidelity(scenario, measured);
}

const times = (count, step) => (node) => {
  for (let n = 0; n < count; n++) step(node);
};
const gets = (count, lateMs, atMs = 20_000) =>
  times(count, (node) => node.noteDelivery(atMs - lateMs, atMs));
const works = (count, kind, spentMs, waitedMs = 0) =>
  times(count, (node) => node.noteHandler(kind, 1000, 1000 + spentMs, { takeMs: () => waitedMs }));
const BUSY = ['busy', gets(20_000, 1)];

describe('lateness', () => {
  test('within the tolerance is valid, and is reported', () => {
    const fidelity = judge([BUSY, ['quiet', gets(1000, 10)]]);
    expect(fidelity).toMatchObject({ verdict: 'valid', reasons: [], excusedShare: 0 });
    expect(fidelity.latenessMs).toEqual({ p50: expect.closeTo(1, 1), p99: 10, max: 10 });
    expect(fidelity).not.toHaveProperty('startupErrorMs');
  });

  test.each([
    [10, 'valid'],
    [11, 'invalid'],
  ])('of %d in 1,000 messages is %s, though no single node is beyond chance', (late, verdict) => {
    const fidelity = judge([
      ['c1', gets(1000 - late, 1)],
      ['c1', gets(late, 20)],
    ]);
    expect(fidelity.verdict).toBe(verdict);
    if (verdict === 'invalid') expect(fidelity.reasons[0]).toMatch(/20 ms late at p99.*at c1.*Try/);
  });

  test('at a quiet node is not hidden by a busy one', () => {
    const { verdict, reasons, latenessMs, nodes } = judge([BUSY, ['quiet', gets(8, 90)]]);
    expect([verdict, latenessMs.p99]).toEqual(['invalid', expect.closeTo(1, 1)]);
    expect(reasons[0]).toMatch(/^quiet got 8 of its 8 messages over 10 ms late.*quieter machine/);
    expect(nodes.quiet).toMatchObject({ deliveries: 8, lateShare: 1 });
  });

  test.each([
    [1, 1, 'valid'],
    [7, 7, 'valid'],
    [5, 20, 'valid'],
    [20, 300, 'valid'],
    [30, 300, 'invalid'],
    [100, 5000, 'valid'],
    [150, 5000, 'invalid'],
  ])("of %d in a node's %d messages is %s", (late, all, verdict) => {
    const steps = [BUSY, ['quiet', gets(late, 90)], ['quiet', gets(all - late, 1)]];
    expect(judge(steps).verdict).toBe(verdict);
  });

  test('in the ramp-up is forgiven up to 2 s', () => {
    const rampUp = (lateMs) => (node) => {
      node.noteDelivery(-5000, -5000 + lateMs);
      node.forgiveRampUp();
    };
    const verdictAfter = (lateMs) => judge([['c1', rampUp(lateMs)]]).verdict;
    expect([2000, 2001].map(verdictAfter)).toEqual(['valid', 'invalid']);
  });

  test('at many nodes names the latest three', () => {
    const steps = ['origin', 'quiet', 'c1', 'c2'].map((name, n) => [name, gets(10, 20 * (n + 1))]);
    expect(judge([BUSY, ...steps]).reasons[0]).toMatch(/^c2 .*c1 .*quiet [^]*In all, 4 nodes/);
  });

  test('is turned into what it can have added to a start', () => {
    const { startupErrorMs, reasons } = judge([
      BUSY,
      ['quiet', gets(50, 90)],
      ['c2', gets(9, 0)],
      ['c2', gets(1, 5)],
    ]);
    expect(startupErrorMs).toEqual({ p50: 180, p99: 190, max: 190 });
    expect(reasons.at(-1)).toMatch(/start-up delays by about 180 ms at the median, 190 ms at p99/);
  });
});

describe('falling behind', () => {
  const behind = (byMs) => (node) => node.eventTimeMs(20_000 - byMs, 20_000);

  test('by up to 100 ms is made up, and the rest is skipped', () => {
    const node = new Punctuality(scenario.run);
    expect([100, 350].map((byMs) => behind(byMs)(node))).toEqual([19_900, 19_900]);
    expect(node.takeReport().slippedMs).toBe(250);
  });

  test('by ten times as much is made up at ten times the speed', () => {
    expect(behind(1500)(new Punctuality({ ...scenario.run, speed: 10 }))).toBe(19_000);
  });

  test('voids a run when over 2% of its time is skipped', () => {
    const twice = (byMs) => judge([0, 1].map(() => ['busy', behind(byMs)]));
    expect(twice(400).verdict).toBe('valid');
    expect(twice(401).reasons).toEqual([expect.stringMatching(/^busy fell 602 ms behind.*Try/)]);
  });

  test('is excused just after a kill', () => {
    const kill = fault('kill', 'c1', 15_000, 19_500);
    expect(judge([['busy', behind(5000)]], [kill]).verdict).toBe('valid');
  });
});

describe('an excuse', () => {
  const excusedAt = (name, atMs, excuse, speed?) =>
    judge([[name, gets(1, 500, atMs)]], [excuse], speed).excusedShare === 1;

  test.each(['kill', 'pause'])('lasts one real second from the end of a %s', (kind) => {
    const excuse = fault(kind, 'busy', 5000, 8000);
    const timesMs = [7999, 8000, 9000, 9001, 25_000];
    expect(timesMs.filter((atMs) => excusedAt('c1', atMs, excuse))).toEqual([8000, 9000]);
    expect(excusedAt('c1', 11_000, excuse, 3)).toBe(true);
  });

  test('needs a kill or a pause', () => {
    expect(isDisturbed([fault('flush', 'busy', 5000, 5000)], 5000, 1)).toBe(false);
  });

  test('reaches those who fall back to a node, and down through every level', async () => {
    const nodes = {
      origin: { role: 'origin' },
      shield: { role: 'cache', parent: 'origin', capacity: '1GB' },
      edge: { role: 'cache', count: 2, parent: 'shield', capacity: '1GB' },
      c1: { role: 'community', parent: 'edge1', fallback: 'edge2', arrivals: '1/s' },
    };
    const deep = (
      await prepare({ version: 1, catalog: CATALOG, nodes, run: { duration: '1s' } }, 'sim')
    ).world.scenario;
    for (const node of ['origin', 'shield', 'edge2']) {
      expect(excusesOf(deep, 'c1', [fault('pause', node, 0, 1)])).toHaveLength(1);
    }
  });

  test.each(['kill', 'pause'])('lasts all through a %s of the broker', (kind) => {
    const excuse = fault(kind, 'broker', 5000, 8000);
    expect([4999, 5000, 9001].filter((atMs) => excusedAt('c1', atMs, excuse))).toEqual([5000]);
  });

  test.each([
    ['pause', 'busy', ['origin', 'busy', 'c1']],
    ['pause', 'c2', ['origin', 'quiet', 'c2']],
    ['pause', 'origin', ['origin', 'busy', 'quiet', 'c1', 'c2']],
    ['kill', 'c2', ['origin', 'busy', 'quiet', 'c1', 'c2']],
    ['flush', 'busy', []],
  ])('by a %s of %s holds for %j', (kind, node, excused) => {
    const names = scenario.nodes.map(({ name }) => name);
    const excuse = fault(kind, node, 5000, 8000);
    expect(names.filter((name) => excusedAt(name, 8500, excuse))).toEqual(excused);
  });

  test.each([
    [50, 'valid'],
    [51, 'invalid'],
  ])('for %d of 100 messages leaves the run %s', (late, verdict) => {
    const steps = [
      ['c1', gets(late, 90)],
      ['c1', gets(100 - late, 10)],
    ];
    const fidelity = judge(steps, [fault('pause', 'c1', 19_000, 19_500)]);
    expect(fidelity).toMatchObject({ verdict, excusedShare: late / 100 });
    expect(fidelity.nodes.c1).toMatchObject({ deliveries: 100, excusedShare: late / 100 });
    if (verdict === 'valid') return;
    expect(fidelity.reasons[0]).toMatch(/^51.*% of the messages were late, and excused/);
    expect(fidelity.startupErrorMs.max).toBe(180);
  });
});

describe("a node's own work", () => {
  test('is blamed for the lateness of others, and the machine is not', () => {
    const { reasons, nodes } = judge([
      ['quiet', works(3, 'open', 80)],
      ['quiet', works(4, 'open', 62.5)],
      ['quiet', works(1000, 'frame', 0.125)],
      ['c2', gets(50, 60)],
    ]);
    expect(reasons[0]).toMatch(/^quiet's own work took 70 ms on average for 7 of its 7 "open"/);
    expect(reasons.join()).toContain('c2 got 50');
    expect(reasons.join()).not.toContain('quieter');
    expect(nodes.quiet).toMatchObject({ handlerMs: 615, longestHandlerMs: 80 });
  });

  test.each([
    ['slow each time, though nothing was late', works(4, 'open', 70), 'invalid'],
    ['slow only the first few times', works(3, 'open', 200), 'valid'],
    ['within the tolerance', works(100, 'open', 10), 'valid'],
    ['slow only for want of a core', works(100, 'open', 70, 65), 'valid'],
  ])('that is %s', (_, step, verdict) => {
    expect(judge([BUSY, ['quiet', step]]).verdict).toBe(verdict);
  });

  test.each([
    [2000, true],
    [200, false],
  ])('of %d ms, once, is blamed for a late run: %s', (spentMs, isBlamed) => {
    const { reasons } = judge([
      ['quiet', works(1, 'timer', spentMs)],
      ['c2', gets(50, 60)],
    ]);
    expect(/quiet's own work.*timers/.test(reasons[0])).toBe(isBlamed);
  });

  test('is told by the kind that took longest', () => {
    const steps = [20, 90, 40].map((ms) => ['quiet', works(10, `of ${ms}`, ms)]);
    expect(judge(steps).reasons[0]).toContain('"of 90" messages');
  });

  test('is less its wait for a core, in model time, and no kill takes from it', () => {
    const faults = [fault('kill', 'c1', 0, 5000)];
    expect(judge([['quiet', works(1, 'open', 70, 20)]], faults, 2).nodes.quiet.handlerMs).toBe(30);
    expect(judge([['quiet', works(1, 'open', 8, 20)]]).nodes.quiet.handlerMs).toBe(8);
  });

  test('does not include a pause that stopped it', () => {
    const steps = [['quiet', works(1, 'open', 3000)]];
    const handlerMs = (...span) =>
      judge(steps, [fault('pause', 'quiet', ...span)]).nodes.quiet.handlerMs;
    expect([handlerMs(990, 3990), handlerMs(0, 900), handlerMs(5000, 6000)]).toEqual([
      0, 3000, 3000,
    ]);
    expect(judge(steps, [fault('pause', 'origin', 990, 3990)]).nodes.quiet.handlerMs).toBe(3000);
  });
});

test("a node's warning voids the run", () => {
  const measured = new Measurements();
  measured.timingWarnings.add('c1 lost its connection.');
  expect(judgeFidelity(scenario, measured)).toMatchObject({
    verdict: 'invalid',
    reasons: ['c1 lost its connection.'],
  });
});
