// The fitted scenario as a file. It has only numbers from the log, so it can be shared.
import { sum } from '../../../model/statistics.js';
import type { AudienceSpec } from '../../../model/workload/audience.js';
import { formatCount, formatDuration } from '../../../topology/format.js';
import type { ArrivalFit } from './arrivals.js';
import type { Lengths } from './catalog.js';
import type { Popularity } from './popularity.js';

const PER_LINE = { assets: 5, points: 3 };

export interface Fitted extends ArrivalFit, Popularity {
  sessions: number;
  segmentMs: number;
  isSegmentGuessed: boolean;
  /** Lowest first. */
  ladderKbps: number[];
  audioKbps: number;
  variation: number | undefined;
  /** Without these the videos are live channels. */
  lengths: Lengths | undefined;
  watch: NonNullable<AudienceSpec['watch']>;
  seekEverySegments: number | undefined;
  player: 'hlsjs' | 'dashjs' | undefined;
  bufferSegments: number | undefined;
  lastMiles: { rungKbps: number; kbps: number; share: number }[];
  capacityBytes: number;
  /** The exponent that the choices of titles gave, if the miss ratios have moved it. */
  measuredZipf?: number;
}

const round = (value: number, digits = 3): number => Number(value.toPrecision(digits));
const seconds = (ms: number): string => `${Number((ms / 1000).toFixed(3))}s`;
const percent = (share: number): string => `${Number((100 * share).toFixed(1))}%`;

function size(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(bytes) / 3));
  return `${round(bytes / 1000 ** power)}${['B', 'kB', 'MB', 'GB', 'TB'][power]!}`;
}

/** They add up to 100% as they are written. */
function percentsOf(kinds: { share: number }[]): string[] {
  const total = sum(kinds.map(({ share }) => share));
  const upTo = (end: number): number =>
    Math.round((1000 * sum(kinds.slice(0, end).map(({ share }) => share))) / total);
  return kinds.map((_, at) => percent((upTo(at + 1) - upTo(at)) / 1000));
}

const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

function flowList(key: string, entries: string[], perLine: number): string[] {
  const rows = Array.from({ length: Math.ceil(entries.length / perLine) }, (_, row) =>
    entries.slice(row * perLine, (row + 1) * perLine).join(', '),
  );
  return [`${key}: [`, ...indented(rows.map((row) => `${row},`)), '  ]'];
}

function videoLines({ videos, lengths, segmentMs }: Fitted): string[] {
  if (!lengths) return [`channels: ${videos} # viewers began where the clock had got to`];
  const { listed, min, max } = lengths;
  const time = (segments: number): string => seconds(segments * segmentMs);
  const range = [
    `videos: ${videos} # with those that nobody happened to ask for`,
    `length: { min: ${time(min)}, max: ${time(max)} }${listed.length === 0 ? ' # the mean; with a range, hits would hang on which video drifts to the top' : ''}`,
  ];
  if (min === max && listed.every((length) => length === min)) return range;
  const assets = listed.map((length) => `{ length: ${time(length)} }`);
  return [
    ...(videos > listed.length ? range : []),
    '# The most popular, whose lengths matter most.',
    ...flowList('assets', assets, PER_LINE.assets),
  ];
}

function catalogLines(fitted: Fitted): string[] {
  const { segmentMs, isSegmentGuessed, ladderKbps, audioKbps, variation } = fitted;
  return [
    `block: ${seconds(segmentMs)}${isSegmentGuessed ? ' # a guess, on which all times and bit rates below rest' : ''}`,
    `ladder: [${ladderKbps.map((kbps) => `${kbps}kbps`).join(', ')}]`,
    ...(audioKbps > 0 ? [`audio: ${audioKbps}kbps`] : []),
    ...(variation ? [`variation: ${percent(variation)} # of segments' sizes`] : []),
    ...videoLines(fitted),
  ];
}

