import { join } from 'node:path';
import type { Panel } from '../../report/charts/chart.js';
import { renderPage } from '../../report/charts/page.js';
import { writePlots } from '../../report/charts/plot-files.js';
import { writeWhole } from '../../results/run-folder.js';
import { chartsOf } from './plots.js';
import {
  runsByAgent,
  runsCsv,
  summaryCsv,
  summaryTable,
  troublesOf,
  type Summary,
} from './summary.js';
import type { Sweep } from './sweep.js';

/** What was run, how much of it, and on which agents. */
export function describeSweep(sweep: Sweep): string {
  const { plan, readings } = sweep;
  const { sample, seeds, cells } = plan;
  const seedText =
    seeds.length > 1 ? `seeds ${seeds[0]!} to ${seeds.at(-1)!}` : `seed ${seeds[0]!}`;
  const measured = [...readings.values()].filter(({ status }) => status !== 'failed').length;
  const extent = `${measured} of ${cells.length * seeds.length} runs measured`;
  const shares = [...runsByAgent(sweep)].map(([host, runs]) => `${host} ${runs}`);
  const agents = shares.length > 0 ? ` Runs by agent: ${shares.join(', ')}.` : '';
  return `${sample.world.scenario.name} on ${sample.engine}, ${seedText}: ${extent}.${agents}`;
}

function troublePanel(troubles: string[]): Panel {
  return {
    title: 'Runs that went wrong',
    caption: 'A failed run has no figures. Those of an invalid run are in the means.',
    figures: [{ kind: 'table', title: '', columns: ['Run'], rows: troubles.map((text) => [text]) }],
  };
}

/** Writes the tables, the plots and the page, in place of those of an earlier command. */
export function writeSweep(sweep: Sweep, summary: Summary): void {
  const { path } = sweep.folder;
  writeWhole(path, 'runs.csv', runsCsv(summary, sweep));
  writeWhole(path, 'summary.csv', summaryCsv(summary));

  const charts = summary.headlines.flatMap((figure) => chartsOf(summary, figure));
  writePlots(join(path, 'plots'), charts);
  const troubles = troublesOf(summary);
  const colours = summary.varied.slice(1).join(' and ');
  const panels = [
    ...(troubles.length > 0 ? [troublePanel(troubles)] : []),
    {
      title: 'Plots',
      caption:
        (sweep.plan.seeds.length > 1
          ? 'Means over the seeds, with 95% confidence intervals.'
          : 'One seed gives no confidence intervals; --seeds 5 does.') +
        (colours && ` The colours stand for ${colours}.`),
      figures: charts,
    },
    {
      title: 'Figures',
      caption: 'summary.csv has every figure, and runs.csv every run.',
      figures: [summaryTable(summary, summary.headlines)],
    },
  ].filter(({ figures }) => figures.length > 0);
  const title = `Sweep of ${sweep.plan.sample.world.scenario.name}`;
  writeWhole(path, 'report.html', renderPage(title, describeSweep(sweep), panels));
}
