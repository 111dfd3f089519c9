import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Catalog, generateCatalog } from '../../model/catalog.js';
import { Histogram } from '../../model/histogram.js';
import { Random } from '../../model/random.js';
import { Audience } from '../../model/workload/audience.js';
import { Ranking } from '../../model/workload/ranking.js';

const spec = {
  videos: 50,
  minSegments: 100,
  maxSegments: 100,
  prefixSegments: 1,
  segmentMs: 1000,
  segmentBytes: 1,
  renditionShares: [1],
};
const catalog = new Catalog(generateCatalog(spec, 1));

function draw(count, settings = {}, name = 'c1') {
  const audience = new Audience(
    { arrivalsPerMs: 0.01, zipf: 0.8, tasteShift: 0, ...settings },
    catalog,
    1,
    name,
  );
  return Array.from({ length: count }, () => audience.take());
}

const orderOf = (ranking, videos) =>
  Array.from({ length: videos }, (_, rank) => ranking.videoAt(rank));

test('Shift(k) is a permutation in which no video falls by k or more', () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 60 }),
      fc.integer({ min: 1, max: 80 }),
      fc.nat(),
      (videos, distance, seed) => {
        const ranking = new Ranking(videos);
        ranking.shift(distance, new Random(seed));
        const order = orderOf(ranking, videos);
        return (
          new Set(order).size === videos && order.every((video, rank) => rank - video < distance)
        );
      },
    ),
  );
});

test('five pairs change the ranks of exactly ten videos', () => {
  const ranking = new Ranking(100);
  ranking.swapPairs(5, new Random(1));
  expect(orderOf(ranking, 100).filter((video, rank) => video !== rank)).toHaveLength(10);
});

test('arrivals have the given rate, and choose ranks by Zipf', () => {
  const viewings = draw(50_000);
  const count = (video) => viewings.filter((viewing) => viewing.video === video).length;
  expect(viewings.at(-1).atMs / 50_000 / 100).toBeCloseTo(1, 1.5);
  expect(count(0) / count(9) / 10 ** 0.8).toBeCloseTo(1, 0.7);
});

test('drift changes the videos, and leaves the times alone', () => {
  const [still, drifting] = [draw(300), draw(300, { drift: { everyRequests: 200, distance: 10 } })];
  expect(drifting.slice(0, 200)).toEqual(still.slice(0, 200));
  expect(drifting.slice(200)).not.toEqual(still.slice(200));
  expect(drifting.map(({ atMs }) => atMs)).toEqual(still.map(({ atMs }) => atMs));
});

test('communities draw independently', () => {
  expect(draw(5, {}, 'c2')).not.toEqual(draw(5));
});

test('a rate curve shapes the arrivals', () => {
  const rateCurve = {
    periodMs: 10_000,
    points: [
      { atMs: 0, factor: 0 },
      { atMs: 5000, factor: 2 },
    ],
  };
  const inMiddle = draw(20_000, { rateCurve }).filter(
    ({ atMs }) => Math.abs((atMs % 10_000) - 5000) < 2500,
  );
  expect(inMiddle.length / 20_000).toBeCloseTo(0.75, 1.5);
});

test('viewers leave within the range of watch', () => {
  const segments = draw(2000, { watch: [{ share: 1, unit: 'ms', min: 10_000, max: 20_000 }] }).map(
    (viewing) => viewing.segments,
  );
  expect([Math.min(...segments), Math.max(...segments)]).toEqual([10, 20]);
});

test('merged histograms give percentiles to within 2%', () => {
  const [odd, even] = [new Histogram(), new Histogram()];
  for (let value = 1; value <= 1000; value++) (value % 2 ? odd : even).record(value);
  odd.merge(even.toData());
  expect(Math.abs(odd.quantile(0.5) / 500 - 1)).toBeLessThanOrEqual(0.02);
  expect(odd.quantile(1)).toBe(1000);
});