function choiceLines({
  arrivalsPerMs,
  rateCurve,
  zipf,
  drift,
  rankChanges,
  measuredZipf,
}: Fitted): string[] {
  const lines = [
    `arrivals: ${round(60_000 * arrivalsPerMs, 4)}/min${rateCurve ? '' : ' # steady, as far as the log shows'}`,
  ];
  if (rateCurve) {
    const points = rateCurve.points.map(
      ({ atMs, factor }) =>
        `{ at: ${seconds(round(atMs, 4))}, factor: ${Number(factor.toFixed(2))} }`,
    );
    const curve = [
      `period: ${seconds(rateCurve.periodMs)}`,
      ...flowList('points', points, PER_LINE.points),
    ];
    lines.push("rateCurve: # from the log's first arrival on", ...indented(curve));
  }
  lines.push(
    `zipf: ${zipf}${measuredZipf === undefined ? '' : ` # moved from ${measuredZipf}, towards the log's miss ratios`}`,
  );
  const changing = ' # tastes changed during the log';
  if (drift)
    lines.push(`drift: { every: ${drift.everyRequests}, distance: ${drift.distance} }${changing}`);
  if (rankChanges)
    lines.push(
      `rankChanges: { every: ${seconds(rankChanges.everyMs)}, pairs: ${rankChanges.pairs} }${changing}`,
    );
  return lines;
}

function watchLines({ watch, seekEverySegments, segmentMs }: Fitted): string[] {
  const shares = percentsOf(watch);
  const kinds = watch.map(({ unit, min, max }, at) => {
    const [least, most] = [min, max].map((bound) =>
      unit === 'ms' ? seconds(round(bound)) : percent(bound),
    );
    return `- { share: ${shares[at]!}, ${least === most ? `watch: ${least!}` : `min: ${least!}, max: ${most!}`} }`;
  });
  return [
    ...(kinds.length > 0 ? ['watch: # a time, or a share of the video', ...indented(kinds)] : []),
    ...(seekEverySegments
      ? [`seek: { every: ${seconds(Math.round(seekEverySegments) * segmentMs)} }`]
      : []),
    'patience: 1min # those who gave up are among the short stays already',
  ];
}

function playerLines({
  player,
  bufferSegments,
  segmentMs,
  lastMiles,
  ladderKbps,
}: Fitted): string[] {
  const shares = percentsOf(lastMiles);
  const kinds = lastMiles.map(
    ({ rungKbps, kbps }, at) =>
      `- { name: for-${Math.ceil(rungKbps)}k, share: ${shares[at]!}, bandwidth: ${round(kbps)}kbps, latency: 10ms }`,
  );
  return [
    ...(player
      ? [`player: ${player} # for the manifests and audio; a log does not say which it was`]
      : []),
    `abr: throughput${player ? ' # without this and `buffer`, the player follows its own rules' : ''}`,
    ...(bufferSegments ? [`buffer: ${seconds((bufferSegments + 1) * segmentMs)}`] : []),
    ...(ladderKbps.length > 1
      ? [
          'access: # not measured: lines on which that rule gives the logged mix of renditions',
          ...indented(kinds),
        ]
      : []),
  ];
}

export function scenarioText(fitted: Fitted): string {
  const { sessions, spanMs, capacityBytes } = fitted;
  const wide = 'link: { bandwidth: 1Tbps }';
  const viewers = [
    'role: community',
    'parent: edge',
    wide,
    ...choiceLines(fitted),
    ...watchLines(fitted),
    ...playerLines(fitted),
  ];
  return [
    `# Fitted to a log of ${formatCount(sessions)} sessions in ${formatDuration(spanMs)}. Try it with --engine replay.`,
    'version: 2',
    'catalog:',
    ...indented(catalogLines(fitted)),
    'nodes:',
    "  # A log says nothing of the cache's size or of the links. Put in your own.",
    '  origin: { role: origin }',
    `  edge: { role: cache, parent: origin, capacity: ${size(capacityBytes)}, ${wide} }`,
    '  viewers:',
    ...indented(indented(viewers)),
    '# As long as the log, from an empty cache. On other engines take less, and add a warmup.',
    `run: { duration: ${seconds(round(spanMs, 4))}, payload: sized }`,
    '',
  ].join('\n');
}
