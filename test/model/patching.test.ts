import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { chooseByCore } from '../../model/core-choice.js';
import { chooseOptions } from '../../model/multiple-choice.js';
import {
  candidatesOf,
  shortfallOf,
  totalLoad,
  type Allocation,
} from '../../model/patching/candidates.js';
import { Cycle } from '../../model/patching/cycle.js';
import {
  bestSchedule,
  cycleMs,
  idealBatches,
  loadOf,
  patchedBatches,
  patchMs,
  printedLoadOf,
  type Asset,
  type Policy,
} from '../../model/patching/equations.js';
import { allocateExactly } from '../../model/patching/exact-allocation.js';
import { allocateByA1, allocateByHull } from '../../model/patching/greedy-allocation.js';
import { Random } from '../../model/random.js';
import { sum } from '../../model/statistics.js';
import { combinations, solver } from '../support/sharing.js';

// The equations have no scale, so the paper's seconds stand here as they are.
const RELAYED: Policy = { scheme: 'batch-patching', jitterMs: 0, cachesPatches: false };
const CACHED: Policy = { ...RELAYED, cachesPatches: true };
const HOUR: Asset = { bytesPerMs: 1000, lengthMs: 3600, requestsPerMs: 0.01, delayMs: 3 };

describe('equations 1 to 6', () => {
  const schedule = bestSchedule(HOUR, 57, RELAYED);

  test('an hour-long asset with a prefix of 57 s', () => {
    expect(idealBatches(0.01, 60, 3543)).toBeCloseTo(13.6489, 4);
    expect(patchedBatches(schedule)).toBe(14);
    expect(cycleMs(HOUR, schedule)).toBe(1000);
    expect(patchMs(HOUR, schedule, false) / 60).toBeCloseTo(47.374778, 6);
    const load = loadOf(HOUR, schedule, RELAYED);
    expect(load.backboneBytesPerMs).toBeCloseTo(6385.4867, 4);
    expect(load.storageBytes).toBe(57000);
    expect(load.proxyBytesPerMs).toBeCloseTo(6946.1835, 4);
    expect(printedLoadOf(HOUR, schedule, RELAYED).proxyBytesPerMs).toBeCloseTo(6890.8681, 4);
  });

  test('the same with cached patches', () => {
    const load = loadOf(HOUR, schedule, CACHED);
    expect(patchMs(HOUR, schedule, true) / 60).toBeCloseTo(12.783904, 6);
    expect(load.backboneBytesPerMs).toBeCloseTo(4310.0343, 4);
    const terms = Array.from({ length: 14 }, (_, i) => (1 - Math.exp(-0.6 * (i + 1))) * (13 - i));
    expect(load.storageBytes).toBeCloseTo(57000 + 60 ** 2 * sum(terms), 4);
    expect(printedLoadOf(HOUR, schedule, CACHED).storageBytes).toBeCloseTo(
      57000 + 12.783904 * 60 * 840,
      1,
    );
  });

  test('plain patching, b = 0', () => {
    const asset = { ...HOUR, delayMs: 0 };
    const plain = bestSchedule(asset, 0, RELAYED);
    expect(plain.windowMs).toBeCloseTo(754.4004, 4);
    expect(loadOf(asset, plain, RELAYED).backboneBytesPerMs).toBeCloseTo(7544.0037, 4);
  });

  test.each([RELAYED, CACHED])('b = 0 is the limit of ever shorter batches: %o', (policy) => {
    const at = (batchMs: number) =>
      loadOf({ ...HOUR, delayMs: 0 }, { prefixMs: 20, batchMs, windowMs: 500 }, policy);
    for (const [key, value] of Object.entries(at(0)))
      expect(at(0.001)[key] / value).toBeCloseTo(1, 4);
  });

  test('N* agrees with trying every N', () => {
    const cases = fc.tuple(fc.integer({ min: -40, max: 10 }), fc.nat(3600), fc.boolean());
    fc.assert(
      fc.property(cases, ([exponent, prefixMs, cachesPatches]) => {
        const asset = { ...HOUR, requestsPerMs: 10 ** (exponent / 10) };
        const policy = { ...RELAYED, cachesPatches };
        const best = bestSchedule(asset, prefixMs, policy);
        const rateAt = (windowMs: number) =>
          loadOf(asset, { ...best, windowMs }, policy).backboneBytesPerMs;
        const windows = Math.floor((3600 - prefixMs) / best.batchMs) + 1;
        const least = Math.min(
          ...Array.from({ length: windows }, (_, n) => rateAt(n * best.batchMs)),
        );
        expect(rateAt(best.windowMs)).toBeCloseTo(least, 6);
        expect(best.windowMs).toBeLessThanOrEqual(3600 - prefixMs);
      }),
    );
  });

  test.each([0, 1e-40])(
    'an asset with %d requests a second takes only its prefix',
    (requestsPerMs) => {
      for (const policy of [RELAYED, CACHED]) {
        const asset = { ...HOUR, requestsPerMs };
        const load = loadOf(asset, bestSchedule(asset, 57, policy), policy);
        expect(load.backboneBytesPerMs).toBeCloseTo(0, 9);
        expect(load.storageBytes).toBeCloseTo(57000, 3);
      }
    },
  );
});

