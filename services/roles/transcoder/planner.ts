import type { Timer } from '../../../model/agenda.js';
import type { Sliced } from '../../../model/transcoding/knapsack.js';
import type { RenditionCache } from '../../../model/transcoding/rendition-cache.js';
import type { NodeContext } from '../../runtime/context.js';
import { countPlan } from './cache.js';

/** The choices or states that one slice may handle: well under a millisecond of work. */
const WORK_PER_SLICE = 500;
/** In real time, so that frames have the process in between at any `run.speed`. */
const SLICE_GAP_MS = 4;

/** Solves a cache's knapsack in slices, between which the node goes on serving. */
export class Planner {
  private timer: Timer | undefined;

  constructor(
    private readonly context: NodeContext,
    private readonly cache: RenditionCache,
  ) {}

  startIfDue(): void {
    if (!this.timer && this.cache.needsPlan) this.continueLater(this.cache.replan());
  }

  stop(): void {
    this.timer?.cancel();
  }

  private continueLater(solving: Sliced<boolean>): void {
    const { context } = this;
    const dueMs = context.nowMs + SLICE_GAP_MS * context.world.scenario.run.speed;
    this.timer = context.at(dueMs, () => this.runSlice(solving));
  }

  private runSlice(solving: Sliced<boolean>): void {
    this.context.count('knapsackSlices');
    for (let work = 0; work < WORK_PER_SLICE;) {
      const step = solving.next();
      if (step.done) {
        this.timer = undefined;
        countPlan(this.context, step.value);
        return;
      }
      work += step.value;
    }
    this.continueLater(solving);
  }
}
