import type { Command } from 'commander';
import { collect, parseCount, takingExperiment } from '../scenario-options.js';
import type { SweepCommandOptions } from '../sweep-action.js';

export function register(program: Command): void {
  takingExperiment(program.command('sweep'))
    .description('run every combination of some settings, and plot the results')
    .option('--vary <path=a,b,c>', 'a setting and its values (repeatable)', collect)
    .option('--seeds <N>', 'run each combination at this many seeds', parseCount, 1)
    .option('--figure <path>', 'a figure of result.json to plot (repeatable)', collect)
    .option(
      '--label <name=text>',
      'what plots call a figure, a path or a value (repeatable)',
      collect,
    )
    .option('--baseline <path=value>', 'the cells that differences are taken from')
    .option('--jobs <N>', 'replay or sim runs at a time (default: all cores)', parseCount)
    .option('--out <DIR>', "the sweep's folder; the runs that it already has are not repeated")
    .option('--json', 'print the summary as JSON, and nothing else, on standard output')
    .action(async (scenario: string, options: SweepCommandOptions) => {
      const { sweepAction } = await import('../sweep-action.js');
      await sweepAction(scenario, options);
    });
}
