/** A set of one video's versions: bit n stands for version n. */
export type VersionSet = number;

export const only = (version: number): VersionSet => 1 << version;
export const includes = (set: VersionSet, version: number): boolean => (set & only(version)) !== 0;

/** Making `to` takes as long as reading `from` takes, times `weight`. */
export interface Edge {
  from: number;
  to: number;
  weight: number;
}

/** Hung and Chen's graph: the original makes every version, and any other makes the smaller ones. */
export function downwardEdges(shares: readonly number[]): Edge[] {
  return shares.flatMap((fromShare, from) =>
    shares.flatMap((toShare, to) =>
      to !== from && (from === 0 || toShare < fromShare) ? [{ from, to, weight: 1 }] : [],
    ),
  );
}

/** The versions on a cycle, with the first again at the end. */
export function findCycle(edges: readonly Edge[]): number[] | undefined {
  const sound = new Set<number>();
  const visit = (trail: number[]): number[] | undefined => {
    const version = trail.at(-1)!;
    if (trail.indexOf(version) < trail.length - 1) return trail.slice(trail.indexOf(version));
    if (sound.has(version)) return undefined;
    for (const { from, to } of edges) {
      const cycle = from === version ? visit([...trail, to]) : undefined;
      if (cycle) return cycle;
    }
    sound.add(version);
    return undefined;
  };
  return edges.map(({ from }) => visit([from])).find(Boolean);
}

/** The weighted transcoding graph (Definition 1), closed over paths of several steps. */
export class TranscodingGraph {
  readonly versions: number;
  private readonly table: Float64Array;

  /** `shares` are the versions' sizes as shares of the original. */
  constructor(shares: readonly number[], edges: readonly Edge[]) {
    const versions = (this.versions = shares.length);
    const table = (this.table = new Float64Array(versions * versions).fill(Infinity));
    for (const { from, to, weight } of edges) table[from * versions + to] = weight * shares[from]!;
    for (let via = 0; via < versions; via++) {
      // Without this edge to itself, which the paper lacks, an exact hit would earn nothing.
      table[via * versions + via] = 0;
      for (let from = 0; from < versions; from++) {
        for (let to = 0; to < versions; to++) {
          const work = this.work(from, via) + this.work(via, to);
          table[from * versions + to] = Math.min(this.work(from, to), work);
        }
      }
    }
  }

  /** The bytes to be read on the cheapest path, for each byte of the original. Infinity if none. */
  work(from: number, to: number): number {
    return this.table[from * this.versions + to]!;
  }

  /** The held version that makes `version` with the least work; itself if it is held. */
  cheapestSource(held: VersionSet, version: number): number | undefined {
    let source: number | undefined;
    let leastWork = Infinity;
    for (let from = 0; held >> from !== 0; from++) {
      if (!includes(held, from) || this.work(from, version) >= leastWork) continue;
      source = from;
      leastWork = this.work(from, version);
    }
    return source;
  }
}
