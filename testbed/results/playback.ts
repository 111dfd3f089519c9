// What viewers saw once they had started: rebuffering, bit rates and QoE.
import { ensure } from '../../model/collections.js';
import { ratio, sum } from '../../model/statistics.js';
import type { Reported, RequestRecord } from '../../services/runtime/records.js';
import { roundMs, type Figure, type PlaybackFigures, type ViewerTrack } from './result.js';

type RecordOf<Kind> = Extract<RequestRecord, { kind: Kind }>;

/** A track ends after this many segments, and so many are kept of the first viewers and of the worst. */
const TRACK_SEGMENTS = 900;
const FIRST_TRACKS = 2;
const WORST_TRACKS = 2;

export interface Wait {
  fromMs: number;
  toMs?: number;
}

/** One viewer's playing, summed as it goes. */
export interface Playback {
  watch: RecordOf<'watch'>;
  leftMs?: number;
  seeks: Wait[];
  /** Of an adaptive viewer. */
  first?: RecordOf<'play'>;
  lastKbps?: number;
  segments: number;
  sumKbps: number;
  switches: number;
  switchedKbps: number;
  track?: RecordOf<'play'>[];
}

/** The part of a session's record that is needed here. */
export interface Watched {
  id: string;
  community?: string;
  arrival?: { atMs: number; capturedMs?: number };
  startMs?: number;
  stalls: Wait[];
  playback?: Playback;
  reported?: Reported;
}

export function waitedMs(waits: readonly Wait[], endMs: number): number {
  return sum(waits.map(({ fromMs, toMs = Math.max(fromMs, endMs) }) => toMs - fromMs));
}

export function playedMs(
  { stalls }: Watched,
  { watch, leftMs, seeks }: Playback,
  endMs: number,
): number {
  return Math.max(
    0,
    (leftMs ?? endMs) - watch.atMs - waitedMs(stalls, endMs) - waitedMs(seeks, endMs),
  );
}

export function segmentsPlayed(session: Watched, playback: Playback, endMs: number): number {
  const { steadyKbps, segmentMs } = playback.watch;
  if (steadyKbps === undefined) return playback.segments;
  return Math.max(1, Math.round(playedMs(session, playback, endMs) / segmentMs));
}

/**
 * How far a viewer of a channel played behind it, when they left or the run ended. Nobody plays
 * faster to catch up, so that is where they joined, plus their start-up and their stalls.
 */
export function liveLatencyMs({ arrival, startMs, stalls }: Watched, endMs: number): Figure {
  if (arrival?.capturedMs === undefined || startMs === undefined) return null;
  return roundMs(startMs - arrival.capturedMs + waitedMs(stalls, endMs));
}

const rounded = (figure: number | null): number | null => figure && Number(figure.toPrecision(7));

/** Of one viewer or of many. Each segment counts alike, whoever played it. */
export function playbackFigures(sessions: readonly Watched[], endMs: number): PlaybackFigures {
  const total = {
    viewers: 0,
    stallMs: 0,
    playMs: 0,
    segments: 0,
    kbps: 0,
    switches: 0,
    scored: 0,
    score: 0,
  };
  for (const session of sessions) {
    const { playback, reported } = session;
    // A real player's segments count as they are fetched. Its ladder is unknown, and so is its QoE.
    if (reported) total.stallMs += waitedMs(session.stalls, endMs);
    if (reported?.segment) {
      total.viewers++;
      total.playMs += reported.segment.durationMs;
      total.segments++;
      total.kbps += reported.segment.kbps;
      total.switches += Number(reported.segment.isSwitch);
    }
    if (!playback) continue;
    const { steadyKbps, topKbps } = playback.watch;
    const [stallMs, playMs] = [waitedMs(session.stalls, endMs), playedMs(session, playback, endMs)];
    const segments = segmentsPlayed(session, playback, endMs);
    const kbps = steadyKbps === undefined ? playback.sumKbps : segments * steadyKbps;
    total.viewers++;
    total.stallMs += stallMs;
    total.playMs += playMs;
    total.segments += segments;
    total.kbps += kbps;
    total.switches += playback.switches;
    // QoE_lin leaves out the first segment, and with it the start-up.
    total.scored += Math.max(0, segments - 1);
    total.score +=
      kbps -
      (steadyKbps ?? playback.first?.kbps ?? 0) -
      playback.switchedKbps -
      (topKbps * stallMs) / 1000;
  }
  return {
    rebufferRatio:
      total.viewers > 0 ? rounded(ratio(total.stallMs, total.stallMs + total.playMs)) : null,
    meanBitrateKbps: rounded(ratio(total.kbps, total.segments)),
    switches: total.viewers > 0 ? total.switches : null,
    qoe: rounded(ratio(total.score / 1000, total.scored)),
  };
}

