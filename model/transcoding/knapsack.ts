import { Heap } from '../heap.js';

/** Beyond this many partial solutions at once, the search stops with the best that it has. */
const MAX_STATES = 20_000;
/** Profits that differ by less than this share are rounding noise. */
const NOISE = 1e-12;

export interface Choice {
  /** A whole number. */
  size: number;
  profit: number;
}

export interface Packing<Item> {
  chosen: Item[];
  profit: number;
  /** False if the search was cut short. The profit is then within one choice's of the optimum. */
  isOptimal: boolean;
}

/** A computation that pauses often, and yields about how many choices or states it has handled. */
export type Sliced<Value> = Generator<number, Value, void>;

const NOTHING: Choice = { size: 0, profit: 0 };

interface Group {
  /** `NOTHING` first; each further one is larger and more profitable. */
  choices: Choice[];
  picked: Choice;
}

/** The greedy solution with some groups' picks changed, the latest change first. */
interface State extends Choice {
  change?: { group: Group; choice: Choice; before: State };
}

/**
 * Picks at most one choice from each group, for the greatest profit within `capacity`. Groups of
 * one make this the 0-1 knapsack.
 *
 * The textbook table has a column for each unit of capacity, which in bytes is out of reach. So this
 * first packs greedily, which sets a price on space and a bound on the optimum. Dynamic programming
 * then revisits only the groups whose pick is a close call at that price.
 */
export function* solveKnapsack<Item extends Choice>(
  offers: Iterable<Item[]>,
  capacity: number,
): Sliced<Packing<Item>> {
  const groups: Group[] = [];
  let unit = 0;
  for (const offer of offers) {
    const choices = frontierOf(offer, capacity);
    if (choices.length > 1) groups.push({ choices, picked: NOTHING });
    for (const { size } of choices) unit = greatestCommonDivisor(size, unit);
    yield offer.length;
  }
  // Room that no combination can fill would keep the bound from ever being met.
  const room = unit === 0 ? capacity : capacity - (capacity % unit);
  const { greedy, price } = yield* packGreedily(groups, room);
  const { best, isOptimal } = yield* improve(groups, room, greedy, price);
  for (let { change } = best; change; { change } = change.before)
    change.group.picked = change.choice;
  const chosen = groups.map(({ picked }) => picked).filter((picked) => picked !== NOTHING);
  return { chosen: chosen as Item[], profit: best.profit, isOptimal };
}

/** Runs all slices at once. */
export function finish<Value>(computation: Sliced<Value>): Value {
  for (;;) {
    const step = computation.next();
    if (step.done) return step.value;
  }
}

function frontierOf(offer: Choice[], capacity: number): Choice[] {
  const frontier = [NOTHING];
  for (const choice of offer.toSorted((a, b) => a.size - b.size || b.profit - a.profit)) {
    if (choice.size <= capacity && choice.profit > frontier.at(-1)!.profit) frontier.push(choice);
  }
  return frontier;
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** Takes the densest upgrade until one does not fit. That one's density is the price of space. */
function* packGreedily(groups: Group[], room: number): Sliced<{ greedy: State; price: number }> {
  const upgrades = new Heap<{ group: Group; choice: Choice; density: number }>();
  const offerUpgrade = (group: Group): number => {
    const { choices, picked } = group;
    let densest: { group: Group; choice: Choice; density: number } | undefined;
    for (const choice of choices.slice(choices.indexOf(picked) + 1)) {
      const density = (choice.profit - picked.profit) / (choice.size - picked.size);
      if (density > (densest?.density ?? 0)) densest = { group, choice, density };
    }
    if (densest) upgrades.push(-densest.density, densest);
    return choices.length;
  };
  for (const group of groups) yield offerUpgrade(group);
  let greedy: State = NOTHING;
  for (let upgrade = upgrades.pop(); upgrade; upgrade = upgrades.pop()) {
    const { group, choice, density } = upgrade;
    const upgraded = exchange(greedy, group, choice);
    if (upgraded.size > room) return { greedy, price: density };
    greedy = { size: upgraded.size, profit: upgraded.profit };
    group.picked = choice;
    yield offerUpgrade(group);
  }
  return { greedy, price: 0 };
}

function exchange(before: State, group: Group, choice: Choice): State {
  return {
    size: before.size + choice.size - group.picked.size,
    profit: before.profit + choice.profit - group.picked.profit,
    change: { group, choice, before },
  };
}

/**
 * Every greedy pick is its group's best once space is paid for, so any change has a regret. A state
 * can earn no more than its profit and the price of its free room, less the regrets still to come.
 */
function* improve(
  groups: Group[],
  room: number,
  greedy: State,
  price: number,
): Sliced<{ best: State; isOptimal: boolean }> {
  let best = greedy;
  const netOf = ({ size, profit }: Choice): number => profit - price * size;
  const canWin = (state: State, regret: number): boolean =>
    netOf(state) + price * room - regret > best.profit * (1 + NOISE);
  const closeCalls = new Heap<Group>();
  for (const group of groups) {
    const rivals = group.choices.filter((choice) => choice !== group.picked);
    const regret = netOf(group.picked) - Math.max(...rivals.map(netOf));
    if (canWin(greedy, regret)) closeCalls.push(regret, group);
    yield group.choices.length;
  }
  let states = [greedy];
  while (states.length > 0 && closeCalls.size > 0) {
    const group = closeCalls.pop()!;
    const isAlive = (state: State): boolean => canWin(state, closeCalls.leastPriority);
    let merged = states.filter(isAlive);
    for (const choice of group.choices) {
      const regret = netOf(group.picked) - netOf(choice);
      if (choice === group.picked || !canWin(greedy, regret)) continue;
      const changed = states.map((state) => exchange(state, group, choice));
      for (const state of changed)
        if (state.size <= room && state.profit > best.profit) best = state;
      merged = mergeFrontiers(merged, changed.filter(isAlive));
      if (merged.length > MAX_STATES) return { best, isOptimal: false };
      yield states.length;
    }
    states = merged;
  }
  return { best, isOptimal: true };
}

/** Both lists grow in size and in profit, and so does the result. */
function mergeFrontiers(left: State[], right: State[]): State[] {
  const merged: State[] = [];
  for (let l = 0, r = 0; l < left.length || r < right.length;) {
    const takesLeft = (left[l]?.size ?? Infinity) <= (right[r]?.size ?? Infinity);
    const state = takesLeft ? left[l++]! : right[r++]!;
    const last = merged.at(-1);
    if (last && state.profit <= last.profit) continue;
    if (last?.size === state.size) merged.pop();
    merged.push(state);
  }
  return merged;
}
