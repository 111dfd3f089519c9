import type { Command } from 'commander';
import type { BreakAnswer } from '../../studies/search/break/answer.js';
import type { BreakBounds } from '../../studies/search/break/plan.js';
import { printable } from '../../system/table.js';
import { parseCount, scenarioFrom } from '../scenario-options.js';
import type { SearchCommandOptions } from '../search-action.js';
import { takingSearch } from '../search-options.js';

/** As many as a terminal has room for. */
const FINDINGS_SHOWN = 10;

async function breakIt(
  scenario: string,
  options: SearchCommandOptions & BreakBounds,
): Promise<void> {
  const { searchAction } = await import('../search-action.js');
  const { planBreak } = await import('../../studies/search/break/plan.js');
  const { searchBreak } = await import('../../studies/search/break/break.js');
  const { factsOf, titleOf, verdictOf } = await import('../../studies/search/break/wording.js');
  const detailsOf = ({ findings }: BreakAnswer): string[] => [
    ...findings.slice(0, FINDINGS_SHOWN).map((finding, index) => {
      const facts = [...factsOf(finding), ['Scenario', finding.scenario!] as const];
      const lines = facts.map(([label, text]) => `   ${label}: ${text}`);
      return [`${index + 1}. ${titleOf(finding)}`, ...lines].map(printable).join('\n');
    }),
    `report.html ${findings.length > FINDINGS_SHOWN ? 'has the other findings, and ' : ''}says what was not tried.`,
  ];
  await searchAction(
    {
      plan: () => planBreak(scenarioFrom(scenario, options), options.engine, options),
      search: searchBreak,
      verdictOf,
      detailsOf,
      hasFailed: ({ findings }) => findings.length > 0,
    },
    options,
  );
}

function collectKinds(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',').map((kind) => kind.trim())];
}

export function register(program: Command): void {
  takingSearch(
    program
      .command('break')
      .description("find the smallest faults that make the scenario's expect fail")
      .option('--kinds <a,b>', 'the kinds of fault to try (default: all)', collectKinds)
      .option('--at-once <N>', 'the most faults in one finding (default: 2)', parseCount)
      .option('--at <time>', 'when they strike (default: a fifth into the run)')
      .option('--for <time>', 'the longest that they last (default: half of the run)')
      .option('--time <time>', 'stop after this much real time, with what has been found')
      .option('--exhaustive', 'also combine faults that seem unrelated')
      .option('--seeds <N>', 'other seeds to check each finding on (default: 4)', parseCount),
  ).action(breakIt);
}
