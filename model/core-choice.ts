// A multiple-choice knapsack with too many options to hand to the solver whole. Prices on the limits
// give a lower bound, and show by how much each option would raise it (Lagrangian relaxation).
import { chooseOptions, type Choice, type Option, type Solver } from './multiple-choice.js';
import { sum } from './statistics.js';

/** The options that the solver sees first. */
const CORE_OPTIONS = 1000;
/** Prices are sought from e^−20 to e^20, by halving the exponent's range. */
const PRICE_EXPONENT = 20;
const HALVINGS = 20;

function priced({ cost, uses }: Option, prices: number[]): number {
  let total = cost;
  for (let limit = 0; limit < prices.length; limit++) total += prices[limit]! * uses[limit]!;
  return total;
}

function cheapest(options: Option[], prices: number[]): Option {
  let [best, least] = [options[0]!, Infinity];
  for (const option of options) {
    const price = priced(option, prices);
    if (price < least) [best, least] = [option, price];
  }
  return best;
}

/** Extends `fixed` with the prices at which the cheapest options just meet each further limit. */
function clearingPrices(items: Option[][], limits: number[], fixed: number[] = []): number[] {
  const limit = fixed.length;
  if (limit === limits.length) return fixed;
  const pricesAt = (price: number): number[] => clearingPrices(items, limits, [...fixed, price]);
  const isMet = (prices: number[]): boolean =>
    sum(items.map((options) => cheapest(options, prices).uses[limit]!)) <= limits[limit]!;
  const free = pricesAt(0);
  if (isMet(free)) return free;
  let [low, high] = [-PRICE_EXPONENT, PRICE_EXPONENT];
  for (let step = 0; step < HALVINGS; step++) {
    const middle = (low + high) / 2;
    if (isMet(pricesAt(Math.exp(middle)))) high = middle;
    else low = middle;
  }
  return pricesAt(Math.exp(high));
}

/** As `chooseOptions`, for positive costs. It may use the time limit twice. */
export function chooseByCore(items: Option[][], limits: number[], solver: Solver): Choice {
  const prices = clearingPrices(items, limits);
  const floors = items.map((options) => priced(cheapest(options, prices), prices));
  const bound = sum(floors) - sum(prices.map((price, limit) => price && price * limits[limit]!));
  const regrets = items.map((options, item) =>
    options.map((option) => priced(option, prices) - floors[item]!),
  );
  const costOf = ({ picks }: Choice): number =>
    picks.length === 0 ? Infinity : sum(picks.map((pick, item) => items[item]![pick]!.cost));
  const chooseWithin = (regret: number): Choice => {
    const kept = regrets.map((own) =>
      own.flatMap((value, index) => (value <= regret ? index : [])),
    );
    const core = kept.map((indices, item) => indices.map((index) => items[item]![index]!));
    const choice = chooseOptions(core, limits, solver);
    return { ...choice, picks: choice.picks.map((pick, item) => kept[item]![pick]!) };
  };
  const coreRegret = Float64Array.from(regrets.flat()).sort()[CORE_OPTIONS] ?? Infinity;
  const first = chooseWithin(coreRegret);
  // An answer with an option of greater regret than this would cost more than the one in hand.
  const neededRegret = costOf(first) - bound;
  if (neededRegret <= coreRegret) return first;
  const second = first.status === 'time-limit' ? undefined : chooseWithin(neededRegret);
  if (second && (second.status === 'optimal' || costOf(second) <= costOf(first))) return second;
  return { ...first, status: 'time-limit', gap: neededRegret / costOf(first) };
}
