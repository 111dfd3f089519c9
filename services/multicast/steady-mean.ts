import type { NodeContext } from '../runtime/context.js';

/**
 * A rate, measured over the time in which the equations apply. A node starts with no stream under
 * way, so that time begins once its longest video could have played, and ends with the arrivals.
 */
export class SteadyMean {
  private readonly fromMs: number;
  private total = 0;

  constructor(private readonly context: NodeContext) {
    const { videoSegments, segmentMs } = context.catalog.data;
    this.fromMs = context.nowMs + segmentMs * videoSegments.reduce((a, b) => Math.max(a, b));
  }

  get spanMs(): number {
    const { context } = this;
    return Math.max(0, Math.min(context.observedMs(), context.world.arrivalsEndMs) - this.fromMs);
  }

  /** Null until the steady time has begun. */
  get perMs(): number | null {
    const { spanMs } = this;
    return spanMs === 0 ? null : this.total / spanMs;
  }

  add(amount: number): void {
    const { nowMs, world } = this.context;
    if (nowMs >= this.fromMs && nowMs < world.arrivalsEndMs) this.total += amount;
  }
}
