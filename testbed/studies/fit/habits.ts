// What a log's viewers do: how long they watch, how often they seek, and which renditions they get.
import { addTo, ensure } from '../../../model/collections.js';
import { median, sum, weightedQuantile } from '../../../model/statistics.js';
import type { AudienceSpec } from '../../../model/workload/audience.js';
import { renditionOf } from '../../../model/workload/logged-viewing.js';
import { lastPlaceOf, type Session } from '../../inputs/sessions/find-sessions.js';
import { isComplete } from '../../inputs/sessions/lengths.js';
import type { VideoLog } from '../../inputs/sessions/video-log.js';

/** A stay of up to this time, and this share of a title, is a look at it, whatever its length. */
const LOOK = { ms: 120_000, share: 0.1 };
/** The lines of `watch`, which are few so that the file stays short. */
const RANGES = { looks: 2, stays: 5 };
/** Stays count as shares if so many sessions are of titles whose length is known. */
const LEAST_KNOWN_SHARE = 0.3;
/** A rarer title's length is known only if unusually many of its viewers finished it. */
const LEAST_TITLE_SESSIONS = 15;
/** The file gives shares to a tenth of a point. */
const LEAST_SHARE = 0.001;
/** The `throughput` rule takes 90% of what it measures, and headers take 5% of a line. */
const USABLE_SHARE = 0.85;

type Watch = NonNullable<AudienceSpec['watch']>;

/** What a player had loaded ahead of a seek was not played. */
function playedIn({ runs }: Session, { bufferSegments = 0 }: VideoLog): number {
  return sum(
    runs.map(({ choices }, at) =>
      Math.max(1, choices.length - (at < runs.length - 1 ? bufferSegments : 0)),
    ),
  );
}

interface Stay {
  ms: number;
  /** Of its title, or NaN. */
  share: number;
  /** It would have watched on, but for the end of the log, or that of the title after a seek. */
  isCensored: boolean;
  weight: number;
}

/** Kaplan and Meier's estimate: a censored stay hands its weight on to the longer ones. */
function reweigh(stays: Stay[], by: 'ms' | 'share'): void {
  stays.sort((a, b) => a[by] - b[by] || Number(a.isCensored) - Number(b.isCensored));
  let weight = 1 / stays.length;
  stays.forEach((stay, at) => {
    const later = stays.length - at - 1;
    stay.weight = stay.isCensored && later > 0 ? 0 : weight;
    if (stay.weight === 0) weight += weight / later;
  });
}

/** Each has an equal part of the stays, and is no wider than keeps that part's mean. */
function rangesOf(stays: Stay[], unit: 'ms' | 'share', count: number): Watch {
  const entries = stays
    .map((stay): [number, number] => [stay[unit], stay.weight])
    .sort(([a], [b]) => a - b);
  const part = sum(stays.map(({ weight }) => weight)) / count;
  if (part < LEAST_SHARE) return part === 0 || count === 1 ? [] : rangesOf(stays, unit, 1);
  const sums = new Map<number, number>();
  let before = 0;
  for (const [value, weight] of entries) {
    for (let at = Math.floor(before / part); at < count && at * part < before + weight; at++)
      addTo(
        sums,
        at,
        value * (Math.min(before + weight, (at + 1) * part) - Math.max(before, at * part)),
      );
    before += weight;
  }
  return Array.from({ length: count }, (_, at) => {
    const [low, high] = [at, at + 1].map((edge) => weightedQuantile(entries, edge / count)!);
    const mean = sums.get(at)! / part;
    const reach = Math.max(0, Math.min(mean - low!, high! - mean));
    return { unit, min: mean - reach, max: mean + reach, share: part };
  });
}

