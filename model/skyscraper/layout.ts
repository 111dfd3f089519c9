// Partitioned dynamic skyscraper delivery, after Eager, Ferris and Vernon. Sizes and times are in
// units: the playing time of an object's first segment.
import { chanceOfRequest, sum } from '../statistics.js';

export interface Shape {
  /** K */
  segments: number;
  /** k: how many of them form the leading set. */
  leading: number;
  /** W: the largest size of a segment, a power of two. */
  width: number;
}

export interface Segment {
  size: number;
  offset: number;
}

/** Segments that one server sends together, in clusters. */
export interface SegmentSet {
  segments: Segment[];
  /** How long a cluster keeps the channel of each segment, which it repeats to fill that time. */
  width: number;
  /** How long after its opening a cluster can take requests. */
  window: number;
}

export interface Layout {
  /** The leading set, then the trailing set unless k = K. */
  sets: SegmentSet[];
  units: number;
}

function setOf(segments: Segment[]): SegmentSet {
  const { size, offset } = segments[0]!;
  const width = segments.at(-1)!.size;
  // Until the last transmission of the set's first segment begins.
  return { segments, width, window: offset + width - size };
}

/** Sizes are 1, 2, 2, 4, 4, 8, 8… up to W. */
export function layoutOf({ segments: count, leading, width }: Shape): Layout {
  let units = 0;
  const segments = Array.from({ length: count }, (_, index): Segment => {
    const segment = { size: Math.min(width, 2 ** Math.ceil(index / 2)), offset: units };
    units += segment.size;
    return segment;
  });
  const parts = [segments.slice(0, leading), segments.slice(leading)];
  return { sets: parts.filter((part) => part.length > 0).map(setOf), units };
}

/** Where the first `sets` sets end. */
export function unitsOfSets(layout: Layout, sets: number): number {
  return layout.sets[sets]?.segments[0]!.offset ?? layout.units;
}

/** The mean channels that a set takes at a Poisson rate of requests. */
export type ChannelModel = (set: SegmentSet, requestsPerUnit: number) => number;

/** Each cluster keeps its channels for its whole width. */
export const reservedChannels: ChannelModel = ({ segments, width, window }, requestsPerUnit) =>
  (segments.length * width) / (window + 1 / requestsPerUnit);

/**
 * Only the transmissions that somebody joined. It is exact for the leading set and close for the
 * trailing one. An object that ends at `endUnits`, before its layout does, sends less.
 */
export function listenedChannels(
  { segments, width, window }: SegmentSet,
  requestsPerUnit: number,
  endUnits = Infinity,
): number {
  const overhang = Math.max(0, window - width);
  const joined = (span: number): number => chanceOfRequest(requestsPerUnit, span);
  const unitsSent = segments.map(({ size, offset }) => {
    const repeats = width / size;
    const sent = repeats === 1 ? 1 : 1 + (repeats - 2) * joined(size) + joined(size + overhang);
    return sent * Math.max(0, Math.min(size, endUnits - offset));
  });
  return sum(unitsSent) / (window + 1 / requestsPerUnit);
}
