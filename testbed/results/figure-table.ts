// Every figure, defined once. The result, requests.csv, the terminal, sweeps, `compare`, the metrics
// and the pages all read this table.
import { ratio } from '../../model/statistics.js';
import { liveLatencyMs, playingOf, scoredOf, type Playing } from './playback.js';
import { hasAbandoned, hidesStalls, stallMsOf, type SessionRecord } from './session.js';
import { roundMean, roundMs, type Figure } from './values.js';

/** The columns of requests.csv that figures are made of. */
export interface ViewerColumns {
  prefixFrom: string;
  startupMs: Figure;
  stalls: Figure;
  stallMs: Figure;
  outcome: 'started' | 'failed';
  bytes: number;
  hitBytes: number;
  playedMs?: Figure;
  /** How many it played. */
  segments?: Figure;
  /** Its `qoe` before that is divided by its segments. */
  qoeSum?: Figure;
  /** NaN for a viewer from the warm-up. */
  arrivalMs: number;
  endedBy?: string;
}

/** How many of some viewers were lost. */
export interface Losses {
  failed: number;
  failedShare: number;
  lostShare: number;
  delayedAfterMs: number;
}

/** What one viewer adds. `own` is its value in the figure's own column. */
export type Term = (row: ViewerColumns, own: Figure, delayedAfterMs: number) => Figure;

export interface FigureEntry {
  title: string;
  unit: 'count' | 'share' | 'ms' | 'kbps' | 'bytes' | 'score' | 'money';
  better?: 'lower' | 'higher';
  /**
   * The terminal's table that has it, or `detail` for one that is only in files and metrics. Without
   * this it gets a line, a tile and a column of a sweep whenever a run has it.
   */
  shownIn?: 'viewers' | 'quality' | 'detail';
  /** For a narrow column or a tile, if not its title. */
  label?: string;
  /** For a figure that losing viewers can improve: its value had they counted, at their worst. */
  withLost?(value: number, losses: Losses): number;
}

export interface ViewerFigureEntry extends FigureEntry {
  /** One viewer's value, which becomes a column of requests.csv. It takes a network. */
  measure?(session: SessionRecord, endMs: number): Figure;
  /** A sum or percentiles are of that column, unless they have a term of their own. */
  addsUp: { as: 'sum' | 'percentiles'; of?: Term } | { as: 'ratio'; of: Term; over: Term };
  needsNetwork?: true;
  /** Whether the viewers from the warm-up count too, who have no rows. */
  countsAll?: true;
  /** Whether a result gives its confidence interval. */
  isHeadline?: true;
  /** Its name in `/metrics`, if that does not follow from its key and its unit. */
  metric?: string;
}

export function isDelayed({ outcome, startupMs }: ViewerColumns, delayedAfterMs: number): boolean {
  return outcome === 'failed' || (startupMs ?? 0) > delayedAfterMs;
}

export function isWholeHit({ bytes, hitBytes, outcome }: ViewerColumns): boolean {
  return hitBytes === bytes && (bytes > 0 || outcome === 'started');
}

const SUM = { as: 'sum' } as const;
const PERCENTILES = { as: 'percentiles' } as const;
export const each: Term = () => 1;
type WithLost = NonNullable<FigureEntry['withLost']>;
/** The lost got none of something good. */
const withNone: WithLost = (value, { lostShare }) => value - lostShare * Math.abs(value);
/** They would have added their part to a cost. */
const withTheirPart: WithLost = (value, { lostShare }) => value && value / (1 - lostShare);

function isLost({ endedBy = 'finished', outcome, arrivalMs }: ViewerColumns): boolean {
  return endedBy !== 'finished' || (outcome === 'failed' && !Number.isNaN(arrivalMs));
}

function ofPlaying(pick: (playing: Playing) => Figure): NonNullable<ViewerFigureEntry['measure']> {
  return (session, endMs) => {
    const playing = playingOf(session, endMs);
    return playing ? roundMean(pick(playing)) : null;
  };
}

