// A real player's session, as far as its CMCD tells it. A player says that it has starved, but not
// for how long, so the length of a stall is reckoned from the buffer levels that it reported.
import { ratio } from '../../../model/statistics.js';
import type { ClientData } from '../../runtime/media-ports.js';
import type { Reported } from '../../runtime/records.js';

/** A player stops a little before its buffer is empty, and needs time to take in a segment. */
const SLACK_MS = 1000;

interface Stall {
  fromMs: number;
  /** Unset while the player is still waiting. */
  toMs?: number;
}

interface Track {
  hasAsked?: boolean;
  /** When its buffer runs out. Unset while playback is yet to start, or to go on after a seek. */
  emptyAtMs?: number;
  /** A wait for the last segment, which is a stall only if the player says so. */
  suspected?: Required<Stall>;
}

export class PlayerSession {
  private requests = 0;
  private segments = 0;
  private switches = 0;
  private stalls = 0;
  private stallMs = 0;
  private totalKbps = 0;
  private lastKbps: number | undefined;
  private lastStall: Stall | undefined;
  private hasSegment = false;
  /** From a seek until the request after the segment that ended it. */
  private hasSought = false;
  /** Whether it gives buffer levels or durations, without which stalls have no length. */
  private isTimed = false;
  private readonly tracks: Record<'video' | 'audio', Track> = { video: {}, audio: {} };

  /** Notes a request, and gives what to call when that is over. */
  begin(data: ClientData, nowMs: number): (isWhole: boolean, endMs: number) => Reported {
    this.requests++;
    // Each track reports the empty buffer before the start once, perhaps after the other's first segment.
    const isFirst = data.track !== undefined && !this.tracks[data.track].hasAsked;
    const stall = data.wasStarved && !isFirst ? this.confirmStall(nowMs) : undefined;
    if (data.track) this.noteBuffer(this.tracks[data.track], data, nowMs);
    return (isWhole, endMs) => ({
      stall: stall && this.endStall(stall, endMs),
      segment: isWhole && data.track ? this.noteSegment(data, endMs) : undefined,
    });
  }

  figures(): Record<string, number | null> {
    const { requests, segments, switches, stalls } = this;
    const stallMs = this.isTimed ? Math.round(this.stallMs) : null;
    const meanBitrateKbps = ratio(this.totalKbps, segments);
    return { requests, segments, meanBitrateKbps, switches, stalls, stallMs };
  }

  private confirmStall(nowMs: number): Stall | undefined {
    const waits = Object.values(this.tracks).flatMap(
      ({ suspected, emptyAtMs = Infinity }): Stall[] => {
        if (suspected) return [suspected];
        return emptyAtMs < nowMs + SLACK_MS ? [{ fromMs: Math.min(emptyAtMs, nowMs) }] : [];
      },
    );
    const [wait] = waits.sort((a, b) => a.fromMs - b.fromMs);
    // The player's word counts even where its buffer levels explain no wait.
    const isExcused = !this.hasSegment || this.hasSought;
    const stall = wait ?? (isExcused ? undefined : { fromMs: nowMs, toMs: nowMs });
    // Sound and picture may each report the same stall.
    if (!stall || (this.lastStall && stall.fromMs <= (this.lastStall.toMs ?? Infinity)))
      return undefined;
    this.stalls++;
    return (this.lastStall = { ...stall });
  }

  private endStall(stall: Stall, nowMs: number): Required<Stall> {
    const toMs = (stall.toMs ??= nowMs);
    this.stallMs += toMs - stall.fromMs;
    return { fromMs: stall.fromMs, toMs };
  }

  private noteBuffer(track: Track, data: ClientData, nowMs: number): void {
    const { bufferMs, playbackRate = 1 } = data;
    this.isTimed ||= (bufferMs ?? data.durationMs) !== undefined;
    track.hasAsked = true;
    track.suspected = undefined;
    if (track.emptyAtMs !== undefined) this.hasSought = false;
    if (bufferMs === undefined) return;
    if (bufferMs > 0) track.emptyAtMs = nowMs + bufferMs / playbackRate;
    // A buffer that is gone long before it could have been played was left by a seek.
    else if (track.emptyAtMs !== undefined && track.emptyAtMs > nowMs + SLACK_MS) {
      track.emptyAtMs = undefined;
      this.hasSought = !data.wasStarved;
    }
  }

  private noteSegment(data: ClientData, nowMs: number): Reported['segment'] {
    const { durationMs = 0, playbackRate } = data;
    const track = this.tracks[data.track!];
    const { emptyAtMs } = track;
    this.hasSegment = true;
    if (!this.isTimed) return this.noteRate(data);
    if (emptyAtMs !== undefined && emptyAtMs < nowMs + SLACK_MS) {
      track.suspected = { fromMs: Math.min(emptyAtMs, nowMs), toMs: nowMs };
    }
    track.emptyAtMs = Math.max(emptyAtMs ?? nowMs, nowMs) + durationMs / (playbackRate || 1);
    return this.noteRate(data);
  }

  private noteRate({ track, bitrateKbps: kbps, durationMs = 0 }: ClientData): Reported['segment'] {
    if (track !== 'video' || !kbps) return undefined;
    const isSwitch = kbps !== (this.lastKbps ?? kbps);
    this.lastKbps = kbps;
    this.segments++;
    this.totalKbps += kbps;
    if (isSwitch) this.switches++;
    return { kbps, durationMs, isSwitch };
  }
}