test('a cycle opens with a request, and its slots restart with each batch', () => {
  const cycle = new Cycle({ prefixMs: 6, batchMs: 7, windowMs: 14 }, 3);
  const admitted = [100, 104, 106.5, 107, 120.9, 121].map((atMs) =>
    Object.values(cycle.admit(atMs)),
  );
  expect(admitted).toEqual([
    [103, 107, 107],
    [106, 107, 107],
    [107, 107, 107],
    [110, 107, 114],
    [121, 107, 121],
    [124, 128, 128],
  ]);
});

describe('allocating prefixes', () => {
  function problemOf(
    assets: Asset[],
    policy: Policy,
    storageBytes: number,
    proxyBytesPerMs = Infinity,
  ) {
    const curves = assets.map((asset) =>
      candidatesOf(asset, policy, { grainBytes: 60, segmentMs: 10 }),
    );
    return { curves, policy, grainBytes: 60, limits: { storageBytes, proxyBytesPerMs } };
  }
  const prefixesOf = (answer: Allocation) => answer.picks.map(({ schedule }) => schedule.prefixMs);
  const PAIR = [
    { bytesPerMs: 1, lengthMs: 600, requestsPerMs: 1, delayMs: 3 },
    { bytesPerMs: 1, lengthMs: 1200, requestsPerMs: 0.01, delayMs: 3 },
  ];

  test('A1 misses the optimum where a curve is not convex', () => {
    const problem = problemOf(PAIR, RELAYED, 600);
    const greedy = allocateByA1(problem.curves, problem.limits) as Allocation;
    const exact = allocateExactly(problem, solver) as Allocation;
    expect(prefixesOf(greedy)).toEqual([300, 300]);
    expect(greedy.backboneBytesPerMs).toBeCloseTo(2.670072, 6);
    expect(prefixesOf(exact)).toEqual([360, 240]);
    expect(exact.backboneBytesPerMs).toBeCloseTo(2.619318, 6);
  });

  test('an infeasible case names its limit', () => {
    const jittery = { ...RELAYED, jitterMs: 100 };
    const cases = {
      storageBytes: problemOf(PAIR, jittery, 200),
      proxyBytesPerMs: problemOf(PAIR, RELAYED, 600, 5),
    };
    for (const [limit, problem] of Object.entries(cases)) {
      const { curves, limits } = problem;
      for (const answer of [
        allocateByA1(curves, limits),
        allocateByHull(curves, limits),
        allocateExactly(problem, solver),
      ]) {
        expect(answer).toEqual({
          limit,
          leastNeeded: expect.toSatisfy((least) => least > limits[limit]),
        });
      }
    }
  });

  test('the exact programme agrees with brute force, and the greedy ones keep to the limits', () => {
    const asset = fc.record({
      bytesPerMs: fc.integer({ min: 1, max: 3 }),
      lengthMs: fc.constantFrom(120, 180, 240),
      requestsPerMs: fc.constantFrom(0.003, 0.05, 1),
      delayMs: fc.constantFrom(0, 3, 20),
    });
    const policy = fc.record({
      scheme: fc.constantFrom('batch-patching', 'batching', 'patching'),
      jitterMs: fc.constantFrom(0, 2, 15),
      cachesPatches: fc.boolean(),
    });
    const assets = fc.array(asset, { minLength: 2, maxLength: 3 });
    const bandwidth = fc.constantFrom(Infinity, 20, 60, 150);
    fc.assert(
      fc.property(assets, policy, fc.nat(900), bandwidth, (...args) => {
        const problem = problemOf(...args);
        const { curves, limits } = problem;
        const feasible = combinations(curves)
          .map(totalLoad)
          .filter((load) => !shortfallOf(load, limits));
        const least = Math.min(...feasible.map((load) => load.backboneBytesPerMs));
        const exact = allocateExactly(problem, solver);
        expect('limit' in exact ? Infinity : exact.backboneBytesPerMs).toBeCloseTo(least, 4);
        for (const greedy of [allocateByA1(curves, limits), allocateByHull(curves, limits)]) {
          if (!('limit' in greedy)) expect(shortfallOf(greedy, limits)).toBeUndefined();
        }
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  test('leaving out options by their price does not change the optimum', () => {
    const random = new Random(1);
    const option = () => ({
      cost: 1 + random.fraction(),
      uses: [random.fraction(), random.fraction()],
    });
    const items = Array.from({ length: 3 }, () => Array.from({ length: 350 }, option));
    const [core, whole] = [chooseByCore, chooseOptions].map((choose) =>
      choose(items, [1, 1.1], solver),
    );
    expect(core).toEqual(whole);
    expect(core.picks).toHaveLength(3);
  });
});
