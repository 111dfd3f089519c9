// What runs say of each design.
import { ensure } from '../../../../model/collections.js';
import { sum } from '../../../../model/statistics.js';
import { InputError } from '../../../../topology/input-error.js';
import type { EngineName } from '../../../../topology/scenario.js';
import { SHARE } from '../../../../topology/units.js';
import type { Experiment } from '../../../engines/experiment.js';
import type { ScenarioFile } from '../../../inputs/scenario-file.js';
import { COST_ITEMS } from '../../../results/costs.js';
import type { Result } from '../../../results/result.js';
import { RunError } from '../../../system/run-error.js';
import { orderOf, withSettings, type Order } from '../../sweep/order.js';
import type { Study } from '../../sweep/study-folder.js';
import { blamingVary, labelOf, overridesOf } from '../../sweep/variation.js';
import { NEGLIGIBLE_LOSS, unboundedLoss } from '../lost-viewers.js';
import { parseOption, prepareSearch, withoutTwin } from '../preparation.js';
import type { SearchRuns } from '../search-runs.js';
import type { Reading } from './optimiser.js';
import { largestDesigns, parseSettings, valuesOf, type Design, type Setting } from './settings.js';

const DEFAULT_SEEDS = 5;
/** To ask for every seed would size a design for the worst that happened to be drawn. */
const DEFAULT_HOLD_ON = '80%';
const MAX_CHOICES = 100;

/** Stands among the unmet conditions. */
export const KEEPS_VIEWERS = 'no more viewers lost than by the largest design';

export interface SizeRequest {
  /** The scenario with these further overrides. */
  open(overrides: string[]): ScenarioFile;
  engine: EngineName;
  vary: readonly string[];
  /** The fresh ones on which an answer is confirmed. */
  seeds?: number;
  /** The share of them on which it must hold. */
  holdOn?: string;
}

export interface SizePlan extends Study {
  settings: Setting[];
  seeds: number;
  /** How many of them may fail. */
  seedsSpared: number;
  hasOwnCode: boolean;
  prepare(design: Design): Promise<Experiment>;
}

/** Checks both ends of every range, with every choice. Throws `InputError`. */
export async function planSize(request: SizeRequest): Promise<SizePlan> {
  const settings = parseSettings(request.vary);
  const seeds = request.seeds ?? DEFAULT_SEEDS;
  const holdOn = parseOption('--hold-on', request.holdOn ?? DEFAULT_HOLD_ON, SHARE, '1%', '100%');
  const seedsSpared = Math.floor((1 - holdOn) * seeds + 1e-9);
  const base = request.open([]);
  const prepare = async (design: Design): Promise<Experiment> => {
    const overrides = overridesOf(settings, valuesOf(settings, design));
    try {
      return await prepareSearch(request.open(overrides), request.engine);
    } catch (error) {
      throw error instanceof InputError ? new InputError(blamingVary(error, overrides)) : error;
    }
  };
  const choices = settings.reduce((all, one) => all * (one.amounts ? 1 : one.values.length), 1);
  if (choices > MAX_CHOICES) {
    throw new InputError(
      `The lists make ${choices} combinations, each a search of its own. Give at most ${MAX_CHOICES}.`,
    );
  }
  let sample: Experiment | undefined;
  let hasOwnCode = false;
  for (const largest of largestDesigns(settings)) {
    const experiment = await prepare(largest);
    await prepare(largest.map((place, index) => (settings[index]!.amounts ? 0 : place)));
    hasOwnCode ||= orderOf(experiment).hasOwnCode === true;
    sample ??= experiment;
  }
  if (settings.filter(({ amounts }) => amounts).length > 1 && !sample!.world.scenario.prices) {
    throw new InputError(
      'To weigh one setting against another, the scenario needs `prices`, such as ' +
        '"prices: { storage: 0.10/GB, linkCapacity: 200/Gbps }".',
    );
  }
  const varied = settings.map(({ name }) => name);
  return {
    kind: 'size',
    base,
    sample: sample!,
    varied,
    settings,
    seeds,
    seedsSpared,
    hasOwnCode,
    prepare,
  };
}

