// What the proxy does not do or does not measure, tried on the timetable alone.
import { Cycle } from '../../../../model/patching/cycle.js';
import {
  bestSchedule,
  printedLoadOf,
  type Asset,
  type Schedule,
} from '../../../../model/patching/equations.js';
import { Random } from '../../../../model/random.js';
import { formatShare } from '../../../../topology/format.js';
import { claimThat, evidence, type Claim, type Reproduction } from '../paper.js';
import { BATCH_PATCHING, DELAY_MS } from './assets.js';
import { equationClaim } from './delivery.js';

const REQUESTS = 200_000;
const PREFIX_MS = 57_000;
const ASSET: Asset = { bytesPerMs: 1, lengthMs: 3_600_000, requestsPerMs: 1e-5, delayMs: DELAY_MS };

function drawArrivalsMs({ requestsPerMs }: Asset): number[] {
  const random = new Random(1, 'arrivals');
  let nowMs = 0;
  return Array.from({ length: REQUESTS }, () => (nowMs += random.exponential(1 / requestsPerMs)));
}

/** The backbone rate when batches lie on a grid fixed in time, whoever comes. */
function rateOnGrid(asset: Asset, { prefixMs, batchMs, windowMs }: Schedule): number {
  const arrivalsMs = drawArrivalsMs(asset);
  let [regularMs, sentMs] = [-Infinity, 0];
  for (const batch of new Set(arrivalsMs.map((atMs) => Math.ceil(atMs / batchMs)))) {
    const missedMs = batch * batchMs - regularMs;
    if (missedMs > windowMs) regularMs = batch * batchMs;
    sentMs += missedMs > windowMs ? asset.lengthMs - prefixMs : missedMs;
  }
  return sentMs / arrivalsMs.at(-1)!;
}

function fixedGrid(): Claim {
  const cases = [1e-6, 1e-5, 1e-4].flatMap((requestsPerMs) =>
    [0.01, 0.1, 0.5].map((share) => {
      const asset = { ...ASSET, requestsPerMs };
      const schedule = bestSchedule(asset, share * asset.lengthMs, BATCH_PATCHING);
      const printed = printedLoadOf(asset, schedule, BATCH_PATCHING).backboneBytesPerMs;
      return { printed, measured: rateOnGrid(asset, schedule) };
    }),
  );
  const worst = cases.reduce((a, b) => (a.measured / a.printed > b.measured / b.printed ? a : b));
  return equationClaim(
    'fixed-grid',
    'Equations 1 to 3 give the backbone streams on a fixed grid of batches (the worst of 9 cases).',
    worst.printed,
    worst.measured,
  );
}

/** A patch is held from when it is first fetched until the window closes. */
function patchStorage(arrivalsMs: number[]): Claim {
  const policy = { ...BATCH_PATCHING, cachesPatches: true };
  const schedule = bestSchedule(ASSET, PREFIX_MS, BATCH_PATCHING);
  const cycle = new Cycle(schedule, DELAY_MS);
  let [cachedUntilMs, holding] = [-Infinity, 0];
  for (const atMs of arrivalsMs) {
    const { regularAtMs, joinAtMs } = cycle.admit(atMs);
    const freshMs = joinAtMs - Math.max(regularAtMs, cachedUntilMs);
    holding += freshMs * (regularAtMs + schedule.windowMs - joinAtMs);
    cachedUntilMs = joinAtMs;
  }
  return equationClaim(
    'equation-5',
    'Equation 5 gives the storage, in seconds of video, when patches are cached.',
    printedLoadOf(ASSET, schedule, policy).storageBytes / 1000,
    (PREFIX_MS + holding / arrivalsMs.at(-1)!) / 1000,
  );
}

/** Slots of length d that run on across the batches, which jitter makes no multiple of d. */
function freeSlots(arrivalsMs: number[]): Claim {
  const jitterMs = 2000;
  const stalledShare = (prefixMs: number): number => {
    const batchMs = prefixMs + DELAY_MS - jitterMs;
    const endOf = (atMs: number, spanMs: number): number => Math.ceil(atMs / spanMs) * spanMs;
    const stalls = (atMs: number): boolean =>
      endOf(atMs, DELAY_MS) + prefixMs < endOf(atMs, batchMs) + jitterMs;
    return arrivalsMs.filter(stalls).length / arrivalsMs.length;
  };
  const shares = [PREFIX_MS, DELAY_MS].map(stalledShare);
  return claimThat(
    'venkatramani.continuous-playback',
    'With 3 s slots on one grid, asking 2 s ahead masks 2 s of jitter.',
    evidence(
      'continuous playback',
      `${shares.map(formatShare).join(' and ')} of viewers run dry, with prefixes of 57 s and 3 s`,
      'none',
    ),
    shares.every((share) => share === 0),
  );
}

export function timetable(): Reproduction {
  const arrivalsMs = drawArrivalsMs(ASSET);
  return { claims: [fixedGrid(), patchStorage(arrivalsMs), freeSlots(arrivalsMs)], panels: [] };
}