/** What the ledger keeps of all viewers' playing. */
export class Playbacks {
  /** The measured viewers who have started, and not yet left. */
  readonly watching = new Set<Watched>();
  /** By the second in which adaptive viewers asked for them: the segments that were then played. */
  private readonly bySecond = new Map<number, { segments: number; sumKbps: number }>();
  private readonly firsts: Watched[] = [];
  private worst: Watched[] = [];

  begin(session: Watched, watch: RecordOf<'watch'>): void {
    const isTracked = session.arrival && watch.steadyKbps === undefined;
    const sums = { segments: 0, sumKbps: 0, switches: 0, switchedKbps: 0 };
    session.playback = { watch, seeks: [], ...sums, track: isTracked ? [] : undefined };
    if (session.arrival) this.watching.add(session);
    if (isTracked && this.firsts.length < FIRST_TRACKS) this.firsts.push(session);
  }

  play({ playback }: Watched, record: RecordOf<'play'>): void {
    if (!playback) return;
    const { kbps, requestedMs } = record;
    const change = Math.abs(kbps - (playback.lastKbps ?? kbps));
    playback.first ??= record;
    playback.lastKbps = kbps;
    playback.segments++;
    playback.sumKbps += kbps;
    playback.switches += Number(change > 0);
    playback.switchedKbps += change;
    if (playback.track && playback.track.length < TRACK_SEGMENTS) playback.track.push(record);
    if (requestedMs <= 0) return;
    const second = ensure(this.bySecond, Math.floor(requestedMs / 1000), () => ({
      segments: 0,
      sumKbps: 0,
    }));
    second.segments++;
    second.sumKbps += kbps;
  }

  leave(session: Watched, atMs: number): void {
    const { playback } = session;
    if (!playback || playback.leftMs !== undefined) return;
    playback.leftMs = atMs;
    this.watching.delete(session);
    if (!playback.track || this.firsts.includes(session)) return;
    const ranked = byScore([...this.worst, session], atMs);
    for (const other of ranked.splice(WORST_TRACKS)) other.playback!.track = undefined;
    this.worst = ranked;
  }

  /** Of the segments asked for in the whole seconds that begin in this time. */
  meanKbpsBetween(fromMs: number, toMs: number): number | null {
    let [segments, sumKbps] = [0, 0];
    for (let at = Math.ceil(fromMs / 1000); this.bySecond.size > 0 && at < toMs / 1000; at++) {
      segments += this.bySecond.get(at)?.segments ?? 0;
      sumKbps += this.bySecond.get(at)?.sumKbps ?? 0;
    }
    return rounded(ratio(sumKbps, segments));
  }

  /** The first adaptive viewers to start, and those with the lowest QoE. */
  tracks(endMs: number): ViewerTrack[] {
    const unranked = [...this.watching].filter(
      (session) => session.playback!.track && !this.firsts.includes(session),
    );
    const worst = byScore([...this.worst, ...unranked], endMs).slice(0, WORST_TRACKS);
    return [...this.firsts, ...worst].map((session) => {
      const { track, seeks, leftMs = endMs, watch, segments } = session.playback!;
      const untilMs = segments > track!.length ? track!.at(-1)!.atMs + watch.segmentMs : leftMs;
      const spans = (waits: Wait[]): [number, number][] =>
        waits
          .filter(({ fromMs }) => fromMs < untilMs)
          .map(({ fromMs, toMs = untilMs }) => [roundMs(fromMs), roundMs(toMs)]);
      return {
        id: session.id,
        chosenAs: worst.includes(session) ? 'worst' : 'first',
        arrivalMs: roundMs(session.arrival!.atMs),
        endMs: roundMs(untilMs),
        atMs: track!.map(({ atMs }) => roundMs(atMs)),
        bitrateKbps: track!.map(({ kbps }) => kbps),
        bufferMs: track!.map(({ bufferMs }) => Math.round(bufferMs)),
        stallsMs: spans(session.stalls),
        seeksMs: spans(seeks),
      };
    });
  }
}

function byScore(sessions: Watched[], endMs: number): Watched[] {
  const scored = sessions.map((session) => ({
    session,
    qoe: playbackFigures([session], endMs).qoe ?? Number.MAX_VALUE,
  }));
  return scored.sort((a, b) => a.qoe - b.qoe).map(({ session }) => session);
}
