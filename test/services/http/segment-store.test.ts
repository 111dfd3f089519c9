import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Catalog } from '../../../model/catalog.js';
import { SegmentStore } from '../../../services/http/segment-store.js';
import { SEGMENT_BYTES, TITLE, worldWith } from './bench.js';

const SEGMENTS = 20;
const world = await worldWith(`catalog.length={ min: ${SEGMENTS}s, max: ${SEGMENTS}s }`);
const context = { world, catalog: new Catalog(world.catalog) };
const INDEXES = [...Array(SEGMENTS).keys()];

test.each([Infinity, 3])(
  'with a ttl of %d a store knows what a flag for each segment would',
  (ttlMs) => {
    const step = fc.tuple(fc.boolean(), fc.nat(SEGMENTS - 1), fc.integer({ min: 1, max: 8 }));
    fc.assert(
      fc.property(fc.array(step), (steps) => {
        const store = new SegmentStore(context, ttlMs);
        const storedMs = Array(SEGMENTS).fill(undefined);
        steps.forEach(([adds, from, length], nowMs) => {
          const to = Math.min(SEGMENTS, from + length);
          if (adds) store.add(TITLE, from, to, nowMs);
          else store.remove(TITLE, from, to);
          storedMs.fill(adds ? nowMs : undefined, from, to);
          const expected = storedMs.map((ms) =>
            ms === undefined ? 'miss' : nowMs < ms + ttlMs ? 'hit' : 'expired',
          );
          expect(INDEXES.map((index) => store.lookUp(TITLE, index, nowMs))).toEqual(expected);
          expect(store.hasAll(TITLE, 5, 9, nowMs)).toBe(
            expected.slice(5, 9).every((one) => one === 'hit'),
          );
          expect(store.storedBytes).toBe(
            SEGMENT_BYTES * expected.filter((one) => one !== 'miss').length,
          );
        });
        const copy = new SegmentStore(context, ttlMs);
        copy.restore(structuredClone(store.snapshot()));
        expect(copy.storedBytes).toBe(store.storedBytes);
      }),
    );
  },
);

test('segments that lie together are one entry, and a title that is gone is none', () => {
  const store = new SegmentStore(context);
  for (const index of [3, 1, 2]) store.add(TITLE, index, index + 1, index);
  expect([...store.snapshot().values()]).toMatchObject([[{ from: 1, to: 4 }]]);
  expect([0, 1, 4].map((index) => store.nextChange(TITLE, index))).toEqual([1, 4, Infinity]);
  store.remove(TITLE, 0, SEGMENTS);
  expect(store.snapshot().size).toBe(0);
});
