import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Agenda } from '../../../model/agenda.js';
import { meanBytesPerMs, worstPassageMs } from '../../../model/links/link-trace.js';
import { Link } from '../../../model/links/link.js';
import { Random } from '../../../model/random.js';

function tracedLink(times: number[], { offsetMs = 0, bytesPerMs = Infinity, queue = 1e9 } = {}) {
  const agenda = new Agenda();
  const endsMs: number[] = [];
  const dropped: number[] = [];
  const link = new Link(
    agenda,
    { latencyMs: 0, jitterMs: 0, loss: 0, bytesPerMs },
    queue,
    new Random(1),
    {
      sent: (_packet, { endMs }) => endsMs.push(endMs),
      lost() {},
      dropped: ({ bytes }) => dropped.push(bytes),
    },
    { trace: Uint32Array.from(times), traceOffsetMs: offsetMs },
  );
  const play = (packets: [atMs: number, bytes: number, kind?: 'control'][]) => {
    for (const [atMs, bytes, kind] of packets) {
      agenda.at(atMs, () => (kind ? link.sendControl(bytes, 0) : link.sendFrame('f', bytes, 0)));
    }
    agenda.runUntil(Infinity);
    return endsMs;
  };
  return { play, dropped };
}

/** The format's rules taken literally: one opportunity after another serves what is waiting. */
function byTheBook(times: number[], packets: [number, number][]) {
  const waiting = packets.map(([atMs, bytes]) => ({ atMs, bytes }));
  const endsMs: number[] = [];
  for (let shiftMs = 0; waiting.length > 0; shiftMs += times.at(-1)) {
    for (const timeMs of times.map((time) => time + shiftMs)) {
      for (let room = 1500; room > 0 && waiting[0]?.atMs <= timeMs;) {
        const taken = Math.min(room, waiting[0].bytes);
        room -= taken;
        if ((waiting[0].bytes -= taken) > 0) continue;
        waiting.shift();
        endsMs.push(timeMs);
      }
    }
  }
  return endsMs;
}

describe('a link driven by a trace', () => {
  it('is 12 Mbit/s for the trace "1"', () => {
    expect(meanBytesPerMs(Uint32Array.of(1)) * 8000).toBe(12e6);
    expect(tracedLink([1]).play([[0, 1_500_000]])).toEqual([1000]);
  });

  it('delivers when the rules of the format say, whatever the trace and the traffic', () => {
    const sorted = (values: number[]) => values.toSorted((a, b) => a - b);
    const traces = fc.array(fc.nat(30), { minLength: 1 }).map(sorted);
    const packets = fc.array(fc.tuple(fc.nat(200), fc.integer({ min: 1, max: 5000 })));
    fc.assert(
      fc.property(traces, packets, (times, offers) => {
        fc.pre(times.at(-1) > 0);
        offers.sort((a, b) => a[0] - b[0]);
        expect(tracedLink(times).play(offers)).toEqual(byTheBook(times, offers));
      }),
      { numRuns: 500 },
    );
  });

  it('loses the capacity that nothing used', () => {
    expect(tracedLink([10, 10, 10, 100]).play([[11, 3000]])).toEqual([110]);
  });

  it('starts from its offset', () => {
    expect(tracedLink([10, 100], { offsetMs: 95 }).play([[0, 3000]])).toEqual([15]);
  });

  it('is never faster than its bandwidth, and loses nothing to one far above it', () => {
    expect(tracedLink([1], { bytesPerMs: 150 }).play([[0, 15_000]])).toEqual([100]);
    const burst = Array.from({ length: 6 }, (): [number, number] => [0, 1000]);
    const endsMs = tracedLink([5, 5, 5, 5, 50], { bytesPerMs: 1e6 }).play(burst);
    expect(endsMs.at(-1)).toBeCloseTo(5, 1);
  });

  it('gives a small message the next opportunity, and makes the frames pay for it', () => {
    const endsMs = tracedLink([10]).play([
      [0, 4500],
      [1, 64, 'control'],
      [2, 1500],
    ]);
    expect(endsMs).toEqual([10, 40, 50]);
  });

  it('keeps small messages through an outage, as far as the queue has room', () => {
    const { play, dropped } = tracedLink([2000], { bytesPerMs: 1e6, queue: 150 });
    expect(play([1, 2, 3, 4].map((atMs) => [atMs, 64, 'control']))).toHaveLength(3);
    expect(dropped).toEqual([64]);
  });

  it('knows its worst wait, also where that spans a repetition', () => {
    const trace = Uint32Array.of(40, 41, 42, 50);
    expect(worstPassageMs(trace, 1)).toBe(40);
    expect(worstPassageMs(trace, 3000)).toBe(48);
  });
});
