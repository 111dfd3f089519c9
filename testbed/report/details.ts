// The figures of each link and node, folded away until someone wants them.
import { formatBytes, formatDuration, formatShare } from '../../topology/format.js';
import type { Result } from '../results/result.js';
import type { Table } from './charts/chart.js';
import { tableFigure } from './charts/figures.js';
import { markup, type Markup } from './charts/markup.js';
import { section } from './charts/page.js';
import { formatNumber, shortened } from './charts/style.js';
import { formatMbps, shown } from './wording.js';

const NODE_KEYS_IN_COLUMNS = ['role', 'parent', 'pid', 'restarts'];

/** A figure's name ends in its unit. */
function formatByName(name: string, value: number): string {
  if (name.endsWith('Bytes')) return formatBytes(value);
  if (name.endsWith('Ratio')) return formatShare(value);
  return name.endsWith('Ms') ? formatDuration(value) : formatNumber(value);
}

/** Lists and tables among the figures are left to the role's own panels. */
function simpleFigures(figures: Record<string, unknown>): [name: string, value: string][] {
  return Object.entries(figures).flatMap(([name, value]): [string, string][] => {
    if (typeof value === 'number') return [[name, formatByName(name, value)]];
    return typeof value === 'string' ? [[name, shortened(value, 40)]] : [];
  });
}

function linkTable({ links }: Result): Table {
  return {
    kind: 'table',
    title: 'Links',
    columns: [
      'Link',
      'Latency',
      'Capacity',
      'Mean load',
      'Carried',
      'Mean queueing',
      'Longest queueing',
      'Drops',
    ],
    rows: links.map((link) => [
      `${link.from} → ${link.to}`,
      formatDuration(link.latencyMs),
      shown(link.capacityMbps, formatMbps),
      shown(link.meanMbps, formatMbps),
      shown(link.bytes, formatBytes),
      shown(link.meanQueueMs, formatDuration),
      shown(link.maxQueueMs, formatDuration),
      link.drops,
    ]),
  };
}

function nodeTable({ nodes }: Result): Table {
  return {
    kind: 'table',
    title: 'Nodes',
    columns: ['Node', 'Role', 'Restarts', 'Its own figures'],
    rows: Object.entries(nodes).map(([name, node]) => [
      name,
      node.role,
      node.restarts,
      simpleFigures(node)
        .filter(([key]) => !NODE_KEYS_IN_COLUMNS.includes(key))
        .map((figure) => figure.join('\u00A0'))
        .join(' · '),
    ]),
  };
}

export function detailsSection(result: Result): Markup {
  const totals: Table = {
    kind: 'table',
    title: 'Totals',
    columns: ['Figure', 'Value'],
    rows: simpleFigures(result.totals),
  };
  const folded = [totals, nodeTable(result), linkTable(result)].map(
    (table) => markup`<details><summary>${table.title}</summary>
      ${tableFigure({ ...table, title: '' }, table === totals ? 'half' : 'full')}</details>`,
  );
  return section(
    'All figures',
    'result.json holds these and more, and requests.csv has a row for each request.',
    markup`<div class="folded">${folded}</div>`,
  );
}
