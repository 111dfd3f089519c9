// How the servers of each tier coped. Shown only for a run in which they had something to cope with.
import { ratio, sum } from '../../model/statistics.js';
import { STATUS } from '../../services/http/messages.js';
import { formatCount, formatShare } from '../../topology/format.js';
import { errorsOf } from '../results/figures.js';
import type { Result, TierResult, TierStep } from '../results/result.js';
import type { Chart, Series, Table } from './charts/chart.js';
import { tableFigure } from './charts/figures.js';
import type { Content } from './charts/markup.js';
import { section } from './charts/page.js';
import type { TimeCharts } from './periods.js';
import { shown } from './wording.js';

const MAX_ERROR_SERIES = 8;

/** Viewers leave in every run, and siblings decline with a 504 in the course of their work. */
function troubledTiers({ tiers, nodes }: Result): TierResult[] {
  const isTroubled = (tier: TierResult): boolean => {
    const lends = tier.members.some((name) => nodes[name]?.role === 'proxy-a');
    const usual = [STATUS.clientLeft, ...(lends ? [STATUS.gatewayTimeout] : [])];
    return (
      tier.workMs > 0 ||
      errorsOf(tier.responses).some(([status]) => !usual.includes(Number(status)))
    );
  };
  return tiers?.some(isTroubled) ? tiers : [];
}

export function serverTable(result: Result): Table {
  return {
    kind: 'table',
    title: '',
    columns: ['Tier', 'Requests', 'Per request needed', 'Peak backlog', 'Wasted work', 'Errors'],
    rows: troubledTiers(result).map((tier) => [
      tier.name,
      formatCount(tier.requests),
      shown(tier.amplification, (value) => value.toFixed(2)),
      formatCount(tier.peakBacklog),
      shown(tier.wastedWork, formatShare),
      errorsOf(tier.responses)
        .map(([status, count]) => `${formatCount(count)} × ${status}`)
        .join(', ') || 'none',
    ]),
  };
}

export function serversSection(result: Result): Content {
  const table = serverTable(result);
  const caption =
    'A tier is the servers at one distance from the origin. Retries raise its requests for each one that ' +
    'viewers needed, and hits below lower them. Work is wasted if its client has left, which is logged as 499.';
  return table.rows.length > 0 && section('Servers', caption, tableFigure(table, 'full'));
}

export function serverCharts(result: Result, charts: TimeCharts): Chart[] {
  const tiers = troubledTiers(result);
  const eachTier = (value: (steps: TierStep[], needed: number) => number | null): Series[] =>
    tiers.map(({ name }, index) =>
      charts.series(name, ({ steps }) =>
        value(
          steps.flatMap((step) => step.tiers?.[index] ?? []),
          sum(steps.map(({ neededRequests = 0 }) => neededRequests)),
        ),
      ),
    );
  const total = (steps: TierStep[], key: 'requests' | 'workMs' | 'wastedWorkMs'): number =>
    sum(steps.map((step) => step[key]));
  const errors = tiers
    .flatMap((tier, index) =>
      errorsOf(tier.responses).map(([status, count]) => ({ index, status, count })),
    )
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_ERROR_SERIES)
    .map(({ index, status }) =>
      charts.rate(
        `${tiers[index]!.name} ${status}`,
        (step) => step.tiers?.[index]?.responses[status] ?? 0,
      ),
    );
  return [
    charts.chart(
      'Requests for each one that viewers needed',
      { label: 'Requests ÷ needed' },
      eachTier((steps, needed) => ratio(total(steps, 'requests'), needed)),
    ),
    charts.chart('Errors', { label: 'Responses a second' }, errors),
    charts.chart(
      'Backlog',
      { label: 'Requests waiting' },
      eachTier((steps) => Math.max(...steps.map(({ peakBacklog }) => peakBacklog))),
    ),
    charts.chart(
      'Wasted work',
      { label: 'Work whose client had left (%)' },
      eachTier((steps) => ratio(100 * total(steps, 'wastedWorkMs'), total(steps, 'workMs'))),
    ),
  ].filter(({ series }) => series.some(({ points }) => points.some(({ y }) => y > 0)));
}
