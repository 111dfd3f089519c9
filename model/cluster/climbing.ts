// Two ways to edit the present placement until it serves enough. Each gives up, with undefined,
// once it would take as many copies as the matching does.
import type { Random } from '../random.js';
import { WeightedChoice } from '../workload/weighted-choice.js';
import { Draft, type Edit } from './draft.js';
import { ROUNDING, type Placement, type PlacementProblem } from './problem.js';

/** The paper's swapping need not end. It gets this many steps, or more if the budget is large. */
const MIN_STEP_LIMIT = 5000;
/** As a share of the goal: what rounding alone could seem to gain. */
const NEGLIGIBLE_GAIN = 1e-12;

export interface Goal {
  /** The bandwidth to serve, in bytes a millisecond. */
  served: number;
  /** The copies that the matching takes. */
  budget: number;
}

function climb(draft: Draft, goal: Goal, next: () => Edit[] | undefined): Placement | undefined {
  const stepLimit = Math.max(MIN_STEP_LIMIT, 2 * goal.budget);
  for (let step = 0; step < stepLimit && draft.copies < goal.budget; step++) {
    if (draft.served >= goal.served * (1 - ROUNDING)) return draft.placement;
    const edits = next();
    if (!edits) break;
    draft.apply(edits);
  }
  return undefined;
}

/**
 * Guo et al., section IV-B: an underloaded member, drawn by its spare bandwidth, exchanges its
 * coldest object for the hottest that is uncached or on an overloaded member.
 */
export function swap(
  problem: PlacementProblem,
  current: Placement,
  goal: Goal,
  random: Random,
): Placement | undefined {
  const draft = new Draft(problem, current);
  return climb(draft, goal, () => {
    const spares = problem.members.map((_, member) => Math.max(0, draft.spareOf(member)));
    if (!spares.some((spare) => spare > 0)) return undefined;
    const taker = new WeightedChoice(spares).draw(random);
    let best: { donor: number; hot: number } | undefined;
    for (const donor of draft.donors()) {
      const hot = draft.hottestFor(taker, donor);
      if (hot !== undefined && (!best || draft.isHotter(hot, best.hot))) best = { donor, hot };
    }
    return best ? draft.exchange(taker, best.donor, best.hot) : [];
  });
}

function dropIdleReplicas(draft: Draft, negligible: number): void {
  draft.placement.forEach((bundle, member) => {
    for (const object of bundle) {
      if (!draft.isReplicated(object)) continue;
      const drop = [{ member, object, adds: false }];
      if (draft.preview(drop).gain >= -negligible) draft.apply(drop);
    }
  });
}

/** KEEP, which is not in the paper: of all such exchanges, always the most gain for each copy. */
export function keep(
  problem: PlacementProblem,
  current: Placement,
  goal: Goal,
): Placement | undefined {
  const draft = new Draft(problem, current);
  const negligible = goal.served * NEGLIGIBLE_GAIN;
  dropIdleReplicas(draft, negligible);
  return climb(draft, goal, () => {
    const donors = draft.donors();
    let best: Edit[] | undefined;
    let bestGain = 0;
    for (const taker of problem.members.keys()) {
      if (draft.spareOf(taker) <= 0) continue;
      for (const donor of donors) {
        const hot = draft.hottestFor(taker, donor);
        if (hot === undefined) continue;
        const edits = draft.exchange(taker, donor, hot);
        const { gain, copies } = draft.preview(edits);
        const gainPerCopy = gain / Math.max(1, copies);
        if (gainPerCopy <= bestGain + negligible) continue;
        best = edits;
        bestGain = gainPerCopy;
      }
    }
    return best;
  });
}
