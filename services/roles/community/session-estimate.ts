// Viewers without a network, for `replay` and the warm-up. An adaptive one's rule and buffer are
// the real ones; downloads are estimated, as if the community's parent held every segment.
import {
  AdaptivePlayer,
  type Choice,
  type Loader,
  type PlayerSetup,
} from '../../../model/abr/adaptive-player.js';
import { PathEstimate } from '../../../model/abr/path-estimate.js';
import { Agenda, type Timer } from '../../../model/agenda.js';
import type { Catalog } from '../../../model/catalog.js';
import { Transmitter, traceLatencyMs } from '../../../model/links/transmitter.js';
import { Playout, type PlayoutListener } from '../../../model/playout.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { meanWatchedMs } from '../../../model/workload/audience.js';
import { indexAt, segmentCount } from '../../../model/workload/segment-range.js';
import { capacityBytesPerMs } from '../../../topology/link-traces.js';
import { findLink, type LinkSpec } from '../../../topology/scenario.js';
import { lastMileOf } from '../../http/last-mile.js';
import type { CommunitySpec } from '../../world.js';
import { playerSetups, type PlayerContext } from './player-setup.js';

/** A viewing at one bit rate as it stands at `untilMs`: with a full buffer, of the segments that exist. */
export function fetchedUntil(
  catalog: Catalog,
  viewing: Viewing,
  bufferSegments: number,
  untilMs: number,
): Viewing {
  if (untilMs === Infinity) return viewing;
  const segments = segmentCount(viewing);
  const begunSegments = Math.floor((untilMs - viewing.atMs) / catalog.segmentMs) + 1;
  let fetchedSegments = Math.min(segments, begunSegments + bufferSegments);
  const exists = (position: number): boolean =>
    catalog.availableMs(viewing.video, indexAt(viewing, position)) <= untilMs;
  while (fetchedSegments > 0 && !exists(fetchedSegments - 1)) fetchedSegments--;
  return fetchedSegments === segments ? viewing : { ...viewing, fetchedSegments };
}

class SessionEstimate implements Loader, PlayoutListener {
  readonly player: AdaptivePlayer;
  readonly fetched: Choice[] = [];
  private readonly playout: Playout;
  private transfer: Timer | undefined;
  private patience: Timer | undefined;

  constructor(
    private readonly agenda: Agenda,
    readonly setup: PlayerSetup,
    private readonly path: PathEstimate,
    private readonly limits: { patienceMs: number; frameBytes: number },
  ) {
    this.playout = new Playout(agenda, setup.catalog.segmentMs, 0, setup.seekPlan.positions, this);
    this.player = new AdaptivePlayer(agenda, setup, this.playout, this);
    this.stalled();
    this.player.proceed();
  }

  load(choice: Choice): void {
    const { agenda, path, player, setup } = this;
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
    arrive(path.request(askedMs), 0, setup.catalog.segmentBytes(choice, choice.index));
  }

  cancel(): void {
    this.transfer?.cancel();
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
    this.playout.stop();
    this.player.stop();
  }

  private complete(choice: Choice): void {
    this.fetched.push(choice);
    this.playout.add(choice.position);
    this.player.proceed();
  }
}

/** Plays the viewers of one community, each by itself. */
export class SessionEstimator {
  private readonly link: LinkSpec;
  /** How many others watch at a time, by Little's law. */
  private readonly others: number;

  constructor(
    private readonly context: PlayerContext,
    private readonly node: CommunitySpec,
    private readonly setupOf = playerSetups(context, node.settings),
  ) {
    const { catalog, world } = context;
    const { audience } = node.settings;
    const { warmupRequests, requests = Infinity } = world.scenario.run;
    const viewers = audience.arrivalsPerMs * meanWatchedMs(audience, catalog.data);
    this.link = findLink(world.scenario.links, node.name, node.parent!)!;
    const all = Math.min(
      warmupRequests + requests - 1,
      audience.arrivalsPerMs * (world.arrivalsEndMs - world.startMs),
    );
    this.others = Math.min(viewers, all) / (node.route?.members.length ?? 1);
  }

  play(session: string, viewing: Viewing, untilMs: number): SessionEstimate {
    const agenda = new Agenda(viewing.atMs);
    const limits = {
      patienceMs: this.node.settings.patienceMs,
      frameBytes: this.context.world.scenario.run.frameBytes,
    };
    const rehearsal = new SessionEstimate(
      agenda,
      this.setupOf(session, viewing),
      this.pathOf(agenda, session),
      limits,
    );
    agenda.runUntil(untilMs);
    return rehearsal;
  }

  /**
   * What a viewer asks for, as one viewing for each rendition, the first of which begins it. What
   * it has not fetched by `untilMs` is left out.
   */
  renditionsOf(session: string, viewing: Viewing, untilMs: number): Viewing[] {
    const { atMs, video } = viewing;
    const { fetched } = this.play(session, viewing, untilMs);
    const parts: (Viewing & { only: number[] })[] = [];
    for (const { rendition, index } of fetched) {
      const part = parts.findLast((other) => other.rendition === rendition);
      if (part && index >= part.segments) {
        part.only.push(index);
        part.segments = index + 1;
      } else
        parts.push({ atMs, video, rendition, from: index, segments: index + 1, only: [index] });
    }
    return parts;
  }

  private pathOf(agenda: Agenda, session: string): PathEstimate {
    const { link, others, context, node } = this;
    const lastMile = lastMileOf(context.world, {
      community: node.name,
      session,
      sinceMs: agenda.nowMs,
    });
    const own = lastMile?.settings;
    const linkBytesPerMs = capacityBytesPerMs(link, 'down');
    const usedBytesPerMs = Math.min(
      context.catalog.data.ladderKbps![0]! / 8,
      own ? capacityBytesPerMs(own, 'down') : Infinity,
    );
    // What the others leave of the community's link, and a fair share when they fill it.
    const shareBytesPerMs = Math.max(
      linkBytesPerMs - others * usedBytesPerMs,
      linkBytesPerMs / (others + 1),
    );
    return new PathEstimate({
      hop: new Transmitter(
        agenda,
        Math.min(shareBytesPerMs, own?.bytesPerMs ?? Infinity),
        lastMile?.down ?? { announcesAtOnce: true },
      ),
      latencyMs: (atMs) =>
        link.latencyMs + (own?.latencyMs ?? 0) + traceLatencyMs(lastMile?.down, atMs),
      loss: 1 - (1 - link.loss) * (1 - (own?.loss ?? 0)),
      tcp: link.tcp,
    });
  }
}