/** One design at one seed. */
export interface Trial extends Reading {
  seed: number;
  unmet: string[];
  /** Absent if the scenario cannot have this design. `unmet` then says why. */
  result?: Result;
}

export class Designs {
  private readonly orders = new Map<string, Promise<Order | InputError>>();
  private readonly done = new Map<string, Trial>();

  constructor(
    private readonly plan: SizePlan,
    private readonly runs: SearchRuns,
  ) {}

  /** By design, and then by seed. */
  get trials(): Trial[] {
    const before = (a: Trial, b: Trial): number =>
      a.design.map((place, index) => place - b.design[index]!).find(Boolean) ?? a.seed - b.seed;
    return [...this.done.values()].sort(before);
  }

  labelOf(design: Design): string {
    return labelOf(this.plan.settings, valuesOf(this.plan.settings, design));
  }

  orderOf(design: Design): Promise<Order | InputError> {
    return ensure(this.orders, design.join(), () =>
      this.plan.prepare(design).then(orderOf, (error: unknown) => {
        if (error instanceof InputError) return error;
        throw error;
      }),
    );
  }

  async trial(design: Design, seed: number): Promise<Trial> {
    const result = await this.resultOf(design, seed);
    const trial: Trial =
      result instanceof InputError
        ? { design, seed, holds: false, cost: Infinity, fixedCost: 0, unmet: [result.message] }
        : await this.judge(design, seed, result);
    this.done.set(`${design.join()} ${seed}`, trial);
    return trial;
  }

  /** It holds if it does on every seed. The cost is that on the first. */
  async onSeeds(design: Design, seeds: readonly number[]): Promise<Reading> {
    const first = await this.trial(design, seeds[0]!);
    if (!first.holds) return first;
    const others = await Promise.all(seeds.slice(1).map((seed) => this.trial(design, seed)));
    return { ...first, holds: others.every(({ holds }) => holds) };
  }

  private async resultOf(design: Design, seed: number): Promise<Result | InputError> {
    const order = await this.orderOf(design);
    if (order instanceof InputError) return order;
    const outcome = await this.runs.outcomeOf(
      withSettings(withoutTwin(order, this.plan.sample), { seed }),
      valuesOf(this.plan.settings, design).join(' '),
    );
    if ('result' in outcome) return outcome.result;
    throw new RunError(`The run of ${this.labelOf(design)} seed=${seed} broke: ${outcome.error}`);
  }

  private async judge(design: Design, seed: number, result: Result): Promise<Trial> {
    const unmet = result.expect.filter(({ passed }) => !passed).map(({ condition }) => condition);
    if (unmet.length === 0 && (await this.losesViewers(result))) unmet.push(KEEPS_VIEWERS);
    return {
      design,
      seed,
      result,
      unmet,
      holds: unmet.length === 0,
      ...this.costs(design, result),
    };
  }

  /** Some may be lost whatever the design, as to a fault or to their own impatience. */
  private async losesViewers(result: Result): Promise<boolean> {
    const { expect } = this.plan.sample.world.scenario;
    const loss = unboundedLoss(result, expect);
    if (loss <= NEGLIGIBLE_LOSS) return false;
    const largest = await Promise.all(
      largestDesigns(this.plan.settings).map((design) => this.resultOf(design, result.seed)),
    );
    return largest.some(
      (other) =>
        !(other instanceof InputError) && loss > unboundedLoss(other, expect) + NEGLIGIBLE_LOSS,
    );
  }

  /** Without prices there is at most one amount, and less of it is cheaper. */
  private costs(
    design: Design,
    { totals, costs, caveats }: Result,
  ): Omit<Reading, 'design' | 'holds'> {
    if (!costs) {
      const place = design[this.plan.settings.findIndex(({ amounts }) => amounts)] ?? 0;
      return { cost: place, fixedCost: place };
    }
    if (typeof totals.costPerMonth !== 'number')
      throw new InputError(caveats?.at(-1) ?? 'The run is too short to have a cost.');
    const traffic = costs.filter(({ item }) => COST_ITEMS[item].isTraffic);
    const cost = totals.costPerMonth;
    return { cost, fixedCost: cost - sum(traffic.map((one) => one.costPerMonth!)) };
  }
}
