// The placement problem of Guo et al., section III-A. Objects and members are numbered from 0.
import { sum } from '../statistics.js';

/** Sums of rates that differ by less than this share are equal. */
export const ROUNDING = 1e-9;

export interface Capacity {
  spaceBytes: number;
  bytesPerMs: number;
}

/** For each member, the objects that it holds. */
export type Placement = readonly (readonly number[])[];

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

export class PlacementProblem {
  /** Without the space that no choice of objects could fill. */
  readonly members: readonly Capacity[];
  /** Objects by falling demand for each byte, the lower number first on a tie. */
  readonly hottestFirst: readonly number[];

  constructor(
    /** By object, in whole bytes. */
    readonly sizes: Float64Array,
    /** By object, in bytes a millisecond. */
    readonly demands: Float64Array,
    members: readonly Capacity[],
  ) {
    const unitBytes = sizes.reduce(greatestCommonDivisor, 0) || 1;
    this.members = members.map(({ spaceBytes, bytesPerMs }) => ({
      spaceBytes: Math.floor(spaceBytes / unitBytes) * unitBytes,
      bytesPerMs,
    }));
    const heats = demands.map((_, object) => this.heatOf(object));
    this.hottestFirst = [...sizes.keys()].sort((a, b) => heats[b]! - heats[a]!);
  }

  /** The paper's bandwidth-space ratio. */
  heatOf(object: number): number {
    return this.demands[object]! / this.sizes[object]!;
  }

  bytesOf(objects: readonly number[]): number {
    return objects.reduce((bytes, object) => bytes + this.sizes[object]!, 0);
  }

  demandOf(objects: readonly number[]): number {
    return objects.reduce((demand, object) => demand + this.demands[object]!, 0);
  }
}

/** For each member, the objects that it must be sent. Deleting is free. */
export function copiesBetween(before: Placement, after: Placement): number[][] {
  return after.map((bundle, member) => {
    const held = new Set(before[member]);
    return bundle.filter((object) => !held.has(object));
  });
}

export function countCopies(before: Placement, after: Placement): number {
  return sum(copiesBetween(before, after).map((copies) => copies.length));
}
