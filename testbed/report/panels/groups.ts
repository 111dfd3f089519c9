import { formatBytes, formatCount, formatShare } from '../../../topology/format.js';
import { hasViewers, requestsOf } from '../../results/groups.js';
import type { GroupResult, Result } from '../../results/result.js';
import type { Chart, Panel, Table } from '../charts/chart.js';

const MAX_GROUPS_CHARTED = 4;
/** Beyond these, bars have no room for their names. */
const MAX_BARS = 16;

function cell(value: unknown, format: (value: number) => string): string {
  return typeof value === 'number' && Number.isFinite(value) ? format(value) : '-';
}

/** The groups that serve video, each as one row. The terminal prints it too. */
export function groupTable({ groups = {} }: Result): Table {
  return {
    kind: 'table',
    title: 'Sums over the members',
    columns: ['Group', 'Role', 'Members', 'Requests', 'Hits', 'Stored', 'Busiest ÷ mean'],
    rows: Object.entries(groups)
      .filter(([, group]) => !hasViewers(group))
      .map(([name, { role, members, requests, hits, usedBytes, imbalance }]) => [
        name,
        role,
        formatCount(members.length),
        cell(requests, formatCount),
        cell(Number(hits) / Number(requests), formatShare),
        cell(usedBytes, formatBytes),
        cell(imbalance, (times) => times.toFixed(2)),
      ]),
  };
}

function balanceChart(result: Result, name: string, { members }: GroupResult): Chart {
  const isFew = members.length <= MAX_BARS;
  const loads = members.map((member) => ({ x: member, y: requestsOf(result, member) }));
  const points = isFew
    ? loads
    : loads.sort((a, b) => b.y - a.y).map(({ y }, index) => ({ x: index + 1, y }));
  return {
    kind: isFew ? 'bars' : 'lines',
    title: `Requests to each member of ${name}`,
    x: { label: isFew ? 'Member' : 'Members, busiest first' },
    y: { label: 'Requests' },
    series: [{ name: 'requests', points }],
  };
}

export function groupPanels(result: Result): Panel[] {
  const table = groupTable(result);
  if (table.rows.length === 0) return [];
  const charts = Object.entries(result.groups ?? {})
    .filter(([, group]) => !hasViewers(group) && group.members.length > 1 && group.imbalance)
    .slice(0, MAX_GROUPS_CHARTED)
    .map(([name, group]) => balanceChart(result, name, group));
  const caption =
    'A request is for a segment or for a whole viewing, whichever the cache decides on. ' +
    'The busiest member of an evenly loaded group gets 1.00 times the mean.';
  return [{ title: 'Groups', caption, figures: [table, ...charts] }];
}
