// What `size` has found, as plain data.
import { join } from 'node:path';
import { estimateMean, type Estimate } from '../../../../model/confidence.js';
import { formatKbps, lossesOf } from '../../../results/figures.js';
import type { CostItem } from '../../../results/result.js';
import { labelOf } from '../../sweep/variation.js';
import { judgedFigure } from '../lost-viewers.js';
import type { SearchRuns } from '../search-runs.js';
import { KEEPS_VIEWERS, type SizePlan, type Trial } from './designs.js';
import { settingsByPath, valuesOf } from './settings.js';

export const BEST_SCENARIO = 'best.yaml';
/** Amounts closer than this factor may differ in their results by chance alone. */
const CLEARLY_MORE = 1.1;
/** The user is told if the answer costs viewers over a tenth of their bit rate. */
const BITRATE_KEPT = 0.9;

/** A design, with its last runs. */
export interface Candidate {
  own: Trial;
  fresh: Trial[];
  /** Those for whose sake it is as large as it is. */
  demandingSeeds: number[];
  isConfirmed: boolean;
}

export interface Limit {
  axis: number;
  /** A run with a little less of that setting. */
  failure?: Trial;
}

export interface SizeFindings {
  plan: SizePlan;
  trials: Trial[];
  best: Candidate | undefined;
  limits: Limit[];
  partial: boolean;
}

export interface BestDesign {
  /** By path. */
  settings: Record<string, unknown>;
  /** For a month, on the scenario's own seed. Null without `prices`. */
  cost: number | null;
  costs: CostItem[];
  /** The seeds that played no part in choosing it, and how many of them it held on. */
  freshSeeds: number[];
  heldOn: number;
  /** Each condition's figure over those seeds, if it is a number. */
  conditions: ({ condition: string; heldOn: number } & Partial<Estimate>)[];
  /** For each amount: the conditions that fail with `less` of it, at that `seed`. None fail if none binds. */
  limits: {
    setting: string;
    isLowest: boolean;
    less: string | null;
    seed: number | null;
    unmet: string[];
  }[];
  /** The path of a scenario with these settings. */
  scenario: string | null;
}

export interface SizeAnswer {
  /** `lowest` is found, at the lower end of every range. `unconfirmed` failed on fresh seeds, or met none. */
  status: 'found' | 'lowest' | 'unconfirmed' | 'none';
  partial: boolean;
  best: BestDesign | null;
  moreMadeItWorse: boolean;
  notes: string[];
  runs: number;
  folder: string | null;
}

function bestOf(
  { plan, limits }: SizeFindings,
  { own, fresh }: Candidate,
  folder?: string,
): BestDesign {
  const { settings } = plan;
  const conditions = (own.result?.expect ?? []).map(({ condition }, index) => {
    const outcomes = fresh.flatMap(({ result }) => result?.expect[index] ?? []);
    const figures = outcomes.flatMap(({ measured }) =>
      typeof measured === 'number' ? measured : [],
    );
    const heldOn = outcomes.filter(({ passed }) => passed).length;
    return { condition, heldOn, ...(figures.length > 0 && estimateMean(figures)) };
  });
  return {
    settings: settingsByPath(settings, own.design),
    cost: own.result?.totals.costPerMonth ?? null,
    costs: own.result?.costs ?? [],
    freshSeeds: fresh.map(({ seed }) => seed),
    heldOn: fresh.filter(({ holds }) => holds).length,
    conditions,
    limits: limits.map(({ axis, failure }) => ({
      setting: settings[axis]!.name,
      isLowest: own.design[axis] === 0,
      less: failure ? valuesOf(settings, failure.design)[axis]! : null,
      seed: failure?.seed ?? null,
      unmet: failure?.unmet ?? [],
    })),
    scenario: folder === undefined ? null : join(folder, BEST_SCENARIO),
  };
}

function nameOf({ settings }: SizePlan, { design }: Trial): string {
  return labelOf(settings, valuesOf(settings, design));
}

/** How far a run is from meeting a condition, in the figure's unit. */
export function shortfallOf({ sample }: SizePlan, { result }: Trial, index: number): number {
  const outcome = result?.expect[index];
  const measured = outcome && judgedFigure(outcome);
  const { expected } = sample.world.scenario.expect[index]!;
  if (outcome?.passed) return 0;
  return typeof measured === 'number' ? Math.abs(measured - Number(expected)) : Infinity;
}

