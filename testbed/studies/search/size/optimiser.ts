// Finds the cheapest design that holds, from few readings. It knows nothing of runs.
import { bisect, gallop, placesBetween, type Bracket } from '../bisection.js';
import type { Design, Setting } from './settings.js';

/** Costs this close are not worth more runs while settings are traded against each other. */
const COST_TOLERANCE = 0.02;
/** Less of a setting is preferred at this much more cost, which is within the noise of traffic. */
const COST_NOISE = 0.002;
/** Of a result's costs. */
const ROUNDING = 1e-5;
/** A cost is flat near its least, so amounts closer than this factor are not compared. */
const NEAR_FACTOR = 1.25;
/** The readings side by side when there is only one setting, and so nothing else to run. */
const LONE_WIDTH = 3;
const MAX_ROUNDS = 4;

export interface Reading {
  design: Design;
  holds: boolean;
  cost: number;
  /** The part without traffic, which more of a setting never lowers. */
  fixedCost: number;
}

function cheapestOf<One extends Reading>(readings: (One | undefined)[]): One | undefined {
  return readings.reduce<One | undefined>(
    (best, one) => (one?.holds && (!best || one.cost < best.cost) ? one : best),
    undefined,
  );
}

/** The least that a design between two on one line can cost. */
function floorBetween(below: Reading, above: Reading): number {
  return below.fixedCost + Math.min(below.cost - below.fixedCost, above.cost - above.fixedCost);
}

/** Varies the settings that are amounts, its axes, and leaves the choices as it is given them. */
export class Optimiser {
  private readonly axes: number[];
  private readonly seen: Reading[] = [];

  constructor(
    private readonly settings: readonly Setting[],
    private readonly probe: (design: Design) => Promise<Reading>,
  ) {
    // The shortest first: trading tries many values of its first axis, and bisects its second.
    this.axes = [...settings.keys()]
      .filter((axis) => settings[axis]!.amounts)
      .sort((a, b) => this.lastOf(a) - this.lastOf(b));
  }

  /** With one axis, the least value that holds. Undefined if nothing that it tried does. */
  async cheapest(largest: Design): Promise<Reading | undefined> {
    const { axes } = this;
    let best = await this.anyHolding(largest);
    if (!best || axes.length === 0) return best;
    if (axes.length === 1) return (await this.leastAlong(best.design, axes[0]!)).at(0);
    for (let round = 0, before = Infinity; round < MAX_ROUNDS; round++) {
      for (const [index, outer] of axes.entries())
        for (const inner of axes.slice(index + 1)) best = await this.trade(best, outer, inner);
      // With two axes, trading has already looked everywhere.
      if (axes.length === 2 && round === 0) before = best.cost;
      for (const axis of axes) best = await this.polish(best, axis);
      if (best.cost >= before * (1 - COST_TOLERANCE)) break;
      before = best.cost;
    }
    return best;
  }

  /** The cheapest way to make a design that nearly holds do so, by more of one setting. */
  async raise(design: Design): Promise<Reading | undefined> {
    const raised = this.axes.map(async (axis) => {
      const at = (place: number): Promise<Reading> => this.read(design.with(axis, place));
      const holds = async (place: number): Promise<boolean> => (await at(place)).holds;
      const place = await gallop(design[axis]!, this.lastOf(axis), holds);
      return place === undefined ? undefined : at(place);
    });
    return cheapestOf(await Promise.all(raised));
  }

  private lastOf(axis: number): number {
    return this.settings[axis]!.values.length - 1;
  }

  private async read(design: Design): Promise<Reading> {
    const reading = await this.probe(design);
    this.seen.push(reading);
    return reading;
  }

  /** More is usually better. Where the most fails, it looks along the diagonal and down each axis. */
  private async anyHolding(largest: Design): Promise<Reading | undefined> {
    const top = await this.read(largest);
    if (top.holds) return top;
    const scaled = (axes: number[], share: number): Design =>
      largest.map((place, axis) => (axes.includes(axis) ? Math.round(share * place) : place));
    const designs = [
      ...[0, 1, 2, 3, 4, 5, 6, 7].map((eighths) => scaled(this.axes, eighths / 8)),
      ...this.axes.flatMap((axis) => [0, 1, 2, 3].map((quarters) => scaled([axis], quarters / 4))),
    ];
    return cheapestOf(await Promise.all(designs.map((design) => this.read(design))));
  }

  /** The places to try first on a line: where other readings say that it fails and holds, and its end. */
  private guessesFor(design: Design, axis: number): number[] {
    const others = this.axes.filter((other) => other !== axis);
    const placesOf = (holds: boolean, sign: number): number[] =>
      this.seen
        .filter((one) => one.holds === holds)
        .filter((one) => others.every((other) => sign * (one.design[other]! - design[other]!) >= 0))
        .map((one) => one.design[axis]!);
    const high = Math.min(this.lastOf(axis), ...placesOf(true, -1));
    const low = Math.max(-1, ...placesOf(false, 1).filter((place) => place < high));
    return [low, high, this.lastOf(axis)];
  }

