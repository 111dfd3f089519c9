import type { Catalog } from '../../model/catalog.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import type { Decider, DeciderContext } from '../roles/role.js';
import type { Figures } from '../runtime/records.js';

/** What the planner has decided for one proxy. */
export interface ProxyPlan {
  /** By video: how many of its first blocks the proxy keeps. */
  heldSegments: number[];
  /** What the equations expect, as it appears in the result. */
  predicted: Figures;
}

function plannedBytes(catalog: Catalog, { heldSegments }: ProxyPlan): number {
  return heldSegments.reduce((bytes, end, video) => bytes + catalog.rangeBytes(video, 0, end), 0);
}

/** A planned cache makes no decisions, so without a network there are only its hits to count. */
export function plannedDecider(context: DeciderContext, plan: ProxyPlan): Decider {
  const { catalog } = context;
  return {
    decide(viewing: Viewing, outcome) {
      outcome.holds(0, plan.heldSegments[viewing.video]!);
      return viewing;
    },
    serve({ video }, from, to) {
      const end = plan.heldSegments[video]!;
      return from < end ? { to: Math.min(to, end), cache: 'hit' } : { to, cache: 'miss' };
    },
    status: () => ({ storedBytes: plannedBytes(catalog, plan), predicted: plan.predicted }),
  };
}
