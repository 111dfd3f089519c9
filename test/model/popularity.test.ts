import { expect, test } from 'vitest';
import { Popularity } from '../../model/popularity/popularity.js';
import { ShadowCache } from '../../model/popularity/shadow-cache.js';
import { Random } from '../../model/random.js';
import { Ranking } from '../../model/workload/ranking.js';
import { WeightedChoice, zipfWeights } from '../../model/workload/weighted-choice.js';

const KEYS = 500;

function workload() {
  const random = new Random(1);
  const ranking = new Ranking(KEYS);
  const ranks = new WeightedChoice(zipfWeights(KEYS, 0.8));
  return function* (requests: number, shiftDistance = 1) {
    for (let n = 0; n < requests; n++) {
      if (n % 100 === 0) ranking.shift(shiftDistance, random);
      yield ranking.videoAt(ranks.draw(random));
    }
  };
}

test('a shadow cache has the hits of a cache that scans for the lowest count', () => {
  const shadow = new ShadowCache(KEYS, 20, 300);
  const counts = new Float64Array(KEYS);
  const held = new Set<number>();
  let hits = 0;
  for (const key of workload()(3000, 20)) {
    shadow.request(key);
    counts.forEach((count, other) => (counts[other] = count * 2 ** (-1 / 300)));
    counts[key]++;
    if (held.has(key)) hits++;
    if (held.add(key).size > 20) held.delete([...held].sort((a, b) => counts[a] - counts[b])[0]);
  }
  expect(shadow.hits).toBe(hits);
});

test('the half-life follows the drift, there and back', () => {
  const popularity = new Popularity(KEYS, 0.1);
  const requests = workload();
  const halfLifeAfter = (shiftDistance) => {
    for (const key of requests(40_000, shiftDistance)) popularity.request(key);
    return popularity.halfLifeRequests;
  };
  expect(halfLifeAfter(1)).toBeGreaterThanOrEqual(2048);
  expect(halfLifeAfter(100)).toBeLessThanOrEqual(256);
  expect(halfLifeAfter(1)).toBeGreaterThanOrEqual(1024);
});

test('shares stay shares over thousands of half-lives', () => {
  const popularity = new Popularity(KEYS, 0.1);
  for (const key of workload()(200_000, 400)) popularity.request(key);
  let total = 0;
  for (let key = 0; key < KEYS; key++) total += popularity.shareOf(key);
  expect(total).toBeGreaterThanOrEqual(0.5);
  expect(total).toBeLessThanOrEqual(1);
  for (const { counts } of popularity.save().shadows) expect(counts.every(isFinite)).toBe(true);
});
