// The answer of `size` in words, for the terminal and the report.
import { formatMoney } from '../../../../topology/format.js';
import type { Table } from '../../../report/charts/chart.js';
import type { Verdict } from '../../../report/headline.js';
import { estimateText } from '../../sweep/summary.js';
import type { BestDesign, SizeAnswer } from './answer.js';

function confidenceText({ freshSeeds, heldOn }: BestDesign): string {
  if (freshSeeds.length === 0) return 'It has not been tried on fresh seeds.';
  const seeds = `${heldOn} of ${freshSeeds.length} fresh seeds`;
  return `It held on ${seeds}, which played no part in choosing it.`;
}

export function verdictOf({ status, best, partial }: SizeAnswer): Verdict {
  if (!best) {
    return partial
      ? { tone: 'warn', word: 'Interrupted', detail: 'Nothing has held so far.' }
      : { tone: 'bad', word: 'Not enough', detail: 'Nothing that was tried in the range holds.' };
  }
  const cost = best.cost === null ? '' : ` It costs ${formatMoney(best.cost)} a month.`;
  const detail = confidenceText(best) + cost;
  if (partial)
    return { tone: 'warn', word: 'Interrupted', detail: `This is the best so far. ${detail}` };
  if (status === 'unconfirmed') {
    const advice = 'Raise the upper ends, or lengthen the run so that seeds differ less.';
    return { tone: 'bad', word: 'Not confirmed', detail: `${detail} ${advice}` };
  }
  const lowest = status === 'lowest' ? 'The lowest value is already enough, and less may be. ' : '';
  return { tone: 'good', word: 'Found', detail: lowest + detail };
}

function limitText(path: string, { limits }: BestDesign): string {
  const limit = limits.find(({ setting }) => setting === path || setting.split(',').includes(path));
  if (!limit) return '';
  if (limit.isLowest) return 'the lower end of its range';
  return limit.less === null
    ? 'no condition: a little less holds too, and saves next to nothing'
    : `${limit.unmet.join(' and ')}, which fails at ${limit.less} on seed ${limit.seed!}`;
}

export function bestTables(best: BestDesign): Table[] {
  const settings: Table = {
    kind: 'table',
    title: 'Settings',
    columns: ['Setting', 'Value', 'What binds'],
    rows: Object.entries(best.settings).map(([path, value]) => [
      path,
      typeof value === 'string' ? value : JSON.stringify(value),
      limitText(path, best),
    ]),
  };
  const conditions: Table = {
    kind: 'table',
    title: 'On the fresh seeds',
    columns: ['Condition', 'Met on', 'Mean, ± its 95% interval'],
    rows: best.conditions.map(({ condition, heldOn, mean, high }) => [
      condition,
      `${heldOn} of ${best.freshSeeds.length}`,
      estimateText(mean === undefined ? undefined : { mean, high }),
    ]),
  };
  return best.freshSeeds.length > 0 ? [settings, conditions] : [settings];
}
