// Which faults are worth adding to others that a scenario has survived. All pairs would be too many.
import { ensure } from '../../../../model/collections.js';
import type { Scenario } from '../../../../topology/scenario.js';
import type { Result } from '../../../results/result.js';
import { harshest, isOutage, type Candidate, type Strike } from './candidates.js';
import type { Likeness } from './likeness.js';
import { keyOfTarget, standInsFor, strainOf } from './reach.js';

/** Faults that the scenario survived, with the run that lacked the last of them. */
export interface Survivor {
  strikes: Strike[];
  result: Result;
  before: Result;
}

export interface Combination {
  strikes: Strike[];
  before: Result;
}

export interface Knowledge {
  scenario: Scenario;
  healthy: Result;
  likeness: Likeness;
  /** All that can touch what is measured, those that are alike included. */
  candidates: Candidate[];
  /** The single faults that it survived. */
  singles: Survivor[];
  /** The sets that broke it. No larger set that holds one of them is among the smallest. */
  broken: Strike[][];
  isExhaustive: boolean;
}

const targetsOf = (strikes: Strike[]): string[] =>
  strikes.map(({ candidate }) => keyOfTarget(candidate.target)).sort();

function holdsBrokenSet({ likeness, broken }: Knowledge): (strikes: Strike[]) => boolean {
  const keysOf = (strikes: Strike[]): string[] =>
    strikes.map(({ candidate }) => likeness.keyOf(candidate));
  const brokenKeys = broken.map(keysOf);
  const countOf = (key: string, keys: string[]): number => keys.filter((one) => one === key).length;
  return (strikes) => {
    const own = keysOf(strikes);
    return brokenKeys.some((keys) => keys.every((key) => countOf(key, own) >= countOf(key, keys)));
  };
}

/** By target: the survivor that used up most of the conditions' room. */
function mostStraining(knowledge: Knowledge, survivors: Survivor[]): Map<Survivor, number> {
  const worst = new Map<string, [Survivor, number]>();
  for (const survivor of survivors) {
    const strain = strainOf(knowledge.scenario, knowledge.healthy, survivor.result);
    const key = targetsOf(survivor.strikes).join();
    if (strain > (worst.get(key)?.[1] ?? 0)) worst.set(key, [survivor, strain]);
  }
  return new Map(worst.values());
}

/**
 * Adds one more fault to each survivor: on whatever stood in for its faults, or one whose harm would
 * add up with theirs to break a condition.
 */
export function combinationsOf(knowledge: Knowledge, survivors: Survivor[]): Combination[] {
  const { scenario, likeness, singles, isExhaustive } = knowledge;
  const isKnown = holdsBrokenSet(knowledge);
  const harmless = knowledge.candidates.filter((candidate) => !isKnown([harshest(candidate)]));
  const canGo = new Set(harmless.filter(isOutage).map(({ target }) => keyOfTarget(target)));
  // Where a stand-in can be taken away altogether, its lesser faults would show nothing more.
  const blows = harmless.filter((one) => isOutage(one) || !canGo.has(keyOfTarget(one.target)));
  const strains = mostStraining(knowledge, survivors);
  const ofSingles = new Map(
    [...mostStraining(knowledge, singles)].map(([{ strikes }, strain]) => [
      likeness.keyOf(strikes[0]!.candidate),
      strain,
    ]),
  );
  const straining = harmless.flatMap((candidate) => {
    const strain = ofSingles.get(likeness.keyOf(candidate));
    return strain === undefined ? [] : { candidate, strain };
  });

  const covered = new Map<string, Set<string>>();
  const partnersOf = (survivor: Survivor): Candidate[] => {
    if (isExhaustive) return harmless;
    const { strikes, before, result } = survivor;
    const own = targetsOf(strikes);
    // Several kinds of fault on one target mostly have the same stand-ins. The first will do.
    const done = ensure(covered, own.join(), () => new Set(own));
    const targets = strikes.map(({ candidate }) => candidate.target);
    const standIns = new Set(
      [...standInsFor(scenario, targets, before, result)].filter((key) => !done.has(key)),
    );
    for (const key of standIns) done.add(key);
    const room = 1 - (strains.get(survivor) ?? -Infinity);
    return [
      ...blows.filter(({ target }) => standIns.has(keyOfTarget(target))),
      ...straining.flatMap(({ candidate, strain }) => (strain >= room ? candidate : [])),
    ];
  };

  const combinations = new Map<string, Combination>();
  for (const survivor of survivors) {
    const own = survivor.strikes.map(({ candidate }) => candidate);
    const partners = partnersOf(survivor).filter((candidate) => !own.includes(candidate));
    if (partners.length === 0) continue;
    for (const partner of likeness
      .after(own.map(({ target }) => target))
      .representatives(partners)) {
      const strikes = [...survivor.strikes, harshest(partner)];
      const key = strikes
        .map(({ candidate }) => `${candidate.type} ${candidate.target.join()}`)
        .sort()
        .join();
      if (!isKnown(strikes))
        ensure(combinations, key, () => ({ strikes, before: survivor.result }));
    }
  }
  return [...combinations.values()];
}
