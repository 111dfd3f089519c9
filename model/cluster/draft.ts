import { ROUNDING, type Placement, type PlacementProblem } from './problem.js';

/** Stands for the paper's virtual proxy, which has every object that no member has. */
const UNCACHED = -1;

/** One object entering or leaving one member. */
export interface Edit {
  member: number;
  object: number;
  adds: boolean;
}

/** A placement that is edited on paper, with its bandwidth and its cost kept up to date. */
export class Draft {
  /** The net difference from the starting placement, as in the paper's footnote 2. */
  copies = 0;
  /** By member: the demand for its objects. Replicas share theirs evenly. */
  private readonly loads: Float64Array;
  private readonly freeBytes: number[];
  private readonly original: Set<number>[];
  private readonly holders: (readonly number[])[];
  private readonly ranks: Uint32Array;
  /** Each list has the hottest last, where taking it is cheap. */
  private readonly bundles: number[][];
  private readonly uncached: number[];

  constructor(
    private readonly problem: PlacementProblem,
    start: Placement,
  ) {
    const { members, hottestFirst } = problem;
    this.loads = new Float64Array(members.length);
    this.freeBytes = members.map(({ spaceBytes }) => spaceBytes);
    this.original = start.map((bundle) => new Set(bundle));
    this.holders = new Array<readonly number[]>(hottestFirst.length).fill([]);
    start.forEach((bundle, member) => {
      for (const object of bundle) this.account({ member, object, adds: true });
    });
    this.ranks = new Uint32Array(hottestFirst.length);
    this.bundles = members.map(() => []);
    this.uncached = [];
    hottestFirst.toReversed().forEach((object, rank) => {
      this.ranks[object] = rank;
      if (this.holders[object]!.length === 0) this.uncached.push(object);
      for (const member of this.holders[object]!) this.bundles[member]!.push(object);
    });
  }

  get placement(): Placement {
    return this.bundles.map((bundle) => bundle.toReversed());
  }

  get served(): number {
    return this.problem.members.reduce(
      (total, { bytesPerMs }, member) => total + Math.min(bytesPerMs, this.loads[member]!),
      0,
    );
  }

  /** Negative for an overloaded member. */
  spareOf(member: number): number {
    const { bytesPerMs } = this.problem.members[member]!;
    const spare = bytesPerMs - this.loads[member]!;
    return Math.abs(spare) > bytesPerMs * ROUNDING ? spare : 0;
  }

  /** Where hot objects may be taken from: `UNCACHED` and the overloaded members. */
  donors(): number[] {
    return [UNCACHED, ...[...this.loads.keys()].filter((member) => this.spareOf(member) < 0)];
  }

  isReplicated(object: number): boolean {
    return this.holders[object]!.length > 1;
  }

  isHotter(object: number, other: number): boolean {
    return this.ranks[object]! > this.ranks[other]!;
  }

  /** The donor's hottest object that `taker` lacks and is large enough for. */
  hottestFor(taker: number, donor: number): number | undefined {
    const { sizes, members } = this.problem;
    return (donor === UNCACHED ? this.uncached : this.bundles[donor]!).findLast(
      (object) => sizes[object]! <= members[taker]!.spaceBytes && !this.holds(taker, object),
    );
  }

  /**
   * `taker` gets `hot` and gives up its coldest objects until there is room, so free space counts
   * as coldest of all. The donor takes those in return, as far as they fit.
   */
  exchange(taker: number, donor: number, hot: number): Edit[] {
    const { sizes } = this.problem;
    const edits: Edit[] = [{ member: taker, object: hot, adds: true }];
    if (donor !== UNCACHED) edits.push({ member: donor, object: hot, adds: false });
    let lackingBytes = sizes[hot]! - this.freeBytes[taker]!;
    let donorBytes = donor === UNCACHED ? 0 : this.freeBytes[donor]! + sizes[hot]!;
    for (const cold of this.bundles[taker]!) {
      if (lackingBytes <= 0) break;
      lackingBytes -= sizes[cold]!;
      edits.push({ member: taker, object: cold, adds: false });
      if (sizes[cold]! > donorBytes || this.holds(donor, cold)) continue;
      donorBytes -= sizes[cold]!;
      edits.push({ member: donor, object: cold, adds: true });
    }
    return edits;
  }

  /** What the edits would add to `served` and to `copies`. */
  preview(edits: readonly Edit[]): { gain: number; copies: number } {
    const { served, copies } = this;
    for (const edit of edits) this.account(edit);
    const change = { gain: this.served - served, copies: this.copies - copies };
    for (const edit of edits.toReversed()) this.account({ ...edit, adds: !edit.adds });
    return change;
  }

  apply(edits: readonly Edit[]): void {
    for (const edit of edits) {
      const { member, object, adds } = edit;
      this.account(edit);
      this.file(this.bundles[member]!, object, adds);
      if (this.holders[object]!.length === Number(adds)) this.file(this.uncached, object, !adds);
    }
  }

  private holds(member: number, object: number): boolean {
    return this.holders[object]!.includes(member);
  }

  private account({ member, object, adds }: Edit): void {
    const { loads, problem } = this;
    const before = this.holders[object]!;
    const after = adds ? [...before, member] : before.filter((holder) => holder !== member);
    for (const holder of before) loads[holder]! -= problem.demands[object]! / before.length;
    for (const holder of after) loads[holder]! += problem.demands[object]! / after.length;
    this.holders[object] = after;
    const sign = adds ? 1 : -1;
    this.freeBytes[member]! -= sign * problem.sizes[object]!;
    if (!this.original[member]!.has(object)) this.copies += sign;
  }

  private file(list: number[], object: number, adds: boolean): void {
    let [low, high] = [0, list.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.isHotter(object, list[middle]!)) low = middle + 1;
      else high = middle;
    }
    if (adds) list.splice(low, 0, object);
    else list.splice(low, 1);
  }
}
