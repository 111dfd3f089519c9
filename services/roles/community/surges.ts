import type { Timer } from '../../../model/agenda.js';
import { Random } from '../../../model/random.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { Audience } from '../../../model/workload/audience.js';
import type { FaultWindow } from '../../../topology/fault-schedule.js';
import type { NodeContext } from '../../runtime/context.js';

/** Extra viewers, drawn apart from the usual ones so that those stay the same as without them. */
export class Surges {
  private readonly timers = new Map<string, Timer>();

  constructor(
    private readonly context: NodeContext,
    private readonly audience: Audience,
    private readonly arrived: (id: string, viewing: Viewing) => void,
  ) {}

  update(active: readonly FaultWindow[]): void {
    for (const [id, timer] of this.timers) {
      if (active.some((surge) => surge.id === id)) continue;
      timer.cancel();
      this.timers.delete(id);
    }
    for (const surge of active) if (!this.timers.has(surge.id)) this.begin(surge);
  }

  private begin({ id, effect, atMs: startMs }: FaultWindow): void {
    if (effect.kind !== 'surge') return;
    const { context, audience } = this;
    const random = new Random(context.world.scenario.seed, 'surge', id);
    const meanGapMs = 1 / ((effect.factor - 1) * audience.arrivalsPerMsAt(startMs));
    // Those who came before a restart were counted by the process that was killed.
    const sinceMs = context.downSinceMs ?? -Infinity;
    const follow = (previousMs: number, serial: number): void => {
      const atMs = previousMs + random.exponential(meanGapMs);
      if (!Number.isFinite(atMs)) return;
      const arrive = (): void => {
        if (atMs > context.world.arrivalsEndMs) return;
        const viewing = audience.choose(atMs, random, effect.video);
        if (atMs >= sinceMs) this.arrived(`${context.name}-surge${id}.${serial}`, viewing);
        follow(atMs, serial + 1);
      };
      this.timers.set(id, context.at(atMs, arrive));
    };
    follow(startMs, 1);
  }
}
