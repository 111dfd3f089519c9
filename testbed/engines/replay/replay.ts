import { sum } from '../../../model/statistics.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { bytesOfRange } from '../../../model/workload/segment-range.js';
import {
  SessionEstimator,
  fetchedUntil,
} from '../../../services/roles/community/session-estimate.js';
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
  bufferSegments: number;
  /** For adaptive viewers. */
  estimator: SessionEstimator | undefined;
}

type Served = Pick<RequestRow, 'prefixFrom' | 'bytes' | 'hitBytes'> & { rendition: number };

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
    takesSnapshot: boolean,
  ) {
    const { world, roles } = job;
    this.tree = new DeciderTree(world, roles, takesSnapshot);
    const measuredRequests = takesSnapshot ? 0 : expectedRequests(world);
    this.batches = requestBatches(world, world.scenario.run.warmupRequests + measuredRequests);
    this.lanes = communitiesOf(world.scenario).map((node) => ({
      community: node.name,
      pathOf: this.tree.pathsOf(node),
      serial: 0,
      bufferSegments: node.settings.bufferSegments,
      estimator:
        node.settings.abr &&
        new SessionEstimator({ world, catalog: this.tree.catalog, evaluate }, node),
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
        if (lane.estimator) {
          this.playAdaptive(lane, serial, viewing, untilMs);
          return;
        }
        const fetched = fetchedUntil(catalog, viewing, lane.bufferSegments, untilMs);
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

  private async play(range: Stretch): Promise<void> {
    this.played = 0;
    while (!this.job.signal.aborted && this.played < range.requests) {
      if (this.place === (this.batch?.length ?? 0)) {
        this.batch = (await this.batches.next()).value ?? undefined;
        this.place = 0;
      }
      if (!this.batch || this.batch.atMs[this.place]! > range.untilMs) return;
      if (!this.playUntilBreath(this.batch, range)) continue;
      this.job.progress(range.progress());
      await this.breather.breathe();
    }
  }

  /** Apart from `play`, because the compiler optimises a loop better outside an async function. */
  private playUntilBreath(batch: RequestBatch, range: Stretch): boolean {
    const { length, communities, atMs, videos, renditions, segments, whole } = batch;
    const end = Math.min(length, this.place + range.requests - this.played);
    while (this.place < end && atMs[this.place]! <= range.untilMs) {
      const at = this.place++;
      const viewing = (whole.size > 0 ? whole.get(at) : undefined) ?? {
        atMs: atMs[at]!,
        video: videos[at]!,
        rendition: renditions[at]!,
        segments: segments[at]!,
      };
      range.play(this.lanes[communities[at]!]!, viewing);
      this.played++;
      if (this.breather.isDue()) return true;
    }
    return false;
  }

  private playSteady(lane: Lane, serial: number, viewing: Viewing): Served {
    const { catalog } = this.tree;
    const outcome = decideAlong(catalog, lane.pathOf(viewing.video, serial), viewing);
    const bytes = bytesOfRange(catalog, viewing);
    return {
      rendition: viewing.rendition,
      prefixFrom: outcome.prefixFrom ?? 'origin',
      bytes,
      hitBytes: outcome.hitBytes(bytes),
    };
  }

  /** To the caches, each rendition that the viewer takes is a viewing of its own. */
  private playAdaptive(lane: Lane, serial: number, viewing: Viewing, untilMs: number): Served {
    const session = requestId(this.job.world, lane.community, serial);
    const parts = lane
      .estimator!.renditionsOf(session, viewing, untilMs)
      .map((part) => this.playSteady(lane, serial, part));
    return {
      ...(parts[0] ?? { rendition: viewing.rendition, prefixFrom: NO_SOURCE }),
      bytes: sum(parts.map((part) => part.bytes)),
      hitBytes: sum(parts.map((part) => part.hitBytes)),
    };
  }

  private playMeasured(lane: Lane, viewing: Viewing): void {
    const { job } = this;
    const { video, atMs } = viewing;
    const serial = lane.serial++;
    const { rendition, prefixFrom, bytes, hitBytes } = lane.estimator
      ? this.playAdaptive(lane, serial, viewing, Infinity)
      : this.playSteady(lane, serial, viewing);
    job.measurements.elapsedMs = atMs;
    job.addRow({
      id: job.areRowsRead ? requestId(job.world, lane.community, serial) : '',
      community: lane.community,
      video,
      version: rendition,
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

async function snapshot(job: Job, untilMs: number): Promise<Map<string, unknown>> {
  if (job.world.scenario.run.warmupRequests === 0) return new Map();
  const replay = new Replay(job, true);
  await replay.warmUp(untilMs).finally(() => replay.close());
  return replay.tree.snapshot();
}

/**
 * Plays the warm-up, and gives what each node takes over at time 0. Viewers who are still watching
 * then ask for the rest over the network.
 */
export function warmUp(job: Job): Promise<Map<string, unknown>> {
  return snapshot(job, 0);
}

/** No network follows its warm-up, so every viewing is played whole, as the measured ones are. */
export const engine: Engine = {
  async run(job) {
    const world = await foresee(job.world, (world) => snapshot({ ...job, world }, Infinity));
    const replay = new Replay({ ...job, world }, false);
    await replay
      .warmUp(Infinity)
      .then(() => replay.measure())
      .finally(() => replay.close());
  },
};
