// `streambed replay`: a trace through any number of caches side by side, in one pass where it can be.
import { OWN_POLICY } from '../../../model/object-cache/own-policy.js';
import { formatCount } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import type { TraceReading } from '../../../topology/trace-reading.js';
import type { RequestsSummary } from '../../inputs/traces/read-requests.js';
import { RESULT_FORMAT_VERSION } from '../../results/result.js';
import { packageVersion } from '../../system/paths.js';
import { Contest, type CacheFigures, type Rules } from './contest.js';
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
  /** `distinctBytes` is there if a capacity is a share of it. */
  trace: RequestsSummary & { distinctBytes?: number };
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
    // No built-in policy looks at the time.
    readsTimes: warmup.ms !== undefined || policies.some((name) => OWN_POLICY.test(name)),
  };
}

/** Throws `InputError`, or `PolicyError` for an own policy that breaks its contract. */
export async function replayTrace(plan: ReplayPlan): Promise<ReplayResult> {
  const { reading, warmup, signal } = plan;
  const hasShares = (plan.capacityShares?.length ?? 0) > 0;
  const rules = rulesOf(plan);
  const times = warmup?.ms !== undefined ? 'required' : rules.readsTimes ? 'if present' : 'unused';
  const passes = new Passes({ paths: [plan.trace].flat(), reading, times }, signal);
  const survey = new RangeSurvey();
  let distinct = hasShares ? new DistinctBytes(new Parts()) : undefined;
  // The first pass is the only one, unless shares or byte ranges must be known beforehand.
  let contest = hasShares || warmup?.share ? undefined : await Contest.open(rules, new Parts());
  let read = 0;
  const summary = await passes.first(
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
    contest = await Contest.open(rulesOf(plan, summary.requests, distinct?.total), new Parts(cuts));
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
    trace: { ...summary, distinctBytes: distinct?.total },
    warmupRequests: contest.warmupRequests,
    totals: caches[0]!,
    caches,
  };
}
