// Which trace drives which direction of a line, and what that means for its rate.
import { meanBytesPerMs, worstPassageMs, type LinkTrace } from '../model/links/link-trace.js';
import { findNode, type LineSpec, type LinkSpec, type Scenario } from './scenario.js';

/** Down is towards the viewers. */
export const DIRECTIONS = ['down', 'up'] as const;
export type Direction = (typeof DIRECTIONS)[number];

export interface TraceSetting {
  path: string;
  /** Absent until the scenario's files have been read. */
  timesMs?: LinkTrace;
}

export type LineTraces = Partial<Record<Direction, TraceSetting>>;

/** Between two nodes of which neither is above the other, down is from the first named. */
export function directionFrom(
  scenario: Pick<Scenario, 'nodes'>,
  { between: [first, second] }: LinkSpec,
  from: string,
): Direction {
  const { parent, fallback } = findNode(scenario, first)!;
  const upper = second === parent || second === fallback ? second : first;
  return from === upper ? 'down' : 'up';
}

export function traceOf(line: LineSpec, direction: Direction): LinkTrace | undefined {
  return line.traces?.[direction]?.timesMs;
}

/** The trace's mean rate, or the line's bandwidth where that is less or there is no trace. */
export function capacityBytesPerMs(line: LineSpec, direction: Direction): number {
  const trace = traceOf(line, direction);
  return Math.min(line.bytesPerMs, trace ? meanBytesPerMs(trace) : Infinity);
}

/** The most that a line's traces can add to asking for a frame and getting it. */
export function worstTraceDelayMs(line: LineSpec, frameBytes: number): number {
  const [down, up] = DIRECTIONS.map((direction) => traceOf(line, direction));
  return (up ? worstPassageMs(up, 1) : 0) + (down ? worstPassageMs(down, frameBytes) : 0);
}
