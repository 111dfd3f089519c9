import type { AdaptivePlayer, PlayerRule } from '../abr/adaptive-player.js';
import type { Timer } from '../agenda.js';
import { ROUNDING_MS, type Playout } from '../playout.js';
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
    const { scheduler, playout, adaptive } = this.host;
    if (this.track.isBusy || this.nextPosition >= adaptive.endPosition) return;
    this.timer?.cancel();
    const idleMs = this.idleMs();
    if (idleMs <= ROUNDING_MS) this.track.want(0, this.nextPosition);
    else if (idleMs < Infinity && !playout.isWaiting)
      this.timer = scheduler.at(scheduler.nowMs + idleMs, () => this.proceed());
  }

  /** Drops the segment under way, and goes on from this position. */
  restartAt(position = this.nextPosition): void {
    this.track.cancel();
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

  /** How long until it asks for the next segment, if playback goes on and no video comes. */
  private idleMs(): number {
    const { playout, adaptive, kind, catalog } = this.host;
    const audioMs = playout.aheadMs(this.nextPosition);
    const videoMs = playout.aheadMs(adaptive.nextPosition);
    const { segmentMs } = catalog;
    const leadMs = kind.audioLeadMs;
    if (leadMs !== undefined)
      return audioMs < Math.max(0, videoMs) + leadMs ? 0 : audioMs - Math.max(leadMs, segmentMs);
    // In step, it has the video's target, and is at most one segment ahead of the one that the video loads.
    const isAhead = audioMs > videoMs + 1.5 * segmentMs;
    return isAhead ? Infinity : audioMs + segmentMs - adaptive.maxBufferMs;
  }
}
