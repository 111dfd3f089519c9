import { describe, expect, test } from 'vitest';
import { ABR_RULES } from '../../model/abr/rules.js';
import { drawSeekPlan } from '../../model/abr/seek-plan.js';
import { Random } from '../../model/random.js';

const RATES = [300, 750, 1200, 1850, 2850, 4300];
const setup = { bitratesKbps: RATES, segmentMs: 4000, maxBufferMs: 24_000, isLive: false };
const state = (bufferMs, lastLevel = 0, more = {}) => ({
  bufferMs,
  lastLevel,
  segmentsLeft: 50,
  sizeBytes: (level) => RATES[level] * 500,
  ...more,
});

/** A rule that has seen one download at this rate. */
function ruleAt(name, kbps, firstByteMs = 0) {
  const rule = ABR_RULES[name](setup);
  rule.downloaded?.({ level: 0, bytes: kbps * 125, firstByteMs, elapsedMs: firstByteMs + 1000 });
  return rule;
}

test.each([
  ['throughput', 0],
  ['bola', 0],
  ['bba', 1],
  ['mpc', 1],
  ['hlsjs', 0],
])('%s begins at level %i', (name, level) => {
  expect(ABR_RULES[name](setup).choose({ ...state(0), lastLevel: undefined })).toBe(level);
});

test('bba is linear between its reservoir and its cushion', () => {
  const levels = [4999, 6999, 7000, 14_999, 15_000, 60_000].map((ms) =>
    ruleAt('bba', 1).choose(state(ms)),
  );
  expect(levels).toEqual([0, 0, 1, 4, 5, 5]);
});

test('throughput keeps a margin, allows for latency, and guards a low buffer', () => {
  expect(ruleAt('throughput', 3200).choose(state(20_000))).toBe(4);
  expect(ruleAt('throughput', 3100).choose(state(20_000))).toBe(3);
  expect(ruleAt('throughput', 3200, 200).choose(state(20_000))).toBe(3);
  expect(ruleAt('throughput', 3200).choose(state(2000))).toBe(2);
});

test('bola follows the buffer, but rises only one level above the throughput', () => {
  expect(ruleAt('bola', 9000).choose(state(4000))).toBe(0);
  expect(ruleAt('bola', 9000).choose(state(20_000))).toBe(5);
  expect(ruleAt('bola', 800).choose(state(20_000))).toBe(2);
  expect(ruleAt('bola', 800).choose(state(20_000, 4))).toBe(4);
});

test('mpc chooses as a search of every sequence does', () => {
  const random = new Random(1, 'mpc');
  for (let trial = 0; trial < 40; trial++) {
    const [kbps, bufferMs, lastLevel] = [
      random.between(200, 6000),
      random.below(20_000),
      random.below(6),
    ];
    const steps = random.between(1, 4);
    const sizes = Array.from({ length: steps }, () =>
      RATES.map((rate) => rate * random.between(300, 700)),
    );
    let best = { score: -Infinity, level: 0 };
    for (let code = 0; code < 6 ** steps; code++) {
      const levels = [...code.toString(6).padStart(steps, '0')].map(Number);
      let [buffer, gain, stallMs] = [bufferMs, 0, 0];
      levels.forEach((level, step) => {
        const ms = (8 * sizes[step][level]) / kbps;
        stallMs += Math.max(0, ms - buffer);
        buffer = Math.max(0, buffer - ms) + 4000;
        gain += RATES[level] - Math.abs(RATES[level] - RATES[levels[step - 1] ?? lastLevel]);
      });
      const score = gain - 4.3 * stallMs;
      if (score >= best.score) best = { score, level: levels[0] };
    }
    const more = { segmentsLeft: steps, sizeBytes: (level, ahead) => sizes[ahead][level] };
    expect(ruleAt('mpc', kbps).choose(state(bufferMs, lastLevel, more))).toBe(best.level);
  }
});

describe('hlsjs', () => {
  test('needs more throughput to rise than to stay', () => {
    expect(ruleAt('hlsjs', 3100).choose(state(20_000, 0))).toBe(3);
    expect(ruleAt('hlsjs', 3100).choose(state(20_000, 4))).toBe(4);
  });

  test('abandons a download only if the buffer would not outlast it', () => {
    const slow = { level: 5, bytes: 250_000, firstByteMs: 100, elapsedMs: 2100 };
    expect(ruleAt('hlsjs', 9000).abandon(slow, state(16_000, 5))).toBeUndefined();
    expect(ruleAt('hlsjs', 9000).abandon(slow, state(5000, 5))).toBe(0);
    expect(
      ruleAt('hlsjs', 9000).abandon({ ...slow, elapsedMs: 1900 }, state(5000, 5)),
    ).toBeUndefined();
  });

  test('starts again from the lowest level and its rate, and never gives up level 1', () => {
    const rule = ABR_RULES.hlsjs({
      bitratesKbps: [400, 1000, 2500, 5000],
      segmentMs: 4000,
      maxBufferMs: 30_000,
      isLive: false,
    });
    rule.downloaded({ level: 3, bytes: 2_500_000, firstByteMs: 100, elapsedMs: 2100 });
    const slow = { level: 3, bytes: 300_000, firstByteMs: 100, elapsedMs: 2100 };
    expect(rule.abandon({ ...slow, level: 1, bytes: 1000 }, state(100, 1))).toBeUndefined();
    expect([rule.abandon(slow, state(10_000, 3)), rule.kbps]).toEqual([0, 400]);
  });

  test('buffers 60 MB', () => {
    expect(ruleAt('hlsjs', 1).maxBufferMs(2)).toBe(400_000 + 4000);
  });
});

test('seeks come at the mean interval, and never lead beyond the video', () => {
  const viewing = { video: 0, rendition: 0, segments: 20_000 };
  const { legs, positions } = drawSeekPlan(viewing, 1e6, {
    meanSegments: 5,
    random: new Random(1),
  });
  expect(positions / legs.length).toBeCloseTo(5, 0);
  for (let seed = 0; seed < 50; seed++) {
    const seekPlan = drawSeekPlan({ ...viewing, segments: 9 }, 9, {
      meanSegments: 1 + (seed % 3),
      random: new Random(seed),
    });
    seekPlan.legs.forEach(({ position, index }, leg) =>
      expect(
        index + (seekPlan.legs[leg + 1]?.position ?? seekPlan.positions) - position,
      ).toBeLessThanOrEqual(9),
    );
  }
});
