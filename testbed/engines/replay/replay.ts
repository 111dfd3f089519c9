import { segmentCount } from '../../../model/workload/segment-range.js';
import { Measurements } from '../../results/measurements.js';
import { Breather } from '../breather.js';
import type { Engine, Job, Progress } from '../engine.js';
import { expectedRequests } from '../experiment.js';
import { DeciderTree } from './decider-tree.js';
import { foresee } from './foresight.js';
import { requestBatches, viewingAt, type RequestBatch } from './request-batches.js';
import { Viewers, type Viewer } from './viewers.js';

/** By node: what it takes over at time 0. */
export type Snapshots = Map<string, unknown>;

/** The warm-up, or the measured run. */
interface Phase {
  isMeasured: boolean;
  /** Viewers arrive until there have been so many, or until this time. */
  viewers: number;
  untilMs: number;
  progress(): Progress;
}

/** Plays all viewers' requests through the caches, in time order. */
export class Replay {
  private readonly tree: DeciderTree;
  private readonly viewers: Viewers;
  private readonly breather = new Breather();
  private readonly batches: ReturnType<typeof requestBatches>;
  private batch: RequestBatch | undefined;
  /** The place in the batch of the next viewer. */
  private place = 0;
  private arrived = 0;
  /** The measured viewers from `unreported` on, whose rows wait for those before them. */
  private measured: Viewer[] = [];
  private unreported = 0;

  /** `takesSnapshot` is for the deciders, and `isWarmUp` says that nothing is played beyond time 0. */
  constructor(
    private readonly job: Job,
    takesSnapshot: boolean,
    isWarmUp: boolean,
  ) {
    const { world, roles, measurements } = job;
    const namesAll = job.areRowsRead || world.keepsAccessLog === true;
    this.tree = new DeciderTree(world, roles, measurements, takesSnapshot);
    this.viewers = new Viewers(world, this.tree, { isWarmUp, namesAll });
    const measuredRequests = isWarmUp ? 0 : expectedRequests(world);
    this.batches = requestBatches(world, world.scenario.run.warmupRequests + measuredRequests);
  }

  async warmUp(): Promise<void> {
    const { warmupRequests: viewers } = this.job.world.scenario.run;
    if (viewers === 0) return;
    const progress = (): Progress => ({
      phase: 'warming up',
      share: this.arrived / viewers,
      requests: this.arrived,
    });
    await this.admit({ isMeasured: false, viewers, untilMs: Infinity, progress });
    await this.playWhile(() => this.viewers.nextMs <= 0, progress);
    if (!this.job.signal.aborted) this.advanceTo(0, false);
  }

  /** It ends when the measured viewers have left. Those from the warm-up load the caches until then. */
  async measure(): Promise<void> {
    const { world, measurements, signal } = this.job;
    const { requests: viewers = Infinity, durationMs: untilMs = Infinity } = world.scenario.run;
    await this.admit({
      ...{ isMeasured: true, viewers, untilMs },
      progress: () => ({
        phase: 'measuring',
        share: measurements.elapsedMs / world.arrivalsEndMs,
        requests: this.arrived,
      }),
    });
    if (!signal.aborted) measurements.elapsedMs = world.arrivalsEndMs;
    const watching = this.measured.length - this.unreported;
    const left = (): number => this.measured.length - this.unreported;
    await this.playWhile(
      () => left() > 0,
      () => ({ phase: 'finishing', share: 1 - left() / watching, requests: this.arrived }),
    );
    if (!signal.aborted) this.advanceTo(world.arrivalsEndMs, true);
    // After an interruption they count as far as they got.
    for (const { row } of this.measured.slice(this.unreported))
      if (row!.bytes > 0) this.job.addRow(row!);
    this.tree.reportStatus();
  }

  /** For a trial: lets so many more viewers arrive and be counted, and says how many did. */
  async admitMore(viewers: number, progress: () => Progress): Promise<number> {
    await this.admit({ isMeasured: true, viewers, untilMs: Infinity, progress });
    this.tree.reportStatus();
    return this.arrived;
  }

  snapshots(): Snapshots {
    return new Map([...this.tree.snapshot(), ...this.viewers.snapshot()]);
  }

  async close(): Promise<void> {
    await this.batches.return();
  }

  private advanceTo(timeMs: number, isMeasuring: boolean): void {
    this.tree.isMeasuring = isMeasuring;
    this.tree.advanceTo(timeMs);
  }

  private async admit(phase: Phase): Promise<void> {
    this.arrived = 0;
    while (!this.job.signal.aborted && this.arrived < phase.viewers) {
      if (this.place === (this.batch?.length ?? 0)) {
        this.batch = (await this.batches.next()).value ?? undefined;
        this.place = 0;
      }
      if (!this.batch || this.batch.atMs[this.place]! > phase.untilMs) return;
      if (this.admitUntilBreath(this.batch, phase)) await this.breathe(phase.progress());
    }
  }

  private admitUntilBreath(batch: RequestBatch, { isMeasured, viewers, untilMs }: Phase): boolean {
    const end = Math.min(batch.length, this.place + viewers - this.arrived);
    while (this.place < end && batch.atMs[this.place]! <= untilMs) {
      const atMs = batch.atMs[this.place]!;
      if (this.playUntilBreath(() => this.viewers.nextMs <= atMs)) return true;
      const viewing = viewingAt(batch, this.place);
      const viewer = this.viewers.arrive(batch.communities[this.place++]!, viewing, isMeasured);
      this.arrived++;
      if (isMeasured) {
        this.job.measurements.elapsedMs = atMs;
        this.measured.push(viewer);
        this.report();
      }
      if (this.breather.isDue(viewer.lane.estimator ? segmentCount(viewing) : 1)) return true;
    }
    return false;
  }

  private async playWhile(goesOn: () => boolean, progress: () => Progress): Promise<void> {
    while (!this.job.signal.aborted && this.playUntilBreath(goesOn)) await this.breathe(progress());
  }

  private playUntilBreath(goesOn: () => boolean): boolean {
    while (goesOn()) {
      this.viewers.requestNext();
      this.report();
      if (this.breather.isDue()) return true;
    }
    return false;
  }

  /** Rows are in order of arrival. */
  private report(): void {
    const { measured } = this;
    for (
      ;
      this.unreported < measured.length && !measured[this.unreported]!.requests;
      this.unreported++
    )
      this.job.addRow(measured[this.unreported]!.row!);
    if (this.unreported < 1024 || 2 * this.unreported < measured.length) return;
    this.measured = measured.slice(this.unreported);
    this.unreported = 0;
  }

  private async breathe(progress: Progress): Promise<void> {
    this.job.progress(progress);
    await this.breather.breathe();
  }
}

/** Plays the warm-up. The viewers who are still watching at its end ask for the rest over the network. */
export async function warmUp(job: Job): Promise<Snapshots> {
  if (job.world.scenario.run.warmupRequests === 0) return new Map();
  const replay = new Replay(job, true, true);
  await replay.warmUp().finally(() => replay.close());
  return replay.snapshots();
}

async function playWhole(job: Job, takesSnapshot: boolean): Promise<Replay> {
  const replay = new Replay(job, takesSnapshot, false);
  await replay
    .warmUp()
    .then(() => replay.measure())
    .finally(() => replay.close());
  return replay;
}

export const engine: Engine = {
  async run(job) {
    const world = await foresee(job.world, async (trial) => {
      const unrecorded = { measurements: new Measurements(), addRow: () => undefined };
      return (await playWhole({ ...job, ...unrecorded, world: trial }, true)).snapshots();
    });
    await playWhole({ ...job, world }, false);
  },
};
