import { clearAt, strikes, type FaultWindow } from '../../../topology/fault-schedule.js';
import { BROKER } from '../../../topology/scenario.js';
import { RunError } from '../../system/run-error.js';
import type { Launcher, Running } from '../processes/launcher.js';

export interface SupervisorListener {
  started(name: string, running: Running): void;
  /** The last chance to hear from a process that is about to be stopped or killed. */
  beforeHalt(name: string, halt: 'pause' | 'kill'): Promise<void>;
  killed(name: string, atMs: number): void;
  failed(error: unknown): void;
}

/** Keeps one process running, paused or dead, as the faults say. Any other end is a failure. */
export class Supervisor {
  isPaused = false;
  private running: Running | undefined;
  private readonly killsDone = new Set<string>();
  private work: Promise<void> | undefined;

  constructor(
    readonly name: string,
    private readonly launcher: Launcher,
    private readonly listener: SupervisorListener,
  ) {}

  get isAlive(): boolean {
    return this.running !== undefined;
  }

  async start(): Promise<void> {
    this.adopt(await this.launcher.start(this.name));
  }

  adopt(running: Running): void {
    this.running = running;
    this.isPaused = false;
    this.listener.started(this.name, running);
    void running.ended
      .then(async (how) => {
        if (this.running === running) this.listener.failed(await this.describeFailure(how));
      })
      .catch((error: unknown) => this.listener.failed(error));
  }

  /** Takes the next step towards what the faults ask for, unless one is under way. */
  follow(faults: readonly FaultWindow[], nowMs: number): void {
    this.work ??= this.step(faults, nowMs)
      .catch((error: unknown) => this.listener.failed(error))
      .finally(() => (this.work = undefined));
  }

  async revive(): Promise<void> {
    await this.work;
    if (!this.running) await this.start();
  }

  /** Ends its duty: the process is left running, and its end is no failure any more. */
  async release(): Promise<boolean> {
    await this.work;
    const { running } = this;
    this.running = undefined;
    if (this.isPaused) await running?.resume();
    return running !== undefined;
  }

  async describeFailure(what: string): Promise<RunError> {
    const subject = this.name === BROKER ? 'The broker' : `Node ${this.name}`;
    const tail = (await this.running?.logTail()) ?? '';
    return new RunError(
      `${subject} ${what}. ${tail ? `Its log ends:\n${tail}` : 'Its log is empty.'}`,
    );
  }

  private async step(faults: readonly FaultWindow[], nowMs: number): Promise<void> {
    const { name, running, listener } = this;
    const kills = faults.filter((fault) => strikes(fault, 'kill', name));
    const pauses = faults.filter((fault) => strikes(fault, 'pause', name));
    // Looked for by id, so that even the shortest kill is not missed between two calls.
    const newKills = kills.filter(({ id, atMs }) => atMs <= nowMs && !this.killsDone.has(id));
    for (const { id } of newKills) this.killsDone.add(id);
    const shouldPause = clearAt(pauses, nowMs) > nowMs;
    if (!running) {
      if (clearAt(kills, nowMs) === nowMs) await this.start();
    } else if (newKills.length > 0) {
      if (!this.isPaused) await listener.beforeHalt(name, 'kill');
      this.running = undefined;
      await running.kill();
      listener.killed(name, newKills[0]!.atMs);
    } else if (shouldPause !== this.isPaused) {
      if (shouldPause) await listener.beforeHalt(name, 'pause');
      await (shouldPause ? running.pause() : running.resume());
      this.isPaused = shouldPause;
    }
  }
}
