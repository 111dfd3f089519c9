/** A set of one video's renditions: bit n stands for rendition n. */
export type RenditionSet = number;

export const only = (rendition: number): RenditionSet => 1 << rendition;
export const includes = (set: RenditionSet, rendition: number): boolean =>
  (set & only(rendition)) !== 0;

/** Making `to` takes as long as reading `from` takes, times `weight`. */
export interface Edge {
  from: number;
  to: number;
  weight: number;
}

/** Hung and Chen's graph: the original makes every rendition, and any other makes the smaller ones. */
export function downwardEdges(shares: readonly number[]): Edge[] {
  return shares.flatMap((fromShare, from) =>
    shares.flatMap((toShare, to) =>
      to !== from && (from === 0 || toShare < fromShare) ? [{ from, to, weight: 1 }] : [],
    ),
  );
}

/** The renditions on a cycle, with the first again at the end. */
export function findCycle(edges: readonly Edge[]): number[] | undefined {
  const sound = new Set<number>();
  const visit = (trail: number[]): number[] | undefined => {
    const rendition = trail.at(-1)!;
    if (trail.indexOf(rendition) < trail.length - 1) return trail.slice(trail.indexOf(rendition));
    if (sound.has(rendition)) return undefined;
    for (const { from, to } of edges) {
      const cycle = from === rendition ? visit([...trail, to]) : undefined;
      if (cycle) return cycle;
    }
    sound.add(rendition);
    return undefined;
  };
  return edges.map(({ from }) => visit([from])).find(Boolean);
}

/** The weighted transcoding graph (Definition 1), closed over paths of several steps. */
export class TranscodingGraph {
  readonly renditions: number;
  private readonly table: Float64Array;

  /** `shares` are the renditions' sizes as shares of the original. */
  constructor(shares: readonly number[], edges: readonly Edge[]) {
    const renditions = (this.renditions = shares.length);
    const table = (this.table = new Float64Array(renditions * renditions).fill(Infinity));
    for (const { from, to, weight } of edges)
      table[from * renditions + to] = weight * shares[from]!;
    for (let via = 0; via < renditions; via++) {
      // Without this edge to itself, which the paper lacks, an exact hit would earn nothing.
      table[via * renditions + via] = 0;
      for (let from = 0; from < renditions; from++) {
        for (let to = 0; to < renditions; to++) {
          const work = this.work(from, via) + this.work(via, to);
          table[from * renditions + to] = Math.min(this.work(from, to), work);
        }
      }
    }
  }

  /** The bytes to be read on the cheapest path, for each byte of the original. Infinity if none. */
  work(from: number, to: number): number {
    return this.table[from * this.renditions + to]!;
  }

  /** The held rendition that makes `rendition` with the least work; itself if it is held. */
  cheapestSource(held: RenditionSet, rendition: number): number | undefined {
    let source: number | undefined;
    let leastWork = Infinity;
    for (let from = 0; held >> from !== 0; from++) {
      if (!includes(held, from) || this.work(from, rendition) >= leastWork) continue;
      source = from;
      leastWork = this.work(from, rendition);
    }
    return source;
  }
}
