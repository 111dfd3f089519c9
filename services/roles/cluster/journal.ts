import { addTo, ensure } from '../../../model/collections.js';
import { sum } from '../../../model/statistics.js';
import { inMbps, type Cluster } from './cluster.js';
import type { Plan } from './plan.js';

/** Status travels with every report, so it is kept short. */
const PLANS_KEPT = 100;
const VIDEOS_SHOWN = 20;

export interface PlanFigures {
  atMs: number;
  /** `start` follows a start or restart; `members`, a member's death or return. */
  cause: 'start' | 'round' | 'members';
  copies: number;
  leastCopies: number;
  bytes: number;
  /** Null until the last copy is in, if a newer plan came first, and without a network. */
  copyMs: number | null;
  servedMbps: number;
  boundMbps: number;
}

export interface MemberFigures {
  objects: number;
  usedBytes: number;
  plannedMbps: number;
}

/** As it appears under `nodes.<coordinator>` in the result. */
export interface JournalFigures {
  plans: PlanFigures[];
  /** The newest plan, by the members that it had. */
  placement: Record<string, MemberFigures>;
  /** Where it put the videos that are most in demand. */
  hottestVideos: { video: number; objects: Record<string, number> }[];
}

/** A coordinator that was killed knows only the plans since, so the result adds those from before. */
export function withEarlierPlans(plans: PlanFigures[], known: PlanFigures[]): PlanFigures[] {
  const sinceMs = plans[0]?.atMs ?? Infinity;
  return [...known.filter(({ atMs }) => atMs < sinceMs), ...plans].slice(-PLANS_KEPT);
}

/** What the coordinator has decided, for the result. */
export class Journal {
  private readonly plans: PlanFigures[] = [];
  private newest: { plan: Plan; members: string[] } | undefined;

  /** `summary` is what the warm-up left, and stands until the next plan. */
  constructor(
    private readonly cluster: Cluster,
    private summary?: JournalFigures,
  ) {}

  /** The warm-up's plans leave a placement, and no entry. */
  add(plan: Plan, cause: PlanFigures['cause'], members: string[]): PlanFigures {
    const copies = plan.copies.flat();
    const entry = {
      atMs: Math.round(plan.atMs),
      cause,
      copies: copies.length,
      leastCopies: plan.leastCopies,
      bytes: plan.problem.bytesOf(copies),
      copyMs: null,
      servedMbps: inMbps(sum(plan.served)),
      boundMbps: inMbps(plan.bound),
    };
    if (plan.atMs >= 0 && this.plans.push(entry) > PLANS_KEPT) this.plans.shift();
    this.newest = { plan, members };
    this.summary = undefined;
    return entry;
  }

  figures(): JournalFigures {
    const { plans, newest } = this;
    if (!newest) return this.summary ?? { plans, placement: {}, hottestVideos: [] };
    const { plan, members } = newest;
    return (this.summary ??= {
      plans,
      placement: Object.fromEntries(
        plan.placement.map((bundle, member) => [
          members[member]!,
          {
            objects: bundle.length,
            usedBytes: plan.problem.bytesOf(bundle),
            plannedMbps: inMbps(plan.served[member]!),
          },
        ]),
      ),
      hottestVideos: this.hottestVideos(plan, members),
    });
  }

  private hottestVideos(plan: Plan, members: string[]): JournalFigures['hottestVideos'] {
    const videoOf = (object: number): number => this.cluster.objects.extentOf(object).video;
    const counts = new Map<number, Map<string, number>>();
    for (const object of plan.problem.hottestFirst) {
      if (counts.size === VIDEOS_SHOWN) break;
      ensure(counts, videoOf(object), () => new Map<string, number>());
    }
    plan.placement.forEach((bundle, member) => {
      for (const object of bundle) {
        const byMember = counts.get(videoOf(object));
        if (byMember) addTo(byMember, members[member]!, 1);
      }
    });
    return [...counts].map(([video, objects]) => ({ video, objects: Object.fromEntries(objects) }));
  }
}