/** A sentence on a run that failed, though one with less of something held on the same seed. */
function worseWithMore({ plan, trials, best }: SizeFindings): string | undefined {
  const hasMore = (larger: Trial, smaller: Trial): boolean => {
    const factors = plan.settings.map(({ amounts }, axis) => {
      const [more, less] = [larger.design[axis]!, smaller.design[axis]!];
      return more === less ? 1 : amounts ? amounts[more]! / amounts[less]! : 0;
    });
    return Math.min(...factors) >= 1 && Math.max(...factors) >= CLEARLY_MORE;
  };
  for (const held of trials.filter(({ holds }) => holds)) {
    const failed = trials.find(
      (one) => !one.holds && one.result && one.seed === held.seed && hasMore(one, held),
    );
    if (!failed) continue;
    return (
      `More made things worse: ${nameOf(plan, held)} holds, and ${nameOf(plan, failed)} fails ` +
      `${failed.unmet.join(' and ')}. The search takes more to be better, so it may have missed a cheaper design.`
    );
  }
  if (best) return undefined;
  // Where nothing holds, only the conditions' figures can tell.
  const [smallest, largest] = [trials[0], trials.at(-1)];
  if (!smallest || !largest || !hasMore(largest, smallest)) return undefined;
  const worse = plan.sample.world.scenario.expect.find(
    (_, index) =>
      shortfallOf(plan, largest, index) > CLEARLY_MORE * shortfallOf(plan, smallest, index),
  );
  return (
    worse &&
    `More made things worse: ${nameOf(plan, largest)} is further from ${worse.text} than ${nameOf(plan, smallest)} is.`
  );
}

/** For each condition that no run met: the run that came closest. */
function closestCalls({ plan, trials }: SizeFindings): string[] {
  const notes = plan.sample.world.scenario.expect.flatMap(({ text }, index) => {
    const shortfall = (trial: Trial): number => shortfallOf(plan, trial, index);
    if (trials.some(({ result }) => result?.expect[index]?.passed)) return [];
    const closest = trials.reduce((a, b) => (shortfall(b) < shortfall(a) ? b : a));
    const outcome = closest.result?.expect[index];
    if (outcome?.withLostViewers !== undefined)
      return `No run met ${text}, once the viewers whom it lost were counted.`;
    const measured = outcome?.measured ?? null;
    if (measured === null) return `No run measured the figure of ${text}.`;
    const figure = typeof measured === 'number' ? Number(measured.toPrecision(4)) : measured;
    const isFlat = trials.every((trial) => shortfall(trial) === shortfall(closest));
    return isFlat
      ? `No run met ${text}. Every one measured ${figure}, so these settings do not seem to bear on it.`
      : `No run met ${text}. The closest measured ${figure}, at ${nameOf(plan, closest)}.`;
  });
  return notes.length > 0 ? notes : ['Each condition was met in some run, but never all in one.'];
}

/** What the conditions let pass, and the user may not have meant to. */
function warningsOn({ own }: Candidate, trials: Trial[]): string[] {
  const { totals } = own.result!;
  const kbps = totals.meanBitrateKbps ?? Infinity;
  const topKbps = Math.max(
    ...trials.map(({ seed, result }) => (seed === own.seed && result?.totals.meanBitrateKbps) || 0),
  );
  const losses = lossesOf(totals);
  return [
    losses === undefined ? [] : `With these settings: ${losses}`,
    kbps < BITRATE_KEPT * topKbps
      ? `Viewers get ${formatKbps(kbps)} with these settings, and up to ${formatKbps(topKbps)} with others. ` +
        'If that matters, add a condition on totals.meanBitrateKbps.'
      : [],
  ].flat();
}

export function answerOf(findings: SizeFindings, { count, folder }: SearchRuns): SizeAnswer {
  const { plan, best, trials, partial } = findings;
  const worse = worseWithMore(findings);
  const isAtLowest = (trial: Trial): boolean[] =>
    plan.settings.flatMap(({ amounts }, axis) => (amounts ? trial.design[axis] === 0 : []));
  const isLowest = best && isAtLowest(best.own).length > 0 && isAtLowest(best.own).every(Boolean);
  const notes = [
    worse ?? [],
    !best && !partial ? closestCalls(findings) : [],
    trials.some(({ unmet }) => unmet.includes(KEEPS_VIEWERS))
      ? 'Some designs met the conditions only by losing viewers, and were turned down. ' +
        'A condition on totals.failed or totals.abandoned sets a limit of your own.'
      : [],
    best?.own.result ? warningsOn(best, trials) : [],
  ].flat();
  return {
    status: !best ? 'none' : !best.isConfirmed ? 'unconfirmed' : isLowest ? 'lowest' : 'found',
    partial,
    best: best ? bestOf(findings, best, folder?.path) : null,
    moreMadeItWorse: worse !== undefined,
    notes,
    runs: count,
    folder: folder?.path ?? null,
  };
}