  /**
   * The readings on this line that hold, from the least value on. With `toBeat` it is rough, and gives
   * up once more of the setting must cost more than that.
   */
  private async leastAlong(design: Design, axis: number, toBeat?: number): Promise<Reading[]> {
    const line = new Map<number, Reading>();
    const holds = async (place: number): Promise<boolean> => {
      line.set(place, await this.read(design.with(axis, place)));
      return line.get(place)!.holds;
    };
    const isNarrowEnough = ({ low, high }: Bracket): boolean => {
      const [below, above] = [line.get(low), line.get(high)!];
      if (!below || this.axes.length === 1) return false;
      const saving = (above.fixedCost - below.fixedCost) / above.cost;
      // What has no price is still brought down to the least that holds.
      if (toBeat === undefined) return saving > ROUNDING && saving <= COST_TOLERANCE / 4;
      return saving <= COST_TOLERANCE || floorBetween(below, above) >= toBeat;
    };
    let low = -1;
    for (let high of this.guessesFor(design, axis)) {
      if (high <= low || (line.get(low)?.fixedCost ?? 0) >= (toBeat ?? Infinity)) continue;
      if (!(await holds(high))) {
        low = high;
        continue;
      }
      const decisive = this.breakEven(axis, line.get(low), line.get(high)!, toBeat);
      if (decisive !== undefined && !(await holds(decisive))) break;
      high = decisive ?? high;
      const width = this.axes.length === 1 ? LONE_WIDTH : 1;
      await bisect({ low, high }, holds, { width, isNarrowEnough });
      break;
    }
    return [...line].sort(([a], [b]) => a - b).flatMap(([, one]) => (one.holds ? one : []));
  }

  /** The most of a setting that would still beat a cost. If that fails, one reading has settled its line. */
  private breakEven(
    axis: number,
    below: Reading | undefined,
    above: Reading,
    toBeat = Infinity,
  ): number | undefined {
    if (!below || above.cost <= toBeat) return undefined;
    const amounts = this.settings[axis]!.amounts!;
    const [low, high] = [below.design[axis]!, above.design[axis]!];
    const share = (toBeat - floorBetween(below, above)) / (above.fixedCost - below.fixedCost);
    const most = amounts[low]! + share * (amounts[high]! - amounts[low]!);
    const place = amounts.findLastIndex((amount) => amount <= most);
    return low < place && place < high ? place : undefined;
  }

  private isNear(axis: number, low: number, high: number): boolean {
    const amounts = this.settings[axis]!.amounts!;
    return high - low <= 1 || amounts[high]! <= NEAR_FACTOR * amounts[low]!;
  }

  /** Tries five places on an axis from `first` on, and then halves the gaps beside the cheapest. */
  private async zoom(
    start: Reading,
    axis: number,
    first: number,
    readAt: (place: number, toBeat: number) => Promise<Reading | undefined>,
  ): Promise<Reading> {
    const last = this.lastOf(axis);
    const tried: number[] = [];
    let best = start;
    const tryAll = async (places: number[]): Promise<void> => {
      tried.push(...places);
      const readings = await Promise.all(places.map((place) => readAt(place, best.cost)));
      best = cheapestOf([best, ...readings])!;
    };
    // From the middle outwards, so that a cost to beat can cut the later searches short.
    await tryAll(placesBetween(first, last, 1));
    await tryAll(placesBetween(first, last, 3).filter((place) => !tried.includes(place)));
    for (let places = [first, last]; places.length > 0;) {
      await tryAll(places);
      const at = best.design[axis]!;
      const gaps = [
        [Math.max(...tried.filter((place) => place < at)), at],
        [at, Math.min(...tried.filter((place) => place > at))],
      ] as const;
      places = gaps
        .filter(([low, high]) => Number.isFinite(high - low) && !this.isNear(axis, low, high))
        .flatMap(([low, high]) => placesBetween(low, high, 1));
    }
    return best;
  }

  /** More of one setting for less of another, along the edge of what holds. */
  private trade(start: Reading, outer: number, inner: number): Promise<Reading> {
    return this.zoom(start, outer, 0, async (place, toBeat) =>
      cheapestOf(await this.leastAlong(start.design.with(outer, place), inner, toBeat)),
    );
  }

  /** The least of one setting that holds, or more where that saves traffic worth its price. */
  private async polish(start: Reading, axis: number): Promise<Reading> {
    const { design } = start;
    const [least = start] = await this.leastAlong(design, axis);
    const first = least.design[axis]!;
    const at = (place: number): Promise<Reading> => this.read(design.with(axis, place));
    const isAsCheap = (other: Reading): boolean => least.cost <= other.cost * (1 + COST_NOISE);
    if (isAsCheap(start)) {
      let above = first + 1;
      while (above < this.lastOf(axis) && this.isNear(axis, first, above + 1)) above++;
      const hasTraffic = least.cost > least.fixedCost;
      if (!hasTraffic || above > this.lastOf(axis) || isAsCheap(await at(above))) return least;
    }
    const best = await this.zoom(start, axis, first, at);
    return isAsCheap(best) ? least : best;
  }
}
