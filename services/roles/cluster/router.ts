import type { Timer } from '../../../model/agenda.js';
import { RecentMap } from '../../../model/collections.js';
import type { HttpClient } from '../../http/client.js';
import type { Cancel, Request } from '../../http/messages.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Cluster } from './cluster.js';
import { sendersOf, type MemberView } from './member-view.js';

const REMEMBERED_ROUTES = 50_000;
/** A viewer who starts has an empty buffer, and needs this many times the playing rate. */
const START_UP_HASTE = 2;

/** Who sends one object to one viewer. */
interface Route {
  /** Absent if it comes from above the cluster. */
  member: MemberView | undefined;
  chosenMs: number;
  /** Gives the member its bandwidth back. */
  lease?: Timer;
}

/**
 * Hands each request over to a member that holds the object and has bandwidth left, or else upwards.
 * A viewer asks a buffer's length ahead of its playback, so a change of sender is that early too.
 */
export class Router {
  private readonly routes = new RecentMap<string, Route>(REMEMBERED_ROUTES);

  constructor(
    private readonly context: NodeContext,
    private readonly cluster: Cluster,
    private readonly members: readonly MemberView[],
    private readonly uplink: HttpClient,
  ) {}

  forward(request: Request, from: string): void {
    const route = request.object.rendition === 0 ? this.routeOf(request) : undefined;
    this.handOver(request, from, route);
  }

  cancel(cancel: Cancel, from: string): void {
    const object = this.cluster.objects.objectOf(cancel.object.video, cancel.object.index);
    this.handOver(cancel, from, this.routes.get(`${cancel.session} ${object}`));
  }

  private handOver(message: Request | Cancel, from: string, route: Route | undefined): void {
    const sender = route?.member?.name ?? this.uplink.upstream;
    const handed = { ...message, deliverTo: from };
    this.context.transportTo(sender).sendInOrder(message.session, handed);
  }

  private routeOf(request: Request): Route {
    const { session } = request;
    const { video, index } = request.object;
    const object = this.cluster.objects.objectOf(video, index);
    const { context, routes } = this;
    const key = `${session} ${object}`;
    const old = routes.get(key);
    if (old && !this.hasFailed(old, request, object)) return old;
    old?.lease?.cancel();
    const { from, to } = this.cluster.objects.extentOf(object);
    const segmentMs = context.catalog.segmentMs / (index === 0 ? START_UP_HASTE : 1);
    const bytesPerMs = this.cluster.objects.sizes[object]! / ((to - from) * segmentMs);
    const before = old ?? routes.get(`${session} ${object - 1}`);
    const senders = sendersOf(this.members, object, bytesPerMs).filter((m) => m !== old?.member);
    const member = senders.find((sender) => sender === before?.member) ?? senders[0];
    const lease = member && this.lease(member, bytesPerMs, (to - index) * segmentMs);
    const route = { member, chosenMs: context.nowMs, lease };
    routes.set(key, route);
    if (!old) this.countObject(object, route, before);
    if (member && before?.member && member !== before.member) context.count('memberChanges');
    return route;
  }

  /** A request that is repeated after silence may mean a broken link that only the viewer can see. */
  private hasFailed({ member, chosenMs }: Route, { isRetry }: Request, object: number): boolean {
    const { nowMs, world } = this.context;
    const hadTime = nowMs - chosenMs >= world.scenario.timeouts.retryMs / 2;
    const wasSilent = isRetry === true && hadTime;
    return wasSilent || member?.canServe(object) === false;
  }

  /** Bandwidth is promised for as long as the rest of the object plays. */
  private lease(member: MemberView, bytesPerMs: number, forMs: number): Timer {
    let isRunning = true;
    const cancel = (): void => {
      if (isRunning) member.promisedBytesPerMs -= bytesPerMs;
      isRunning = false;
    };
    member.promisedBytesPerMs += bytesPerMs;
    this.context.at(this.context.nowMs + forMs, cancel);
    return { cancel };
  }

  private countObject(object: number, { member }: Route, before: Route | undefined): void {
    const { context } = this;
    if (before) context.count('objectChanges');
    if (member) context.count('objectsFromMembers');
    else if (this.members.some((other) => other.canServe(object)))
      context.count('objectsTurnedAway');
    else context.count('objectsMissed');
  }
}
