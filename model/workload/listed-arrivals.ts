import { withRoom } from '../collections.js';
import type { Arrivals, Viewing } from './arrivals.js';
import { CHOICES, loggedViewing } from './logged-viewing.js';

/** Viewings in time order, as columns. */
export interface ViewingList {
  atMs: Float64Array;
  videos: Uint32Array;
  segments: Uint32Array;
  /** Where a log names the segments that were fetched. `only` is by the viewing's index. */
  from?: Uint32Array;
  only?: Record<number, number[]>;
  /** Of sessions. A step is a segment and the choice for it, and `ends` says where each viewing's end. */
  logged?: { steps: Uint32Array; ends: Uint32Array; loads: Uint32Array };
}

export function viewingIn(list: ViewingList, at: number, startMs = 0): Viewing {
  const { logged } = list;
  const [atMs, video] = [startMs + list.atMs[at]!, list.videos[at]!];
  if (logged) {
    const steps = Array.from(logged.steps.subarray(logged.ends[at - 1] ?? 0, logged.ends[at]));
    const only = steps.map((step) => Math.floor(step / CHOICES));
    const choices = steps.map((step) => step % CHOICES);
    return loggedViewing(atMs, video, only, { choices, loads: logged.loads[at]! });
  }
  const viewing = { atMs, video, rendition: 0, segments: list.segments[at]! };
  return list.from ? { ...viewing, from: list.from[at]!, only: list.only?.[at] } : viewing;
}

/** Makes a list of viewings that are all of one sort, and come in time order. */
export class ViewingListWriter {
  private readonly atMs: number[] = [];
  private readonly videos: number[] = [];
  private readonly segments: number[] = [];
  private readonly from: number[] = [];
  private readonly only: Record<number, number[]> = {};
  private readonly ends: number[] = [];
  private readonly loads: number[] = [];
  private steps = new Uint32Array(0);

  add({ atMs, video, segments, from, only, logged }: Viewing): void {
    if (logged) {
      const first = this.ends.at(-1) ?? 0;
      this.steps = withRoom(this.steps, first + only!.length);
      only!.forEach(
        (index, at) => (this.steps[first + at] = index * CHOICES + logged.choices[at]!),
      );
      this.ends.push(first + only!.length);
      this.loads.push(logged.loads);
    } else if (from !== undefined) {
      if (only) this.only[this.from.length] = only;
      this.from.push(from);
    }
    this.atMs.push(atMs);
    this.videos.push(video);
    this.segments.push(segments);
  }

  finish(): ViewingList {
    const { from, only, ends, loads } = this;
    const steps = this.steps.slice(0, ends.at(-1) ?? 0);
    return {
      atMs: Float64Array.from(this.atMs),
      videos: Uint32Array.from(this.videos),
      segments: Uint32Array.from(this.segments),
      ...(from.length > 0 && { from: Uint32Array.from(from), only }),
      ...(ends.length > 0 && {
        logged: { steps, ends: Uint32Array.from(ends), loads: Uint32Array.from(loads) },
      }),
    };
  }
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
    return viewingIn(this.list, this.next++, this.startMs);
  }

  skip(): void {
    this.next++;
  }
}
