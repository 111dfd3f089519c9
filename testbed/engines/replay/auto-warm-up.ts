// `run.warmup: auto`: a trial on `replay` finds how many requests the caches need to settle.
import { sum } from '../../../model/statistics.js';
import { meanWatchedMs } from '../../../model/workload/audience.js';
import { communitiesOf, type World } from '../../../services/world.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import { ScenarioSource } from '../../../topology/source.js';
import { loadWorld } from '../../inputs/load-world.js';
import { numberAt } from '../../results/figures.js';
import { Measurements, type NodeMeasurements } from '../../results/measurements.js';
import { FILLING_MISS_SHARE, FULL_SHARE, VIEWINGS_TO_SETTLE } from '../../results/settling.js';
import type { Job, Progress } from '../engine.js';
import { Replay } from './replay.js';

/** It stops at whichever comes first. The segments take a few minutes. */
const BOUND = { requests: 1e6, segments: 5e7 };
/** Each round of the trial adds this share to its requests, and at least so many. */
const ROUND = { growth: 0.25, leastRequests: 200 };
/** A cache that has filled goes on for as long again, in which its policy sorts out what came first. */
const TURNOVERS = 2;

/** Follows one cache from round to round. */
class CacheWatch {
  private fullAtRequests = Infinity;
  private before = { requests: 0, misses: 0 };

  constructor(
    private readonly node: NodeSpec,
    private readonly measured: NodeMeasurements,
  ) {}

  /** The requests that it needs, once it is full or hardly anything is asked of it that it has never had. */
  requestsNeeded(played: number): number {
    const { status, counters, exchanges } = this.measured;
    const [usedBytes, capacityBytes] = [
      numberAt(status, 'usedBytes'),
      numberAt(status, 'capacityBytes'),
    ];
    if (usedBytes === null || capacityBytes === null) return 0;
    if (usedBytes >= FULL_SHARE * capacityBytes || counters.get('segmentReplacements'))
      this.fullAtRequests = Math.min(this.fullAtRequests, played);
    const { requests, hits } = this.node.traits.decidesByViewing
      ? exchanges.viewings
      : exchanges.objects;
    const { before } = this;
    const now = (this.before = { requests, misses: requests - hits - exchanges.expirations });
    // Half of what a run would be warned of, so that chance does not bring the warning.
    const isQuiet =
      now.misses - before.misses <= (FILLING_MISS_SHARE / 2) * (requests - before.requests);
    return this.fullAtRequests === Infinity && isQuiet ? played : TURNOVERS * this.fullAtRequests;
  }
}

/** A trace keeps at least half of its viewings for the run. */
function mostRequests({ scenario, catalog }: World, watchedMs: number): number {
  const lengths = communitiesOf(scenario).map(
    ({ settings }) => settings.trace?.viewings?.atMs.length ?? Infinity,
  );
  const segments = watchedMs / catalog.segmentMs;
  return Math.floor(Math.min(BOUND.requests, BOUND.segments / segments, sum(lengths) / 2));
}

async function requestsToSettle(job: Job): Promise<number> {
  const { world, signal } = job;
  const measurements = new Measurements();
  const unrecorded = { measurements, addRow: () => undefined, areRowsRead: false };
  const trial = new Replay(
    { ...job, ...unrecorded, world: { ...world, keepsAccessLog: false } },
    false,
    false,
  );
  const caches = world.scenario.nodes.map(
    (node) => new CacheWatch(node, measurements.node(node.name)),
  );
  const watchedMs = Math.max(
    ...communitiesOf(world.scenario).map(({ settings }) =>
      meanWatchedMs(settings.audience, world.catalog),
    ),
  );
  const most = mostRequests(world, watchedMs);
  let played = 0;
  let needed = Infinity;
  const progress = (): Progress => ({
    phase: 'sizing the warm-up',
    share: played / most,
    requests: played,
  });
  try {
    while (needed === Infinity && played < most && !signal.aborted) {
      const round = Math.min(
        most - played,
        Math.max(ROUND.leastRequests, Math.ceil(ROUND.growth * played)),
      );
      const arrived = await trial.admitMore(round, progress);
      played += arrived;
      const byCache = caches.map((cache) => cache.requestsNeeded(played));
      const hasAudience = measurements.elapsedMs >= VIEWINGS_TO_SETTLE * watchedMs;
      if (arrived < round) needed = played;
      else if (hasAudience) needed = Math.max(played, ...byCache);
    }
  } finally {
    await trial.close();
  }
  return signal.aborted ? played : Math.min(most, needed);
}

/** The job's world with the warm-up that it needs. All of a trace before `run.startAt` is one already. */
export async function withSettledWarmup(job: Job): Promise<World> {
  const { world, file } = job;
  if (world.scenario.run.warmupRequests > 0) return world;
  const { data, fileName } = file.source;
  const source = new ScenarioSource(data, fileName, [`run.warmup=${await requestsToSettle(job)}`]);
  const settled = await loadWorld({ ...file, source });
  settled.scenario.run.isWarmupAuto = true;
  return settled;
}
