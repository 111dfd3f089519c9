import type { AdaptivePlayer, PlayerRule } from '../abr/adaptive-player.js';
import type { Timer } from '../agenda.js';
import type { Playout } from '../playout.js';
import { Track, type TrackHost, type TrackListener } from './track.js';

export interface AudioHost extends TrackHost {
  readonly playout: Playout;
  readonly adaptive: AdaptivePlayer;
  readonly rule: PlayerRule;
  audioCompleted(): void;
}

/** Keeps a separate audio track's buffer filled, by the video's. */
export class Audio implements TrackListener {
  /** It has the sound before this. */
  nextPosition = 0;
  readonly track: Track;
  private timer: Timer | undefined;
  private askedMs = 0;
  private bytes = 0;

  constructor(private readonly host: AudioHost) {
    this.track = new Track(host, 'audio', this);
  }

  /** Asks for the next segment, now or when it is due. */
  proceed(): void {
    const { scheduler, adaptive } = this.host;
    if (this.track.isBusy || this.nextPosition >= adaptive.endPosition) return;
    this.timer?.cancel();
    const idleMs = this.idleMs();
    if (idleMs === 0) this.track.want(0, this.nextPosition);
    else if (idleMs < Infinity)
      this.timer = scheduler.at(scheduler.nowMs + idleMs, () => this.proceed());
  }

  /** Drops the segment under way, and goes on from this position. */
  restartAt(position = this.nextPosition): void {
    this.track.cancel();
    this.track.poll?.wake();
    this.nextPosition = position;
    this.proceed();
  }

  close(): void {
    this.timer?.cancel();
    this.track.close();
  }

  began(): void {
    this.askedMs = this.host.scheduler.nowMs;
    this.bytes = 0;
  }

  received(bytes: number): void {
    this.bytes += bytes;
  }

  completed(): void {
    const { host, bytes } = this;
    const elapsedMs = host.scheduler.nowMs - this.askedMs;
    host.rule.audioDownloaded?.({ level: 0, bytes, firstByteMs: elapsedMs, elapsedMs });
    this.nextPosition++;
    host.audioCompleted();
  }

  /** How long until it asks for the next segment, if no video comes. */
  private idleMs(): number {
    const { scheduler, playout, adaptive, kind, catalog } = this.host;
    const audioMs = playout.aheadMs(this.nextPosition);
    const leadMs = kind.audioLeadMs;
    if (leadMs !== undefined) {
      const isShort = audioMs < Math.max(0, playout.aheadMs(adaptive.nextPosition)) + leadMs;
      return isShort ? 0 : playout.untilPlayedMs(audioMs - Math.max(leadMs, catalog.segmentMs));
    }
    const roomMs = playout.untilPlayedMs(audioMs + catalog.segmentMs - adaptive.maxBufferMs);
    const leadSegments = this.nextPosition - adaptive.nextPosition;
    // One that does not poll goes at most one segment past the one that the video is loading.
    return (
      this.track.poll?.idleMs(scheduler.nowMs, roomMs, leadSegments) ??
      (leadSegments > 1 ? Infinity : roomMs)
    );
  }
}
