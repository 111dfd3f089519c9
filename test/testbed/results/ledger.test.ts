import { describe, expect, test } from 'vitest';
import { Ledger } from '../../../testbed/results/ledger.js';
import { hasAbandoned } from '../../../testbed/results/session.js';

const END_MS = 10_000;
const arrival = (atMs, more = {}) => ({
  kind: 'arrival',
  atMs,
  video: 3,
  rendition: 0,
  bytes: 1000,
  ...more,
});
const start = (atMs) => ({ kind: 'start', atMs, prefixFrom: 'parent' });
const at = (kind, atMs) => ({ kind, atMs });
const held = (prefixBytes, suffixBytes) => ({ kind: 'held', prefixBytes, suffixBytes });
const hop = (offeredMs, more = {}) => ({
  ...{ kind: 'hop', from: 'a', to: 'b', message: 'frame', lost: false, offeredMs },
  ...{ startMs: offeredMs + 1, endMs: offeredMs + 2, dueMs: offeredMs + 3, ...more },
});

/** By request; its community is the part of its id before the hyphen. */
function ledgerOf(records: Record<string, object[]>) {
  const ledger = new Ledger();
  for (const [request, own] of Object.entries(records)) {
    for (const record of own) ledger.add(request.split('-')[0], { request, ...record });
  }
  return ledger;
}

const rowOf = (...records) => ledgerOf({ 'c1-0': records }).rows(END_MS)[0];

describe('a row', () => {
  test('tells of one viewer', () => {
    const retry = { kind: 'retry' };
    expect(rowOf(arrival(100), retry, retry, start(350.5))).toMatchObject({
      ...{ id: 'c1-0', community: 'c1', video: 3, version: 0, arrivalMs: 100, startupMs: 250.5 },
      ...{ prefixFrom: 'parent', outcome: 'started', stalls: 0, stallMs: 0, abandoned: 0 },
      ...{ bytes: 1000, hitBytes: 0, retries: 2 },
    });
  });

  test.each([
    [
      'that end',
      [at('stall', 1000), at('resume', 1300), at('stall', 2000), at('resume', 2050)],
      2,
      350,
      0,
    ],
    ['up to the end of the run', [at('stall', 9000)], 1, 1000, 0],
    ['up to when the viewer left', [at('stall', 1000), at('give-up', 4000)], 1, 3000, 1],
    [
      'once',
      [at('stall', 1000), at('resume', 1300), at('resume', 5000), at('give-up', 6000)],
      1,
      300,
      0,
    ],
    ['never below 0', [at('stall', 1000), at('resume', 990), at('stall', END_MS + 5)], 2, 0, 0],
  ])('counts stalls %s', (_, records, stalls, stallMs, abandoned) => {
    expect(rowOf(arrival(0), start(1), ...records)).toMatchObject({ stalls, stallMs, abandoned });
  });

  test('has no stalls for a real player', () => {
    const row = rowOf(arrival(0, { isDownload: true }), start(1));
    expect(row).toMatchObject({ stalls: null, stallMs: null, abandoned: null });
  });

  test('keeps the first arrival and the first outcome', () => {
    expect(rowOf(arrival(5), arrival(6), start(10), start(20)).startupMs).toBe(5);
    expect(rowOf(arrival(5), at('give-up', 8), start(10))).toMatchObject({
      outcome: 'failed',
      startupMs: null,
      abandoned: 0,
    });
  });
});

describe("a viewer's playing", () => {
  const watch = (more = {}) => ({
    kind: 'watch',
    atMs: 0,
    segmentMs: 1000,
    topKbps: 2000,
    ...more,
  });
  const play = (rendition, kbps) => ({ kind: 'play', atMs: 0, requestedMs: 0, rendition, kbps });
  const played = (...records) => rowOf(arrival(0), start(0), ...records);

  test('gives its first version, bit rate and switches, up to when it left', () => {
    const row = played(watch(), play(2, 500), play(1, 1500), at('leave', 2000));
    expect(row).toMatchObject({ version: 2, meanBitrateKbps: 1000, switches: 1 });
    expect(row).toMatchObject({ segments: 2, playedMs: 2000, abandoned: 0 });
  });

  test('leaves out the wait after a seek, which is no stall, though it can be given up', () => {
    const seek = [watch({ steadyKbps: 100 }), at('seek', 1000)];
    expect(played(...seek, at('resume', 1400))).toMatchObject({ playedMs: 9600, stalls: 0 });
    expect(played(...seek, at('give-up', 1400))).toMatchObject({ abandoned: 1, stalls: 0 });
    expect(played(at('seek', 1000)).playedMs).toBeNull();
  });

  test('is what a real player reports, in a row that names its file', () => {
    const download = [arrival(0, { isDownload: true, file: 'a/1.ts' }), start(1)];
    const stall = { fromMs: 10, toMs: 250 };
    expect(rowOf(...download, { kind: 'reported' })).toMatchObject({ stalls: 0, file: 'a/1.ts' });
    expect(rowOf(...download, { kind: 'reported', stall })).toMatchObject({ stallMs: 240 });
    expect(played()).not.toHaveProperty('file');
  });

  test('is not abandoned by a real player whose download fails after a stall', () => {
    const reported = { kind: 'reported', stall: { fromMs: 0, toMs: 5 } };
    const records = [arrival(0, { isDownload: true }), reported, at('give-up', 9)];
    expect(hasAbandoned(ledgerOf({ 'c1-0': records }).sessions.get('c1-0'))).toBe(false);
  });

  test('is not called corrupt for a record that comes twice', () => {
    const ledger = ledgerOf({ 'c1-0': [arrival(0), arrival(0), start(1), start(1)] });
    expect(ledger.sessions.get('c1-0').corruptFrames).toBe(0);
  });
});

