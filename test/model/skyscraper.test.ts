import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Random } from '../../model/random.js';
import { ChannelPool, type Span } from '../../model/skyscraper/channel-pool.js';
import { Clusters } from '../../model/skyscraper/clusters.js';
import {
  layoutOf,
  listenedChannels,
  reservedChannels,
  type Layout,
} from '../../model/skyscraper/layout.js';
import {
  bestResponse,
  playSelfishly,
  socialOptimum,
  symmetricOptimum,
} from '../../model/skyscraper/placement.js';
import { evaluate, objectsHeld, type Kind, type System } from '../../model/skyscraper/system.js';
import { FIGURE_3, withDistinct } from '../../testbed/studies/reproduce/eager/systems.js';
import { combinations, solver } from '../support/sharing.js';

const PAPER = layoutOf({ segments: 12, leading: 5, width: 64 });
const [LEADING, TRAILING] = PAPER.sets;
const OFFSETS = [0, 1, 3, 5, 9, 13, 21, 29, 45, 61, 93, 125];

/** One server with both sets of one object, where a unit is a millisecond. */
function serverOf(layout: Layout, pool = new ChannelPool(Infinity)) {
  const clusters = layout.sets.map((set) => new Clusters(set, 1, pool));
  return (atMs: number) => {
    const bookings = [];
    for (const set of clusters) bookings.push(set.book(atMs, bookings.at(-1)));
    return {
      playMs: bookings.at(-1).playMs,
      transmissions: bookings.flatMap((booking) => booking.transmissions),
      reserved: bookings.flatMap((booking) => booking.reserved),
    };
  };
}

/** Times within 0.1 µs are one, as they are to the pool. */
const mostAtOnce = (spans: Span[]) =>
  Math.max(
    ...spans.map(
      ({ startMs }) =>
        spans.filter((span) => span.startMs <= startMs && startMs + 1e-4 < span.endMs).length,
    ),
  );

describe('the layout', () => {
  test("is the paper's for K = 12, k = 5 and W = 64", () => {
    const segments = PAPER.sets.flatMap((set) => set.segments);
    expect(segments.map(({ size }) => size)).toEqual([1, 2, 2, 4, 4, 8, 8, 16, 16, 32, 32, 64]);
    expect(segments.map(({ offset }) => offset)).toEqual(OFFSETS);
    expect([PAPER.units, LEADING.window, TRAILING.window]).toEqual([189, 3, 69]);
  });

  test('gives the mean channels', () => {
    const channels = [1, 0.1].flatMap((rate) =>
      PAPER.sets.map((set) => reservedChannels(set, rate)),
    );
    expect(channels.map((count) => count.toFixed(6))).toEqual([
      '5.000000',
      '6.400000',
      '1.538462',
      '5.670886',
    ]);
    // A lone request listens to each segment once, and a crowd to every transmission.
    expect(listenedChannels(TRAILING, 1e-9) / 1e-9).toBeCloseTo(176, 3);
    expect(listenedChannels(TRAILING, 100)).toBeCloseTo(reservedChannels(TRAILING, 100), 9);
  });
});

describe('clusters', () => {
  test('serve four arrivals at one server', () => {
    const served = [0, 2.5, 66, 70].map(serverOf(PAPER));
    expect(served.map(({ playMs }) => playMs)).toEqual([0, 3, 66, 70]);
    expect(served.map(({ transmissions }) => transmissions.map(({ startMs }) => startMs))).toEqual([
      OFFSETS,
      [3, 3, 5, 5, 9, 13, 21, 29, 45, 61, 93, 125],
      [66, 67, 69, 71, 75, 69, 77, 77, 93, 93, 125, 125],
      OFFSETS.map((offset) => 70 + offset),
    ]);
  });

  test('of any shape send each segment after the request, in time to play, within the channels', () => {
    const shape = fc.integer({ min: 1, max: 12 }).chain((segments) =>
      fc.record({
        segments: fc.constant(segments),
        leading: fc.integer({ min: 1, max: segments }),
        width: fc.constantFrom(1, 2, 8, 64),
      }),
    );
    fc.assert(
      fc.property(shape, fc.nat(), fc.boolean(), (shape, seed, isScarce) => {
        const channels = isScarce ? shape.segments : Infinity;
        const pool = new ChannelPool(channels);
        const servers = [0, 1].map(() => serverOf(layoutOf(shape), pool));
        const random = new Random(seed);
        const reserved: Span[] = [];
        for (let request = 0, atMs = 0; request < 30; request++) {
          const served = servers[random.below(2)]((atMs += random.exponential(3)));
          reserved.push(...served.reserved);
          // Only a leading set of one segment leaves the next too little lead.
          const latestMs = served.playMs + (shape.leading === 1 ? 1 : 0) + 1e-6;
          const isInTime = ({ startMs, offset }) =>
            startMs >= atMs - 1e-6 && startMs - offset <= latestMs;
          expect(served.transmissions.every(isInTime)).toBe(true);
          if (!isScarce) expect(served.playMs - atMs).toBeLessThan(1);
        }
        expect(mostAtOnce(reserved)).toBeLessThanOrEqual(channels);
      }),
    );
  });

  test.each([0.03, 3])(
    "ask at most three streams of a viewer in the paper's layout, at rate %d",
    (rate) => {
      const serve = serverOf(PAPER);
      const random = new Random(1);
      let atMs = 0;
      const streams = Array.from({ length: 3000 }, () => {
        const { transmissions } = serve((atMs += random.exponential(1 / rate)));
        return mostAtOnce(
          transmissions.map(({ startMs, size }) => ({ startMs, endMs: startMs + size })),
        );
      });
      expect(Math.max(...streams)).toBeLessThanOrEqual(3);
    },
  );
});

