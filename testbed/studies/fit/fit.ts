// `streambed fit`: a synthetic scenario like a log, and how well it stands in for it.
import { sum } from '../../../model/statistics.js';
import { LOADS } from '../../../model/workload/logged-viewing.js';
import { formatCount, formatShare } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import type { TraceSettings } from '../../../topology/trace-field.js';
import type { Session } from '../../inputs/sessions/find-sessions.js';
import { Streams, VideoLog } from '../../inputs/sessions/video-log.js';
import { readForViewers, warningsOn, type Reading } from '../../inputs/traces/readings.js';
import { printable } from '../../system/table.js';
import { fitArrivals } from './arrivals.js';
import { PARTING, calibrate } from './calibrate.js';
import { fitLengths, fitVariation } from './catalog.js';
import { loggedCurve } from './curves.js';
import { fitLastMiles, fitSeeks, fitWatch, liveShareOf, renditionMix } from './habits.js';
import { fitPopularity } from './popularity.js';
import type { Fitted } from './scenario-text.js';

/** With 500 sessions, chance leaves the arrival rate about 5% off. */
const SESSIONS = { least: 10, telling: 500 };
/** Of the log's distinct bytes: the sizes on the curves, and that of the scenario's cache. */
const CAPACITY_SHARES = { curve: [0.003, 0.01, 0.03, 0.1, 0.3, 1], cache: 0.1 };
/** Of the sessions: the user is told if more than these do what the fit cannot show. */
const TOLD_SHARE = 0.1;

export interface FitPlan {
  paths: string[];
  settings: TraceSettings;
  segmentMs?: number;
  capacitiesBytes: number[];
  capacityShares: number[];
}

export interface FitResult {
  text: string;
  fitted: Fitted;
  log: { requests: number; sessions: number; titles: number; distinctBytes: number };
  /** LRU's byte miss ratios, from an empty cache. */
  curve: { capacityBytes: number; logged: number; fitted: number; parts: boolean }[];
  /** Shares of the video segments, lowest rung first. */
  renditions: { kbps: number; logged: number; fitted: number }[];
  warnings: string[];
}

function videoLogOf({ trace, summary }: Reading, segmentMs: number | undefined): VideoLog {
  const refuse = (reason: string): never => {
    throw new InputError(printable(`${summary.file}: ${reason}`));
  };
  const streams = trace.objectionToSessions === undefined ? new Streams([trace]) : undefined;
  const objection = streams ? streams.objection : `it ${trace.objectionToSessions!}`;
  if (objection !== undefined) {
    refuse(
      `A fit needs a log of a video's segments, and ${objection}. ` +
        'If their names are unusual, give --pattern. Any log can be played with "streambed replay".',
    );
  }
  const log = new VideoLog(streams!, segmentMs);
  const doubt = log.doubtOn(0);
  if (doubt?.isGrave) refuse(doubt.text);
  return log;
}

/** Without those who were watching already when the log began. */
function newcomersOf({ sessions, streams, segmentMs }: VideoLog): Session[] {
  const { list } = streams.logs[0]!;
  const settledMs = list.timesMs[list.order[0]!]! + 3 * segmentMs;
  return sessions[0]!.all.filter(
    ({ atMs, loads, runs }) =>
      atMs > settledMs || runs[0]!.first === 0 || (loads & LOADS.manifest) !== 0,
  );
}

function fitTo(log: VideoLog, sessions: Session[], isLive: boolean, capacityBytes: number): Fitted {
  const { segmentMs, segmentSource, ladderKbps, audioKbps, bufferSegments } = log;
  const arrivals = fitArrivals(sessions.map(({ atMs }) => atMs));
  const loading = (flags: number): boolean =>
    2 * sessions.filter(({ loads }) => (loads & flags) !== 0).length > sessions.length;
  const lengths = isLive ? undefined : fitLengths(log, sessions);
  const hasPlayers = audioKbps > 0 || loading(LOADS.manifest | LOADS.playlist);
  return {
    ...{ sessions: sessions.length, segmentMs, audioKbps, bufferSegments, capacityBytes },
    ...arrivals,
    ...fitPopularity(
      Uint32Array.from(sessions, ({ video }) => video),
      arrivals.arrivalsPerMs,
      lengths,
    ),
    isSegmentGuessed: segmentSource === 'assumed' || segmentSource === 'names',
    ladderKbps: ladderKbps.toReversed(),
    variation: fitVariation(log),
    watch: fitWatch(log, sessions, isLive),
    seekEverySegments: isLive ? undefined : fitSeeks(log, sessions),
    player: hasPlayers ? (loading(LOADS.dash) ? 'dashjs' : 'hlsjs') : undefined,
    lastMiles: fitLastMiles(log, sessions),
  };
}

