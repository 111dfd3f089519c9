// A link whose capacity varies: by Mahimahi's opportunities to deliver, or by a table of rates.
import { ensure } from '../collections.js';
import { bytesCarriedBy, timeToCarryMs, worstDrainMs, type RateTrace } from './rate-trace.js';

/** What may be delivered at each time in a trace. */
const OPPORTUNITY_BYTES = 1500;

/**
 * The whole milliseconds at which a link may deliver, in order. The last is above 0, and is the
 * period with which the trace repeats.
 */
export type Opportunities = Uint32Array;

export type LinkTrace = Opportunities | RateTrace;

export function isRateTrace(trace: LinkTrace | undefined): trace is RateTrace {
  return trace !== undefined && 'elapsedMs' in trace;
}

export function periodMsOf(trace: LinkTrace): number {
  return (isRateTrace(trace) ? trace.elapsedMs : trace).at(-1)!;
}

export function meanBytesPerMs(trace: LinkTrace): number {
  const bytes = isRateTrace(trace) ? trace.carriedBytes.at(-1)! : trace.length * OPPORTUNITY_BYTES;
  return bytes / periodMsOf(trace);
}

/** A rate that holds for several round trips, and never comes near an outage. */
const SMOOTH = { leastStepMs: 1000, leastShareOfMean: 0.25 };
const smoothness = new WeakMap<RateTrace, boolean>();

export function isSmooth(trace: LinkTrace): boolean {
  if (!isRateTrace(trace)) return false;
  return ensure(smoothness, trace, () => {
    const { elapsedMs, carriedBytes } = trace;
    const leastBytesPerMs = SMOOTH.leastShareOfMean * meanBytesPerMs(trace);
    return elapsedMs.subarray(1).every((endMs, step) => {
      const stepMs = endMs - elapsedMs[step]!;
      const bytes = carriedBytes[step + 1]! - carriedBytes[step]!;
      return stepMs >= SMOOTH.leastStepMs && bytes >= leastBytesPerMs * stepMs;
    });
  });
}

/** The time of an opportunity, counted from 0 through all repetitions. The warm-up's are negative. */
function opportunityMs(trace: Opportunities, index: number): number {
  const cycles = Math.floor(index / trace.length);
  return cycles * periodMsOf(trace) + trace[index - cycles * trace.length]!;
}

function opportunitiesBefore(trace: Opportunities, wholeMs: number): number {
  const periodMs = periodMsOf(trace);
  const cycles = wholeMs === 0 ? 0 : Math.ceil(wholeMs / periodMs) - 1;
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
  if (isRateTrace(trace)) return worstDrainMs(trace, bytes);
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
  /** All capacity before this has been used or lost. It counts the trace's own bytes, before `scale`. */
  private spentBytes = -Infinity;

  /** `offsetMs` is how far the trace has got at model time 0, and `scale` a factor on its rates. */
  constructor(
    private readonly trace: LinkTrace,
    private readonly offsetMs: number,
    private readonly scale = 1,
  ) {}

  /** When the last byte leaves, of a packet that is ready at `readyMs`. */
  spend(readyMs: number, bytes: number): number {
    this.spentBytes = Math.max(this.spentBytes, this.pastBytes(readyMs)) + bytes / this.scale;
    return this.endMsAfter(0);
  }

  /** When the last of so many more bytes would leave. */
  endMsAfter(bytes: number): number {
    const spentBytes = this.spentBytes + bytes / this.scale;
    if (isRateTrace(this.trace)) return timeToCarryMs(this.trace, spentBytes) - this.offsetMs;
    const last = Math.ceil(spentBytes / OPPORTUNITY_BYTES) - 1;
    return opportunityMs(this.trace, last) - this.offsetMs;
  }

  carriedBytes(fromMs: number, toMs: number): number {
    return (this.pastBytes(toMs) - this.pastBytes(fromMs)) * this.scale;
  }

  private pastBytes(timeMs: number): number {
    const { trace, offsetMs } = this;
    return isRateTrace(trace)
      ? bytesCarriedBy(trace, timeMs + offsetMs)
      : opportunitiesBefore(trace, Math.floor(timeMs + offsetMs)) * OPPORTUNITY_BYTES;
  }
}
