import type { Scheduler, Timer } from '../agenda.js';
import type { Catalog, Title } from '../catalog.js';
import type { Playout } from '../playout.js';
import type { AbrDownload, AbrRule, AbrState } from './rule.js';
import type { SeekPlan } from './seek-plan.js';

const ABANDON_CHECK_MS = 100;

/** One segment that a player has asked for. */
export interface Choice extends Title {
  index: number;
  /** In the order of playing. */
  position: number;
  level: number;
  requestedMs: number;
  /** It has had this segment already, at another level. */
  isReplacement: boolean;
}

/** What the built-in rules may use beyond what users' rules can. */
export interface PlayerRule extends AbrRule {
  /** Whether `abandon` may also give a higher level. */
  readonly mayRise?: boolean;
  choose(state: PlayerState): number;
  abandon?(download: PlayerDownload, state: PlayerState): number | undefined;
  audioDownloaded?(download: AbrDownload): void;
  /** After a rise it fetches the buffered segments again, from the one that plays in so long. */
  readonly replacesFromMs?: number;
}

export interface PlayerDownload extends AbrDownload {
  /** From the request until the latest of its bytes came. */
  readonly latestByteMs: number;
}

export interface PlayerState extends AbrState {
  readonly nowMs: number;
}

/** What is the same for a viewer with a network and without. */
export interface PlayerSetup {
  catalog: Catalog;
  video: number;
  seekPlan: SeekPlan;
  rule: PlayerRule;
  /** After a segment of this level. */
  maxBufferMs(level: number): number;
}

/** Fetches one segment at a time, and reports to `AdaptivePlayer.received`. */
export interface Loader {
  load(choice: Choice): void;
  cancel(choice: Choice): void;
  /** The level that it takes when the rule wants this one. */
  allowed?(level: number): number;
  /** How long until it takes the next segment, if the buffer has room for that in `roomMs`. */
  idleMs?(roomMs: number): number;
}

/** How a player stands in mid-video, for another that takes over from it. */
export interface Handover {
  /** Those of the buffered segments, from the playout's next on. */
  levels: readonly number[];
  lastLevel: number | undefined;
  loadPosition: number;
  /** A download cannot be handed over. So its segment counts as buffered, and the next waits for its end. */
  busyUntilMs: number;
}

interface Load {
  choice: Choice;
  /** The wait for a live segment to exist says nothing of the network, so its download counts from then. */
  sinceMs: number;
  bytes: number;
  firstByteMs?: number;
  latestByteMs?: number;
}

/** A replacement that comes after its segment has played is of no use. */
function store(buffered: Choice[], choice: Choice): void {
  const at = choice.isReplacement
    ? buffered.findIndex(({ position }) => position === choice.position)
    : buffered.length;
  if (at >= 0) buffered[at] = choice;
}

