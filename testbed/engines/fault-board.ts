import { latestEndMs, type World } from '../../services/world.js';
import { aimFault, objectionToFault } from '../../topology/check-references.js';
import { scheduleFaults, type FaultWindow } from '../../topology/fault-schedule.js';
import { faultSchema, type FaultEffect } from '../../topology/faults.js';
import { InputError } from '../../topology/input-error.js';
import { problemsOf } from '../../topology/load.js';

/** A fault as a scenario file has it, such as `{ kill: 'a2', for: '3s' }`. */
export type FaultEntry = Record<string, unknown>;

const seconds = (ms: number): string => `${Math.round(ms) / 1000}s`;

/** A run's faults: those of its scenario, and those added by hand while it runs. */
export class FaultBoard {
  windows: FaultWindow[];
  /** Rises with every change, so that nodes can be kept up to date. */
  revision = 0;
  /** The faults made by hand, by window id, written so that a scenario can repeat them. */
  readonly entries = new Map<string, FaultEntry>();
  /** By window id: the first window of the same fault, whose id mends them all. */
  private readonly madeWith = new Map<string, string>();
  /** The windows of faults that were seen and not made here. Only whoever made one can end it. */
  private readonly observed = new Set<string>();

  constructor(
    private readonly world: World,
    private readonly objectionOfEngine: (effect: FaultEffect) => string | undefined,
  ) {
    const { faults, seed } = world.scenario;
    this.windows = scheduleFaults(faults, seed, world.arrivalsEndMs, latestEndMs(world));
  }

  /** A fault on several targets gets a window and an entry for each. The first is returned. */
  add(entry: FaultEntry, atMs: number): FaultWindow {
    const { scenario } = this.world;
    const timed = { at: '', ...entry };
    timed.at = seconds(atMs);
    const { data: fault, error } = faultSchema.safeParse(timed);
    if (!fault) {
      const lines = problemsOf(error).map(({ path, message }) => [...path, message].join(': '));
      throw new InputError(lines.join('\n'));
    }
    const { effects } = aimFault(scenario, fault);
    const objection =
      (fault.repeat ?? fault.random)
        ? 'A fault made by hand happens once. Put one that repeats in the scenario.'
        : effects
            .map((effect) => objectionToFault(scenario, effect) ?? this.objectionOfEngine(effect))
            .find(Boolean);
    if (objection !== undefined) throw new InputError(objection);
    if (effects.some((effect) => this.isIdleSurge({ effect, atMs })))
      throw new InputError('Viewers no longer arrive, so there can be no surge.');
    const windows = effects.map((effect) => {
      const id = `${scenario.faults.length + this.entries.size}.0`;
      this.entries.set(id, {
        ...timed,
        [effect.kind]: 'link' in effect ? effect.link : effect.node,
      });
      return { id, effect, atMs: fault.atMs, endMs: fault.atMs + fault.forMs };
    });
    for (const { id } of windows) this.madeWith.set(id, windows[0]!.id);
    this.replace([...this.windows, ...windows]);
    return windows[0]!;
  }

  /** For a fault that has struck already, as by `docker compose kill`. */
  observe(entry: FaultEntry, atMs: number): FaultWindow {
    const window = this.add(entry, atMs);
    this.observed.add(window.id);
    return window;
  }

  observeEnd(id: string, atMs: number): void {
    this.end(
      this.windows.filter((window) => window.id === id),
      atMs,
    );
  }

  /** The windows that one fault by hand has made, one for each of its targets. */
  madeTogether(id: string): FaultWindow[] {
    return this.windows.filter((window) => this.madeWith.get(window.id) === id);
  }

  canMend(id: string): boolean {
    return this.entries.has(id) && !this.observed.has(id);
  }

  /** Ends a fault that was made by hand, or all of them, and returns those that it ended. */
  mend(id: string | undefined, atMs: number): FaultWindow[] {
    if (id !== undefined && this.observed.has(id)) {
      throw new InputError(
        `Docker made the fault ${id}. "docker compose start" or "unpause" ends such a one.`,
      );
    }
    const open = this.windows.filter((window) => this.canMend(window.id) && window.endMs > atMs);
    const chosen = open.filter(
      (window) => id === undefined || id === window.id || id === this.madeWith.get(window.id),
    );
    if (id !== undefined && chosen.length === 0) {
      const ids = open.map((window) => window.id).join(', ') || 'none';
      throw new InputError(`No fault "${id}" made by hand is in force. In force: ${ids}.`);
    }
    this.end(chosen, atMs);
    return chosen;
  }

  /** For a run whose arrivals have been cut short. A surge needs them. */
  dropLateSurges(): void {
    this.replace(this.windows.filter((window) => !this.isIdleSurge(window)));
  }

  private end(windows: FaultWindow[], atMs: number): void {
    for (const window of windows) {
      window.endMs = Math.max(Math.round(atMs), window.atMs + 1);
      this.entries.get(window.id)!.for = seconds(window.endMs - window.atMs);
    }
    this.replace(this.windows);
  }

  private isIdleSurge({ effect, atMs }: Pick<FaultWindow, 'effect' | 'atMs'>): boolean {
    return effect.kind === 'surge' && atMs > this.world.arrivalsEndMs;
  }

  private replace(windows: FaultWindow[]): void {
    this.windows = windows.toSorted((a, b) => a.atMs - b.atMs);
    this.revision++;
  }
}
