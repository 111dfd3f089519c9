import { machineMs } from '../nats/clock.js';
import { CpuWait } from './cpu-wait.js';

export const BEAT_EVERY_MS = 100;
/** A shorter standstill could be a slow disk's, or that of a virtual machine's host. */
export const SHORTEST_FREEZE_MS = 500;

/** By the machine's clock. */
export interface Freeze {
  fromMs: number;
  toMs: number;
}

function cpuTimeMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/**
 * Notices afterwards that this process was frozen, as by `docker pause`: time has passed in which
 * it neither ran nor waited for a core. So a busy machine does not pass for a pause.
 */
export class FreezeWatch {
  latest: Freeze | undefined;
  private readonly cpuWait = new CpuWait();
  private beatAtMs = machineMs();
  private cpuMs = cpuTimeMs();

  /** `beaten` is called several times a second, with the freeze that has just ended if one has. */
  constructor(private readonly beaten: (freeze?: Freeze) => void = () => undefined) {
    this.cpuWait.takeMs();
    setInterval(() => this.beat(), BEAT_EVERY_MS).unref();
  }

  /** For whoever may run before the timer does. It costs one reading of the clock. */
  look(): void {
    if (machineMs() - this.beatAtMs >= SHORTEST_FREEZE_MS) this.beat();
  }

  private beat(): void {
    const [fromMs, toMs, cpuMs] = [this.beatAtMs, machineMs(), cpuTimeMs()];
    const stillMs = toMs - fromMs - this.cpuWait.takeMs() - (cpuMs - this.cpuMs);
    [this.beatAtMs, this.cpuMs] = [toMs, cpuMs];
    if (stillMs < SHORTEST_FREEZE_MS) this.beaten();
    else this.beaten((this.latest = { fromMs, toMs }));
  }
}
