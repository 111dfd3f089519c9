import type { Arrivals, Viewing } from '../../../model/workload/arrivals.js';
import { Audience } from '../../../model/workload/audience.js';
import { segmentCount, bytesOfRange } from '../../../model/workload/segment-range.js';
import type { FaultWindow } from '../../../topology/fault-schedule.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';
import type { Service } from '../role.js';
import { countsBySegment } from '../../http/player-fetch.js';
import { arrivalsOf, requestId, type CommunitySpec } from '../../world.js';
import type { Reception } from './reception.js';
import { Surges } from './surges.js';
import { Viewer, type Surroundings } from './viewer.js';

/** The part of a ramp-up after which all viewers from the warm-up are there. */
const JOINING_SHARE = 0.6;

/** Lets viewers arrive at the times that the seed fixes. */
export class Community implements Service {
  private readonly arrivals: Arrivals;
  private readonly surroundings: Surroundings;
  private readonly surges: Surges | undefined;
  private readonly startedMs: number;
  private serial = 0;
  private viewers = 0;
  private peakViewers = 0;

  constructor(
    private readonly context: NodeContext,
    node: CommunitySpec,
    private readonly reception: Reception,
  ) {
    const { settings } = node;
    const left = (): void => {
      this.viewers--;
    };
    this.surroundings = {
      context,
      settings,
      isBySegment: settings.abr !== undefined || countsBySegment(context),
      reception,
      left,
    };
    this.startedMs = context.nowMs;
    this.arrivals = arrivalsOf(context.world, node);
    if (this.arrivals instanceof Audience) {
      this.surges = new Surges(context, this.arrivals, (id, viewing) => this.admit(id, viewing));
    }
    this.passThePast();
    this.awaitNext();
  }

  status(): Figures {
    return { viewers: this.viewers, peakViewers: this.peakViewers, ...this.reception.status?.() };
  }

  surgesChanged(active: FaultWindow[]): void {
    this.surges?.update(active);
  }

  /** Draws the earlier requests again, which restores the ranking and finds who is still watching. */
  private passThePast(): void {
    const { world, name, nowMs, downSinceMs, catalog } = this.context;
    const { first } = world.measured.get(name)!;
    const carriesOver = this.reception.carriesOver && downSinceMs === undefined;
    const watching: [id: string, viewing: Viewing][] = [];
    for (
      ;
      this.serial < first || this.arrivals.nextMs < (downSinceMs ?? -Infinity);
      this.serial++
    ) {
      const viewing = this.arrivals.take();
      if (carriesOver && viewing.atMs + segmentCount(viewing) * catalog.segmentMs > nowMs) {
        watching.push([requestId(world, name, this.serial), viewing]);
      }
    }
    this.carryOver(watching);
  }

  /** In a ramp-up they join one by one, so that the load grows no faster than nodes get quick. */
  private carryOver(watching: [id: string, viewing: Viewing][]): void {
    const { context } = this;
    const { rampUpMs } = context;
    watching.forEach(([id, viewing], index) => {
      const seat = (): void => this.seat(id, viewing, true);
      const turnMs = rampUpMs * ((JOINING_SHARE * index) / watching.length - 1);
      if (rampUpMs > 0) context.at(Math.max(turnMs, viewing.atMs), seat);
      else seat();
    });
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
    const { isBySegment } = this.surroundings;
    context.record({
      kind: 'arrival',
      capturedMs: catalog.isLive(video)
        ? catalog.availableMs(video, viewing.from!) - catalog.segmentMs
        : undefined,
      request,
      atMs,
      video,
      rendition,
      bytes,
      renditionShare,
      isBySegment,
    });
    // Whoever came while the community was dead has failed.
    if (atMs < this.startedMs) context.record({ kind: 'give-up', request, atMs: this.startedMs });
    else this.seat(request, viewing, false);
  }

  private seat(id: string, viewing: Viewing, carriedOver: boolean): void {
    this.peakViewers = Math.max(this.peakViewers, ++this.viewers);
    new Viewer(this.surroundings, id, viewing, carriedOver);
  }
}
