import { ensure } from '../../model/collections.js';
import { Heap } from '../../model/heap.js';
import { addHolding, hitBytesOf } from '../../services/roles/holding.js';
import type {
  Ending,
  Hop,
  Reported,
  RequestRecord,
  StartLoad,
} from '../../services/runtime/records.js';
import { viewerFigures } from './figure-table.js';
import { Playbacks, playingOf } from './playback.js';
import { NO_SOURCE, type RequestRow, type SlowStart } from './result.js';
import type { SessionRecord } from './session.js';
import { roundMean, roundMs } from './values.js';

const SLOWEST_KEPT = 10;
const MAX_HOPS_KEPT = 100;

/** Joins the records of different nodes by request. They may come in any order between nodes. */
export class Ledger {
  readonly sessions = new Map<string, SessionRecord>();
  /** Measured requests that have neither started nor failed. */
  readonly waiting = new Set<SessionRecord>();
  readonly playbacks = new Playbacks();
  settled = 0;
  private readonly slowest = new Heap<SessionRecord>();

  add(node: string, record: RequestRecord): void {
    const session = ensure(this.sessions, record.request, () => ({
      id: record.request,
      prefixBytes: 0,
      suffixBytes: 0,
      stalls: [],
      retries: 0,
      receivedBytes: 0,
      receivedHitBytes: 0,
      corruptFrames: 0,
      hops: [],
    }));
    if (record.kind === 'held') {
      addHolding(session, record);
    } else if (record.kind === 'received') {
      session.receivedBytes += record.bytes;
      if (record.isHit) session.receivedHitBytes += record.bytes;
    } else if (record.kind === 'hop') {
      if (session.hops && session.hops.length < MAX_HOPS_KEPT) session.hops.push(record);
    } else {
      session.community = node;
      this.addViewerRecord(session, record);
    }
  }

  /** A community's viewers end with its process. */
  abandon(community: string, atMs: number): void {
    for (const session of this.sessions.values()) {
      if (session.community !== community) continue;
      this.giveUp(session, atMs, 'crash');
      this.playbacks.leave(session, atMs);
      session.endedBy ??= 'crash';
    }
  }

  /** At the end of a whole run, whoever has not started has failed. */
  failWaiting(atMs: number): void {
    for (const session of this.waiting) this.giveUp(session, atMs);
  }

  /** The measured requests that have started or failed, in order of arrival. */
  rows(endMs: number): RequestRow[] {
    const figures = viewerFigures();
    return [...this.sessions.values()]
      .filter((session) => session.arrival && !this.waiting.has(session))
      .sort((a, b) => a.arrival!.atMs - b.arrival!.atMs)
      .map((session) => rowOf(session, endMs, figures));
  }

  /** The viewers from the warm-up, who count in some figures, though requests.csv does not list them. */
  carriedOver(endMs: number): RequestRow[] {
    const figures = viewerFigures();
    return [...this.sessions.values()]
      .filter((session) => session.community !== undefined && !session.arrival)
      .map((session) => rowOf(session, endMs, figures));
  }

  slowestStarts(endMs: number): SlowStart[] {
    return [...this.sessions.values()]
      .filter((session) => session.arrival && session.hops && session.startMs !== undefined)
      .map((session) => ({
        ...rowOf(session, endMs),
        hops: hopsOf(session),
        loads: loadsOf(session),
      }))
      .sort((a, b) => b.startupMs! - a.startupMs!);
  }

  private addViewerRecord(session: SessionRecord, record: RequestRecord): void {
    if (record.kind === 'arrival' && !session.arrival) {
      session.arrival = record;
      this.waiting.add(session);
    } else if (record.kind === 'start' && this.waiting.delete(session)) {
      this.settled++;
      session.startMs = record.atMs;
      session.prefixFrom = record.prefixFrom;
      session.arrival!.capturedMs = record.capturedMs ?? session.arrival!.capturedMs;
      this.slowest.push(record.atMs - session.arrival!.atMs, session);
      if (this.slowest.size > SLOWEST_KEPT) forgetStart(this.slowest.pop()!);
    } else if (record.kind === 'stall') session.stalls.push({ fromMs: record.atMs });
    else if (record.kind === 'watch') this.playbacks.begin(session, record);
    else if (record.kind === 'play') this.playbacks.play(session, record);
    else if (record.kind === 'leave') {
      this.playbacks.leave(session, record.atMs);
      session.endedBy ??= 'finished';
    } else if (record.kind === 'player') session.player = record.name;
    else if (record.kind === 'load' && session.hops) addLoad(session, record);
    else if (record.kind === 'seek') session.playback?.seeks.push({ fromMs: record.atMs });
    else if (record.kind === 'resume') endStall(session, record.atMs);
    else if (record.kind === 'give-up') this.giveUp(session, record.atMs, record.by);
    else if (record.kind === 'reported') addReport(session, record);
    else if (record.kind === 'retry') session.retries++;
    else if (record.kind === 'corrupt') session.corruptFrames++;
  }