describe('hits', () => {
  test('of caches that overlap count once, in whatever order they are told', () => {
    const records = [held(100, 50), arrival(0), held(200, 30), start(1), held(150, 0)];
    expect(rowOf(...records).hitBytes).toBe(250);
  });

  test('are in bytes of the version watched, and no more than was watched', () => {
    expect(rowOf(arrival(0, { renditionShare: 0.5 }), start(1), held(100, 300)).hitBytes).toBe(200);
    expect(rowOf(arrival(0), start(1), held(900, 900)).hitBytes).toBe(1000);
  });

  test('on single segments are counted as those come', () => {
    const got = (bytes, isHit) => ({ kind: 'received', bytes, isHit });
    const records = [got(10, true), got(20, false), got(40, true), held(500, 0)];
    const row = rowOf(arrival(0, { isBySegment: true }), start(1), ...records);
    expect(row).toMatchObject({ bytes: 70, hitBytes: 50 });
  });
});

describe('viewers', () => {
  const crowd = () =>
    ledgerOf({
      'c1-playing': [arrival(30), start(40), at('stall', 50), at('resume', 60)],
      'c1-stalled': [arrival(20), start(40), at('stall', 41), at('resume', 42), at('stall', 50)],
      'c1-waiting': [arrival(10)],
      'c2-waiting': [arrival(15)],
      'c1-warm': [at('stall', 5), { kind: 'corrupt' }, at('resume', 6)],
    });
  const outline = (ledger) =>
    ledger.rows(END_MS).map(({ id, outcome, abandoned }) => `${id} ${outcome} ${abandoned}`);

  test('who wait or come from the warm-up have no row, and the rest are in order', () => {
    const ledger = crowd();
    expect(outline(ledger)).toEqual(['c1-stalled started 0', 'c1-playing started 0']);
    expect([ledger.settled, ledger.waiting.size]).toEqual([2, 2]);
    expect(ledger.sessions.get('c1-warm').corruptFrames).toBe(1);
  });

  test('who are stuck end with their own community', () => {
    const ledger = crowd();
    ledger.abandon('c1', 100);
    expect(outline(ledger)).toEqual([
      'c1-waiting failed 0',
      'c1-stalled started 1',
      'c1-playing started 0',
    ]);
    expect(ledger.rows(END_MS)[1].stallMs).toBe(51);
  });

  test('who still wait at the end have failed', () => {
    const ledger = crowd();
    ledger.failWaiting(END_MS);
    expect(outline(ledger).slice(0, 2)).toEqual(['c1-waiting failed 0', 'c2-waiting failed 0']);
    expect([ledger.settled, ledger.sessions.get('c2-waiting').gaveUpMs]).toEqual([4, END_MS]);
  });
});

describe('the slowest starts', () => {
  test('are the ten longest waits that ended in a start', () => {
    const waitsMs = [3, 12, 1, 7, 9, 2, 11, 5, 4, 10, 8, 6];
    const viewers = waitsMs.map((ms, n) => [`c1-${n}`, [arrival(100 * n), start(100 * n + ms)]]);
    const others = { 'c1-waits': [arrival(0)], 'c1-left': [arrival(0), at('give-up', 99)] };
    const ledger = ledgerOf({ ...Object.fromEntries(viewers), ...others });
    const slowestMs = ledger.slowestStarts(END_MS).map(({ startupMs }) => startupMs);
    expect(slowestMs).toEqual([12, 11, 10, 9, 8, 7, 6, 5, 4, 3]);
  });

  test('have their messages up to the start, in order, timed from the arrival', () => {
    const losses = { slowStartMs: 4, recoveryMs: 6 };
    const records = [hop(150, losses), arrival(100), hop(110), start(150), hop(151)];
    const first = { ...hop(10) };
    delete first.kind;
    expect(ledgerOf({ 'c1-0': records }).slowestStarts(END_MS)[0].hops).toEqual([
      first,
      { ...first, offeredMs: 50, startMs: 51, endMs: 52, dueMs: 53, ...losses },
    ]);
  });

  test('keep at most 100 messages', () => {
    const records = [arrival(0), start(500), ...Array.from({ length: 150 }, (_, n) => hop(n))];
    expect(ledgerOf({ 'c1-0': records }).slowestStarts(END_MS)[0].hops).toHaveLength(100);
  });
});
