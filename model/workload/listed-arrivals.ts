import type { Arrivals, Viewing } from './arrivals.js';

/** Viewings in time order, as columns. */
export interface ViewingList {
  atMs: Float64Array;
  videos: Uint32Array;
  segments: Uint32Array;
  /** Where a log names the segments that were fetched. `only` is by the viewing's index. */
  from?: Uint32Array;
  only?: Record<number, number[]>;
}

/** A community that does what a trace says. `startMs` is the list's time 0 on the caller's clock. */
export class ListedArrivals implements Arrivals {
  private next = 0;

  constructor(
    private readonly list: ViewingList,
    private readonly startMs: number,
  ) {}

  get nextMs(): number {
    return this.startMs + (this.list.atMs[this.next] ?? Infinity);
  }

  take(): Viewing {
    const { list, next, nextMs } = this;
    this.skip();
    const viewing = {
      atMs: nextMs,
      video: list.videos[next]!,
      rendition: 0,
      segments: list.segments[next]!,
    };
    return list.from ? { ...viewing, from: list.from[next]!, only: list.only?.[next] } : viewing;
  }

  skip(): void {
    this.next++;
  }
}
