// A run's figures so far, in Prometheus's text format. Times are model time, in seconds.
import { viewerFigures, type ViewerFigureEntry } from '../../results/figure-table.js';
import { numberAt } from '../../results/figures.js';
import { isInForce, type LinkResult, type Result, type TierResult } from '../../results/result.js';
import { QUANTILES, type Figure } from '../../results/values.js';

export const METRICS_CONTENT_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

type Labels = Record<string, string>;
type Sample = [labels: Labels, value: Figure | undefined];
type Family = [
  name: string,
  type: 'counter' | 'gauge' | 'summary',
  help: string,
  samples: Sample[],
];

/** Prometheus wants base units, and their names at the end. */
const BASE_UNITS: Partial<
  Record<ViewerFigureEntry['unit'], [name: string, convert: (value: number) => number]>
> = {
  ms: ['_seconds', (ms) => ms / 1000],
  kbps: ['_bits_per_second', (kbps) => 1000 * kbps],
  bytes: ['_bytes', (bytes) => bytes],
};
/** These are `requests_total`, by outcome. */
const OUTCOMES = ['started', 'failed'] as const;

function seconds(ms: Figure | undefined): Figure {
  return typeof ms === 'number' ? ms / 1000 : null;
}

function quantiles(labels: Labels, valueOf: (percentile: string) => Figure): Sample[] {
  return Object.entries(QUANTILES).map(([key, share]) => [
    { ...labels, quantile: String(share) },
    valueOf(key),
  ]);
}

function familyOf(
  key: string,
  { title, unit, addsUp, metric }: ViewerFigureEntry,
  { communities }: Result,
): Family {
  const [unitName, inBase] = BASE_UNITS[unit] ?? ['', (value: number) => value];
  const stem = key
    .replace(/(Ms|Kbps|Bytes)$/, '')
    .replace(/[A-Z]/g, '_$&')
    .toLowerCase();
  const name = metric ?? `${stem}${unitName}${addsUp.as === 'sum' ? '_total' : ''}`;
  const samples = Object.entries(communities).flatMap(([community, figures]): Sample[] => {
    const valueAt = (...path: string[]): Figure => {
      const value = numberAt(figures, key, ...path);
      return value && inBase(value);
    };
    return addsUp.as === 'percentiles'
      ? quantiles({ community }, valueAt)
      : [[{ community }, valueAt()]];
  });
  const type = ({ sum: 'counter', ratio: 'gauge', percentiles: 'summary' } as const)[addsUp.as];
  return [name, type, `${title}, since the run began.`, samples];
}

function viewerFamilies(result: Result): Family[] {
  const entries = Object.entries(result.communities);
  const outcomes = entries.flatMap(([community, figures]) =>
    OUTCOMES.map((outcome): Sample => [{ community, outcome }, figures[outcome]]),
  );
  const delayed = entries.map(([community, { delayedStartRatio, requests }]): Sample => [
    { community },
    Math.round((delayedStartRatio ?? 0) * requests),
  ]);
  const isOutcome = (key: string): boolean => ['requests', ...OUTCOMES].includes(key);
  return [
    ['requests_total', 'counter', 'Requests that have started or failed.', outcomes],
    ['delayed_starts_total', 'counter', 'Requests that failed or started late.', delayed],
    ...viewerFigures().flatMap(([key, entry]) =>
      isOutcome(key) ? [] : [familyOf(key, entry, result)],
    ),
  ];
}

