import { setImmediate } from 'node:timers/promises';
import { parseExpectation } from '../../../topology/expectations.js';
import { formatCount } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import type { Experiment } from '../../engines/experiment.js';
import type { ScenarioFile } from '../../inputs/scenario-file.js';
import { checkExpectations } from '../../results/check-expectations.js';
import { orderOf, withSettings, type Order } from './order.js';
import { blamingVary, combinationsOf, labelOf, overridesOf, type Variation } from './variation.js';

const MAX_RUNS = 100_000;

export interface SweepRequest {
  /** The scenario that all cells start from. */
  base: ScenarioFile;
  /** Checks it with these overrides, for the sweep's engine. */
  prepare(overrides: string[]): Promise<Experiment>;
  variations: Variation[];
  seeds: number;
  /** Paths in the result. None means the usual figures. */
  figures: string[];
}

/** One combination of values. */
export interface Cell {
  values: string[];
  label: string;
  /** Why it cannot run, if it cannot. */
  refusal?: string;
}

/** One cell at one seed. */
export interface Trial {
  cell: Cell;
  seed: number;
  order: Order;
}

export interface SweepPlan extends Pick<SweepRequest, 'base' | 'variations' | 'figures'> {
  /** That of the first cell that can run. */
  sample: Experiment;
  seeds: number[];
  cells: Cell[];
  /** Seed by seed, so that an interrupted sweep has whole curves. */
  trials: Trial[];
}

/** Checked as the left side of a condition is, so that a typing slip does not cost a sweep. */
function checkFigure(figure: string, { world, roles }: Experiment): void {
  if (!/^[^\s<>=!]+$/.test(figure)) {
    throw new InputError(`--figure ${figure}: Name one figure, as in totals.byteHitRatio.`);
  }
  const scenario = { ...world.scenario, expect: [parseExpectation(`${figure} == 0`)] };
  const [problem] = checkExpectations({ ...world, scenario }, roles);
  if (problem) throw new InputError(`--figure ${figure}: ${problem.message}`);
}

async function prepareCell(request: SweepRequest, cell: Cell): Promise<Experiment | undefined> {
  const overrides = overridesOf(request.variations, cell.values);
  try {
    return await request.prepare(overrides);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    cell.refusal = blamingVary(error, overrides);
    return undefined;
  }
}

/** Checks every cell before any runs. Throws `InputError` if none can. */
export async function planSweep(request: SweepRequest, signal: AbortSignal): Promise<SweepPlan> {
  const { base, variations, figures } = request;
  const runs = variations.reduce((count, { values }) => count * values.length, request.seeds);
  if (runs > MAX_RUNS) {
    throw new InputError(
      `This asks for ${formatCount(runs)} runs, and a sweep has at most ${formatCount(MAX_RUNS)}.`,
    );
  }
  const cells = combinationsOf(variations).map((values): Cell => ({
    values,
    label: labelOf(variations, values),
  }));
  const runnable: { cell: Cell; order: Order }[] = [];
  let sample: Experiment | undefined;
  for (const cell of cells) {
    await setImmediate(undefined, { signal });
    const experiment = await prepareCell(request, cell);
    if (experiment) runnable.push({ cell, order: orderOf(experiment) });
    sample ??= experiment;
  }
  if (!sample) throw new InputError(cells[0]!.refusal);
  for (const figure of figures) checkFigure(figure, sample);

  const firstSeed = sample.world.scenario.seed;
  const seeds = Array.from({ length: request.seeds }, (_, index) => firstSeed + index);
  const trials = seeds.flatMap((seed) =>
    runnable.map(({ cell, order }) => ({ cell, seed, order: withSettings(order, { seed }) })),
  );
  return { variations, figures, base, sample, seeds, cells, trials };
}
