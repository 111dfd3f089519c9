import { Random } from '../../../model/random.js';
import type { Arrivals, Viewing } from '../../../model/workload/arrivals.js';
import { Audience, joiningSegment } from '../../../model/workload/audience.js';
import {
  bytesOfRange,
  segmentCount,
  type SegmentRange,
} from '../../../model/workload/segment-range.js';
import type { FaultWindow } from '../../../topology/fault-schedule.js';
import type { Reload } from '../../../topology/roles/people.js';
import { countsBySegment } from '../../../topology/upstreams.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';
import {
  arrivalsOf,
  isAdaptive,
  isLogged,
  nextTryOf,
  requestId,
  type CommunitySpec,
} from '../../world.js';
import type { Service } from '../role.js';
import type { Past, Reception } from './reception.js';
import { Surges } from './surges.js';
import { Viewer, type ViewerHost } from './viewer.js';

/** The part of a ramp-up after which all viewers from the warm-up are there. */
const JOINING_SHARE = 0.6;

/** The viewers whom the warm-up has left watching, in the order of their arrival. */
export type CommunitySnapshot = { id: string; viewing: Viewing }[];

/** Lets viewers arrive at the times that the seed fixes. */
export class Community implements Service {
  private readonly arrivals: Arrivals;
  private readonly host: ViewerHost;
  private readonly surges: Surges | undefined;
  private readonly startedMs: number;
  /** Those of the snapshot who are yet to be taken over, the next last. */
  private readonly untaken: CommunitySnapshot = [];
  private serial = 0;
  private viewers = 0;
  private peakViewers = 0;

  constructor(
    private readonly context: NodeContext,
    node: CommunitySpec,
    private readonly reception: Reception,
    snapshot: CommunitySnapshot = [],
  ) {
    const { settings } = node;
    const left = (id: string, rest?: SegmentRange): void => {
      this.viewers--;
      if (rest && settings.reload) this.mayReload(id, rest, settings.reload);
    };
    this.host = {
      context,
      settings,
      isBySegment:
        isAdaptive(settings) || isLogged(settings) || countsBySegment(context.world.scenario, node),
      reception,
      left,
    };
    this.startedMs = context.nowMs;
    this.arrivals = arrivalsOf(context.world, node);
    if (this.arrivals instanceof Audience) {
      this.surges = new Surges(context, this.arrivals, (id, viewing) => this.admit(id, viewing));
    }
    this.passThePast();
    if (context.rampUpMs > 0) this.rampUp(snapshot);
    else this.untaken = snapshot.toReversed();
    this.awaitNext();
  }

  prepareNext(): boolean {
    const next = this.untaken.pop();
    if (next) this.takeOver(next);
    return this.untaken.length > 0;
  }

  status(): Figures {
    return { viewers: this.viewers, peakViewers: this.peakViewers, ...this.reception.status?.() };
  }

  surgesChanged(active: FaultWindow[]): void {
    this.surges?.update(active);
  }

  /** Draws the earlier requests again, which restores the ranking. */
  private passThePast(): void {
    const { world, name, downSinceMs = -Infinity } = this.context;
    const { first } = world.measured.get(name)!;
    for (; this.serial < first || this.arrivals.nextMs < downSinceMs; this.serial++)
      this.arrivals.take();
  }

  /** They join one by one, so that the load grows no faster than nodes get quick. */
  private rampUp(watching: CommunitySnapshot): void {
    const { context } = this;
    watching.forEach((viewer, turn) => {
      const turnMs = context.rampUpMs * ((JOINING_SHARE * turn) / watching.length - 1);
      context.at(Math.max(turnMs, viewer.viewing.atMs), () => this.takeOver(viewer));
    });
  }

  private takeOver({ id, viewing }: CommunitySnapshot[number]): void {
    const past = this.reception.pastOf?.(id, viewing);
    if (past) this.seat(id, viewing, past);
  }

  private awaitNext(): void {
    const { context, arrivals } = this;
    const { world, name } = context;
    if (this.serial >= world.measured.get(name)!.end) return;
    context.at(arrivals.nextMs, () => {
      if (arrivals.nextMs > world.arrivalsEndMs) return;
      this.admit(requestId(world, name, this.serial++), arrivals.take());
      this.awaitNext();
    });
  }

  private admit(request: string, viewing: Viewing): void {
    const { context } = this;
    const { catalog } = context;
    const { atMs, video, rendition } = viewing;
    const bytes = bytesOfRange(catalog, viewing);
    const renditionShare = catalog.data.renditionShares[rendition];
    const { isBySegment } = this.host;
    context.record({
      kind: 'arrival',
      capturedMs: catalog.capturedMs(video, viewing.from ?? 0),
      request,
      atMs,
      video,
      rendition,
      bytes,
      renditionShare,
      isBySegment,
    });
    // Whoever came while the community was dead has failed.
    if (atMs < this.startedMs)
      context.record({ kind: 'give-up', request, atMs: this.startedMs, by: 'crash' });
    else this.seat(request, viewing);
  }

  /** A reload is a new request, and so comes only while viewers arrive. */
  private mayReload(id: string, rest: SegmentRange, { share, afterMs }: Reload): void {
    const { context } = this;
    const { catalog, world } = context;
    if (new Random(world.scenario.seed, 'reload', id).fraction() >= share) return;
    const atMs = Math.max(0, context.nowMs + afterMs);
    context.at(atMs, () => {
      if (atMs > world.arrivalsEndMs) return;
      const { video, rendition } = rest;
      const count = segmentCount(rest);
      // A channel has gone on meanwhile, and shared channels begin only at the start.
      const from = catalog.isLive(video)
        ? joiningSegment(catalog, this.host.settings.audience, video, atMs)
        : 0;
      const goesOn = this.reception.pastOf !== undefined && !catalog.isLive(video);
      const segments = Math.min(catalog.segments(video), from + count);
      this.admit(nextTryOf(id), {
        ...(goesOn ? rest : { video, rendition, from, segments }),
        atMs,
      });
    });
  }

  private seat(id: string, viewing: Viewing, past?: Past): void {
    this.peakViewers = Math.max(this.peakViewers, ++this.viewers);
    new Viewer(this.host, id, viewing, past);
  }
}
