import type { Catalog } from '../../model/catalog.js';
import { forEachRun, type SegmentRange } from '../../model/workload/segment-range.js';

/** What `replay` has found out about one whole viewing on its way up through the papers' roles. */
export class Outcome {
  /** The runs of segments that no cache so far holds, each as its first and its end. */
  readonly lacking: number[] = [];
  /** The others, in bytes of the original. */
  heldBytes = 0;
  /** Unset while no cache had the first segment. */
  prefixFrom: string | undefined = undefined;
  /** What the viewer calls the node that the viewing has reached. */
  source = 'local';

  constructor(
    private readonly catalog: Catalog,
    private readonly viewing: SegmentRange,
  ) {
    if (viewing.only) forEachRun(viewing, (from, to) => this.lacking.push(from, to));
    else this.lacking = [viewing.from ?? 0, viewing.segments];
  }

  /** The node that the viewing has reached holds the segments `from` up to `to`. */
  holds(from: number, to: number, source = this.source): void {
    const { lacking, viewing } = this;
    const first = viewing.from ?? 0;
    if (from <= first && first < to) this.prefixFrom ??= source;
    for (let at = 0; at < lacking.length; at += 2) {
      const [start, end] = [Math.max(from, lacking[at]!), Math.min(to, lacking[at + 1]!)];
      if (start >= end) continue;
      this.heldBytes += this.catalog.rangeBytes(viewing.video, start, end);
      // A run may be left empty.
      if (start === lacking[at]) lacking[at] = end;
      else if (end === lacking[at + 1]) lacking[at + 1] = start;
      else lacking.splice(at + 1, 0, start, end);
    }
  }
}