describe('placement', () => {
  const systemOf = (
    kinds: Kind[],
    regionalCost: number,
    scales = kinds[0].requestsPerUnit.map(() => 1),
  ): System => ({
    layout: PAPER,
    channelsFor: reservedChannels,
    regionalCost,
    sizes: scales.map((scale) => [0, 13 * scale, 189 * scale]),
    kinds,
  });
  const allContents = (objects: number) =>
    combinations(Array(objects).fill([0, 1, 2]) as number[][]);
  const fits = (system: System, placement: number[][]) =>
    evaluate(system, placement).kinds.every(
      ({ storage, channels }, kind) =>
        storage <= system.kinds[kind].storage && channels <= system.kinds[kind].channels,
    );
  const leastCost = (
    system: System,
    placements: number[][][],
    costOf = (placement) => evaluate(system, placement).cost,
  ) => Math.min(...placements.filter((placement) => fits(system, placement)).map(costOf));

  test.each([
    [0, [2, 1, 1], 12.907582],
    [0.1, [1, 1, 2], 28.93631],
    [0.5, [0, 0, 0], 37.414765],
  ])('of three objects at ten like proxies, β = %d', (beta, contents, cost) => {
    const system = systemOf(
      [{ proxies: 10, requestsPerUnit: [0.6, 0.3, 0.2], storage: 215, channels: 192 }],
      beta,
    );
    const { placement, status } = socialOptimum(system, solver);
    expect([status, placement]).toEqual(['optimal', [contents]]);
    expect(evaluate(system, placement).cost).toBeCloseTo(cost, 6);
  });

  test('agrees with brute force, for all together and for one alone', { tags: 'slow' }, () => {
    const three = <Item>(item: fc.Arbitrary<Item>) =>
      fc.array(item, { minLength: 3, maxLength: 3 });
    const kind = fc.record({
      proxies: fc.integer({ min: 1, max: 9 }),
      requestsPerUnit: three(fc.constantFrom(0.004, 0.03, 0.2, 2)),
      storage: fc.nat(500),
      channels: fc.constantFrom(7, 15, 192),
    });
    const scales = fc.oneof(fc.constant([1, 1, 1]), three(fc.constantFrom(0.5, 1, 2)));
    fc.assert(
      fc.property(fc.tuple(kind, kind), fc.constantFrom(0, 0.01, 0.1), scales, (...args) => {
        const system = systemOf(...args);
        const { placement } = socialOptimum(system, solver);
        const all = combinations([allContents(3), allContents(3)]);
        expect(fits(system, placement)).toBe(true);
        expect(evaluate(system, placement).cost).toBeCloseTo(leastCost(system, all), 4);
        const ownCost = (tried) => evaluate(system, tried).kinds[0].ownCost;
        const moves = allContents(3).map((contents) => [contents, placement[1]]);
        expect(ownCost(bestResponse(system, placement, 0, solver).placement)).toBeCloseTo(
          leastCost(system, moves, ownCost),
          4,
        );
      }),
      { seed: 1, numRuns: 12 },
    );
  });

  test.each([60, 250, 450])(
    'by tastes agrees with brute force over symmetric contents, in %d units',
    (storage) => {
      const byGroup = <Value>(ranks: Value[][], kind: number) =>
        ranks.flatMap(([preferred, other]) =>
          [0, 1, 2].map((group) => (group === kind ? preferred : other)),
        );
      const rates = [
        [0.8, 0.1],
        [0.08, 0.01],
      ];
      const kinds = [0, 1, 2].map((kind) => ({
        proxies: 2,
        requestsPerUnit: byGroup(rates, kind),
        storage,
        channels: 30,
      }));
      const system = systemOf(kinds, 0.01);
      const symmetric = combinations([allContents(2), allContents(2)]).map((ranks) =>
        kinds.map((_, kind) => byGroup(ranks, kind)),
      );
      const { placement } = symmetricOptimum(system, solver);
      expect(evaluate(system, placement).cost).toBeCloseTo(leastCost(system, symmetric), 5);
    },
  );

  test('reports the cycle of best responses in section D.2, or that it ran out of moves', () => {
    const system = withDistinct(FIGURE_3, 0.1);
    const { placement } = socialOptimum(system, solver);
    expect(objectsHeld(placement[0], 2)).toBe('63-68');
    const { outcome, moves, cycleMoves } = playSelfishly(
      system,
      placement,
      { firstKind: 0, maxMoves: 20 },
      solver,
    );
    expect([outcome, cycleMoves]).toEqual(['cycle', 4]);
    expect(moves.at(-1).placement).toEqual(moves.at(-5).placement);
    expect(playSelfishly(system, placement, { firstKind: 0, maxMoves: 1 }, solver).outcome).toBe(
      'unsettled',
    );
  });
});
