// Adaptive viewers without a network, for `replay` and the warm-up. Their rule and buffer are the real
// ones; downloads are estimated, as if the community's parent held every segment.
import { AdaptivePlayer, type Choice, type Loader } from '../../../model/abr/adaptive-player.js';
import { Agenda, type Timer } from '../../../model/agenda.js';
import { seriesBytes, type Series } from '../../../model/object-name.js';
import { hasAudio } from '../../../model/packaging.js';
import { PLAYERS } from '../../../model/players/players.js';
import { Playout, type PlayoutListener } from '../../../model/playout.js';
import { sum } from '../../../model/statistics.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { CommunitySpec } from '../../world.js';
import { patienceOf } from './people.js';
import { playerSetups, type PlayerContext, type ViewerSetup } from './player-setup.js';
import { ViewerPaths, sampledSessions, type ViewerPath } from './viewer-paths.js';

/** With a buffer of so many times a download's likely length, no rule would give it up. */
const SAFE_BUFFER = 3;

/**
 * Two connections that share a path gave players up to a fifth less than estimated. Rungs are further
 * apart than `gap`, so that is reached only if most viewers change theirs.
 */
const BORDERLINE = { slowness: 1.2, gap: 1.4, segments: 30 };

/** A request of an adaptive viewer's, and whether it waited for the whole answer. */
export interface Download extends Choice {
  isWhole: boolean;
}

export class SessionEstimate implements Loader, PlayoutListener {
  readonly player: AdaptivePlayer;
  readonly playout: Playout;
  /** When the viewer left, once it has. */
  endMs = Infinity;
  /** Those that have ended, and have not been taken. */
  private readonly downloads: Download[] = [];
  private loads = 0;
  private transfer: Timer | undefined;
  /** The download under way. */
  private choice!: Choice;
  private askedMs = 0;
  private firstByteMs = 0;
  private bytes = 0;
  private leftBytes = 0;
  private stepBytes = 0;
  private stepEndMs = 0;
  /** In the last download. */
  private msPerByte = Infinity;
  private patience: Timer | undefined;
  /** Of the audio that is asked for with each segment. */
  private readonly audioBytes: number;

  constructor(
    private readonly agenda: Agenda,
    readonly setup: ViewerSetup,
    private readonly path: ViewerPath,
    private readonly limits: { patienceMs: number; frameBytes: number; slowness: number },
  ) {
    const { catalog, video, player } = setup;
    const audio: Series = { video, track: 'audio', rendition: 0 };
    const isInStep = player && PLAYERS[player.like].audioLeadMs === undefined;
    this.audioBytes = isInStep && hasAudio(catalog) ? seriesBytes(catalog, audio, 0, 1) : 0;
    this.playout = new Playout(agenda, setup.catalog.segmentMs, 0, setup.seekPlan.positions, this);
    this.player = new AdaptivePlayer(agenda, setup, this.playout, this);
    this.stalled();
    this.player.proceed();
  }

  /** Plays on until another download has ended. Nothing once the viewer has left. */
  next(): Download | undefined {
    const { agenda, downloads } = this;
    while (downloads.length === 0 && agenda.nextDueMs() < Infinity) agenda.runNext();
    return downloads.shift();
  }

  /** Gives the downloads that have ended by then. */
  playUntil(untilMs: number): Download[] {
    this.agenda.runUntil(untilMs);
    return this.downloads.splice(0);
  }

  /** Gives the time at which the download under way ends. Nothing can be played after this. */
  finishDownload(): number {
    const unsentBytes = this.leftBytes - this.stepBytes;
    return unsentBytes > 0 ? this.path.estimate.send(unsentBytes) : this.stepEndMs;
  }

