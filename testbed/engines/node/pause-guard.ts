import { strikes, type FaultWindow } from '../../../topology/fault-schedule.js';
import { machineMs, type ModelClock } from '../nats/clock.js';
import { FreezeWatch, SHORTEST_FREEZE_MS, type Freeze } from './freeze-watch.js';

/** Set for a node that others than the controller can stop, and so without notice. */
export const UNANNOUNCED_FAULTS_VARIABLE = 'STREAMBED_UNANNOUNCED_FAULTS';
/** In real time. If the controller knows of no pause by then, the node is simply late. */
const LONGEST_HOLD_MS = 1000;

/**
 * Holds a node that wakes from a freeze until its schedule has that pause. Otherwise it would
 * handle its backlog at once, and count all of it as late.
 */
export class PauseGuard {
  private readonly watch = new FreezeWatch((freeze) => {
    this.unexplained = freeze ?? this.unexplained;
    if (this.unexplained && !this.holds()) this.released();
  });
  private unexplained: Freeze | undefined;

  constructor(
    private readonly name: string,
    private readonly clock: ModelClock,
    private readonly faultsOf: () => readonly FaultWindow[],
    private readonly released: () => void,
  ) {}

  holds(): boolean {
    this.watch.look();
    if (this.unexplained && this.isSettled(this.unexplained)) this.unexplained = undefined;
    return this.unexplained !== undefined;
  }

  /** How long the freeze was for which it holds. */
  frozenMs(): number {
    return this.holds() ? this.unexplained!.toMs - this.unexplained!.fromMs : 0;
  }

  private isSettled({ toMs }: Freeze): boolean {
    const sinceMs = machineMs() - toMs;
    if (sinceMs > LONGEST_HOLD_MS) return true;
    const { speed } = this.clock;
    const wokeMs = this.clock.nowMs() - sinceMs * speed;
    // A scheduled pause ends a little before the node wakes.
    const explains = ({ atMs, endMs }: FaultWindow): boolean =>
      atMs <= wokeMs && endMs >= wokeMs - SHORTEST_FREEZE_MS * speed && endMs < Infinity;
    return this.faultsOf().some((fault) => strikes(fault, 'pause', this.name) && explains(fault));
  }
}
