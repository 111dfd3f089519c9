import { sum } from '../../../model/statistics.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { stretchBytes } from '../../../model/workload/segment-range.js';
import { Rehearsals, fetchedUntil } from '../../../services/roles/community/session-estimate.js';
import { communitiesOf, requestId } from '../../../services/world.js';
import { evaluate } from '../../inputs/own-policy/evaluate.js';
import { NO_SOURCE, type RequestRow } from '../../results/result.js';
import { Breather } from '../breather.js';
import type { Engine, Job, Progress } from '../engine.js';
import { expectedRequests } from '../experiment.js';
import { DeciderTree, decideAlong, type PathFinder } from './decider-tree.js';
import { foresee } from './foresight.js';
import { requestBatches, type RequestBatch } from './request-batches.js';

interface Lane {
  community: string;
  pathOf: PathFinder;
  serial: number;
  bufferBlocks: number;
  /** For adaptive viewers. */
  rehearsals: Rehearsals | undefined;
}

type Served = Pick<RequestRow, 'version' | 'prefixFrom' | 'bytes' | 'hitBytes'>;

/** Some of the requests, and what is done with each. */
interface Stretch {
  requests: number;
  untilMs: number;
  play(lane: Lane, viewing: Viewing): void;
  progress(): Progress;
}

/** Plays all communities' requests through the caches, in time order. */
class Replay {
  readonly tree: DeciderTree;
  private readonly lanes: Lane[];
  private readonly breather = new Breather();
  private readonly batches: ReturnType<typeof requestBatches>;
  private batch: RequestBatch | undefined;
  /** The place in the batch of the next request. */
  private place = 0;
  private played = 0;

  constructor(
    private readonly job: Job,
    handsOver: boolean,
  ) {
    const { world, roles } = job;
    this.tree = new DeciderTree(world, roles, handsOver);
    const measuredRequests = handsOver ? 0 : expectedRequests(world);
    this.batches = requestBatches(world, world.scenario.run.warmupRequests + measuredRequests);
    this.lanes = communitiesOf(world.scenario).map((node) => ({
      community: node.name,
      pathOf: this.tree.pathsOf(node),
      serial: 0,
      bufferBlocks: node.settings.bufferBlocks,
      rehearsals:
        node.settings.abr && new Rehearsals({ world, catalog: this.tree.catalog, evaluate }, node),
    }));
  }

  /** What a viewer has not fetched by `untilMs` is left out. */
  async warmUp(untilMs: number): Promise<void> {
    const { catalog } = this.tree;
    const { warmupRequests: requests } = this.job.world.scenario.run;
    await this.play({
      requests,
      untilMs: Infinity,
      play: (lane, viewing) => {
        const serial = lane.serial++;
        if (lane.rehearsals) {
          this.playAdaptive(lane, serial, viewing, untilMs);
          return;
        }
        const fetched = fetchedUntil(catalog, viewing, lane.bufferBlocks, untilMs);
        decideAlong(catalog, lane.pathOf(viewing.video, serial), fetched);
      },
      progress: () => ({
        phase: 'warming up',
        share: this.played / requests,
        requests: this.played,
      }),
    });
    if (requests > 0 && !this.job.signal.aborted) this.tree.advanceTo(0);
  }

  async measure(): Promise<void> {
    const { world, measurements, signal } = this.job;
    const { requests = Infinity, durationMs = Infinity } = world.scenario.run;
    this.tree.countInto(measurements);
    await this.play({
      requests,
      untilMs: durationMs,
      play: (lane, viewing) => this.playMeasured(lane, viewing),
      progress: () => ({
        phase: 'measuring',
        share: measurements.elapsedMs / world.arrivalsEndMs,
        requests: this.played,
      }),
    });
    if (!signal.aborted) {
      measurements.elapsedMs = world.arrivalsEndMs;
      this.tree.advanceTo(world.arrivalsEndMs);
    }
    this.tree.reportStatus(measurements);
  }

  async close(): Promise<void> {
    await this.batches.return();
  }

