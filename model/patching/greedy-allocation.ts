import { Heap } from '../heap.js';
import {
  allocationOf,
  shortfallOf,
  totalLoad,
  type Allocation,
  type Candidate,
  type Limits,
  type Shortfall,
} from './candidates.js';

/** The change in backbone rate for each grain added between two candidates. */
function slope(from: Candidate, to: Candidate): number {
  return (to.backboneBytesPerMs - from.backboneBytesPerMs) / (to.grains - from.grains);
}

function stepSlopes(curve: Candidate[]): number[] {
  return curve.slice(1).map((next, index) => slope(curve[index]!, next));
}

/** For each step, the slope of the curve's lower convex hull above it. */
function hullSlopes(curve: Candidate[]): number[] {
  const corners = [0];
  const between = (from: number, to: number): number => slope(curve[from]!, curve[to]!);
  for (let next = 1; next < curve.length; next++) {
    while (
      corners.length > 1 &&
      between(corners.at(-2)!, corners.at(-1)!) >= between(corners.at(-1)!, next)
    ) {
      corners.pop();
    }
    corners.push(next);
  }
  return corners.slice(1).flatMap((to, index) => {
    const from = corners[index]!;
    return new Array<number>(to - from).fill(between(from, to));
  });
}

/** Storage is met first; of two states that fail alike, the nearer counts. */
function nearer(a: Shortfall | undefined, b: Shortfall): Shortfall {
  if (a?.limit !== b.limit) return a?.limit === 'proxyBytesPerMs' ? a : b;
  return a.leastNeeded <= b.leastNeeded ? a : b;
}

/**
 * Grows the prefix whose next step is steepest, again and again, and keeps the last state within
 * the limits. It goes on past states that are not, as buffers and bandwidth can fall again.
 */
function descend(
  curves: Candidate[][],
  slopes: number[][],
  limits: Limits,
): Allocation | Shortfall {
  const reached = curves.map(() => 0);
  const load = totalLoad(curves.map((curve) => curve[0]!));
  const steepest = new Heap<number>();
  const offer = (asset: number): void => {
    const next = slopes[asset]![reached[asset]!];
    if (next !== undefined) steepest.push(next, asset);
  };
  curves.forEach((_, asset) => offer(asset));
  const moves: number[] = [];
  let movesKept: number | undefined;
  let nearest: Shortfall | undefined;
  for (;;) {
    const shortfall = shortfallOf(load, limits);
    if (shortfall) nearest = nearer(nearest, shortfall);
    else movesKept = moves.length;
    const asset = steepest.pop();
    if (asset === undefined) break;
    const from = curves[asset]![reached[asset]!]!;
    const to = curves[asset]![++reached[asset]!]!;
    load.storageBytes += to.storageBytes - from.storageBytes;
    load.proxyBytesPerMs += to.proxyBytesPerMs - from.proxyBytesPerMs;
    moves.push(asset);
    offer(asset);
  }
  if (movesKept === undefined) return nearest!;
  for (const asset of moves.slice(movesKept)) reached[asset]!--;
  return allocationOf(
    curves.map((curve, asset) => curve[reached[asset]!]!),
    Infinity,
  );
}

/** The paper's algorithm A1. It looks one grain ahead, so a kink in a curve can hold it up. */
export function allocateByA1(curves: Candidate[][], limits: Limits): Allocation | Shortfall {
  return descend(curves, curves.map(stepSlopes), limits);
}

/** A1 on each curve's convex hull, which sees past the kinks that a whole-numbered N* makes. */
export function allocateByHull(curves: Candidate[][], limits: Limits): Allocation | Shortfall {
  return descend(curves, curves.map(hullSlopes), limits);
}
