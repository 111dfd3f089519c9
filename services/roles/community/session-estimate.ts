// Adaptive viewers without a network, for `replay` and the warm-up. Their rule and buffer are the real
// ones; downloads are estimated, as if the community's parent held every segment.
import { AdaptivePlayer, type Choice, type Loader } from '../../../model/abr/adaptive-player.js';
import { Agenda, type Timer } from '../../../model/agenda.js';
import { Playout, type PlayoutListener } from '../../../model/playout.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { CommunitySpec } from '../../world.js';
import { patienceOf } from './people.js';
import { playerSetups, type PlayerContext, type ViewerSetup } from './player-setup.js';
import { ViewerPaths, type ViewerPath } from './viewer-paths.js';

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
  private patience: Timer | undefined;

  constructor(
    private readonly agenda: Agenda,
    readonly setup: ViewerSetup,
    private readonly path: ViewerPath,
    private readonly limits: { patienceMs: number; frameBytes: number },
  ) {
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

  load(choice: Choice): void {
    const { agenda, player, setup } = this;
    const { estimate: path, calibration } = this.path;
    // Only a rule that may abandon a download needs to see it grow.
    const stepBytes = setup.rule.abandon ? this.limits.frameBytes : Infinity;
    const arrive = (atMs: number, bytes: number, leftBytes: number): void => {
      this.transfer = agenda.at(atMs, () => {
        player.received(bytes, leftBytes === 0);
        const next = Math.min(stepBytes, leftBytes);
        if (next > 0) arrive(path.send(next), next, leftBytes - next);
        else this.complete(choice);
      });
    };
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
    arrive(path.request(askedMs, stretch), 0, setup.catalog.segmentBytes(choice, choice.index));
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

  private complete(choice: Choice): void {
    this.downloads.push(downloadOf(choice, true));
    this.playout.add(choice.position);
    this.player.proceed();
  }
}

function downloadOf(
  { video, rendition, index, position, level, requestedMs }: Choice,
  isWhole: boolean,
): Download {
  return { video, rendition, index, position, level, requestedMs, isWhole };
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

  begin(session: string, viewing: Viewing): SessionEstimate {
    const agenda = new Agenda(viewing.atMs);
    const limits = {
      patienceMs: patienceOf(this.context.world, this.node.settings, session),
      frameBytes: this.context.world.scenario.run.frameBytes,
    };
    return new SessionEstimate(
      agenda,
      this.setupOf(session, viewing),
      this.paths.of(session, agenda),
      limits,
    );
  }
}
