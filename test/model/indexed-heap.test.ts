import fc from 'fast-check';
import { expect, test } from 'vitest';
import { IndexedHeap } from '../../model/indexed-heap.js';

test('gives keys by priority and then by tie, after any changes and a restore', () => {
  const change = fc.tuple(fc.nat(15), fc.option(fc.nat(5)));
  fc.assert(
    fc.property(fc.array(change, { maxLength: 60, size: 'max' }), (changes) => {
      const heap = new IndexedHeap();
      const model = new Map();
      changes.forEach(([key, priority], tie) => {
        if (priority === null) heap.delete(key);
        else heap.set(key, priority, tie);
        model.set(key, priority === null ? undefined : 100 * priority + tie);
      });
      const expected = [...model]
        .filter(([, place]) => place !== undefined)
        .sort((a, b) => a[1] - b[1])
        .map(([key]) => key);
      const copy = new IndexedHeap();
      copy.restore(heap.save());
      expect(expected.map(() => copy.pop())).toEqual(expected);
      expect(copy.leastPriority).toBe(Infinity);
    }),
    { seed: 1 },
  );
});
