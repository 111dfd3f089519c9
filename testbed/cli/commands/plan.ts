import type { Command } from 'commander';
import { InputError } from '../../../topology/input-error.js';
import { loadWorld } from '../../inputs/load-world.js';
import { scenarioFrom, takingScenario, type ScenarioOptions } from '../scenario-options.js';

async function planCommand(
  name: string,
  options: ScenarioOptions & { json?: boolean },
): Promise<void> {
  const world = await loadWorld(scenarioFrom(name, options));
  const { PLANNERS } = await import('../../planners/index.js');
  const planners = PLANNERS.filter(({ role }) =>
    world.scenario.nodes.some((node) => node.role === role),
  );
  if (planners.length === 0) {
    const roles = PLANNERS.map(({ role }) => role).join(', ');
    throw new InputError(`${name} has nothing to plan. The roles with a planner are: ${roles}.`);
  }
  const { loadSolver } = await import('../../planners/solver.js');
  const solve = await loadSolver();
  const plans = planners.map((planner) => planner.plan(world, solve));
  const data: unknown = Object.assign({}, ...plans.map((plan) => plan.data));
  console.log(
    options.json ? JSON.stringify(data, null, 2) : plans.map(({ text }) => text).join('\n\n'),
  );
}

export function register(program: Command): void {
  takingScenario(program.command('plan'))
    .description("print the offline planners' answer for a scenario")
    .option('--json', 'print it as JSON')
    .action(planCommand);
}
