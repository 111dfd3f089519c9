// What people read of a trace's replay: a table, and the miss-ratio curves.
import { formatBytes, formatCount } from '../../../topology/format.js';
import type { Chart } from '../../report/charts/chart.js';
import { printable, table } from '../../system/table.js';
import type { ReplayResult } from './replay-trace.js';

function videoLine(video: NonNullable<ReplayResult['trace']['video']>): string {
  if ('notFound' in video) return `Policies are told of no videos, since ${video.notFound}.`;
  const viewers = video.namesViewers
    ? ''
    : ' It names no clients, so all requests have one session.';
  return `Videos: ${formatCount(video.videos)}, with ${formatCount(video.objects)} of the objects.${viewers}`;
}

export function summariseReplay({ trace, caches, totals, warmupRequests }: ReplayResult): string {
  const columns = Object.entries(trace.columns).map(([purpose, name]) => `${purpose} in "${name}"`);
  const prefetches = caches.some(({ prefetchedBytes }) => prefetchedBytes);
  const heads = ['policy', 'capacity', 'miss ratio', 'byte miss ratio', 'evictions'];
  const rows = caches.map((cache) => [
    printable(cache.policy),
    formatBytes(cache.capacityBytes),
    cache.missRatio.toFixed(4),
    cache.byteMissRatio.toFixed(4),
    formatCount(cache.evictions),
    ...(prefetches
      ? [cache.prefetchedBytes ?? 0, cache.unusedPrefetchBytes ?? 0].map((bytes) =>
          formatBytes(bytes),
        )
      : []),
  ]);
  const warmup = warmupRequests > 0 ? `, after a warm-up of ${formatCount(warmupRequests)}` : '';
  const distinct =
    trace.distinctBytes === undefined ? '' : ` (${formatBytes(trace.distinctBytes)})`;
  return [
    printable(`${trace.file} (${[trace.vendor ?? trace.format, ...columns].join(', ')})`),
    `Requests: ${formatCount(totals.requests)} (${formatBytes(totals.bytes)})${warmup}. ` +
      `Objects: ${formatCount(trace.objects)}${distinct}.`,
    ...(trace.video ? [printable(videoLine(trace.video))] : []),
    '',
    table([prefetches ? [...heads, 'prefetched', 'never used'] : heads, ...rows]),
    ...(prefetches
      ? ['Prefetched bytes come from the origin too, and are not among the misses.']
      : []),
  ].join('\n');
}

const CURVES = [
  { file: 'miss-ratio.svg', label: 'Miss ratio', figure: 'missRatio' },
  { file: 'byte-miss-ratio.svg', label: 'Byte miss ratio', figure: 'byteMissRatio' },
] as const;

/** By the name of its file. At a single capacity a curve is a bar for each policy. */
export function missRatioCharts({ caches }: ReplayResult): [file: string, chart: Chart][] {
  const policies = [...new Set(caches.map(({ policy }) => policy))];
  const isCurve = caches.length > policies.length;
  return CURVES.map(({ file, label, figure }) => [
    file,
    {
      kind: isCurve ? 'lines' : 'bars',
      title: `${label} by capacity`,
      x: isCurve ? { label: 'Capacity (MB)', log: true } : { label: 'Capacity' },
      y: { label },
      series: policies.map((name) => ({
        name,
        points: caches
          .filter(({ policy }) => policy === name)
          .map((cache) => ({
            x: isCurve ? cache.capacityBytes / 1e6 : formatBytes(cache.capacityBytes),
            y: cache[figure],
          })),
      })),
    },
  ]);
}
