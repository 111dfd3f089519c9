// `streambed replay`: a trace through any number of caches side by side, in one pass where it can be.
import { mayKnowVideo } from '../../../model/object-cache/policies.js';
import { formatCount } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import type { TraceReading } from '../../../topology/trace-reading.js';
import { TRIAL_CAPACITY_BYTES } from '../../inputs/own-policy/bundle.js';
import type { RequestsSummary } from '../../inputs/traces/read-requests.js';
import { RESULT_FORMAT_VERSION } from '../../results/result.js';
import { packageVersion } from '../../system/paths.js';
import type { CacheFigures } from './contender.js';
import { Contest, type Rules } from './contest.js';
import { DistinctBytes, Parts, RangeSurvey } from './parts.js';
import { Passes } from './passes.js';

/** The requests that fill the caches and are not counted: so many, a share of all, or a time's. */
export interface Warmup {
  requests?: number;
  share?: number;
  ms?: number;
}

export interface ReplayPlan {
  /** Files, folders or patterns; `-` for standard input. */
  trace: string | string[];
  reading: TraceReading;
  /** For policies that know video: a regular expression for the URLs of segments, or `none`. */
  pattern?: string;
  /** Names, and paths of own policies. Each is tried at each capacity. */
  policies: string[];
  capacitiesBytes: number[];
  /** More capacities, as shares of the trace's distinct bytes. */
  capacityShares?: number[];
  warmup?: Warmup;
  signal?: AbortSignal;
  onProgress?(requests: number): void;
}

export interface ReplayResult {
  formatVersion: typeof RESULT_FORMAT_VERSION;
  streambedVersion: string;
  engine: 'replay';
  /** It was interrupted; the figures cover the rows that had been read. */
  partial: boolean;
  trace: Omit<RequestsSummary, 'video'> & {
    /** It is there if a capacity is a share of it. */
    distinctBytes?: number;
    /** For policies that know video: what they were told of, or why of nothing. */
    video?: { videos: number; objects: number; namesViewers: boolean } | { notFound: string };
  };
  warmupRequests: number;
  /** Those of the first cache, under the key that a run's result has. */
  totals: CacheFigures;
  /** By policy, then by capacity. */
  caches: CacheFigures[];
}

function rulesOf(plan: ReplayPlan, requests = 0, distinctBytes = 0): Rules {
  const { policies, capacityShares = [], warmup = {} } = plan;
  const shared = capacityShares.map((share) => Math.max(1, Math.round(share * distinctBytes)));
  return {
    policies,
    capacitiesBytes: [...new Set([...plan.capacitiesBytes, ...shared])].sort((a, b) => a - b),
    warmup: {
      requests: warmup.requests ?? Math.round((warmup.share ?? 0) * requests),
      ms: warmup.ms,
    },
    // The classic policies do not look at the time.
    readsTimes: warmup.ms !== undefined || policies.some(mayKnowVideo),
  };
}

function toldOf(video: RequestsSummary['video']): ReplayResult['trace']['video'] {
  if (typeof video !== 'object') return video === undefined ? undefined : { notFound: video };
  return {
    videos: new Set(video.series.map(({ name }) => name.video)).size,
    objects: video.names.filter(Boolean).length,
    namesViewers: video.viewers !== undefined,
  };
}

/** Throws `InputError`, or `PolicyError` for an own policy that breaks its contract. */
export async function replayTrace(plan: ReplayPlan): Promise<ReplayResult> {
  const { reading, warmup, signal } = plan;
  const hasShares = (plan.capacityShares?.length ?? 0) > 0;
  const rules = rulesOf(plan);
  const times = warmup?.ms !== undefined ? 'required' : rules.readsTimes ? 'if present' : 'unused';
  // A policy says whether it knows video only once it has been made, for which any capacity will do.
  const trial = await Contest.open(
    rulesOf({
      ...plan,
      capacityShares: [],
      capacitiesBytes: hasShares ? [TRIAL_CAPACITY_BYTES] : plan.capacitiesBytes,
    }),
    new Parts(),
  );
  const order = { paths: [plan.trace].flat(), reading, times } as const;
  const passes = new Passes(
    trial.knowsVideo ? { ...order, video: { pattern: plan.pattern } } : order,
    signal,
  );
  const survey = new RangeSurvey();
  let distinct = hasShares ? new DistinctBytes(new Parts()) : undefined;
  // The first pass is the only one, unless shares, byte ranges or videos must be known beforehand.
  let contest = hasShares || warmup?.share || trial.knowsVideo ? undefined : trial;
  let read = 0;
  const { video, ...summary } = await passes.first(
    (requests) => {
      survey.noteRanges(requests);
      if (survey.hasRanges) contest = distinct = undefined;
      contest?.take(requests);
      distinct?.take(requests);
      plan.onProgress?.((read += requests.keys.length));
    },
    () => contest === undefined,
  );
  if (!contest) {
    if (survey.hasRanges) {
      await passes.again((requests) => survey.noteLargest(requests));
      await passes.again((requests) => survey.noteWholes(requests));
    }
    const cuts = survey.cuts();
    if (hasShares && !distinct) {
      distinct = new DistinctBytes(new Parts(cuts));
      await passes.again((requests) => distinct!.take(requests));
    }
    contest = await Contest.open(
      rulesOf(plan, summary.requests, distinct?.total),
      new Parts(cuts),
      typeof video === 'object' ? video : undefined,
    );
    await passes.again((requests) => {
      contest!.take(requests);
      plan.onProgress?.(contest!.requests);
    });
  }
  const partial = signal?.aborted ?? false;
  if (contest.warmupRequests === contest.requests) {
    throw new InputError(
      partial
        ? 'Interrupted before any request was measured.'
        : `--warmup takes all ${formatCount(summary.requests)} requests. Leave some to measure.`,
    );
  }
  const caches = await contest.finish();
  return {
    formatVersion: RESULT_FORMAT_VERSION,
    streambedVersion: packageVersion(),
    engine: 'replay',
    partial,
    trace: { ...summary, distinctBytes: distinct?.total, video: toldOf(video) },
    warmupRequests: contest.warmupRequests,
    totals: caches[0]!,
    caches,
  };
}
