import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { formatCount, formatMoney } from '../../../../topology/format.js';
import { InputError } from '../../../../topology/input-error.js';
import type { Chart, Panel, Table } from '../../../report/charts/chart.js';
import { costPanels } from '../../../report/panels/costs.js';
import { shown } from '../../../report/wording.js';
import { titleOf } from '../../../results/figures.js';
import { scenarioText, writeWhole } from '../../../results/run-folder.js';
import type { Order } from '../../sweep/order.js';
import { BEST_SCENARIO, type SizeAnswer, type SizeFindings } from './answer.js';
import type { Trial } from './designs.js';
import { valuesOf } from './settings.js';
import { bestTables, verdictOf } from './wording.js';

/** With one amount: each condition's figure against it, on the scenario's own seed. */
function chartsOf({ plan: { settings, sample }, trials }: SizeFindings): Chart[] {
  const axes = [...settings.keys()].filter((axis) => settings[axis]!.amounts);
  if (axes.length !== 1) return [];
  const axis = axes[0]!;
  const { name, unit, amounts = [] } = settings[axis]!;
  const { seed, expect } = sample.world.scenario;
  const own = trials.filter((trial) => trial.seed === seed);
  const amountOf = ({ design }: Trial): number => amounts[design[axis]!]!;
  const curveOf = ({ design }: Trial): string =>
    valuesOf(settings, design).toSpliced(axis, 1).join(', ') || 'Measured';
  const ends = [Math.min(...own.map(amountOf)), Math.max(...own.map(amountOf))];
  return expect.flatMap(({ text, path, expected }, index): Chart[] => {
    if (typeof expected !== 'number' || own.length === 0) return [];
    const curves = [...new Set(own.map(curveOf))].map((curve) => ({
      name: curve,
      points: own.flatMap((trial) => {
        const y = trial.result?.expect[index]?.measured;
        return curveOf(trial) === curve && typeof y === 'number' ? { x: amountOf(trial), y } : [];
      }),
    }));
    const limit = { name: 'Limit', points: ends.map((x) => ({ x, y: expected })) };
    const x = { label: unit ? `${name} (${unit})` : name, log: ends[0]! > 0 };
    const y = { label: titleOf(path.join('.')) };
    return [{ kind: 'lines', title: text, x, y, series: [...curves, limit] }];
  });
}

function trialTable({ plan: { settings, sample }, trials }: SizeFindings): Table {
  const { expect, prices } = sample.world.scenario;
  const ifPriced = (cell: string): string[] => (prices ? [cell] : []);
  return {
    kind: 'table',
    title: '',
    columns: [
      ...settings.map(({ name }) => name),
      'Seed',
      ...ifPriced('Cost a month'),
      ...expect.map(({ path }) => titleOf(path.join('.'))),
      'Outcome',
    ],
    rows: trials.map(({ design, seed, result, unmet }) => [
      ...valuesOf(settings, design),
      String(seed),
      ...ifPriced(shown(result?.totals.costPerMonth, formatMoney)),
      ...expect.map((_, index) => {
        const measured = result?.expect[index]?.measured ?? null;
        return typeof measured === 'boolean' ? String(measured) : measured;
      }),
      unmet.length === 0 ? 'holds' : `fails ${unmet.join(' and ')}`,
    ]),
  };
}

function panelsOf(findings: SizeFindings, { best }: SizeAnswer): Panel[] {
  const result = findings.best?.own.result;
  return [
    {
      title: 'The design',
      caption: `${BEST_SCENARIO} is the scenario with these settings.`,
      figures: best ? bestTables(best) : [],
    },
    ...(result ? costPanels(result) : []),
    {
      title: 'The search',
      caption: 'Each value that was tried on the scenario’s own seed.',
      figures: chartsOf(findings),
    },
    { title: 'Every run', caption: '', figures: [trialTable(findings)] },
  ].filter(({ figures }) => figures.length > 0);
}

/** In place of what an earlier command wrote. `order` is that of the best design. */
export async function writeSize(
  folder: string,
  findings: SizeFindings,
  answer: SizeAnswer,
  order: Order | InputError | undefined,
): Promise<void> {
  if (!order || order instanceof InputError) rmSync(join(folder, BEST_SCENARIO), { force: true });
  else writeWhole(folder, BEST_SCENARIO, scenarioText(order.scenario));
  const { world, engine } = findings.plan.sample;
  const { writeSearchPage } = await import('../search-page.js');
  writeSearchPage(folder, answer, {
    title: `Sizing ${world.scenario.name}`,
    intro: `${formatCount(answer.runs)} runs on the ${engine} engine`,
    verdict: verdictOf(answer),
    parts: panelsOf(findings, answer),
  });
}
