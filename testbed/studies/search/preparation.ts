// What both searches check and change before their first run.
import { InputError } from '../../../topology/input-error.js';
import type { EngineName } from '../../../topology/scenario.js';
import { parseWithin } from '../../../topology/units.js';
import { prepareExperiment, type Experiment } from '../../engines/experiment.js';
import { runsInRealTime } from '../../engines/index.js';
import type { ScenarioFile } from '../../inputs/scenario-file.js';
import { withSettings, type Order } from '../sweep/order.js';

/** A quantity within limits, whose error names the option. */
export function parseOption(option: string, ...quantity: Parameters<typeof parseWithin>): number {
  try {
    return parseWithin(...quantity);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${option} ${String(quantity[0])}: ${error.message}`);
  }
}

/** Checks what every search needs. Throws `InputError`. */
export async function prepareSearch(file: ScenarioFile, engine: EngineName): Promise<Experiment> {
  if (runsInRealTime(engine)) {
    throw new InputError(
      `A search needs many runs that repeat exactly, which the ${engine} engine cannot give. ` +
        `Search on sim, and run the scenario that it writes on ${engine}.`,
    );
  }
  const experiment = await prepareExperiment(file, engine);
  if (experiment.world.scenario.expect.length === 0) {
    throw new InputError(
      'The scenario has no `expect`, so no run can fail. Say what must hold, as in "expect: [totals.failed == 0]".',
    );
  }
  return experiment;
}

/** A twin doubles a run's work, and only the figures in `faults` depend on it. */
export function withoutTwin(order: Order, { world }: Experiment): Order {
  if (world.scenario.expect.some(({ path }) => path[0] === 'faults')) return order;
  return withSettings(order, { run: { ...(order.scenario.run as object), twin: false } });
}
