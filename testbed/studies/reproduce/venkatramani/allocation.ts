// Section 5: algorithm A1 against the optimum, on fifty assets.
import type { Solver } from '../../../../model/multiple-choice.js';
import {
  isShortfall,
  type Allocation,
  type Shortfall,
} from '../../../../model/patching/candidates.js';
import {
  allocateExactly,
  type AllocationProblem,
} from '../../../../model/patching/exact-allocation.js';
import { allocateByA1, allocateByHull } from '../../../../model/patching/greedy-allocation.js';
import { formatShare, toMbps } from '../../../../topology/format.js';
import type { Chart } from '../../../report/charts/chart.js';
import { RunError } from '../../../system/run-error.js';
import { claimThat, evidence, type Reproduction } from '../paper.js';
import { BATCH_PATCHING, GRAIN_BYTES, drawAssets, problemsOf } from './assets.js';

export const ASSETS = drawAssets(1);
const SHARES = [0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.72];
export const JITTER_MS = 2000;
const LIMITS_MBPS = [2670, 1335];
/** Under a bandwidth limit the optimum needs the solver, which a coarser grain keeps quick. */
const COARSE_GRAIN_BYTES = 10 * GRAIN_BYTES;
const PROOF_GAP = 0.001;
export const NEGLIGIBLE = 0.01;
const SLIGHT = 0.1;

/** Backbone rates in Mbps, by method and then by storage; NaN where there is no solution. */
type Sweep = Record<'A1' | 'convex hull' | 'optimum', number[]> & { batching?: number[] };

export const mbpsOf = (answer: Allocation | Shortfall): number =>
  isShortfall(answer) ? NaN : toMbps(answer.backboneBytesPerMs);

/** A verdict must not rest on an answer that the solver left far from proven. */
function optimumOf(problem: AllocationProblem, solver: Solver): number {
  const answer = allocateExactly(problem, solver);
  if (isShortfall(answer) || answer.gap <= PROOF_GAP) return mbpsOf(answer);
  throw new RunError('The solver ran out of time. Try again when the machine is less busy.');
}

function sweep(problems: AllocationProblem[], solver: Solver): Sweep {
  return {
    A1: problems.map(({ curves, limits }) => mbpsOf(allocateByA1(curves, limits))),
    'convex hull': problems.map(({ curves, limits }) => mbpsOf(allocateByHull(curves, limits))),
    optimum: problems.map((problem) => optimumOf(problem, solver)),
  };
}

function sweepWithJitter(jitterMs: number, solver: Solver): Required<Sweep> {
  const problemAt = problemsOf(ASSETS, { ...BATCH_PATCHING, jitterMs });
  const batchingAt = problemsOf(ASSETS, { ...BATCH_PATCHING, jitterMs, scheme: 'batching' });
  const problems = SHARES.map((share) => problemAt(share));
  const batching = SHARES.map((share) => optimumOf(batchingAt(share), solver));
  return { ...sweep(problems, solver), batching };
}

/** The most by which a method's rate is above the optimum. */
function worstGap(
  rates: Sweep,
  method: 'A1' | 'convex hull' = 'A1',
): { gap: number; text: string } {
  const gaps = rates[method].map((rate, index) => rate / rates.optimum[index]! - 1 || 0);
  const gap = Math.max(...gaps);
  const storage = formatShare(SHARES[gaps.indexOf(gap)]!);
  return { gap, text: `${formatShare(gap)} above the optimum at ${storage} storage` };
}

function chartOf(title: string, rates: Sweep): Chart {
  return {
    kind: 'lines',
    title,
    x: { label: 'Storage (% of the catalogue)' },
    y: { label: 'Backbone (Mbps)', log: true },
    series: Object.entries(rates).map(([name, own]) => ({
      name,
      points: own.flatMap((y, index) => (Number.isNaN(y) ? [] : { x: 100 * SHARES[index]!, y })),
    })),
  };
}

export function unlimitedBandwidth(solver: Solver): Reproduction {
  const [quiet, jittery] = [sweepWithJitter(0, solver), sweepWithJitter(JITTER_MS, solver)];
  const [quietGap, jitteryGap] = [worstGap(quiet), worstGap(jittery)];
  const against = (share: number): string => {
    const at = SHARES.indexOf(share);
    return `${quiet.optimum[at]!.toFixed(0)} against ${quiet.batching[at]!.toFixed(0)} Mbps at ${formatShare(share)}`;
  };
  const claims = [
    claimThat(
      'venkatramani.a1-optimal',
      'Algorithm A1 is optimal without jitter or a bandwidth limit.',
      evidence(
        'optimal',
        `up to ${quietGap.text}; on the convex hull, ${formatShare(worstGap(quiet, 'convex hull').gap)}`,
        'within 1% at every storage',
      ),
      quietGap.gap <= NEGLIGIBLE,
    ),
    claimThat(
      'venkatramani.a1-jitter',
      'Jitter does not make A1 worse.',
      evidence('no impact', `up to ${jitteryGap.text}`, 'its worst gap grows by at most 1 point'),
      jitteryGap.gap <= quietGap.gap + NEGLIGIBLE,
    ),
    claimThat(
      'venkatramani.beats-batching',
      'Batch-patching takes much less of the backbone than batching alone.',
      evidence(
        'a significant gain',
        [0.01, 0.1, 0.5].map(against).join('; '),
        'never more, and under half at the least storage',
      ),
      quiet.optimum.every((rate, at) => rate <= quiet.batching[at]!) &&
        quiet.optimum[0]! < quiet.batching[0]! / 2,
    ),
  ];
  const figures = [
    chartOf('Figure 6: no jitter', quiet),
    chartOf('Figure 7: 2 s of jitter', jittery),
  ];
  const caption = 'Viewers may wait 3 s. A line begins where its method first finds a solution.';
  return { claims, panels: [{ title: 'Figures 6 and 7: allocating prefixes', caption, figures }] };
}

export function limitedBandwidth(solver: Solver): Reproduction {
  const policy = { ...BATCH_PATCHING, jitterMs: JITTER_MS };
  const problemAt = problemsOf(ASSETS, policy, COARSE_GRAIN_BYTES);
  const sweeps = LIMITS_MBPS.map((mbps) => {
    const rates = sweep(
      SHARES.map((share) => problemAt(share, mbps / toMbps(1))),
      solver,
    );
    return { mbps, rates, ...worstGap(rates) };
  });
  const claim = claimThat(
    'venkatramani.a1-bandwidth',
    "Under a limit on the proxy's bandwidth, A1 diverges only slightly from the optimum.",
    evidence(
      'slightly',
      sweeps.map(({ mbps, text }) => `at ${mbps} Mbps, up to ${text}`).join('; '),
      'within 10%',
    ),
    sweeps.every(({ gap }) => gap <= SLIGHT),
  );
  const figures = sweeps.map(({ mbps, rates }, at) =>
    chartOf(`Figure ${8 + at}: ${mbps} Mbps`, rates),
  );
  const caption = 'Once the limit binds, A1 stops; the optimum moves storage to colder assets.';
  return {
    claims: [claim],
    panels: [{ title: 'Figures 8 and 9: limited bandwidth', caption, figures }],
  };
}