/** For all viewers, for each community, for each group and for each kind of last mile. */
export const VIEWER_FIGURES = {
  requests: {
    title: 'Requests',
    unit: 'count',
    shownIn: 'viewers',
    addsUp: { as: 'sum', of: each },
  },
  started: {
    title: 'Started requests',
    unit: 'count',
    shownIn: 'detail',
    addsUp: { as: 'sum', of: ({ outcome }) => Number(outcome === 'started') },
  },
  byteHitRatio: {
    title: 'Byte hit ratio',
    label: 'Byte hits',
    unit: 'share',
    better: 'higher',
    isHeadline: true,
    withLost: withNone,
    shownIn: 'viewers',
    addsUp: { as: 'ratio', of: ({ hitBytes }) => hitBytes, over: ({ bytes }) => bytes },
    countsAll: true,
  },
  requestHitRatio: {
    title: 'Request hit ratio',
    unit: 'share',
    better: 'higher',
    shownIn: 'detail',
    addsUp: { as: 'ratio', of: (row) => Number(isWholeHit(row)), over: each },
  },
  prefixMissRatio: {
    title: 'Prefix miss ratio',
    label: 'Prefix misses',
    unit: 'share',
    better: 'lower',
    isHeadline: true,
    withLost: (value, { failedShare }) => value + failedShare,
    shownIn: 'viewers',
    addsUp: { as: 'ratio', of: ({ prefixFrom }) => Number(prefixFrom === 'origin'), over: each },
  },
  delayedStartRatio: {
    title: 'Delayed start ratio',
    label: 'Delayed starts',
    unit: 'share',
    better: 'lower',
    isHeadline: true,
    shownIn: 'viewers',
    addsUp: {
      as: 'ratio',
      of: (row, _own, afterMs) => Number(isDelayed(row, afterMs)),
      over: each,
    },
    needsNetwork: true,
  },
  startupMs: {
    title: 'Start-up',
    unit: 'ms',
    better: 'lower',
    isHeadline: true,
    shownIn: 'viewers',
    measure: ({ arrival, startMs }) =>
      arrival && startMs !== undefined ? roundMs(startMs - arrival.atMs) : null,
    addsUp: PERCENTILES,
  },
  startupOfAllMs: {
    title: 'Start-up of all who came',
    unit: 'ms',
    shownIn: 'detail',
    addsUp: { as: 'percentiles', of: ({ startupMs }) => startupMs ?? Infinity },
    needsNetwork: true,
  },
  stalls: {
    title: 'Stalls',
    unit: 'count',
    better: 'lower',
    withLost: (value, { failed }) => value + failed,
    shownIn: 'viewers',
    measure: (session) => (hidesStalls(session) ? null : session.stalls.length),
    addsUp: SUM,
    countsAll: true,
  },
  stallMs: {
    title: 'Time stalled',
    unit: 'ms',
    better: 'lower',
    withLost: (value, { failed, delayedAfterMs }) => value + failed * delayedAfterMs,
    shownIn: 'detail',
    measure: (session, endMs) => (hidesStalls(session) ? null : roundMs(stallMsOf(session, endMs))),
    addsUp: SUM,
    countsAll: true,
  },
  abandoned: {
    title: 'Viewers who abandoned',
    label: 'Abandoned',
    unit: 'count',
    better: 'lower',
    shownIn: 'viewers',
    measure: (session) => (session.arrival?.isDownload ? null : Number(hasAbandoned(session))),
    addsUp: SUM,
    countsAll: true,
  },
  failed: {
    title: 'Failed requests',
    label: 'Failed',
    unit: 'count',
    better: 'lower',
    shownIn: 'viewers',
    addsUp: { as: 'sum', of: ({ outcome }) => Number(outcome === 'failed') },
  },
  lostRatio: {
    title: 'Viewers lost',
    unit: 'share',
    better: 'lower',
    shownIn: 'detail',
    addsUp: { as: 'ratio', of: (row) => Number(isLost(row)), over: each },
    needsNetwork: true,
    countsAll: true,
  },
  playerErrors: {
    title: 'Player errors',
    unit: 'count',
    better: 'lower',
    measure: ({ player, endedBy }) => (player === undefined ? null : Number(endedBy === 'error')),
    addsUp: SUM,
    countsAll: true,
  },
  meanBitrateKbps: {
    title: 'Mean bit rate',
    label: 'Bit rate',
    unit: 'kbps',
    better: 'higher',
    isHeadline: true,
    withLost: withNone,
    shownIn: 'quality',
    measure: ofPlaying(({ sumKbps, segments }) => ratio(sumKbps, segments)),
    addsUp: {
      as: 'ratio',
      of: ({ segments }, kbps) => (segments ?? 0) * (kbps ?? 0),
      over: ({ segments }) => segments ?? 0,
    },
    countsAll: true,
    metric: 'bitrate_bits_per_second',
  },
  rebufferRatio: {
    title: 'Rebuffer ratio',
    label: 'Rebuffering',
    unit: 'share',
    better: 'lower',
    isHeadline: true,
    withLost: (value, { lostShare }) => value + lostShare * (1 - value),
    shownIn: 'quality',
    measure: ofPlaying(({ stallMs, playedMs }) => ratio(stallMs, stallMs + playedMs)),
    addsUp: {
      as: 'ratio',
      of: ({ stallMs }) => stallMs,
      over: ({ stallMs, playedMs }) => (stallMs ?? 0) + (playedMs ?? 0),
    },
    countsAll: true,
  },
  switches: {
    title: 'Switches',
    unit: 'count',
    better: 'lower',
    withLost: withTheirPart,
    shownIn: 'quality',
    measure: ofPlaying(({ switches }) => switches),
    addsUp: SUM,
    countsAll: true,
  },
  qoe: {
    title: 'QoE',
    unit: 'score',
    better: 'higher',
    withLost: withNone,
    shownIn: 'quality',
    measure: ofPlaying((playing) => ratio(playing.qoeSum, scoredOf(playing))),
    // Older run folders have only the mean.
    addsUp: {
      as: 'ratio',
      of: (row, qoe) => row.qoeSum ?? scoredOf(row) * (qoe ?? 0),
      over: scoredOf,
    },
    countsAll: true,
  },
  liveLatencyMs: {
    title: 'Live latency',
    label: 'Behind live',
    unit: 'ms',
    better: 'lower',
    measure: liveLatencyMs,
    addsUp: PERCENTILES,
  },
  corruptFrames: {
    title: 'Corrupt frames',
    unit: 'count',
    shownIn: 'detail',
    measure: ({ corruptFrames }) => corruptFrames,
    addsUp: SUM,
    countsAll: true,
  },
} satisfies Record<string, ViewerFigureEntry>;

