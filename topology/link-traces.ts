// Which trace drives which direction of a link, and what that means for its rate.
import {
  isRateTrace,
  meanBytesPerMs,
  worstPassageMs,
  type LinkTrace,
} from '../model/links/link-trace.js';
import type { RateTrace } from '../model/links/rate-trace.js';
import type { TransmitterOptions } from '../model/links/transmitter.js';
import {
  DIRECTIONS,
  findNode,
  type Direction,
  type LinkSettings,
  type LinkSpec,
  type Scenario,
} from './scenario.js';
import { upstreamsOf } from './upstreams.js';

/** Between two nodes of which neither is above the other, down is from the first named. */
export function directionFrom(
  scenario: Pick<Scenario, 'nodes'>,
  { between: [first, second] }: LinkSpec,
  from: string,
): Direction {
  const upper = upstreamsOf(findNode(scenario, first)!).includes(second) ? second : first;
  return from === upper ? 'down' : 'up';
}

export function traceOf(link: LinkSettings, direction: Direction): LinkTrace | undefined {
  return link.traces?.[direction]?.trace;
}

/** Round trips hold for both directions, whichever the trace is given for. */
function latencyTraceOf(link: LinkSettings): RateTrace | undefined {
  const traces = DIRECTIONS.map((direction) => traceOf(link, direction));
  return traces.filter(isRateTrace).find(({ roundTripsMs }) => roundTripsMs);
}

export function traceOptionsOf(link: LinkSettings, direction: Direction): TransmitterOptions {
  return {
    trace: traceOf(link, direction),
    traceOffsetMs: link.traceStartMs,
    traceScale: link.traceScale,
    latencyTrace: latencyTraceOf(link),
  };
}

/** One way, with the most that jitter and a trace add. */
export function worstLatencyMs(link: LinkSettings): number {
  const roundTripMs = latencyTraceOf(link)?.roundTripsMs?.reduce((a, b) => Math.max(a, b)) ?? 0;
  return link.latencyMs + link.jitterMs + roundTripMs / 2;
}

/** The trace's mean rate, or the link's bandwidth where that is less or there is no trace. */
export function capacityBytesPerMs(link: LinkSettings, direction: Direction): number {
  const trace = traceOf(link, direction);
  return Math.min(
    link.bytesPerMs,
    trace ? meanBytesPerMs(trace) * (link.traceScale ?? 1) : Infinity,
  );
}

/** The most that a link's traces can add to asking for a frame and getting it. */
export function worstTraceDelayMs(link: LinkSettings, frameBytes: number): number {
  const [down, up] = DIRECTIONS.map((direction) => traceOf(link, direction));
  const bytes = frameBytes / (link.traceScale ?? 1);
  return (up ? worstPassageMs(up, 1) : 0) + (down ? worstPassageMs(down, bytes) : 0);
}

/** The longest that so many bytes take over a link that is idle, at a trace's mean rate. */
export function transitMs(link: LinkSettings | undefined, bytes: number): number {
  return link ? worstLatencyMs(link) + bytes / capacityBytesPerMs(link, 'down') : 0;
}

export function queueBytesOf(link: LinkSettings, direction: Direction = 'down'): number {
  return 'bytes' in link.queue
    ? link.queue.bytes
    : link.queue.ms * capacityBytesPerMs(link, direction);
}
