// What viewers met with: how long they waited, and where their prefixes came from.
import * as Plot from '@observablehq/plot';
import { sum } from '../../model/statistics.js';
import type { Ending } from '../../services/runtime/records.js';
import { formatCount, formatDuration, formatShare } from '../../topology/format.js';
import { viewerRows } from '../results/groups.js';
import type { Result, ViewerFigures } from '../results/result.js';
import type { Figure } from '../results/values.js';
import type { Chart, Series, Table } from './charts/chart.js';
import { chartFigure, tableFigure } from './charts/figures.js';
import type { Content, Markup } from './charts/markup.js';
import { section } from './charts/page.js';
import { colourOf } from './charts/style.js';
import { colouredSources, shown } from './wording.js';

const MAX_COMMUNITIES_CHARTED = 12;

function sourceTable({ totals }: Result): Table {
  const row = (
    name: string,
    { requests, startupMs }: ViewerFigures['byPrefixFrom'][string],
  ): string[] => [
    name,
    formatShare(requests / totals.requests),
    ...[startupMs?.p50, startupMs?.p95, startupMs?.p99, startupMs?.max].map((ms) =>
      shown(ms, formatDuration),
    ),
  ];
  const sources = colouredSources(Object.keys(totals.byPrefixFrom));
  return {
    kind: 'table',
    title: 'Percentiles',
    columns: ['Prefix from', 'Requests', 'Median', 'p95', 'p99', 'Slowest'],
    rows: [
      ...sources.map(({ name }) => row(name, totals.byPrefixFrom[name]!)),
      row('(all)', totals),
    ],
  };
}

function idealNote({ nodes }: Result): string {
  const players = Object.entries(nodes).filter(([, { player }]) => player !== undefined);
  const ideal = players.filter(([, { player }]) => player === 'ideal').map(([name]) => name);
  if (ideal.length === 0) return '';
  const who = ideal.length === players.length ? 'These are' : `Those of ${ideal.join(', ')} are`;
  return (
    ` ${who} ideal viewers, as the papers assume: they load no manifest, and never stop retrying. ` +
    'A real player takes about twice as long to start, and can give up. Set a community’s “player” to get one.'
  );
}

export function startupSection(result: Result): Content {
  const { startupCurvesMs: curves, delayedAfterMs } = result;
  const sources = colouredSources(Object.keys(curves ?? {}));
  if (!curves || sources.length === 0) return false;
  const chart: Chart = {
    kind: 'lines',
    title: 'Distribution, by where the prefix came from',
    x: { label: 'Start-up delay (ms, log scale)', log: true },
    y: { label: 'Started by then (%)' },
    series: sources.map(({ name }) => ({
      name,
      points: curves[name]!.map((ms, percent) => ({ x: ms, y: percent })),
    })),
  };
  return section(
    'Start-up delay',
    'The time from a request until the viewer can play. The further left a curve, the ' +
      `sooner its viewers start. Beyond the dashed line, at ${formatDuration(delayedAfterMs)}, a start counts as delayed.` +
      idealNote(result),
    [
      chartFigure(chart, 'half', {
        colours: sources.map(({ colour }) => colour),
        reach: { x: [delayedAfterMs] },
        backdrop: [Plot.ruleX([delayedAfterMs], { strokeDasharray: '4 4', strokeOpacity: 0.6 })],
      }),
      tableFigure(sourceTable(result), 'half'),
    ],
  );
}

/** The communities, or the largest of them, followed by all together. */
function groupsOf(result: Result, maxCount: number): [string, ViewerFigures][] {
  const entries = viewerRows(result);
  const kept =
    entries.length > maxCount
      ? entries.sort(([, a], [, b]) => b.requests - a.requests).slice(0, maxCount)
      : entries;
  return entries.length === 1 ? entries : [...kept, ['(all)', result.totals]];
}