export type ViewerFigureKey = keyof typeof VIEWER_FIGURES;

/** These come from the nodes and the links. `buildResult` measures them. */
export const RUN_FIGURES = {
  segmentReplacements: {
    title: 'Segment replacements',
    unit: 'count',
    better: 'lower',
    withLost: withTheirPart,
    shownIn: 'detail',
  },
  originBytes: {
    title: 'Origin traffic',
    unit: 'bytes',
    better: 'lower',
    withLost: withTheirPart,
    shownIn: 'detail',
  },
  originOffload: {
    title: 'Origin offload',
    unit: 'share',
    better: 'higher',
    withLost: withNone,
    shownIn: 'detail',
  },
  neededRequests: { title: 'Objects that viewers needed', unit: 'count', shownIn: 'detail' },
  originAmplification: {
    title: 'Origin requests for each one needed',
    unit: 'score',
    better: 'lower',
    shownIn: 'detail',
  },
  lastMileDrops: { title: 'Drops on last miles', unit: 'count', shownIn: 'detail' },
  costPerMonth: { title: 'Cost a month', unit: 'money', better: 'lower' },
} satisfies Record<string, FigureEntry>;

export function viewerFigures(): [ViewerFigureKey, ViewerFigureEntry][] {
  return Object.entries(VIEWER_FIGURES) as [ViewerFigureKey, ViewerFigureEntry][];
}

export function allFigures(): [string, FigureEntry & Partial<ViewerFigureEntry>][] {
  return [...viewerFigures(), ...Object.entries<FigureEntry>(RUN_FIGURES)];
}

/** The keys of the figures that have a column of their own. */
export function measuredKeys(): ViewerFigureKey[] {
  return viewerFigures().flatMap(([key, entry]) => (entry.measure ? [key] : []));
}