  load(choice: Choice): void {
    const { agenda, player, setup } = this;
    const { estimate: path, calibration } = this.path;
    const askedMs = Math.max(agenda.nowMs, setup.catalog.availableMs(choice.video, choice.index));
    const { ladderKbps, segmentMs } = setup.catalog.data;
    const usualBytes = Math.ceil((ladderKbps![choice.rendition]! * segmentMs) / 8);
    // Viewers of different videos begin at different places among a lossy path's downloads.
    const stretch = calibration?.factorOf(
      usualBytes,
      path.isIdleAt(askedMs),
      this.loads++,
      choice.video,
    );
    const bytes = setup.catalog.segmentBytes(choice, choice.index);
    this.choice = choice;
    this.askedMs = askedMs;
    this.firstByteMs = path.request(askedMs, stretch, this.audioBytes);
    this.bytes = this.leftBytes = bytes;
    // Only a rule that may abandon a download needs to see it grow.
    if (setup.rule.abandon && this.playout.bufferedMs < SAFE_BUFFER * bytes * this.msPerByte) {
      this.stepBytes = 0;
      this.transfer = agenda.at(this.firstByteMs, this.arrive);
    } else {
      player.pauseDownload();
      this.send(bytes);
    }
  }

  cancel(choice: Choice): void {
    this.transfer?.cancel();
    this.downloads.push(downloadOf(choice, false));
  }

  reached(position: number): void {
    this.player.seeksAt(position);
  }

  played(): void {
    this.player.play();
  }

  stalled(): void {
    this.patience = this.agenda.at(this.agenda.nowMs + this.limits.patienceMs, () =>
      this.finished(),
    );
  }

  resumed(): void {
    this.patience?.cancel();
  }

  finished(): void {
    this.endMs = this.agenda.nowMs;
    this.playout.stop();
    this.player.stop();
  }

  private send(bytes: number): void {
    this.stepBytes = bytes;
    this.stepEndMs = this.path.estimate.send(bytes * this.limits.slowness);
    this.transfer = this.agenda.at(this.stepEndMs, this.arrive);
  }

  private readonly arrive = (): void => {
    const { choice, player } = this;
    this.leftBytes -= this.stepBytes;
    player.received(this.stepBytes, this.leftBytes === 0, this.firstByteMs);
    if (this.leftBytes > 0) {
      this.send(Math.min(this.limits.frameBytes, this.leftBytes));
      return;
    }
    this.msPerByte = (this.agenda.nowMs - this.askedMs) / this.bytes;
    this.downloads.push(downloadOf(choice, true));
    this.playout.add(choice.position);
    player.proceed();
  };
}

function downloadOf(
  { video, rendition, index, position, level, requestedMs, isReplacement }: Choice,
  isWhole: boolean,
): Download {
  return { video, rendition, index, position, level, requestedMs, isReplacement, isWhole };
}

/** Plays the viewers of one community, each by itself. */
export class SessionEstimator {
  private readonly paths: ViewerPaths;

  constructor(
    private readonly context: PlayerContext,
    private readonly node: CommunitySpec,
    private readonly setupOf = playerSetups(context, node.settings),
  ) {
    this.paths = new ViewerPaths(context.world, node);
  }

  /** Whether the renditions would be far different if downloads were a little quicker or slower than estimated. */
  get isBorderline(): boolean {
    const { catalog } = this.context;
    const segments = Math.min(BORDERLINE.segments, catalog.segments(0));
    const kbpsAt = (slowness: number): number => {
      const downloads = sampledSessions().flatMap((session) =>
        this.begin(session, { atMs: 0, video: 0, rendition: 0, segments }, slowness).playUntil(
          segments * catalog.segmentMs,
        ),
      );
      return (
        sum(downloads.map(({ rendition }) => catalog.data.ladderKbps![rendition]!)) /
        downloads.length
      );
    };
    return kbpsAt(1 / BORDERLINE.slowness) > BORDERLINE.gap * kbpsAt(BORDERLINE.slowness);
  }

  /** Bodies take as long as if they were `slowness` times their size. */
  begin(session: string, viewing: Viewing, slowness = 1): SessionEstimate {
    const agenda = new Agenda(viewing.atMs);
    const limits = {
      patienceMs: patienceOf(this.context.world, this.node.settings, session),
      frameBytes: this.context.world.scenario.run.frameBytes,
      slowness,
    };
    return new SessionEstimate(
      agenda,
      this.setupOf(session, viewing),
      this.paths.of(session, agenda),
      limits,
    );
  }
}
