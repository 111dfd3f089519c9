import highsModule, { type Highs, type Model } from 'highs';
import type { IntegerProgram, Solution, Solve, Term } from '../../model/integer-program.js';
import { RunError } from '../system/run-error.js';

// The package's types describe its CommonJS build, whose default export sits one level down.
const loadHighs = highsModule as unknown as () => Promise<Highs>;

const FEASIBLE = 2;

function sumText(terms: Term[]): string {
  return terms
    .map(([factor, name]) => `${factor < 0 ? '-' : '+'} ${Math.abs(factor)} ${name}`)
    .join('\n');
}

/** In the CPLEX LP format. */
function programText({ aim, objective, constraints, binaries }: IntegerProgram): string {
  return [
    aim === 'minimise' ? 'Minimize' : 'Maximize',
    `objective: ${sumText(objective)}`,
    'Subject To',
    ...constraints.map(
      ({ terms, relation, bound }, row) => `row${row}: ${sumText(terms)} ${relation} ${bound}`,
    ),
    'Binary',
    ...binaries,
    'End',
  ].join('\n');
}

function solutionOf(highs: Highs, model: Model): Solution {
  const statuses = highs.constants.modelStatus;
  const status = model.getModelStatus();
  const none = { objective: NaN, gap: Infinity, values: new Map<string, number>() };
  if (status === statuses.infeasible) return { status: 'infeasible', ...none };
  if (status !== statuses.optimal && status !== statuses.timeLimit) {
    throw new RunError(`The solver stopped with HiGHS model status ${status}.`);
  }
  if (model.info.get('primal_solution_status') !== FEASIBLE)
    return { status: 'none-found', ...none };
  const values = Array.from(
    model.getSolution().colValue,
    (value, column) => [model.getColName(column), value] as const,
  );
  return {
    status: status === statuses.optimal ? 'optimal' : 'time-limit',
    objective: model.getObjectiveValue(),
    gap: status === statuses.optimal ? 0 : Number(model.info.get('mip_gap')),
    values: new Map(values),
  };
}

export async function loadSolver(): Promise<Solve> {
  const highs = await loadHighs();
  return (program, timeLimitMs) =>
    highs.withModel({ format: 'lp', data: programText(program) }, (model) => {
      model.options.set({ output_flag: false, time_limit: timeLimitMs / 1000, mip_rel_gap: 0 });
      model.run();
      return solutionOf(highs, model);
    });
}
