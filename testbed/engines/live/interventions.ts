import { BROKER } from '../../../topology/scenario.js';
import type { FaultBoard } from '../fault-board.js';
import type { ModelClock } from '../nats/clock.js';
import type { Intervention, Launcher } from '../processes/launcher.js';

/** Turns what others do to the nodes into faults, which the run then follows like any other. */
export class Interventions {
  /** Those under way, each with the id of its fault once the run has begun. */
  private readonly open = new Map<Intervention, string | undefined>();

  constructor(
    private readonly launcher: Launcher,
    private readonly faults: FaultBoard,
    private readonly clock: ModelClock,
  ) {}

  get isAnyOpen(): boolean {
    return this.open.size > 0;
  }

  /** Whether the node is out of the controller's reach. */
  holds(node: string): boolean {
    return this.current().some(({ name, toMs }) => name === node && toMs === Infinity);
  }

  /** Before the run has begun nothing is a fault. Gives the nodes that are back without a process. */
  takeReturned(): string[] {
    const ended = this.current().filter(({ toMs }) => toMs < Infinity);
    for (const intervention of ended) this.open.delete(intervention);
    return ended.filter(({ kind }) => kind === 'kill').map(({ name }) => name);
  }

  /** A fault ends at `nowMs`, and no sooner, since only then do the nodes go on. */
  record(nowMs: number): void {
    if (nowMs < 0) return;
    const { faults, clock, open } = this;
    for (const intervention of this.current()) {
      const { name, kind, fromMs, toMs } = intervention;
      const modelMs = (machineMs: number): number => (machineMs - clock.epochMs) * clock.speed;
      if (kind === 'pause' && modelMs(toMs) < 0) {
        open.delete(intervention);
        continue;
      }
      // All that a frozen broker has kept would arrive late, so it starts afresh.
      const entry = { [name === BROKER ? 'kill' : kind]: name };
      const atMs = Math.floor(Math.min(Math.max(0, modelMs(fromMs)), nowMs));
      const id = open.get(intervention) ?? faults.observe(entry, atMs).id;
      open.set(intervention, id);
      if (toMs === Infinity) continue;
      faults.observeEnd(id, nowMs);
      open.delete(intervention);
    }
  }

  private current(): Intervention[] {
    for (const begun of this.launcher.takeInterventions?.() ?? []) this.open.set(begun, undefined);
    return [...this.open.keys()];
  }
}
