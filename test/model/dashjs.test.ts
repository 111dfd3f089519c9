import { describe, expect, test } from 'vitest';
import { DashJsBola } from '../../model/abr/dashjs-bola.js';
import { DashJs } from '../../model/abr/dashjs.js';

const SETUP = {
  bitratesKbps: [400, 1000, 2500],
  segmentMs: 2000,
  maxBufferMs: 18_000,
  isLive: false,
};
const sizeBytes = (level) => (SETUP.bitratesKbps[level] * SETUP.segmentMs) / 8;

/** A player whose downloads follow one another, at the rates and with the buffers that it is given. */
function player() {
  const rule = new DashJs(SETUP, 1000);
  const state = { nowMs: 0, bufferMs: 0, lastLevel: undefined, segmentsLeft: 100, sizeBytes };
  const download = (kbps, bufferMs) => {
    const level = rule.choose({ ...state, bufferMs });
    const elapsedMs = (8 * sizeBytes(level)) / kbps;
    rule.downloaded({ level, bytes: sizeBytes(level), firstByteMs: 0, elapsedMs });
    Object.assign(state, { nowMs: state.nowMs + elapsedMs, lastLevel: level });
    return level;
  };
  const repeat = (times, ...args) => Array.from({ length: times }, () => download(...args));
  return { rule, state, download, repeat };
}

describe("dash.js's BOLA", () => {
  // From 10 s to 18 s, the scores of these levels cross at 7.33 s and 11.33 s.
  test.each([
    [7300, 0],
    [7400, 1],
    [11_300, 1],
    [11_400, 2],
  ])('takes a buffer of %i ms to level %i', (bufferMs, level) => {
    const bola = new DashJsBola(SETUP);
    bola.choose(0, 0, 0, 0);
    expect(bola.choose(bufferMs, 0, 2, 2)).toBe(level);
  });

  test('counts a pause as buffer, until playback stalls', () => {
    const bola = new DashJsBola(SETUP);
    bola.choose(0, 0, 0, 0);
    expect(bola.choose(7000, 5000, 2, 2)).toBe(2);
    bola.downloaded(true);
    expect(bola.choose(7000, 0, 2, 2)).toBe(0);
  });
});

describe('dash.js', () => {
  test('does not rise above its throughput on a full buffer', () => {
    expect(new Set(player().repeat(20, 2000, 16_000))).toEqual(new Set([1]));
  });

  test('does not go back for eight choices to a level from which it has fallen', () => {
    const { download, repeat } = player();
    repeat(10, 4000, 8000);
    expect(download(4000, 1000)).toBe(1);
    expect(repeat(9, 4000, 8000).join('')).toBe('111111112');
  });

  test('judges a download by when its bytes came, and after giving one up does not rise for 10 s', () => {
    const { rule, state, repeat } = player();
    repeat(5, 4000, 8000);
    const abandonAfter = (latestByteMs) =>
      rule.abandon(
        { level: 2, bytes: 150_000, firstByteMs: 0, latestByteMs, elapsedMs: 1000 },
        { ...state, bufferMs: 8000 },
      );
    expect([abandonAfter(600), abandonAfter(1000)]).toEqual([undefined, 1]);
    state.lastLevel = 1;
    // Each of these takes half a second.
    expect(repeat(21, 4000, 8000).indexOf(2)).toBe(20);
  });
});
