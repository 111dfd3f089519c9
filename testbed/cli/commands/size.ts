import type { Command } from 'commander';
import { collect, parseCount, scenarioFrom } from '../scenario-options.js';
import type { SearchCommandOptions } from '../search-action.js';
import { takingSearch } from '../search-options.js';

interface SizeOptions extends SearchCommandOptions {
  vary?: string[];
  holdOn?: string;
}

async function size(scenario: string, options: SizeOptions): Promise<void> {
  const { searchAction, tableText } = await import('../search-action.js');
  const { planSize } = await import('../../studies/search/size/designs.js');
  const { searchSize } = await import('../../studies/search/size/size.js');
  const { bestTables, verdictOf } = await import('../../studies/search/size/wording.js');
  const { engine, seed, seeds, holdOn, set = [], vary = [] } = options;
  await searchAction(
    {
      plan: () =>
        planSize({
          open: (overrides) => scenarioFrom(scenario, { seed, set: [...set, ...overrides] }),
          engine,
          vary,
          seeds,
          holdOn,
        }),
      search: searchSize,
      verdictOf,
      detailsOf: ({ best }) => (best ? bestTables(best).map(tableText) : []),
      hasFailed: ({ status }) => status === 'none' || status === 'unconfirmed',
    },
    options,
  );
}

export function register(program: Command): void {
  takingSearch(
    program
      .command('size')
      .description("find the least or cheapest settings that meet the scenario's expect")
      .option('--vary <path=LOW..HIGH>', 'a setting and its range, or a,b,c (repeatable)', collect)
      .option('--seeds <N>', 'fresh seeds to confirm the answer on (default: 5)', parseCount)
      .option('--hold-on <share>', 'how many of those it must hold on (default: 80%)'),
  ).action(size);
}
