import { sum } from '../statistics.js';
import {
  bestSchedule,
  leastPrefixMs,
  loadOf,
  type Asset,
  type Load,
  type Policy,
  type Schedule,
} from './equations.js';

/** How prefixes grow. */
export interface Granularity {
  /** Storage is handed out in grains of equal bytes, so that gains compare across bit rates. */
  grainBytes: number;
  /** A prefix is a whole number of these. */
  segmentMs: number;
}

/** One prefix that an asset could get. Its storage counts the prefix in whole grains. */
export interface Candidate extends Load {
  grains: number;
  schedule: Schedule;
}

export interface Limits {
  storageBytes: number;
  proxyBytesPerMs: number;
}

export interface Allocation extends Load {
  /** By asset. */
  picks: Candidate[];
  /** How far the backbone rate may be above the optimum, as a share; Infinity if that is unknown. */
  gap: number;
}

/** The limit that no allocation was found to meet, and the least that would be needed of it. */
export interface Shortfall {
  limit: keyof Limits;
  leastNeeded: number;
}

/** Rounding in a division must not cost a grain or a segment. */
const SLACK = 1e-9;
/** Nor may rounding in a sum break a limit. */
const LIMIT_SLACK = 1e-13;

export function candidateOf(
  asset: Asset,
  prefixMs: number,
  policy: Policy,
  grainBytes: number,
): Candidate {
  const schedule = bestSchedule(asset, prefixMs, policy);
  const load = loadOf(asset, schedule, policy);
  const prefixBytes = prefixMs * asset.bytesPerMs;
  const grains = Math.max(0, Math.ceil(prefixBytes / grainBytes - SLACK));
  const storageBytes = grains * grainBytes + (load.storageBytes - prefixBytes);
  return { ...load, storageBytes, grains, schedule };
}

/** The longest prefix for each number of grains, from the least allowed up to the whole asset. */
export function candidatesOf(
  asset: Asset,
  policy: Policy,
  { grainBytes, segmentMs }: Granularity,
): Candidate[] {
  const grainsPerSegment = (asset.bytesPerMs * segmentMs) / grainBytes;
  const allSegments = Math.ceil(asset.lengthMs / segmentMs - SLACK);
  const candidates: Candidate[] = [];
  let segments = Math.max(0, Math.ceil(leastPrefixMs(asset, policy) / segmentMs - SLACK));
  for (; segments <= allSegments; segments++) {
    const grains = Math.ceil(segments * grainsPerSegment - SLACK);
    segments = Math.max(segments, Math.floor(grains / grainsPerSegment + SLACK));
    const prefixMs = Math.min(asset.lengthMs, segments * segmentMs);
    candidates.push(candidateOf(asset, prefixMs, policy, grainBytes));
  }
  return candidates;
}

export function totalLoad(loads: Load[]): Load {
  return {
    backboneBytesPerMs: sum(loads.map((load) => load.backboneBytesPerMs)),
    storageBytes: sum(loads.map((load) => load.storageBytes)),
    proxyBytesPerMs: sum(loads.map((load) => load.proxyBytesPerMs)),
  };
}

export function allocationOf(picks: Candidate[], gap: number): Allocation {
  return { ...totalLoad(picks), picks, gap };
}

/** The first limit that a load exceeds, if any. */
export function shortfallOf(load: Limits, limits: Limits): Shortfall | undefined {
  const keys = ['storageBytes', 'proxyBytesPerMs'] as const;
  const limit = keys.find((key) => load[key] > limits[key] * (1 + LIMIT_SLACK));
  return limit && { limit, leastNeeded: load[limit] };
}

export function isShortfall(answer: Allocation | Shortfall): answer is Shortfall {
  return 'limit' in answer;
}