function networkFamilies({ links, nodes, totals }: Result): Family[] {
  const eachLink = (pick: (link: LinkResult) => Figure): Sample[] =>
    links.map((link) => [{ from: link.from, to: link.to }, pick(link)]);
  const figures = Object.entries(nodes).flatMap(([node, own]) =>
    Object.entries(own).flatMap(([figure, value]): Sample[] =>
      typeof value === 'number' && figure !== 'pid'
        ? [[{ node, role: own.role, figure }, value]]
        : [],
    ),
  );
  return [
    ['origin_bytes_total', 'counter', 'Video that left the origin.', [[{}, totals.originBytes]]],
    ['link_bytes_total', 'counter', 'Bytes sent on a link.', eachLink((link) => link.bytes)],
    [
      'link_drops_total',
      'counter',
      'Frames that found a queue full.',
      eachLink((link) => link.drops),
    ],
    ['node_figure', 'gauge', "A node's own figures, named as in result.json.", figures],
  ];
}

function serverFamilies({ nodes, tiers, timeline, totals }: Result): Family[] {
  const responses = Object.entries(nodes).flatMap(([node, own]) =>
    Object.entries(own.responses ?? {}).map(([status, count]): Sample => [{ node, status }, count]),
  );
  const eachTier = (pick: (tier: TierResult, index: number) => Figure): Sample[] =>
    (tiers ?? []).map((tier, index) => [{ tier: tier.name }, pick(tier, index)]);
  // The last step has only begun.
  const backlogOf = (_tier: TierResult, index: number): number =>
    Math.max(0, ...(timeline ?? []).slice(-2).map((step) => step.tiers?.[index]?.peakBacklog ?? 0));
  return [
    ['responses_total', 'counter', "A server's responses, by status.", responses],
    [
      'needed_requests_total',
      'counter',
      'Objects that viewers needed.',
      [[{}, numberAt(totals, 'neededRequests')]],
    ],
    ['tier_requests_total', 'counter', 'Requests at a tier.', eachTier((tier) => tier.requests)],
    ['tier_backlog', 'gauge', 'The longest backlog in a tier, of late.', eachTier(backlogOf)],
    ['tier_work_seconds_total', 'counter', 'Work done.', eachTier((tier) => seconds(tier.workMs))],
    [
      'tier_wasted_work_seconds_total',
      'counter',
      'Work whose client had left.',
      eachTier((tier) => seconds(tier.wastedWorkMs)),
    ],
  ];
}

function runFamilies(result: Result): Family[] {
  const { name, engine, seed, measuredMs, fidelity, faults } = result;
  const inForce = faults
    .filter((fault) => isInForce(fault, measuredMs))
    .map(({ id, kind, target }): Sample => [{ id, kind, target }, 1]);
  return [
    [
      'run_info',
      'gauge',
      'What is running.',
      [[{ scenario: name, engine, seed: String(seed) }, 1]],
    ],
    ['model_time_seconds', 'gauge', 'Model time since the warm-up.', [[{}, seconds(measuredMs)]]],
    [
      'fidelity_valid',
      'gauge',
      '1 while the emulation keeps time.',
      [[{}, Number(fidelity.verdict === 'valid')]],
    ],
    [
      'lateness_seconds',
      'summary',
      'How late messages came.',
      quantiles({}, (key) => seconds(numberAt(fidelity.latenessMs, key))),
    ],
    ['fault_in_force', 'gauge', '1 for each fault that is in force.', inForce],
  ];
}

function labelText(labels: Labels): string {
  const pairs = Object.entries(labels).map(
    ([key, value]) => `${key}="${value.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')}"`,
  );
  return pairs.length > 0 ? `{${pairs.join(',')}}` : '';
}

/** A figure that has not been measured yet has no sample. */
export function metricsText(result: Result): string {
  return [
    ...runFamilies(result),
    ...viewerFamilies(result),
    ...networkFamilies(result),
    ...serverFamilies(result),
  ]
    .flatMap(([name, type, help, samples]) => [
      `# HELP streambed_${name} ${help}\n`,
      `# TYPE streambed_${name} ${type}\n`,
      ...samples
        .filter(([, value]) => Number.isFinite(value))
        .map(([labels, value]) => `streambed_${name}${labelText(labels)} ${value!}\n`),
    ])
    .join('');
}