/** Empty if everybody watches to the end. */
export function fitWatch(log: VideoLog, sessions: Session[], isLive: boolean): Watch {
  const { segmentMs, seen } = log;
  const complete = isLive ? [] : sessions.filter(({ video }) => isComplete(seen[video]!));
  const popular = complete.filter(({ video }) => seen[video]!.sessions >= LEAST_TITLE_SESSIONS);
  const known = popular.length >= LEAST_KNOWN_SHARE * sessions.length ? popular : complete;
  const byShare = known.length >= LEAST_KNOWN_SHARE * sessions.length;
  const stays = (byShare ? known : sessions).map((session): Stay => {
    const [segments, length] = [playedIn(session, log), seen[session.video]!.segments];
    const share = byShare ? Math.min(1, segments / length) : NaN;
    const isAtEnd = byShare && lastPlaceOf(session.runs.at(-1)!) + 1 === length;
    return {
      ms: segments * segmentMs,
      share,
      isCensored: isAtEnd || log.isCutOff(session, 0),
      weight: 0,
    };
  });
  reweigh(stays, byShare ? 'share' : 'ms');
  if (!byShare) return rangesOf(stays, 'ms', RANGES.looks + RANGES.stays);
  const leaving = stays.filter(({ share, isCensored }) => share < 1 && !isCensored);
  const isLook = ({ ms, share }: Stay): boolean => ms <= LOOK.ms && share <= LOOK.share;
  const kinds = [
    ...rangesOf(leaving.filter(isLook), 'ms', RANGES.looks),
    ...rangesOf(
      leaving.filter((stay) => !isLook(stay)),
      'share',
      RANGES.stays,
    ),
  ];
  const finishing = 1 - sum(kinds.map(({ share }) => share));
  return kinds.length > 0 && finishing >= LEAST_SHARE
    ? [...kinds, { unit: 'share', min: 1, max: 1, share: finishing }]
    : kinds;
}

/** The mean number of segments between seeks, if there are any. */
export function fitSeeks(log: VideoLog, sessions: Session[]): number | undefined {
  const seeks = sum(sessions.map(({ runs }) => runs.length - 1));
  return seeks === 0
    ? undefined
    : Math.max(2, sum(sessions.map((session) => playedIn(session, log))) / seeks);
}

/** By rendition: its share of the segments, from each session's segment `from` on. */
export function renditionMix(sessions: Session[], renditions: number, from = 0): number[] {
  const counts = new Array<number>(renditions).fill(0);
  for (const { runs } of sessions)
    for (const choice of runs.flatMap(({ choices }) => choices).slice(from))
      counts[renditionOf(choice)]!++;
  const total = sum(counts);
  return total === 0 && from > 0
    ? renditionMix(sessions, renditions)
    : counts.map((count) => count / total);
}

/** For each rendition, a line that carries it and not the next. The rule makes its own first choice. */
export function fitLastMiles(
  { ladderKbps, audioKbps }: VideoLog,
  sessions: Session[],
): { rungKbps: number; kbps: number; share: number }[] {
  return renditionMix(sessions, ladderKbps.length, 1)
    .map((share, rendition) => {
      const rungKbps = ladderKbps[rendition]!;
      const between = Math.sqrt(rungKbps * (ladderKbps[rendition - 1] ?? 4 * rungKbps));
      return { rungKbps, kbps: Math.max(between, rungKbps + audioKbps) / USABLE_SHARE, share };
    })
    .filter(({ share }) => share >= LEAST_SHARE)
    .reverse();
}

/** On a channel, where viewers begin follows from when they come. Gives the share of sessions that do so. */
export function liveShareOf({ segmentMs }: VideoLog, sessions: Session[]): number {
  const byVideo = new Map<number, Session[]>();
  for (const session of sessions) ensure(byVideo, session.video, () => []).push(session);
  const spread = (values: number[]): number => {
    const middle = median(values)!;
    return median(values.map((value) => Math.abs(value - middle)))!;
  };
  const live = [...byVideo.values()].filter((all) => {
    const places = all.map(({ runs }) => runs[0]!.first);
    const behind = all.map(({ atMs }, at) => atMs / segmentMs - places[at]!);
    return 4 * spread(behind) < spread(places);
  });
  return sum(live.map(({ length }) => length)) / sessions.length;
}