function communityTable(result: Result): Table {
  const columns: [
    string,
    (figures: ViewerFigures) => Figure | undefined,
    (value: number) => string,
  ][] = [
    ['Requests', (figures) => figures.requests, formatCount],
    ['Byte hits', (figures) => figures.byteHitRatio, formatShare],
    ['Held whole', (figures) => figures.requestHitRatio, formatShare],
    ['Prefix misses', (figures) => figures.prefixMissRatio, formatShare],
    ['Delayed starts', (figures) => figures.delayedStartRatio, formatShare],
    ['Median start-up', (figures) => figures.startupMs?.p50, formatDuration],
    ['p95', (figures) => figures.startupMs?.p95, formatDuration],
    ['Stalls', (figures) => figures.stalls, formatCount],
    ['Time stalled', (figures) => figures.stallMs, formatDuration],
    ['Abandoned', (figures) => figures.abandoned, formatCount],
    ['Failed', (figures) => figures.failed, formatCount],
  ];
  const measured = columns.filter(([, pick]) => typeof pick(result.totals) === 'number');
  return {
    kind: 'table',
    title: 'By community',
    columns: ['Community', ...measured.map(([name]) => name)],
    rows: groupsOf(result, Infinity).map(([name, figures]) => [
      name,
      ...measured.map(([, pick, format]) => shown(pick(figures), format)),
    ]),
  };
}

const ENDINGS: Record<Ending, string> = {
  finished: 'Watched all they meant to',
  patience: 'Ran out of patience',
  error: 'Player gave up',
  crash: 'Community killed',
};

export function endingsSection(result: Result): Content {
  const { endedBy } = result.totals;
  if (!endedBy || Object.keys(endedBy).length === 0) return false;
  const endings = Object.keys(ENDINGS) as Ending[];
  const rows = groupsOf(result, Infinity).map(([name, figures]) => {
    const counts = endings.map((ending) => figures.endedBy?.[ending] ?? 0);
    return [name, ...[...counts, figures.requests - sum(counts)].map(formatCount)];
  });
  const columns = ['Community', ...Object.values(ENDINGS), 'Still there at the end'];
  return section(
    'How viewers ended',
    'The measured viewers, whether or not they had started. A player that gives up first plays what it has.',
    tableFigure({ kind: 'table', title: '', columns, rows }, 'full'),
  );
}

export function prefixSection(result: Result): Markup {
  const { totals } = result;
  const groups = groupsOf(result, MAX_COMMUNITIES_CHARTED);
  const shares = (name: string, pick: (figures: ViewerFigures) => Figure): Series => ({
    name,
    points: groups.map(([x, figures]) => ({ x, y: 100 * (pick(figures) ?? NaN) })),
  });
  const isCut = groups.length <= viewerRows(result).length && groups.length > 1;
  const axes = {
    x: { label: isCut ? `The ${MAX_COMMUNITIES_CHARTED} largest communities` : 'Community' },
    y: { label: 'Requests (%)' },
  };
  const sources = colouredSources(Object.keys(totals.byPrefixFrom));
  const whence: Chart = {
    kind: 'stacked-bars',
    title: 'Where prefixes came from',
    ...axes,
    series: sources.map(({ name }) =>
      shares(name, ({ byPrefixFrom, requests }) => (byPrefixFrom[name]?.requests ?? 0) / requests),
    ),
  };
  const misses = shares('prefix misses', (figures) => figures.prefixMissRatio);
  const delayed = shares('delayed starts', (figures) => figures.delayedStartRatio);
  const hasDelays = totals.startupMs !== null;
  const comparison: Chart = {
    kind: 'bars',
    title: 'Inferred from the caches, and measured by the viewers',
    ...axes,
    series: [misses, delayed],
  };
  const hits: Chart = {
    kind: 'bars',
    title: 'What the caches held',
    x: axes.x,
    y: { label: 'Hit ratio (%)' },
    series: [
      shares('bytes', (figures) => figures.byteHitRatio),
      shares('whole requests', (figures) => figures.requestHitRatio),
    ],
  };
  const caption = hasDelays
    ? 'A delayed start is one that a viewer timed, or that failed and so came from “none”. The two differ where a hit was slow or a miss was fast.'
    : 'That is what Satsiou’s thesis calls a delayed start. To measure the delay itself, run on sim or live.';
  return section(
    hasDelays ? 'Prefix misses and delayed starts' : 'Hits and prefix misses',
    `In a prefix miss no cache in reach held the start of the video, so it came from the origin. ${caption}`,
    [
      hasDelays
        ? chartFigure(comparison, 'half', { colours: [colourOf(1), colourOf(4)] })
        : chartFigure(hits, 'half', { colours: [colourOf(4), colourOf(6)] }),
      chartFigure(whence, 'half', { colours: sources.map(({ colour }) => colour) }),
      tableFigure(communityTable(result), 'full'),
    ],
  );
}