  private giveUp(session: SessionRecord, atMs: number, by?: Ending): void {
    session.endedBy ??= by;
    if (this.waiting.delete(session)) {
      this.settled++;
      forgetStart(session);
      session.gaveUpMs = atMs;
    } else if (endStall(session, atMs)) {
      session.gaveUpMs = atMs;
    }
  }
}

function forgetStart(session: SessionRecord): void {
  session.hops = session.loads = undefined;
}

function addLoad(session: SessionRecord, load: StartLoad): void {
  if ((session.loads ??= []).length < MAX_HOPS_KEPT) session.loads.push(load);
}

function addReport(session: SessionRecord, reported: Reported): void {
  session.reported = reported;
  if (reported.stall) session.stalls.push(reported.stall);
}

/** Or the wait after a seek. */
function endStall({ stalls, playback }: SessionRecord, atMs: number): boolean {
  const stall = [stalls.at(-1), playback?.seeks.at(-1)].find(
    (wait) => wait && wait.toMs === undefined,
  );
  if (!stall) return false;
  stall.toMs = Math.max(stall.fromMs, atMs);
  return true;
}

function rowOf(session: SessionRecord, endMs: number, figures = viewerFigures()): RequestRow {
  const { arrival, prefixBytes, suffixBytes } = session;
  const asked = arrival && !arrival.isBySegment ? arrival : undefined;
  const playing = playingOf(session, endMs);
  const row: Record<string, unknown> = {
    id: session.id,
    community: session.community!,
    video: arrival?.video ?? NaN,
    version: session.playback?.first?.rendition ?? arrival?.rendition ?? NaN,
    arrivalMs: roundMs(arrival?.atMs ?? NaN),
    prefixFrom: session.prefixFrom ?? NO_SOURCE,
    outcome: session.startMs === undefined ? 'failed' : 'started',
    bytes: asked?.bytes ?? session.receivedBytes,
    hitBytes: asked
      ? hitBytesOf(prefixBytes + suffixBytes, asked.bytes, asked.renditionShare)
      : session.receivedHitBytes,
    retries: session.retries,
    segments: playing?.segments ?? null,
    playedMs: playing ? roundMs(playing.playedMs) : null,
    qoeSum: roundMean(playing?.qoeSum ?? null),
  };
  if (arrival?.file !== undefined) row.file = arrival.file;
  if (session.player !== undefined) row.player = session.player;
  if (session.endedBy !== undefined) row.endedBy = session.endedBy;
  for (const [key, entry] of figures) if (entry.measure) row[key] = entry.measure(session, endMs);
  return row as unknown as RequestRow;
}

function loadsOf({ loads, arrival }: SessionRecord): StartLoad[] | undefined {
  const since = (timeMs: number): number => roundMs(timeMs - arrival!.atMs);
  return loads
    ?.toSorted((a, b) => a.askedMs - b.askedMs)
    .map(({ url, askedMs, firstByteMs, endMs, outcome }) => ({
      url,
      askedMs: since(askedMs),
      ...(firstByteMs !== undefined && { firstByteMs: since(firstByteMs) }),
      endMs: since(endMs),
      outcome,
    }));
}

function hopsOf({ hops = [], arrival, startMs = Infinity }: SessionRecord): Hop[] {
  const since = (timeMs: number): number => roundMs(timeMs - arrival!.atMs);
  return hops
    .filter((hop) => hop.offeredMs <= startMs)
    .sort((a, b) => a.offeredMs - b.offeredMs)
    .map(({ from, to, message, lost, ...times }) => ({
      from,
      to,
      message,
      lost,
      offeredMs: since(times.offeredMs),
      startMs: since(times.startMs),
      endMs: since(times.endMs),
      dueMs: since(times.dueMs),
      ...(times.slowStartMs && { slowStartMs: roundMs(times.slowStartMs) }),
      ...(times.recoveryMs && { recoveryMs: roundMs(times.recoveryMs) }),
    }));
}
