import { ensure } from '../collections.js';

/** One client's fetches of one video, close together in time. */
export interface GroupedViewing {
  atMs: number;
  video: number;
  /** The segments that it fetched, as runs from a first to a last, in the order of fetching. */
  runs: Run[];
  lastMs: number;
}

export interface Run {
  first: number;
  last: number;
}

/** Each once, ascending. */
export function segmentsOf({ runs }: GroupedViewing): number[] {
  const segments: number[] = [];
  for (const { first, last } of runs.toSorted((a, b) => a.first - b.first)) {
    const next = (segments.at(-1) ?? -1) + 1;
    for (let index = Math.max(first, next); index <= last; index++) segments.push(index);
  }
  return segments;
}

const lastSegmentOf = ({ runs }: GroupedViewing): number => runs.at(-1)!.last;

/** Joins requests for segments or byte ranges, in time order, into viewings. */
export class ViewingGrouper {
  /** In order of their first requests. */
  readonly viewings: GroupedViewing[] = [];
  private readonly underWay = new Map<string, GroupedViewing[]>();

  /** Without `knowsClients`, all requests have the same. */
  constructor(
    private readonly gapMs: number,
    private readonly knowsClients: boolean,
  ) {}

  /** A player's byte ranges often overlap, where a segment that comes twice is a second viewing's. */
  add(atMs: number, client: number, video: number, run: Run, mayOverlap: boolean): void {
    const open = ensure(this.underWay, `${client} ${video}`, () => []);
    // The list is in order of last requests, so those that have fallen silent come first.
    while (open[0] && atMs - open[0].lastMs > this.gapMs) open.shift();
    const index = this.continuedBy(open, run.first, mayOverlap);
    const viewing = index < 0 ? this.begin(atMs, video) : open.splice(index, 1)[0]!;
    const latest = viewing.runs.at(-1);
    if (latest && (run.first === latest.last + 1 || run.first === latest.last))
      latest.last = run.last;
    else viewing.runs.push({ ...run });
    viewing.lastMs = atMs;
    open.push(viewing);
  }

  private begin(atMs: number, video: number): GroupedViewing {
    const viewing = { atMs, video, runs: [], lastMs: atMs };
    this.viewings.push(viewing);
    return viewing;
  }

  /** Several people may share an address, so the viewing that awaits this very segment comes first. */
  private continuedBy(open: GroupedViewing[], index: number, mayOverlap: boolean): number {
    const canTake = ({ runs }: GroupedViewing): boolean =>
      mayOverlap || !runs.some(({ first, last }) => first <= index && index <= last);
    const awaiting = open.findIndex((each) => lastSegmentOf(each) === index - 1 && canTake(each));
    if (awaiting >= 0 || !this.knowsClients) return awaiting;
    const repeating = open.findIndex((each) => lastSegmentOf(each) === index);
    // Otherwise a first segment is a new start, and any other is a seek.
    return repeating >= 0 || index === 0 ? repeating : open.findLastIndex(canTake);
  }
}
