import { formatMoney, formatShare } from '../../../topology/format.js';
import { COST_ITEMS } from '../../results/costs.js';
import type { Result } from '../../results/result.js';
import type { Panel } from '../charts/chart.js';
import { shown } from '../wording.js';

export function costPanels({ costs, totals }: Result): Panel[] {
  if (!costs) return [];
  const total = totals.costPerMonth;
  const rows = costs.map(({ item, amount, costPerMonth }) => [
    COST_ITEMS[item].title,
    shown(amount, (value) => COST_ITEMS[item].format(value)),
    shown(costPerMonth, formatMoney),
    shown(total && costPerMonth !== null ? costPerMonth / total : null, formatShare),
  ]);
  return [
    {
      title: 'Cost',
      caption:
        'At the scenario’s prices, for a month of 730 hours that are all like this run. ' +
        'A run of the busiest hour therefore overstates the traffic.',
      figures: [
        {
          kind: 'table',
          title: '',
          columns: ['Item', 'Amount', 'Cost a month', 'Share'],
          rows: [...rows, ['Total', '', shown(total, formatMoney), '']],
        },
      ],
    },
  ];
}
