// Mahimahi's model of a link whose capacity varies.

/** What may be delivered at each time in a trace. */
const OPPORTUNITY_BYTES = 1500;

/**
 * The whole milliseconds at which a link may deliver, in order. The last is above 0, and is the
 * period with which the trace repeats.
 */
export type LinkTrace = Uint32Array;

export function periodMsOf(trace: LinkTrace): number {
  return trace.at(-1)!;
}

export function meanBytesPerMs(trace: LinkTrace): number {
  return (trace.length * OPPORTUNITY_BYTES) / periodMsOf(trace);
}

/** The time of an opportunity, counted from 0 through all repetitions. */
function opportunityMs(trace: LinkTrace, index: number): number {
  return Math.floor(index / trace.length) * periodMsOf(trace) + trace[index % trace.length]!;
}

function opportunitiesBefore(trace: LinkTrace, wholeMs: number): number {
  const periodMs = periodMsOf(trace);
  const cycles = Math.max(0, Math.ceil(wholeMs / periodMs) - 1);
  const restMs = wholeMs - cycles * periodMs;
  let low = 0;
  let high = trace.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (trace[middle]! < restMs) low = middle + 1;
    else high = middle;
  }
  return cycles * trace.length + low;
}

/** The longest that so many bytes can take on an idle link, whenever they are sent. */
export function worstPassageMs(trace: LinkTrace, bytes: number): number {
  const needed = Math.ceil(bytes / OPPORTUNITY_BYTES);
  return trace.reduce(
    (worstMs, missedMs, index) =>
      Math.max(worstMs, opportunityMs(trace, index + needed) - missedMs),
    0,
  );
}

/**
 * Spends a trace's capacity on one packet after another. Packets may share an opportunity or span
 * many, and an opportunity that nothing uses within its millisecond is lost.
 */
export class TraceCursor {
  /** All capacity before this has been used or lost. */
  private spentBytes = 0;

  /** `offsetMs` is how far the trace has got at model time 0. */
  constructor(
    private readonly trace: LinkTrace,
    private readonly offsetMs: number,
  ) {}

  /** When the last byte leaves, of a packet that is ready at `readyMs`. */
  spend(readyMs: number, bytes: number): number {
    this.spentBytes = Math.max(this.spentBytes, this.pastBytes(readyMs)) + bytes;
    const last = Math.max(0, Math.ceil(this.spentBytes / OPPORTUNITY_BYTES) - 1);
    return opportunityMs(this.trace, last) - this.offsetMs;
  }

  /** How much of what was spent has yet to leave. */
  waitingBytes(nowMs: number): number {
    return Math.max(0, this.spentBytes - this.pastBytes(nowMs));
  }

  private pastBytes(timeMs: number): number {
    return opportunitiesBefore(this.trace, Math.floor(timeMs) + this.offsetMs) * OPPORTUNITY_BYTES;
  }
}
