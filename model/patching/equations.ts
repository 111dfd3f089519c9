// Batch-patching behind a prefix cache, after Venkatramani, Verscheure, Frossard and Lee (NOSSDAV
// 2002). A request that finds no cycle opens one; the origin sends the suffix once a cycle, and
// later batches of requests get what they missed of it as a patch. Letters are the paper's.
import { chanceOfRequest } from '../statistics.js';

export interface Asset {
  /** r */
  bytesPerMs: number;
  /** T */
  lengthMs: number;
  /** λ */
  requestsPerMs: number;
  /** d: how long a viewer may be kept waiting. */
  delayMs: number;
}

export const SCHEMES = ['batch-patching', 'batching', 'patching'] as const;

export interface Policy {
  /** `batching` holds N at 0, and `patching` holds b at 0. */
  scheme: (typeof SCHEMES)[number];
  /** Δ: how far ahead the proxy asks the origin. */
  jitterMs: number;
  /** α */
  cachesPatches: boolean;
}

/** How one asset is served. */
export interface Schedule {
  /** P */
  prefixMs: number;
  /** b. At 0, every request is served by itself. */
  batchMs: number;
  /** W = N·b: how far into the suffix a patch may reach. */
  windowMs: number;
}

/** Means over time. */
export interface Load {
  /** R: from the origin to the proxy. */
  backboneBytesPerMs: number;
  /** S */
  storageBytes: number;
  /** B: from the proxy to its viewers. */
  proxyBytesPerMs: number;
}

/** A shorter prefix would run out before the suffix is sure to come. */
export function leastPrefixMs({ delayMs, lengthMs }: Asset, { jitterMs }: Policy): number {
  return Math.min(lengthMs, Math.max(0, jitterMs - delayMs));
}

/** N */
export function patchedBatches({ batchMs, windowMs }: Schedule): number {
  return batchMs === 0 ? 0 : Math.round(windowMs / batchMs);
}

/** I, equation 3: the mean time from one regular channel to the next. */
export function cycleMs({ requestsPerMs }: Asset, { batchMs, windowMs }: Schedule): number {
  return windowMs + batchMs + 1 / requestsPerMs;
}

/** μ·b, equation 2: the playing time of the patches that cross the backbone in one cycle. */
export function patchMs(asset: Asset, schedule: Schedule, cachesPatches: boolean): number {
  const { requestsPerMs } = asset;
  const { batchMs, windowMs } = schedule;
  const inWindow = chanceOfRequest(requestsPerMs, windowMs);
  if (batchMs === 0) {
    return cachesPatches
      ? windowMs - inWindow / requestsPerMs
      : (requestsPerMs * windowMs ** 2) / 2;
  }
  const inBatch = chanceOfRequest(requestsPerMs, batchMs);
  return cachesPatches
    ? windowMs - (batchMs * (1 - inBatch) * inWindow) / inBatch
    : (inBatch * windowMs * (windowMs + batchMs)) / (2 * batchMs);
}

/** R, equation 1. */
function backboneRate(asset: Asset, schedule: Schedule, cachesPatches: boolean): number {
  const sentMs = patchMs(asset, schedule, cachesPatches) + asset.lengthMs - schedule.prefixMs;
  return (asset.bytesPerMs * sentMs) / cycleMs(asset, schedule);
}

/** Equations 1, 5 and 6 as the paper prints them. `loadOf` is what the schedule really takes. */
export function printedLoadOf(asset: Asset, schedule: Schedule, policy: Policy): Load {
  const { bytesPerMs, lengthMs, requestsPerMs, delayMs } = asset;
  const { prefixMs, batchMs, windowMs } = schedule;
  const { jitterMs, cachesPatches } = policy;
  const perCycle = bytesPerMs / cycleMs(asset, schedule);
  const backboneBytesPerMs = backboneRate(asset, schedule, cachesPatches);
  const slotsPerMs =
    delayMs === 0 ? requestsPerMs : chanceOfRequest(requestsPerMs, delayMs) / delayMs;
  const patchesHeld =
    patchMs(asset, schedule, cachesPatches) * (cachesPatches ? windowMs : jitterMs);
  return {
    backboneBytesPerMs,
    storageBytes:
      prefixMs * bytesPerMs + perCycle * (jitterMs * (lengthMs - prefixMs) + patchesHeld),
    proxyBytesPerMs: perCycle * slotsPerMs * (windowMs + batchMs) * prefixMs + backboneBytesPerMs,
  };
}

