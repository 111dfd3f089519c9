// `streambed replay`: one pass over a trace, through any number of caches side by side.
import { setImmediate } from 'node:timers/promises';
import { beladyFor } from '../../../model/object-cache/belady.js';
import { ObjectCache, type NamedPolicy } from '../../../model/object-cache/object-cache.js';
import { OWN_POLICY, ownPolicy, policyName } from '../../../model/object-cache/own-policy.js';
import { BELADY, objectPolicies } from '../../../model/object-cache/policies.js';
import type { TraceReading } from '../../../topology/trace-reading.js';
import { bundlePolicy } from '../../inputs/own-policy/bundle.js';
import { evaluate } from '../../inputs/own-policy/evaluate.js';
import {
  readRequests,
  type Requests,
  type RequestsSummary,
} from '../../inputs/traces/read-requests.js';
import { RESULT_FORMAT_VERSION } from '../../results/result.js';
import { packageVersion } from '../../system/paths.js';

const LOOK_AHEAD_KEYS = 256;

export interface ReplayPlan {
  /** `-` for standard input. */
  trace: string;
  reading: TraceReading;
  /** Names, and paths of own policies. Each is tried at each capacity. */
  policies: string[];
  capacitiesBytes: number[];
  signal?: AbortSignal;
  onProgress?(requests: number): void;
}

export interface CacheFigures {
  policy: string;
  capacityBytes: number;
  requests: number;
  bytes: number;
  misses: number;
  missBytes: number;
  missRatio: number;
  byteMissRatio: number;
  requestHitRatio: number;
  byteHitRatio: number;
  evictions: number;
}

export interface ReplayResult {
  formatVersion: typeof RESULT_FORMAT_VERSION;
  streambedVersion: string;
  engine: 'replay';
  /** It was interrupted; the figures cover the rows that had been read. */
  partial: boolean;
  trace: RequestsSummary;
  /** Those of the first cache, under the key that a run's result has. */
  totals: CacheFigures;
  /** By policy, then by capacity. */
  caches: CacheFigures[];
}

/** One policy at one capacity, with its score. */
class Contender {
  private readonly cache: ObjectCache;
  private bytes = 0;
  private misses = 0;
  private missBytes = 0;
  private evictions = 0;

  constructor(policy: NamedPolicy, capacityBytes: number) {
    this.cache = new ObjectCache(policy, capacityBytes, () => this.evictions++);
  }

  play({ keys, sizes, timesMs }: Requests): void {
    const { cache } = this;
    for (let index = 0; index < keys.length; index++) {
      if (index % LOOK_AHEAD_KEYS === 0)
        cache.lookAhead(keys.subarray(index, index + LOOK_AHEAD_KEYS));
      const sizeBytes = sizes[index]!;
      this.bytes += sizeBytes;
      if (cache.request(keys[index]!, sizeBytes, timesMs ? timesMs[index]! : 0)) continue;
      this.misses++;
      this.missBytes += sizeBytes;
    }
  }

  figures(policy: string): CacheFigures {
    const { bytes, misses, missBytes, evictions } = this;
    const { capacityBytes, requests } = this.cache;
    return {
      ...{ policy, capacityBytes, requests, bytes, misses, missBytes },
      missRatio: misses / requests,
      byteMissRatio: missBytes / bytes,
      requestHitRatio: (requests - misses) / requests,
      byteHitRatio: (bytes - missBytes) / bytes,
      evictions,
    };
  }
}

/** Counts a batch's times from the first request, and holds them still where they run backwards. */
function steadyClock(): (timesMs: Float64Array) => void {
  let firstMs: number | undefined;
  let latestMs = 0;
  return (timesMs) => {
    firstMs ??= timesMs[0];
    for (let index = 0; index < timesMs.length; index++) {
      timesMs[index] = latestMs = Math.max(latestMs, timesMs[index]! - firstMs!);
    }
  };
}

async function contendersFor(name: string, capacitiesBytes: number[]): Promise<Contender[]> {
  const code = OWN_POLICY.test(name) ? await bundlePolicy(name) : undefined;
  const load = (): NamedPolicy =>
    code === undefined
      ? { name, create: objectPolicies[name as keyof typeof objectPolicies] }
      : ownPolicy(name, () => evaluate(code));
  return capacitiesBytes.map((capacityBytes) => new Contender(load(), capacityBytes));
}

/** Belady alone needs all requests kept, and plays when the last has been read. */
async function playBelady(kept: Requests[], capacitiesBytes: number[]): Promise<Contender[]> {
  const policy = { name: BELADY, create: beladyFor(kept.map(({ keys }) => keys)) };
  const contenders = capacitiesBytes.map((capacityBytes) => new Contender(policy, capacityBytes));
  for (const requests of kept) {
    for (const contender of contenders) contender.play(requests);
    await setImmediate();
  }
  return contenders;
}

/** Throws `InputError`, or `PolicyError` for an own policy that breaks its contract. */
export async function replayTrace(plan: ReplayPlan): Promise<ReplayResult> {
  const { policies, capacitiesBytes, signal } = plan;
  const byPolicy = new Map<string, Contender[]>();
  for (const name of policies) {
    if (name !== BELADY) byPolicy.set(name, await contendersFor(name, capacitiesBytes));
  }
  const contenders = [...byPolicy.values()].flat();
  const kept: Requests[] | undefined = policies.includes(BELADY) ? [] : undefined;
  // No built-in policy looks at the time.
  const steady = policies.some((name) => OWN_POLICY.test(name)) ? steadyClock() : undefined;
  let requests = 0;
  const take = (batch: Requests): void => {
    steady?.(batch.timesMs!);
    for (const contender of contenders) contender.play(batch);
    kept?.push({ keys: batch.keys.slice(), sizes: batch.sizes.slice() });
    requests += batch.keys.length;
    plan.onProgress?.(requests);
  };
  const times = steady ? 'if present' : 'unused';
  const summary = await readRequests(
    { path: plan.trace, reading: plan.reading, times },
    take,
    signal,
  );
  const partial = signal?.aborted ?? false;
  if (kept) byPolicy.set(BELADY, await playBelady(kept, capacitiesBytes));
  const isAmbiguous = new Set(policies.map(policyName)).size < policies.length;
  const caches = policies.flatMap((name) =>
    byPolicy.get(name)!.map((each) => each.figures(isAmbiguous ? name : policyName(name))),
  );
  return {
    formatVersion: RESULT_FORMAT_VERSION,
    streambedVersion: packageVersion(),
    engine: 'replay',
    partial,
    trace: summary,
    totals: caches[0]!,
    caches,
  };
}
