// The fifty assets of the paper's sections 4 and 5.
import { candidatesOf } from '../../../../model/patching/candidates.js';
import type { Asset, Policy } from '../../../../model/patching/equations.js';
import type { AllocationProblem } from '../../../../model/patching/exact-allocation.js';
import { Random } from '../../../../model/random.js';
import { sum } from '../../../../model/statistics.js';
import { zipfWeights } from '../../../../model/workload/weighted-choice.js';

const ASSETS = 50;
const ZIPF = 0.8;
const BYTES_PER_MS = [100, 200, 300];
const LENGTHS_MS = [3_600_000, 5_400_000, 7_200_000];
export const DELAY_MS = 3000;

/** The paper gives neither the grain nor the total rate of requests. */
export const GRAIN_BYTES = 1_800_000;
const REQUESTS_PER_SECOND = 1;

export const BATCH_PATCHING: Policy = {
  scheme: 'batch-patching',
  jitterMs: 0,
  cachesPatches: false,
};

export function drawAssets(seed: number, requestsPerSecond = REQUESTS_PER_SECOND): Asset[] {
  const random = new Random(seed, 'assets');
  const weights = [...zipfWeights(ASSETS, ZIPF)];
  return weights.map((weight) => ({
    bytesPerMs: BYTES_PER_MS[random.below(BYTES_PER_MS.length)]!,
    lengthMs: LENGTHS_MS[random.below(LENGTHS_MS.length)]!,
    requestsPerMs: (requestsPerSecond * weight) / sum(weights) / 1000,
    delayMs: DELAY_MS,
  }));
}

export function catalogBytes(assets: Asset[]): number {
  return sum(assets.map(({ bytesPerMs, lengthMs }) => bytesPerMs * lengthMs));
}

/** The allocation problem at any storage, given as a share of the catalogue. */
export function problemsOf(
  assets: Asset[],
  policy: Policy,
  grainBytes = GRAIN_BYTES,
): (storageShare: number, proxyBytesPerMs?: number) => AllocationProblem {
  const curves = assets.map((asset) =>
    candidatesOf(asset, policy, { grainBytes, segmentMs: 1000 }),
  );
  return (storageShare, proxyBytesPerMs = Infinity) => ({
    curves,
    policy,
    grainBytes,
    limits: { storageBytes: storageShare * catalogBytes(assets), proxyBytesPerMs },
  });
}
