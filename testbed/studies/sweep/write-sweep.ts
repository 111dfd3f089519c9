import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { whyEmpty, type Chart, type Panel } from '../../report/charts/chart.js';
import { renderPage } from '../../report/charts/page.js';
import { writePlots } from '../../report/charts/plot-files.js';
import { titleOf } from '../../results/figures.js';
import { writeWhole } from '../../results/run-folder.js';
import { differencesFrom, type Baseline } from './differences.js';
import { relabelled, type Labels } from './labels.js';
import { chartsOf, settingText } from './plots.js';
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

export interface Presentation {
  labels: Labels;
  baseline: Baseline | undefined;
}

/** A figure that is zero throughout gets a plot only if it was asked for. */
function plotsOf({ plan }: Sweep, summary: Summary, labels: Labels): Chart[] {
  return summary.headlines.flatMap((figure) => {
    const charts = chartsOf(summary, figure, labels);
    return plan.figures.length > 0 || charts.some((chart) => !whyEmpty(chart)) ? charts : [];
  });
}

/** Writes differences.csv and its plots, and gives their part of the page. */
function writeDifferences(
  sweep: Sweep,
  summary: Summary,
  { labels, baseline }: Presentation,
): Panel[] {
  const { path } = sweep.folder;
  if (!baseline) {
    rmSync(join(path, 'differences.csv'), { force: true });
    return [];
  }
  const { variation, value } = baseline;
  const name = summary.varied[variation]!;
  const setting = settingText(name, value, labels);
  const all = differencesFrom(summary, baseline);
  const others = all.cells.filter(({ values }) => values[variation] !== value);
  const rows = others.map((cell) => ({ ...cell, values: [...cell.values, `${name}=${value}`] }));
  const varied = [...all.varied, 'baseline'];
  writeWhole(path, 'differences.csv', summaryCsv({ ...all, varied, cells: rows }));
  const titles = all.headlines.map(
    (figure) =>
      [
        figure,
        `${relabelled(titleOf(figure), labels.get(figure))} minus that of ${setting}`,
      ] as const,
  );
  const charts = plotsOf(sweep, all, new Map([...labels, ...titles]));
  writePlots(join(path, 'plots', 'differences'), charts);
  const caption =
    `Each cell minus the same cell with ${setting}, paired seed by seed. An interval that excludes ` +
    'zero shows a difference, even where the intervals of the means overlap.';
  const title = 'Mean differences, with the half-width of the 95% confidence interval';
  const table = { ...summaryTable({ ...all, cells: others }, all.headlines), title };
  return [{ title: 'Paired differences', caption, figures: [...charts, table] }];
}

/** Writes the tables, the plots and the page, in place of those of an earlier command. */
export function writeSweep(sweep: Sweep, summary: Summary, presentation: Presentation): void {
  const { path } = sweep.folder;
  writeWhole(path, 'runs.csv', runsCsv(summary, sweep));
  writeWhole(path, 'summary.csv', summaryCsv(summary));

  const charts = plotsOf(sweep, summary, presentation.labels);
  writePlots(join(path, 'plots'), charts);
  const troubles = troublesOf(summary);
  const curves = summary.varied.slice(1).join(' and ');
  const panels = [
    ...(troubles.length > 0 ? [troublePanel(troubles)] : []),
    {
      title: 'Plots',
      caption:
        (sweep.plan.seeds.length > 1
          ? 'Means over the seeds, with 95% confidence intervals.'
          : 'One seed gives no confidence intervals; --seeds 5 does.') +
        (curves && ` The series stand for ${curves}.`),
      figures: charts,
    },
    {
      title: 'Figures',
      caption: 'summary.csv has every figure, and runs.csv every run.',
      figures: [summaryTable(summary, summary.headlines)],
    },
    ...writeDifferences(sweep, summary, presentation),
  ].filter(({ figures }) => figures.length > 0);
  const title = `Sweep of ${sweep.plan.sample.world.scenario.name}`;
  writeWhole(path, 'report.html', renderPage(title, describeSweep(sweep), panels));
}
