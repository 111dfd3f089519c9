// Which trace drives which direction of a link, and what that means for its rate.
import { meanBytesPerMs, worstPassageMs, type LinkTrace } from '../model/links/link-trace.js';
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
  return link.traces?.[direction]?.timesMs;
}

/** The trace's mean rate, or the link's bandwidth where that is less or there is no trace. */
export function capacityBytesPerMs(link: LinkSettings, direction: Direction): number {
  const trace = traceOf(link, direction);
  return Math.min(link.bytesPerMs, trace ? meanBytesPerMs(trace) : Infinity);
}

/** The most that a link's traces can add to asking for a frame and getting it. */
export function worstTraceDelayMs(link: LinkSettings, frameBytes: number): number {
  const [down, up] = DIRECTIONS.map((direction) => traceOf(link, direction));
  return (up ? worstPassageMs(up, 1) : 0) + (down ? worstPassageMs(down, frameBytes) : 0);
}

/** The longest that so many bytes take over a link that is idle, at a trace's mean rate. */
export function transitMs(link: LinkSettings | undefined, bytes: number): number {
  return link ? link.latencyMs + link.jitterMs + bytes / capacityBytesPerMs(link, 'down') : 0;
}

export function queueBytesOf(link: LinkSettings, direction: Direction = 'down'): number {
  return 'bytes' in link.queue
    ? link.queue.bytes
    : link.queue.ms * capacityBytesPerMs(link, direction);
}
