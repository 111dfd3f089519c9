import {
  AdaptivePlayer,
  type Choice,
  type Handover,
  type Loader,
  type PlayerRule,
  type PlayerSetup,
} from '../abr/adaptive-player.js';
import type { Scheduler, Timer } from '../agenda.js';
import type { Catalog } from '../catalog.js';
import { manifestName, type ObjectName, type TrackName } from '../object-name.js';
import { hasAudio } from '../packaging.js';
import type { Playout } from '../playout.js';
import type { Random } from '../random.js';
import { Audio, type AudioHost } from './audio.js';
import { Load, type Http } from './load.js';
import type { Controls, Failure, PlayerKind, PlayerNumbers, Recovery } from './player-kind.js';
import { Track, type TrackListener } from './track.js';

/** Chromium plays on for this long without new pictures, if it has the sound. */
const VIDEO_UNDERFLOW_MS = 3000;

export interface RealPlayerSetup extends PlayerSetup {
  kind: PlayerKind;
  numbers: PlayerNumbers;
  random: Random;
  /** How many segments behind a channel it joins. */
  delaySegments: number;
}

export interface RealPlayerListener {
  /** It is about to load what this video segment needs. */
  chose(choice: Choice): void;
  /** It can play the segment at this position. `source` is that of the last video segment. */
  ready(position: number, source: string): void;
  /** It has given up, and has nothing left to play. */
  ended(): void;
}

/** hls.js, dash.js or Shaka in a browser: a manifest, and then a video and an audio track side by side. */
export class RealPlayer implements Loader, AudioHost, Controls, TrackListener {
  readonly adaptive: AdaptivePlayer;
  readonly kind: PlayerKind;
  readonly numbers: PlayerNumbers;
  readonly catalog: Catalog;
  readonly video: number;
  readonly rule: PlayerRule;
  readonly random: Random;
  readonly levels: number;
  readonly isLive: boolean;
  level = 0;
  private readonly track: Track;
  private readonly audio: Audio | undefined;
  private readonly recovery: Recovery;
  private manifest: Load | undefined;
  private state: 'starting' | 'decoding' | 'playing' | 'stopped' = 'starting';
  private hasGivenUp = false;
  private hasJoined: boolean;
  private readonly sinceMs: number;
  /** The playout has been given the positions before this. */
  private readyPosition = 0;
  private source = '';

  constructor(
    readonly scheduler: Scheduler,
    private readonly setup: RealPlayerSetup,
    readonly playout: Playout,
    readonly http: Http,
    private readonly listener: RealPlayerListener,
  ) {
    ({ kind: this.kind, numbers: this.numbers, catalog: this.catalog, video: this.video } = setup);
    ({ rule: this.rule, random: this.random } = setup);
    this.levels = setup.catalog.renditions;
    this.isLive = setup.catalog.isLive(setup.video);
    this.hasJoined = !this.isLive;
    this.sinceMs = scheduler.nowMs;
    this.adaptive = new AdaptivePlayer(scheduler, setup, playout, this);
    this.track = new Track(this, 'video', this);
    this.audio = hasAudio(setup.catalog) ? new Audio(this) : undefined;
    this.recovery = setup.kind.createRecovery(this);
  }

  get nowMs(): number {
    return this.scheduler.nowMs;
  }

  /** Nothing is called once it has stopped. */
  at(dueMs: number, action: () => void): Timer {
    return this.scheduler.at(dueMs, () => {
      if (this.state !== 'stopped') action();
    });
  }

  start(): void {
    const { loadMs, parseMs } = this.numbers.ownTime;
    this.adaptive.proceed();
    this.audio?.proceed();
    this.at(this.nowMs + loadMs, () => {
      this.manifest = new Load(this, [manifestName(this.video, this.kind.format)], {
        received: (_object, _arrival, isLast) => {
          if (isLast) this.at(this.nowMs + parseMs, () => this.open());
        },
      });
    });
  }

  /** Takes over in mid-video, having loaded these renditions in this order. */
  continueWith(handover: Handover, renditions: readonly number[]): void {
    const { adaptive, audio } = this;
    adaptive.continueWith(handover);
    this.state = 'playing';
    this.hasJoined = true;
    this.level = handover.lastLevel ?? 0;
    this.readyPosition = adaptive.nextPosition;
    this.track.assumeOpen(renditions);
    audio?.track.assumeOpen([0]);
    if (audio) audio.nextPosition = adaptive.nextPosition;
  }

