/** A time for which one channel is kept: from `startMs` up to, but not including, `endMs`. */
export interface Span {
  startMs: number;
  endMs: number;
}

/** Times that differ by less than this are the same time, rounded differently. */
const ROUNDING_MS = 1e-4;

function peakOverlap(spans: Span[]): number {
  const starts = Float64Array.from(spans, (span) => span.startMs).sort();
  const ends = Float64Array.from(spans, (span) => span.endMs).sort();
  let [peak, ended] = [0, 0];
  starts.forEach((startMs, index) => {
    while (ends[ended]! <= startMs + ROUNDING_MS) ended++;
    peak = Math.max(peak, index + 1 - ended);
  });
  return peak;
}

/** A server's channels, which are booked ahead. */
export class ChannelPool {
  private booked: Span[] = [];

  /** There may be Infinity channels. */
  constructor(private readonly channels: number) {}

  hasRoomFor(spans: Span[]): boolean {
    const { booked, channels } = this;
    return (
      booked.length + spans.length <= channels || peakOverlap([...booked, ...spans]) <= channels
    );
  }

  book(spans: Span[], nowMs: number): void {
    if (this.channels === Infinity) return;
    this.booked = [...this.booked.filter(({ endMs }) => endMs > nowMs), ...spans];
  }
}
