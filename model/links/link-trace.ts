// A link whose capacity varies: by Mahimahi's opportunities to deliver, or by a table of rates.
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

/** The time of an opportunity, counted from 0 through all repetitions. */
function opportunityMs(trace: Opportunities, index: number): number {
  return Math.floor(index / trace.length) * periodMsOf(trace) + trace[index % trace.length]!;
}

function opportunitiesBefore(trace: Opportunities, wholeMs: number): number {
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
  private spentBytes = 0;

  /** `offsetMs` is how far the trace has got at model time 0, and `scale` a factor on its rates. */
  constructor(
    private readonly trace: LinkTrace,
    private readonly offsetMs: number,
    private readonly scale = 1,
  ) {}

  /** When the last byte leaves, of a packet that is ready at `readyMs`. */
  spend(readyMs: number, bytes: number): number {
    this.spentBytes = Math.max(this.spentBytes, this.pastBytes(readyMs)) + bytes / this.scale;
    if (isRateTrace(this.trace)) return timeToCarryMs(this.trace, this.spentBytes) - this.offsetMs;
    const last = Math.max(0, Math.ceil(this.spentBytes / OPPORTUNITY_BYTES) - 1);
    return opportunityMs(this.trace, last) - this.offsetMs;
  }

  private pastBytes(timeMs: number): number {
    const { trace, offsetMs } = this;
    return isRateTrace(trace)
      ? bytesCarriedBy(trace, timeMs + offsetMs)
      : opportunitiesBefore(trace, Math.floor(timeMs + offsetMs)) * OPPORTUNITY_BYTES;
  }
}
