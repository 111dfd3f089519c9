// What viewers saw once they had started: rebuffering, bit rates and QoE.
import { ensure } from '../../model/collections.js';
import { ratio, sum } from '../../model/statistics.js';
import type { Reported, RequestRecord } from '../../services/runtime/records.js';
import { roundMean, roundMs, type Figure } from './values.js';

type RecordOf<Kind> = Extract<RequestRecord, { kind: Kind }>;

/** A track ends after this many segments, and so many are kept of the first viewers and of the worst. */
const TRACK_SEGMENTS = 900;
const FIRST_TRACKS = 2;
const WORST_TRACKS = 2;

/** One adaptive viewer over time. The three lists have an entry for each segment, as it began to play. */
export interface ViewerTrack {
  id: string;
  chosenAs: 'first' | 'worst';
  arrivalMs: number;
  endMs: number;
  atMs: number[];
  bitrateKbps: number[];
  bufferMs: number[];
  stallsMs: [from: number, to: number][];
  seeksMs: [from: number, to: number][];
}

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

/**
 * How far a viewer of a channel played behind it, when they left or the run ended. Nobody plays
 * faster to catch up, so that is where they joined, plus their start-up and their stalls.
 */
export function liveLatencyMs({ arrival, startMs, stalls }: Watched, endMs: number): Figure {
  if (arrival?.capturedMs === undefined || startMs === undefined) return null;
  return roundMs(startMs - arrival.capturedMs + waitedMs(stalls, endMs));
}

/** What one viewer has played. */
export interface Playing {
  playedMs: number;
  stallMs: number;
  segments: number;
  sumKbps: number;
  switches: number;
  /** QoE_lin, summed over the segments that are scored. */
  qoeSum: number;
}

/** QoE leaves out a viewer's first segment. */
export function scoredOf({ segments }: { segments?: Figure }): number {
  return Math.max(0, (segments ?? 0) - 1);
}

export function playingOf(
  { playback, reported, stalls }: Watched,
  endMs: number,
): Playing | undefined {
  const stallMs = waitedMs(stalls, endMs);
  // A real player's segments count as they are fetched. Its ladder is unknown, and so is its QoE.
  if (reported?.segment) {
    const { durationMs, kbps, isSwitch } = reported.segment;
    return {
      playedMs: durationMs,
      stallMs,
      segments: 1,
      sumKbps: kbps,
      switches: Number(isSwitch),
      qoeSum: 0,
    };
  }
  if (!playback) return undefined;
  const { watch, leftMs = endMs, seeks, first, switches, switchedKbps } = playback;
  const { steadyKbps, topKbps, segmentMs } = watch;
  const playedMs = Math.max(0, leftMs - watch.atMs - stallMs - waitedMs(seeks, endMs));
  const segments =
    steadyKbps === undefined ? playback.segments : Math.max(1, Math.round(playedMs / segmentMs));
  const sumKbps = steadyKbps === undefined ? playback.sumKbps : segments * steadyKbps;
  const scoredKbps = sumKbps - (steadyKbps ?? first?.kbps ?? 0) - switchedKbps;
  const qoeSum = (scoredKbps - (topKbps * stallMs) / 1000) / 1000;
  return { playedMs, stallMs, segments, sumKbps, switches, qoeSum };
}

interface Rates {
  segments: number;
  sumKbps: number;
}

export function meanKbpsOf({ segments, sumKbps }: Rates): Figure {
  return roundMean(ratio(sumKbps, segments));
}

function addRate(bySecond: Map<number, Rates>, atMs: number, kbps: number): void {
  const rates = ensure(bySecond, Math.floor(atMs / 1000), () => ({ segments: 0, sumKbps: 0 }));
  rates.segments++;
  rates.sumKbps += kbps;
}

function ratesBetween(bySecond: Map<number, Rates>, fromMs: number, toMs: number): Rates {
  const rates = { segments: 0, sumKbps: 0 };
  for (let at = Math.ceil(fromMs / 1000); bySecond.size > 0 && at < toMs / 1000; at++) {
    rates.segments += bySecond.get(at)?.segments ?? 0;
    rates.sumKbps += bySecond.get(at)?.sumKbps ?? 0;
  }
  return rates;
}

/** What the ledger keeps of all viewers' playing. */
export class Playbacks {
  /** The measured viewers who have started, and not yet left. */
  readonly watching = new Set<Watched>();
  /** The longest that a segment has waited in a buffer. */
  longestLeadMs = 0;
  /** Adaptive viewers' segments, by the second in which they began to play and in which they were asked for. */
  private readonly played = new Map<number, Rates>();
  private readonly asked = new Map<number, Rates>();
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
    const { kbps, requestedMs, atMs } = record;
    const change = Math.abs(kbps - (playback.lastKbps ?? kbps));
    playback.first ??= record;
    playback.lastKbps = kbps;
    playback.segments++;
    playback.sumKbps += kbps;
    playback.switches += Number(change > 0);
    playback.switchedKbps += change;
    if (playback.track && playback.track.length < TRACK_SEGMENTS) playback.track.push(record);
    addRate(this.played, Math.max(0, atMs), kbps);
    if (requestedMs <= 0) return;
    addRate(this.asked, requestedMs, kbps);
    this.longestLeadMs = Math.max(this.longestLeadMs, atMs - requestedMs);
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

  /** Both count the whole seconds that begin in this time. */
  playedBetween(fromMs: number, toMs: number): Rates {
    return ratesBetween(this.played, fromMs, toMs);
  }

  meanAskedKbps(fromMs: number, toMs: number): Figure {
    return meanKbpsOf(ratesBetween(this.asked, fromMs, toMs));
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
  const scored = sessions.map((session) => {
    const playing = playingOf(session, endMs)!;
    return { session, qoe: ratio(playing.qoeSum, scoredOf(playing)) ?? Number.MAX_VALUE };
  });
  return scored.sort((a, b) => a.qoe - b.qoe).map(({ session }) => session);
}