  /** The buffers may have room. Until it plays, only a player that polls loads more than it needs for that. */
  proceed(): void {
    if (this.state === 'stopped' || (this.state !== 'playing' && !this.kind.polling)) return;
    this.adaptive.proceed();
    this.audio?.proceed();
  }

  seeksAt(position: number): boolean {
    if (this.state === 'stopped' || !this.adaptive.seeksAt(position)) return false;
    this.readyPosition = position;
    this.audio?.restartAt(position);
    this.track.poll?.wake();
    this.adaptive.proceed();
    return true;
  }

  /** For how long the browser could play from this position without the picture. */
  soundMs(position: number): number {
    const segments = (this.audio?.nextPosition ?? position) - position;
    return Math.min(VIDEO_UNDERFLOW_MS, segments * this.catalog.segmentMs);
  }

  /** Playback has had to stop. */
  stalled(): void {
    if (this.hasGivenUp) this.listener.ended();
    else this.proceed();
  }

  stop(): void {
    this.state = 'stopped';
    this.manifest?.cancel();
    this.adaptive.stop();
    this.track.close();
    this.audio?.close();
  }

  load(choice: Choice): void {
    this.level = choice.level;
    this.adaptive.pauseDownload();
    this.listener.chose(choice);
    this.track.want(choice.rendition, choice.position);
  }

  cancel(): void {
    this.track.cancel();
  }

  /** The nearest that it does not shun, downwards first. */
  allowed(wanted: number): number {
    const allows = (level: number): boolean => this.recovery.allows?.(level) !== false;
    for (let level = wanted; level >= 0; level--) if (allows(level)) return level;
    for (let level = wanted + 1; level < this.levels; level++) if (allows(level)) return level;
    return wanted;
  }

  idleMs(roomMs: number): number {
    const leadSegments = this.adaptive.nextPosition - this.completeEnd;
    return this.track.poll?.idleMs(this.nowMs, roomMs, leadSegments) ?? roomMs;
  }

  began(): void {
    this.adaptive.beginDownload();
  }

  broke(): void {
    this.adaptive.pauseDownload();
  }

  received(bytes: number): void {
    this.adaptive.received(bytes, false);
  }

  completed(source: string): void {
    if (this.state === 'starting' && this.rule.mayRise && this.adaptive.reconsider()) return;
    this.source = source;
    this.adaptive.received(0, true);
    this.audioCompleted();
  }

  audioCompleted(): void {
    if (this.state === 'playing') this.release();
    else this.proceed();
    if (this.state !== 'starting' || this.completeEnd === 0) return;
    const { decodeMs, leastMs } = this.numbers.ownTime;
    this.state = 'decoding';
    this.at(Math.max(this.nowMs + decodeMs, this.sinceMs + leastMs), () => {
      this.state = 'playing';
      this.release();
    });
  }

  indexAt(position: number): number | undefined {
    return this.hasJoined ? this.adaptive.indexAt(position) : undefined;
  }

  playlistRead(track: TrackName, listedEnd: number): void {
    if (track === 'video') this.join(listedEnd);
  }

  loaded({ kind, track }: ObjectName): void {
    this.recovery.loaded?.(kind, track);
  }

  failed(failure: Failure): void {
    this.recovery.failed(failure);
  }

  switchLevel(level?: number): void {
    this.adaptive.restart(level);
  }

  restartAudio(): void {
    if (this.audio?.track.isBusy) this.audio.restartAt();
  }

  giveUp(): void {
    this.hasGivenUp = true;
    this.stop();
    if (this.playout.isWaiting) this.listener.ended();
  }

  /** It has both tracks before this position. */
  private get completeEnd(): number {
    return Math.min(this.adaptive.nextPosition, this.audio?.nextPosition ?? Infinity);
  }

  private open(): void {
    if (this.kind.format === 'dash' && this.isLive)
      this.join(this.catalog.segmentsBy(this.video, this.nowMs));
    const tracks = [this.track, this.audio?.track];
    for (const track of this.kind.firstTrack === 'video' ? tracks : tracks.reverse()) track?.open();
  }

  /** Counts back from the newest segment that it knows of. */
  private join(knownEnd: number): void {
    if (this.hasJoined) return;
    const { seekPlan, delaySegments } = this.setup;
    const latest = this.catalog.segments(this.video) - seekPlan.positions;
    this.hasJoined = true;
    seekPlan.legs[0]!.index = Math.max(0, Math.min(latest, knownEnd - delaySegments));
    this.track.advance();
    this.audio?.track.advance();
  }

  private release(): void {
    while (this.readyPosition < this.completeEnd)
      this.listener.ready(this.readyPosition++, this.source);
    this.proceed();
  }
}
