import { earliest, type Arrivals } from '../../model/workload/arrivals.js';
import { hitBytesOf } from '../../services/records.js';
import type { Decider } from '../../services/role.js';
import { arrivalsOf, communitiesOf, requestId } from '../../services/world.js';
import { Breather } from './breather.js';
import { DeciderTree, decideAlong } from './decider-tree.js';
import type { Engine, Job, Progress } from './engine.js';
import { foresee } from './foresight.js';

interface Lane {
  community: string;
  path: Decider[];
  serial: number;
}

/** Plays all communities' requests through the caches, in time order. */
class Replay {
  readonly tree: DeciderTree;
  private readonly streams: Arrivals[];
  private readonly lanes: Lane[];
  private readonly breather = new Breather();
  private requests = 0;

  constructor(private readonly job: Job) {
    const { world, roles } = job;
    const communities = communitiesOf(world.scenario);
    this.tree = new DeciderTree(world, roles);
    this.streams = communities.map((community) => arrivalsOf(world, community));
    this.lanes = communities.map((node) => ({
      community: node.name,
      path: this.tree.pathOf(node),
      serial: 0,
    }));
  }

  async warmUp(): Promise<void> {
    const { warmupRequests } = this.job.world.scenario.run;
    await this.repeat(
      () => this.requests < warmupRequests && this.playUnmeasured(),
      () => ({
        phase: 'warming up',
        share: this.requests / warmupRequests,
        requests: this.requests,
      }),
    );
    if (warmupRequests > 0 && !this.job.signal.aborted) this.tree.advanceTo(0);
  }

  async measure(): Promise<void> {
    const { world, measurements, signal } = this.job;
    const { requests = Infinity, durationMs = Infinity } = world.scenario.run;
    this.requests = 0;
    this.tree.countInto(measurements);
    await this.repeat(
      () => this.requests < requests && this.playMeasured(durationMs),
      () => ({
        phase: 'measuring',
        share: measurements.elapsedMs / world.arrivalsEndMs,
        requests: this.requests,
      }),
    );
    if (!signal.aborted) {
      measurements.elapsedMs = world.arrivalsEndMs;
      this.tree.advanceTo(world.arrivalsEndMs);
    }
    this.tree.reportStatus(measurements);
  }

  private async repeat(step: () => boolean, progress: () => Progress): Promise<void> {
    while (!this.job.signal.aborted && this.playUntilBreath(step)) {
      this.job.progress(progress());
      await this.breather.breathe();
    }
  }

  /** Apart from `repeat`, because the compiler optimises a loop better outside an async function. */
  private playUntilBreath(step: () => boolean): boolean {
    while (step()) {
      this.requests++;
      if (this.breather.isDue()) return true;
    }
    return false;
  }

  private playUnmeasured(): boolean {
    const index = earliest(this.streams);
    if (index < 0) return false;
    const lane = this.lanes[index]!;
    lane.serial++;
    decideAlong(lane.path, this.streams[index]!.take());
    return true;
  }

  private playMeasured(untilMs: number): boolean {
    const index = earliest(this.streams);
    if (index < 0 || this.streams[index]!.nextMs > untilMs) return false;
    const { job } = this;
    const lane = this.lanes[index]!;
    const viewing = this.streams[index]!.take();
    const { video, version, blocks, atMs } = viewing;
    const outcome = decideAlong(lane.path, viewing);
    const bytes = this.tree.catalog.rangeBytes(video, 0, blocks, version);
    job.measurements.elapsedMs = atMs;
    job.addRow({
      id: requestId(job.world, lane.community, lane.serial++),
      community: lane.community,
      video,
      version,
      arrivalMs: atMs,
      prefixFrom: outcome.prefixFrom ?? 'origin',
      startupMs: null,
      stalls: null,
      stallMs: null,
      outcome: 'started',
      bytes,
      hitBytes: hitBytesOf(outcome, bytes, job.world.catalog.versionShares[version]),
      retries: null,
    });
    return true;
  }
}

/** Plays the warm-up, and gives what each node takes over at time 0. */
export async function warmUp(job: Job): Promise<Map<string, unknown>> {
  if (job.world.scenario.run.warmupRequests === 0) return new Map();
  const replay = new Replay(job);
  await replay.warmUp();
  return replay.tree.handOver();
}

export const engine: Engine = {
  async run(job) {
    const world = await foresee(job.world, (rehearsal) => warmUp({ ...job, world: rehearsal }));
    const replay = new Replay({ ...job, world });
    await replay.warmUp();
    await replay.measure();
  },
};
