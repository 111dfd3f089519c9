import type { Scheduler, Timer } from '../agenda.js';
import type { Catalog, Title } from '../catalog.js';
import type { Playout } from '../playout.js';
import type { Course } from './seek-plan.js';
import type { AbrDownload, AbrRule, AbrState } from './rule.js';

const ABANDON_CHECK_MS = 100;

/** One segment that a player has asked for. */
export interface Choice extends Title {
  block: number;
  /** In the order of playing. */
  place: number;
  level: number;
  requestedMs: number;
}

/** What is the same for a viewer with a network and without. */
export interface PlayerSetup {
  catalog: Catalog;
  video: number;
  course: Course;
  rule: AbrRule;
  /** After a segment of this level. */
  maxBufferMs(level: number): number;
}

/** Fetches one segment at a time, and reports to `AdaptivePlayer.received`. */
export interface Loader {
  load(choice: Choice): void;
  cancel(choice: Choice): void;
}

interface Load {
  choice: Choice;
  /** The wait for a live segment to exist says nothing of the network, so its download counts from then. */
  sinceMs: number;
  bytes: number;
  firstByteMs?: number;
}

/** Keeps a playout's buffer filled, one segment after another, at the levels that its rule chooses. */
export class AdaptivePlayer {
  lastLevel: number | undefined;
  /** In the order of playing. */
  private readonly buffered: Choice[] = [];
  private nextPlace = 0;
  private leg = 0;
  /** A node that is still being set up may only set timers, so the first request then waits for one. */
  private isTakingOver = false;
  private load: Load | undefined;
  private timer: Timer | undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly setup: PlayerSetup,
    private readonly playout: Playout,
    private readonly loader: Loader,
  ) {}

  /** Takes over in mid-video, with segments of these levels buffered from the playout's next on. */
  continueWith(levels: readonly number[], lastLevel: number | undefined): void {
    const { nextBlock } = this.playout;
    this.leg = this.setup.course.legs.findLastIndex(({ place }) => place < Math.max(1, nextBlock));
    this.lastLevel = lastLevel;
    this.isTakingOver = true;
    this.nextPlace = nextBlock;
    for (const level of levels.slice(0, Math.max(0, this.endPlace - nextBlock)))
      this.buffered.push(this.choiceOf(level, this.nextPlace++));
  }

  /** With the one under way, since a player that takes over cannot go on with half a download. */
  get bufferedLevels(): number[] {
    return [...this.buffered, ...(this.load ? [this.load.choice] : [])].map(({ level }) => level);
  }

  /** Asks for the next segment, now or when the buffer has room for it. */
  proceed(): void {
    const { scheduler, setup, playout } = this;
    if (this.load || this.nextPlace >= this.endPlace) return;
    this.timer?.cancel();
    const ask = (): void => this.request(setup.rule.choose(this.state()));
    const idleMs =
      playout.bufferedMs + setup.catalog.blockMs - setup.maxBufferMs(this.lastLevel ?? 0);
    if (idleMs > 0 || this.isTakingOver)
      this.timer = scheduler.at(scheduler.nowMs + Math.max(0, idleMs), ask);
    else ask();
  }

  /** More of the segment under way. With the last of it, the caller hands its place to the playout, and proceeds. */
  received(bytes: number, isLast: boolean): Choice {
    const load = this.load!;
    const { choice } = load;
    load.firstByteMs ??= this.scheduler.nowMs - load.sinceMs;
    load.bytes += bytes;
    if (!isLast) return choice;
    this.timer?.cancel();
    this.load = undefined;
    this.lastLevel = choice.level;
    this.buffered.push(choice);
    this.nextPlace++;
    this.setup.rule.downloaded?.(this.downloadOf(load));
    return choice;
  }

  /** Playback has come to this place. If the viewer seeks here, all that was fetched ahead is lost. */
  seeksAt(place: number): boolean {
    if (this.setup.course.legs[this.leg + 1]?.place !== place) return false;
    this.leg++;
    this.stop();
    this.buffered.length = 0;
    this.playout.discard();
    this.nextPlace = place;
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
  }

  /** It fetches past a seek that is yet to come, but not past where the viewer leaves. */
  private get endPlace(): number {
    const { course, catalog, video } = this.setup;
    const { place, block } = course.legs[this.leg]!;
    return Math.min(course.places, place + catalog.blocks(video) - block);
  }

  private choiceOf(level: number, place: number): Choice {
    const { course, catalog, video } = this.setup;
    const leg = course.legs[this.leg]!;
    const block = leg.block + place - leg.place;
    return {
      video,
      version: catalog.versions - 1 - level,
      block,
      place,
      level,
      requestedMs: this.scheduler.nowMs,
    };
  }

  private state(): AbrState {
    const { nextPlace, lastLevel } = this;
    return {
      bufferMs: this.playout.bufferedMs,
      lastLevel,
      segmentsLeft: this.endPlace - nextPlace,
      sizeBytes: (level, ahead = 0) => {
        const choice = this.choiceOf(level, nextPlace + ahead);
        return this.setup.catalog.blockBytes(choice, choice.block);
      },
    };
  }

  private downloadOf({ choice, sinceMs, bytes, firstByteMs }: Load): AbrDownload {
    const elapsedMs = this.scheduler.nowMs - sinceMs;
    return { level: choice.level, bytes, firstByteMs: firstByteMs ?? elapsedMs, elapsedMs };
  }

  private request(level: number): void {
    const choice = this.choiceOf(level, this.nextPlace);
    this.isTakingOver = false;
    const sinceMs = Math.max(
      choice.requestedMs,
      this.setup.catalog.availableMs(choice.video, choice.block),
    );
    this.load = { choice, sinceMs, bytes: 0 };
    if (this.setup.rule.abandon && level > 0) this.watch(this.load);
    this.loader.load(choice);
  }

  private watch(load: Load): void {
    this.timer = this.scheduler.at(
      Math.max(this.scheduler.nowMs, load.sinceMs) + ABANDON_CHECK_MS,
      () => {
        const level = this.setup.rule.abandon!(this.downloadOf(load), this.state()) ?? Infinity;
        if (level >= load.choice.level) {
          this.watch(load);
        } else {
          this.loader.cancel(load.choice);
          this.request(level);
        }
      },
    );
  }
}