/** What the log has, and the scenario cannot say. */
function caveatsOn(log: VideoLog, sessions: Session[], isLive: boolean): string[] {
  const shareOf = (holds: (session: Session) => boolean): number =>
    sessions.filter(holds).length / sessions.length;
  const late = isLive ? 0 : shareOf(({ runs }) => runs[0]!.first > 1);
  const cutOff = shareOf((session) => log.isCutOff(session, 0));
  return [
    log.segmentNote('--block') ?? [],
    log.doubtOn(0)?.text ?? [],
    sessions.length < SESSIONS.telling
      ? `It has only ${formatCount(sessions.length)} sessions, so the fit is rough.`
      : [],
    late > TOLD_SHARE
      ? `${formatShare(late)} of its sessions begin in mid-video, as on resuming or on a live channel. The fitted viewers begin at the start.`
      : [],
    cutOff > TOLD_SHARE
      ? `${formatShare(cutOff)} of its sessions go on past its end, so lengths and watch times are unsure. Take a longer log.`
      : [],
  ].flat();
}

/** Throws `InputError`. */
export async function fit(plan: FitPlan): Promise<FitResult> {
  const reading = await readForViewers(plan.paths, plan.settings, {});
  const { file, requests } = reading.summary;
  const log = videoLogOf(reading, plan.segmentMs);
  const sessions = newcomersOf(log);
  if (sessions.length < SESSIONS.least || sessions[0]!.atMs === sessions.at(-1)!.atMs) {
    throw new InputError(
      printable(
        `${file}: ${sessions.length} sessions begin in it. A fit needs at least ${SESSIONS.least}, at different times.`,
      ),
    );
  }
  const distinctBytes = sum(reading.trace.largestEnds);
  const bytesAt = (share: number): number =>
    Math.ceil(Number((share * distinctBytes).toPrecision(2)));
  const isLive = liveShareOf(log, sessions) > 0.5;
  const first = fitTo(log, sessions, isLive, bytesAt(CAPACITY_SHARES.cache));
  const usual = CAPACITY_SHARES.curve.map(bytesAt);
  const given = [...plan.capacitiesBytes, ...plan.capacityShares.map(bytesAt)];
  const capacitiesBytes = [...new Set([...usual, ...given])].sort((a, b) => a - b);
  const logged = await loggedCurve(log.streams.logs[0]!, capacitiesBytes);
  // The sizes that are asked for do not change the scenario.
  const { fitted, text, curve, mix } = await calibrate(first, logged, usual);
  const loggedMix = renditionMix(log.sessions[0]!.all, log.ladderKbps.length);
  return {
    text,
    fitted,
    log: {
      requests,
      sessions: log.sessions[0]!.all.length,
      titles: log.streams.titles.length,
      distinctBytes,
    },
    curve: logged
      .map(({ capacityBytes, byteMissRatio }, at) => {
        const own = curve[at]!.byteMissRatio;
        return {
          capacityBytes,
          logged: byteMissRatio,
          fitted: own,
          parts: Math.abs(own - byteMissRatio) > PARTING,
        };
      })
      .filter(({ capacityBytes }) => given.length === 0 || given.includes(capacityBytes)),
    renditions: log.ladderKbps
      .map((kbps, at) => ({ kbps, logged: loggedMix[at]!, fitted: mix[at]! }))
      .reverse(),
    warnings: [
      ...warningsOn(reading, {}),
      ...caveatsOn(log, sessions, isLive).map((note) => printable(`${file}: ${note}`)),
    ],
  };
}
