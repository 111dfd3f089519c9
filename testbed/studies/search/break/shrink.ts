// Makes faults as short and as mild as they can be, and sees whether they break other seeds too.
import { bisect, ladderOf } from '../bisection.js';
import { NO_FAULT, hasBroken, type Attempt, type Attempts, type Trial } from './attempts.js';

const SHORTEST_MS = 100;
/** Lengths are tried a fifth apart, and rounded so that they read well. */
const STEP = { factor: 1.2, digits: 2 };
/** The steps by which a fault is lengthened again, if it breaks too few of the other seeds. */
const STEPS_BACK = [1, 3, 6];

export interface Shrunk {
  trial: Trial;
  /** What it was shrunk from. */
  found: Attempt;
  /** The other seeds that hold without these faults, and those of them that they break. */
  seedsTried: number;
  seedsBroken: number;
}

export function isRare({ seedsTried, seedsBroken }: Shrunk): boolean {
  return 2 * seedsBroken < seedsTried;
}

function lengthsUpTo({ strikes, forMs }: Attempt): number[] {
  const takesTime = strikes.some(({ candidate }) => candidate.kind !== 'flush');
  return takesTime ? ladderOf(SHORTEST_MS, forMs, STEP.factor, STEP.digits) : [forMs];
}

/** First the shortest, and then at that length the mildest of each fault. */
async function smallest(
  attempts: Attempts,
  found: Attempt,
  shows: (trial: Trial) => boolean,
): Promise<Attempt> {
  const least = async (high: number, at: (place: number) => Attempt): Promise<Attempt> =>
    at(await bisect({ low: -1, high }, async (place) => shows(await attempts.trial(at(place)))));
  const lengths = lengthsUpTo(found);
  let attempt = await least(lengths.length - 1, (place) => ({ ...found, forMs: lengths[place]! }));
  for (const [index, { candidate, strength: high }] of found.strikes.entries()) {
    const { strikes, forMs } = attempt;
    attempt = await least(high, (strength) => ({
      forMs,
      strikes: strikes.with(index, { candidate, strength }),
    }));
  }
  return attempt;
}

/**
 * The smallest faults only just break the scenario's own seed. So they grow again, towards those that
 * were `found`, until they break half of the other seeds. If none do, the smallest stand.
 */
async function shrinkOne(
  attempts: Attempts,
  found: Attempt,
  shows: (trial: Trial) => boolean,
): Promise<Shrunk> {
  const { ownSeed, plan } = attempts;
  const others = Array.from({ length: plan.seeds }, (_, index) => ownSeed + index + 1);
  const [small, ...healthy] = await Promise.all([
    smallest(attempts, found, shows),
    ...others.map((seed) => attempts.trial(NO_FAULT, seed)),
  ]);
  const seeds = others.filter((_, index) => healthy[index]!.result && !hasBroken(healthy[index]!));
  const check = async (attempt: Attempt): Promise<Shrunk> => {
    const [trial, ...trials] = await Promise.all(
      [ownSeed, ...seeds].map((seed) => attempts.trial(attempt, seed)),
    );
    return {
      trial: trial!,
      found,
      seedsTried: seeds.length,
      seedsBroken: trials.filter(shows).length,
    };
  };
  const first = await check(small);
  if (!isRare(first)) return first;
  const lengths = lengthsUpTo(found);
  const longer = STEPS_BACK.map((steps) => ({
    strikes: small.strikes,
    forMs: lengths[lengths.indexOf(small.forMs) + steps] ?? found.forMs,
  }));
  const harsher = longer.map(({ forMs }) => ({ strikes: found.strikes, forMs }));
  for (const attempt of [...longer, ...harsher, found]) {
    const checked = await check(attempt);
    if (shows(checked.trial) && !isRare(checked)) return checked;
  }
  return first;
}

/** Shrinks the first of some faults with one cause. Another takes its place if it needs only half the time. */
export async function shrink(
  attempts: Attempts,
  [first, ...others]: Attempt[],
  shows: (trial: Trial) => boolean,
): Promise<Shrunk> {
  let best = await shrinkOne(attempts, first!, shows);
  for (let rivals = others; rivals.length > 0 && best.trial.forMs >= 2 * SHORTEST_MS;) {
    const forMs = Number((best.trial.forMs / 2).toPrecision(STEP.digits));
    const trials = await Promise.all(rivals.map((rival) => attempts.trial({ ...rival, forMs })));
    const [rival, ...rest] = rivals.filter((_, index) => shows(trials[index]!));
    const shrunk = rival && (await shrinkOne(attempts, rival, shows));
    if (shrunk && !isRare(shrunk) && (isRare(best) || shrunk.trial.forMs <= forMs)) best = shrunk;
    rivals = rest;
  }
  return best;
}
