import { describe, expect, it } from 'vitest';
import { Catalog, generateCatalog } from '../../model/catalog.js';
import { listSizes } from '../../model/segment-sizes.js';
import { sum } from '../../model/statistics.js';

const spec = {
  videos: 3,
  minSegments: 3200,
  maxSegments: 3200,
  segmentMs: 1000,
  segmentBytes: 1e5,
  prefixSegments: 1,
  renditionShares: [1, 0.2],
};
const sizesOf = (catalog: Catalog, video: number, rendition = 0) =>
  Array.from({ length: catalog.segments(video) }, (_, index) =>
    catalog.segmentBytes({ video, rendition }, index),
  );

describe('segment sizes', () => {
  it.each([0.1, 0.25, 0.6])(
    'are drawn with the nominal mean and a deviation of %s',
    (variationShare) => {
      const sizes = sizesOf(new Catalog(generateCatalog({ ...spec, variationShare }, 1)), 1, 1);
      const deviation = Math.sqrt(sum(sizes.map((bytes) => (bytes / 2e4 - 1) ** 2)) / sizes.length);
      expect(sum(sizes)).toBe(3200 * 2e4);
      expect(Math.abs(deviation / variationShare - 1)).toBeLessThan(0.08);
      expect(sizes.every((bytes) => Number.isInteger(bytes) && bytes > 0)).toBe(true);
    },
  );

  it('differ by seed and by video', () => {
    const drawn = (seed: number, video: number) =>
      sizesOf(new Catalog(generateCatalog({ ...spec, variationShare: 0.25 }, seed)), video);
    expect(drawn(1, 0)).toEqual(drawn(1, 0));
    expect(drawn(1, 0)).not.toEqual(drawn(2, 0));
    expect(drawn(1, 0)).not.toEqual(drawn(1, 1));
  });

  it('can be listed for some videos, and for the original alone', () => {
    const data = generateCatalog({ ...spec, minSegments: 2, maxSegments: 2 }, 1);
    const catalog = new Catalog({
      ...data,
      listedSizes: listSizes([[[10, 30]], undefined, [[50, 5]]]),
    });
    expect([0, 1, 2].map((video) => sizesOf(catalog, video))).toEqual([
      [10, 30],
      [1e5, 1e5],
      [50, 5],
    ]);
    expect(sizesOf(catalog, 2, 1)).toEqual([10, 1]);
    expect(catalog.rangeBytes(0, 0, 9)).toBe(40);
  });
});