/** Keeps a playout's buffer filled, one segment after another, at the levels that its rule chooses. */
export class AdaptivePlayer {
  lastLevel: number | undefined;
  /** In the order of playing. */
  private readonly buffered: Choice[] = [];
  /** It has the video before this. */
  nextPosition = 0;
  /** That of its next download. It is less than `nextPosition` while it replaces segments. */
  private loadPosition = 0;
  private leg = 0;
  /** Set while it takes over. A node that is being set up may only set timers, so the first request waits for one. */
  private takesOverMs: number | undefined;
  private load: Load | undefined;
  private timer: Timer | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly setup: PlayerSetup,
    private readonly playout: Playout,
    private readonly loader: Loader,
  ) {
    const { catalog } = setup;
    if (catalog.data.startsMs)
      playout.playingMs = (from, count) => catalog.playingMs(this.indexAt(from), count);
  }

  continueWith({ levels, lastLevel, loadPosition, busyUntilMs }: Handover): void {
    const { nextSegment } = this.playout;
    this.leg = this.setup.seekPlan.legs.findLastIndex(
      ({ position }) => position < Math.max(1, nextSegment),
    );
    this.lastLevel = lastLevel;
    this.takesOverMs = busyUntilMs;
    this.nextPosition = nextSegment;
    for (const level of levels.slice(0, Math.max(0, this.endPosition - nextSegment))) {
      this.buffered.push(this.choiceOf(level, this.nextPosition));
      this.nextPosition++;
    }
    this.loadPosition = Math.min(loadPosition, this.nextPosition);
  }

  /** `downloadEndMs` is asked when the download under way will end, if its segment exists yet. */
  handOver(downloadEndMs: () => number): Handover {
    const { load, scheduler } = this;
    const isBusy = load !== undefined && load.sinceMs <= scheduler.nowMs;
    const buffered = [...this.buffered];
    if (isBusy) store(buffered, load.choice);
    return {
      levels: buffered.map(({ level }) => level),
      lastLevel: isBusy ? load.choice.level : this.lastLevel,
      loadPosition: this.loadPosition + Number(isBusy),
      busyUntilMs: isBusy ? downloadEndMs() : -Infinity,
    };
  }

  /** Asks for the next segment, now or when the buffer has room for it. */
  proceed(): void {
    const { scheduler, setup, playout, takesOverMs } = this;
    if (this.load || this.loadPosition >= this.endPosition) return;
    this.timer?.cancel();
    const { nowMs } = scheduler;
    const overMs = playout.aheadMs(this.nextPosition) + setup.catalog.segmentMs - this.maxBufferMs;
    if (takesOverMs !== undefined) {
      this.timer = scheduler.at(Math.max(nowMs + Math.max(0, overMs), takesOverMs), this.goOn);
      return;
    }
    const roomMs = playout.untilPlayedMs(overMs);
    const idleMs = this.loader.idleMs?.(roomMs) ?? roomMs;
    if (idleMs === 0) this.request();
    else if (idleMs < Infinity) this.timer = scheduler.at(nowMs + idleMs, this.goOn);
  }

  get maxBufferMs(): number {
    return this.setup.maxBufferMs(this.lastLevel ?? 0);
  }

  /** For a loader that cannot ask for the segment yet, or has to ask again. */
  pauseDownload(): void {
    this.timer?.cancel();
  }

  /** The download counts from now. */
  beginDownload(): void {
    const { choice } = this.load!;
    this.pauseDownload();
    this.watch((this.load = { choice, sinceMs: this.scheduler.nowMs, bytes: 0 }));
  }

  /** Drops the segment under way, and asks for it at this level or at the one that the rule now chooses. */
  restart(level?: number): void {
    if (!this.load) return;
    this.stop();
    this.request(level);
  }

  /** Restarts if the rule has come to prefer another level, and says whether it has. */
  reconsider(): boolean {
    const { rule } = this.setup;
    const load = this.load!;
    const wanted = rule.abandon?.(this.downloadOf(load), this.state());
    if (wanted === undefined) return false;
    const level = this.loader.allowed?.(wanted) ?? wanted;
    if (level === load.choice.level || (level > load.choice.level && !rule.mayRise)) return false;
    this.restart(level);
    return true;
  }

  /** Which segment of the video is played at this position, if no seek comes first. */
  indexAt(position: number): number {
    const leg = this.setup.seekPlan.legs[this.leg]!;
    return leg.index + position - leg.position;
  }

  /** More of the segment under way. With the last of it, the caller hands its position to the playout, and proceeds. */
  received(bytes: number, isLast: boolean, firstByteMs = this.scheduler.nowMs): Choice {
    const load = this.load!;
    const { choice } = load;
    load.firstByteMs ??= firstByteMs - load.sinceMs;
    load.latestByteMs = this.scheduler.nowMs - load.sinceMs;
    load.bytes += bytes;
    if (!isLast) return choice;
    this.timer?.cancel();
    this.load = undefined;
    this.lastLevel = choice.level;
    store(this.buffered, choice);
    this.nextPosition = Math.max(this.nextPosition, ++this.loadPosition);
    this.setup.rule.downloaded?.(this.downloadOf(load));
    return choice;
  }

  /** Playback has come to this position. If the viewer seeks here, all that was fetched ahead is lost. */
  seeksAt(position: number): boolean {
    if (this.setup.seekPlan.legs[this.leg + 1]?.position !== position) return false;
    this.leg++;
    this.stop();
    this.buffered.length = 0;
    this.playout.discard();
    this.nextPosition = this.loadPosition = position;
    this.proceed();
    return true;
  }

  /** The segment that begins to play. */
  play(): Choice {
    return this.buffered.shift()!;
  }

  stop(): void {
    this.timer?.cancel();
    if (this.load) this.loader.cancel(this.load.choice);
    this.load = undefined;
    if (this.takesOverMs !== undefined) this.takesOverMs = -Infinity;
  }

  /** It fetches past a seek that is yet to come, but not past where the viewer leaves. */
  get endPosition(): number {
    const { seekPlan, catalog, video } = this.setup;
    const { position, index } = seekPlan.legs[this.leg]!;
    return Math.min(seekPlan.positions, position + catalog.segments(video) - index);
  }

  private choiceOf(level: number, position: number): Choice {
    const { catalog, video } = this.setup;
    return {
      video,
      rendition: catalog.renditions - 1 - level,
      index: this.indexAt(position),
      position,
      level,
      requestedMs: this.scheduler.nowMs,
      isReplacement: position < this.nextPosition,
    };
  }

  private state(): PlayerState {
    const { nextPosition, loadPosition, lastLevel } = this;
    return {
      nowMs: this.scheduler.nowMs,
      bufferMs: Math.max(0, this.playout.aheadMs(nextPosition)),
      lastLevel,
      segmentsLeft: this.endPosition - loadPosition,
      sizeBytes: (level, ahead = 0) => {
        const choice = this.choiceOf(level, loadPosition + ahead);
        return this.setup.catalog.segmentBytes(choice, choice.index);
      },
    };
  }

  private downloadOf(load: Load): PlayerDownload {
    const elapsedMs = this.scheduler.nowMs - load.sinceMs;
    const { choice, bytes, firstByteMs = elapsedMs, latestByteMs = elapsedMs } = load;
    return { level: choice.level, bytes, firstByteMs, latestByteMs, elapsedMs };
  }

  private readonly goOn = (): void => {
    this.takesOverMs = undefined;
    this.proceed();
  };

  private request(level?: number): void {
    if (level === undefined) {
      const wanted = this.setup.rule.choose(this.state());
      level = this.loader.allowed?.(wanted) ?? wanted;
      if (level > (this.lastLevel ?? level)) this.goBackFor(level);
    }
    const choice = this.choiceOf(level, this.loadPosition);
    this.takesOverMs = undefined;
    const sinceMs = Math.max(
      choice.requestedMs,
      this.setup.catalog.availableMs(choice.video, choice.index),
    );
    this.load = { choice, sinceMs, bytes: 0 };
    this.watch(this.load);
    this.loader.load(choice);
  }

  private goBackFor(level: number): void {
    const fromMs = this.setup.rule.replacesFromMs;
    if (fromMs === undefined) return;
    const first = this.buffered.find(({ position }) => this.playout.aheadMs(position + 1) > fromMs);
    if (first && first.level < level) this.loadPosition = first.position;
  }

  private watch(load: Load): void {
    const { scheduler } = this;
    const { rule } = this.setup;
    if (!rule.abandon || (load.choice.level === 0 && !rule.mayRise)) return;
    this.timer = scheduler.at(Math.max(scheduler.nowMs, load.sinceMs) + ABANDON_CHECK_MS, () => {
      if (!this.reconsider()) this.watch(load);
    });
  }
}