/** The prefix multicasts of one cycle, with that of the request which opens it. */
function prefixesPerCycle({ requestsPerMs, delayMs }: Asset, schedule: Schedule): number {
  const { batchMs, windowMs } = schedule;
  if (delayMs === 0 || batchMs === 0) return 1 + requestsPerMs * (windowMs + batchMs);
  const within = (spanMs: number): number => chanceOfRequest(requestsPerMs, spanMs);
  const perBatch = Math.floor(batchMs / delayMs) * within(delayMs) + within(batchMs % delayMs);
  return (patchedBatches(schedule) + 1) * perBatch + 1 - within(Math.min(batchMs, delayMs));
}

/** Playing time × time held, for one cycle's cached patches: each until the window closes. */
function patchHolding(asset: Asset, { prefixMs, batchMs, windowMs }: Schedule): number {
  if (windowMs === 0) return 0;
  const { requestsPerMs } = asset;
  const inBatch = chanceOfRequest(requestsPerMs, batchMs);
  const idleMs = batchMs === 0 ? 1 / requestsPerMs : (batchMs * (1 - inBatch)) / inBatch;
  const earlier = { prefixMs, batchMs, windowMs: windowMs - batchMs };
  return Math.max(0, (windowMs * earlier.windowMs) / 2 - idleMs * patchMs(asset, earlier, true));
}

/** The corrected equations. R is the printed one, extended to b = 0. */
export function loadOf(asset: Asset, schedule: Schedule, policy: Policy): Load {
  const { bytesPerMs, lengthMs, requestsPerMs } = asset;
  const { prefixMs } = schedule;
  const prefixBytes = prefixMs * bytesPerMs;
  if (requestsPerMs === 0) {
    return { backboneBytesPerMs: 0, storageBytes: prefixBytes, proxyBytesPerMs: 0 };
  }
  const perCycle = bytesPerMs / cycleMs(asset, schedule);
  const backboneBytesPerMs = backboneRate(asset, schedule, policy.cachesPatches);
  const patchBytes = policy.cachesPatches ? perCycle * patchHolding(asset, schedule) : 0;
  // A cached patch spares the backbone, but the proxy still sends it to each batch.
  const sentMs =
    prefixesPerCycle(asset, schedule) * prefixMs +
    patchMs(asset, schedule, false) +
    (lengthMs - prefixMs);
  return {
    backboneBytesPerMs,
    storageBytes: prefixBytes + policy.jitterMs * backboneBytesPerMs + patchBytes,
    proxyBytesPerMs: perCycle * sentMs,
  };
}

/** The real N at which ∂R/∂N = 0, for b > 0 and patches that are not cached. */
export function idealBatches(requestsPerMs: number, batchMs: number, suffixMs: number): number {
  const perBatch = requestsPerMs * batchMs;
  const spread =
    (2 * perBatch * requestsPerMs * suffixMs) / chanceOfRequest(requestsPerMs, batchMs);
  return (Math.sqrt(1 + perBatch + spread) - 1 - perBatch) / perBatch;
}

/** The least whole number up to `most` at which a function that falls and then rises is lowest. */
function lowestAt(most: number, valueAt: (count: number) => number): number {
  let [low, high] = [0, most];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (valueAt(middle + 1) < valueAt(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The schedule that takes least of the backbone, for a given prefix: N*, or W* when b = 0. */
export function bestSchedule(asset: Asset, prefixMs: number, policy: Policy): Schedule {
  const { requestsPerMs, lengthMs, delayMs } = asset;
  const { scheme, jitterMs, cachesPatches } = policy;
  const suffixMs = lengthMs - prefixMs;
  const batchMs = scheme === 'patching' ? 0 : Math.max(0, prefixMs + delayMs - jitterMs);
  const withWindow = (windowMs: number): Schedule => ({ prefixMs, batchMs, windowMs });
  if (scheme === 'batching' || requestsPerMs === 0) return withWindow(0);
  const stepMs = batchMs === 0 ? 1 : batchMs;
  const most = Math.floor(suffixMs / stepMs);
  const rateAt = (steps: number): number =>
    backboneRate(asset, withWindow(steps * stepMs), cachesPatches);
  if (cachesPatches) return withWindow(lowestAt(most, rateAt) * stepMs);
  if (batchMs === 0) {
    return withWindow((2 * suffixMs) / (Math.sqrt(1 + 2 * requestsPerMs * suffixMs) + 1));
  }
  const ideal = Math.min(most, Math.max(0, idealBatches(requestsPerMs, batchMs, suffixMs)));
  const [below, above] = [Math.floor(ideal), Math.ceil(ideal)];
  return withWindow((rateAt(above) < rateAt(below) ? above : below) * batchMs);
}
