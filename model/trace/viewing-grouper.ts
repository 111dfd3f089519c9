import { ensure } from '../collections.js';

/** One client's fetches of one video, close together in time. */
export interface GroupedViewing {
  atMs: number;
  video: number;
  /** How many segments it fetched. */
  blocks: number;
  lastBlock: number;
  lastMs: number;
}

/** Joins requests for segments, in time order, into viewings. */
export class ViewingGrouper {
  /** In order of their first requests. */
  readonly viewings: GroupedViewing[] = [];
  private readonly underWay = new Map<string, GroupedViewing[]>();

  /** Without `knowsClients`, all requests have the same. */
  constructor(
    private readonly gapMs: number,
    private readonly knowsClients: boolean,
  ) {}

  add(atMs: number, client: number, video: number, block: number): void {
    const open = ensure(this.underWay, `${client} ${video}`, () => []);
    // The list is in order of last requests, so those that have fallen silent come first.
    while (open[0] && atMs - open[0].lastMs > this.gapMs) open.shift();
    const index = continuedBy(open, block, this.knowsClients);
    const viewing = index < 0 ? this.begin(atMs, video) : open.splice(index, 1)[0]!;
    if (block !== viewing.lastBlock) viewing.blocks++;
    viewing.lastBlock = block;
    viewing.lastMs = atMs;
    open.push(viewing);
  }

  private begin(atMs: number, video: number): GroupedViewing {
    const viewing = { atMs, video, blocks: 0, lastBlock: NaN, lastMs: atMs };
    this.viewings.push(viewing);
    return viewing;
  }
}

/** Several people may share an address, so the viewing that awaits this very segment comes first. */
function continuedBy(open: GroupedViewing[], block: number, knowsClients: boolean): number {
  const awaiting = open.findIndex(({ lastBlock }) => lastBlock === block - 1);
  if (awaiting >= 0 || !knowsClients) return awaiting;
  const repeating = open.findIndex(({ lastBlock }) => lastBlock === block);
  // Otherwise a first segment is a new start, and any other is a seek.
  return repeating >= 0 || block === 0 ? repeating : open.length - 1;
}