  private async play(stretch: Stretch): Promise<void> {
    this.played = 0;
    while (!this.job.signal.aborted && this.played < stretch.requests) {
      if (this.place === (this.batch?.length ?? 0)) {
        this.batch = (await this.batches.next()).value ?? undefined;
        this.place = 0;
      }
      if (!this.batch || this.batch.atMs[this.place]! > stretch.untilMs) return;
      if (!this.playUntilBreath(this.batch, stretch)) continue;
      this.job.progress(stretch.progress());
      await this.breather.breathe();
    }
  }

  /** Apart from `play`, because the compiler optimises a loop better outside an async function. */
  private playUntilBreath(batch: RequestBatch, stretch: Stretch): boolean {
    const { length, communities, atMs, videos, versions, blocks, whole } = batch;
    const end = Math.min(length, this.place + stretch.requests - this.played);
    while (this.place < end && atMs[this.place]! <= stretch.untilMs) {
      const at = this.place++;
      const viewing = (whole.size > 0 ? whole.get(at) : undefined) ?? {
        atMs: atMs[at]!,
        video: videos[at]!,
        version: versions[at]!,
        blocks: blocks[at]!,
      };
      stretch.play(this.lanes[communities[at]!]!, viewing);
      this.played++;
      if (this.breather.isDue()) return true;
    }
    return false;
  }

  private playSteady(lane: Lane, serial: number, viewing: Viewing): Served {
    const { catalog } = this.tree;
    const outcome = decideAlong(catalog, lane.pathOf(viewing.video, serial), viewing);
    const bytes = stretchBytes(catalog, viewing);
    return {
      version: viewing.version,
      prefixFrom: outcome.prefixFrom ?? 'origin',
      bytes,
      hitBytes: outcome.hitBytes(bytes),
    };
  }

  /** To the caches, each rendition that the viewer takes is a viewing of its own. */
  private playAdaptive(lane: Lane, serial: number, viewing: Viewing, untilMs: number): Served {
    const session = requestId(this.job.world, lane.community, serial);
    const parts = lane
      .rehearsals!.renditionsOf(session, viewing, untilMs)
      .map((part) => this.playSteady(lane, serial, part));
    return {
      ...(parts[0] ?? { version: viewing.version, prefixFrom: NO_SOURCE }),
      bytes: sum(parts.map((part) => part.bytes)),
      hitBytes: sum(parts.map((part) => part.hitBytes)),
    };
  }

  private playMeasured(lane: Lane, viewing: Viewing): void {
    const { job } = this;
    const { video, atMs } = viewing;
    const serial = lane.serial++;
    const { version, prefixFrom, bytes, hitBytes } = lane.rehearsals
      ? this.playAdaptive(lane, serial, viewing, Infinity)
      : this.playSteady(lane, serial, viewing);
    job.measurements.elapsedMs = atMs;
    job.addRow({
      id: job.areRowsRead ? requestId(job.world, lane.community, serial) : '',
      community: lane.community,
      video,
      version,
      arrivalMs: atMs,
      prefixFrom,
      startupMs: null,
      stalls: null,
      stallMs: null,
      outcome: prefixFrom === NO_SOURCE ? 'failed' : 'started',
      bytes,
      hitBytes,
      retries: null,
    });
  }
}

async function handOver(job: Job, untilMs: number): Promise<Map<string, unknown>> {
  if (job.world.scenario.run.warmupRequests === 0) return new Map();
  const replay = new Replay(job, true);
  await replay.warmUp(untilMs).finally(() => replay.close());
  return replay.tree.handOver();
}

/**
 * Plays the warm-up, and gives what each node takes over at time 0. Viewers who are still watching
 * then ask for the rest over the network.
 */
export function warmUp(job: Job): Promise<Map<string, unknown>> {
  return handOver(job, 0);
}

/** No network follows its warm-up, so every viewing is played whole, as the measured ones are. */
export const engine: Engine = {
  async run(job) {
    const world = await foresee(job.world, (world) => handOver({ ...job, world }, Infinity));
    const replay = new Replay({ ...job, world }, false);
    await replay
      .warmUp(Infinity)
      .then(() => replay.measure())
      .finally(() => replay.close());
  },
};
