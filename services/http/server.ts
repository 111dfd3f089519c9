import type { Timer } from '../../model/agenda.js';
import { RecentMap, ensure } from '../../model/collections.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import { findLink } from '../../topology/scenario.js';
import type { NodeContext } from '../runtime/context.js';
import { lastMileOf } from './last-mile.js';
import {
  CANCEL,
  OPEN,
  REQUEST,
  type Addressed,
  type Cancel,
  type Decline,
  type Open,
  type Reset,
  type SegmentRequest,
} from './messages.js';
import { ResponseQueue } from './response-queue.js';
import type { ServedAs } from './response.js';
import { payloadOf, type Segment } from './segment.js';

export const REMEMBERED_SESSIONS = 4000;
/** How often idle connections are sought. */
const SWEEP_MS = 5000;

export interface RequestHandler {
  /** Called once for each session. */
  open?(open: Open, viewing: Viewing, from: string): void;
  /** A viewer repeats its `open` until playback starts, in case it was lost further up. */
  openAgain?(open: Open): void;
  /** Not called for the repeat of a request that is being answered. */
  request(request: SegmentRequest, from: string): void;
  /** For a request that this node is not answering itself. */
  cancel?(cancel: Cancel, from: string): void;
}

/** The hint alone, without the way by which it came. */
export function hintOf({ session, video, rendition, segments, from, only }: Open): Open {
  return { type: 'open', session, video, rendition, segments, from, only };
}

/** The serving half of the segment protocol: it accepts connections, and answers on them. */
export class SegmentServer {
  /** By the node that they send to, and then by connection. */
  private readonly queues = new Map<string, Map<string, ResponseQueue>>();
  private readonly opened = new RecentMap<string, true>(REMEMBERED_SESSIONS);
  private sweepTimer: Timer | undefined;

  constructor(
    private readonly context: NodeContext,
    private readonly handler: RequestHandler,
  ) {
    // The first bytes take milliseconds to make, which no viewer should have to wait for.
    payloadOf(context, { video: 0, rendition: 0 }, 0, 0, 0);
    context.on(OPEN, (open, from) => {
      const isPossible = open.segments > 0 && context.catalog.contains(open, open.segments - 1);
      if (isPossible) this.accept(open, from, () => this.open(open, from));
      else context.ignore('impossible open', from);
    });
    context.on(REQUEST, (request, from) => {
      if (this.isPossible(request)) this.accept(request, from, () => this.request(request, from));
      else context.ignore('impossible request', from);
    });
    context.on(CANCEL, (cancel, from) => {
      const queue = this.queueOf(cancel, from);
      if (queue) queue.connection.whenOpen(() => this.cancel(cancel, from));
      else this.cancel(cancel, from);
    });
  }

  /** `servedAs` is for a cache, which counts what it sends by where it had it from. */
  respond(request: SegmentRequest, from: string, segment: Segment, servedAs?: ServedAs): void {
    const queue = this.queueOf(request, from) ?? this.addQueue(request, from, false);
    queue.add(request, segment, servedAs);
  }

  decline({ session, video, rendition, index, trace }: SegmentRequest, from: string): void {
    const decline: Decline = { type: 'decline', session, video, rendition, index, trace };
    this.context.sendInOrder(from, session, decline);
  }

  private queueOf(message: Addressed, from: string): ResponseQueue | undefined {
    return this.queues.get(message.deliverTo ?? from)?.get(connectionOf(message));
  }

  private isPossible(request: SegmentRequest): boolean {
    const { catalog, world, name } = this.context;
    const { index, fromByte, deliverTo } = request;
    return (
      catalog.contains(request, index) &&
      (fromByte === 0 || fromByte < catalog.segmentBytes(request, index)) &&
      (deliverTo === undefined || findLink(world.scenario.links, name, deliverTo) !== undefined)
    );
  }

  /** Holds a message until its connection is open. One that was handed over has had its handshake. */
  private accept(message: Addressed, from: string, handle: () => void): void {
    const { context } = this;
    const { session, connection, connectionState: state, deliverTo, trace } = message;
    if (connection === undefined || deliverTo !== undefined) {
      handle();
      return;
    }
    let queue = this.queueOf(message, from);
    if (state === 'new' || (state === 'warm' && context.downSinceMs === undefined)) {
      queue ??= this.addQueue(message, from, state === 'new');
    }
    if (!queue) {
      context.sendInOrder<Reset>(from, session, { type: 'reset', session, connection, trace });
      return;
    }
    const offeredMs = context.nowMs;
    queue.connection.whenOpen(() => {
      const { name, nowMs: dueMs } = context;
      if (trace !== undefined && dueMs > offeredMs) {
        const times = { offeredMs, startMs: offeredMs, endMs: offeredMs, dueMs };
        context.record({
          kind: 'hop',
          request: trace,
          from: name,
          to: name,
          message: 'handshake',
          lost: false,
          ...times,
        });
      }
      handle();
    });
  }

  private open(open: Open, from: string): void {
    const { context, handler, opened } = this;
    const { session, video, rendition, segments, only } = open;
    const isRepeat = opened.get(session);
    opened.set(session, true);
    if (isRepeat) {
      context.ignore('duplicate open', from);
      handler.openAgain?.(open);
    } else {
      handler.open?.(
        open,
        { video, rendition, segments, from: open.from, only, atMs: context.nowMs },
        from,
      );
    }
  }

  private request(request: SegmentRequest, from: string): void {
    const response = this.queueOf(request, from)?.find(request);
    if (response) response.askedMs = this.context.nowMs;
    else this.handler.request(request, from);
  }

  private cancel(cancel: Cancel, from: string): void {
    const response = this.queueOf(cancel, from)?.find(cancel);
    if (response) response.cancel();
    else if (this.context.catalog.contains(cancel, cancel.index))
      this.handler.cancel?.(cancel, from);
  }

  private addQueue(message: Addressed, from: string, needsHandshake: boolean): ResponseQueue {
    const { context } = this;
    const { session, viewerSinceMs: sinceMs, deliverTo: to = from } = message;
    const queues = ensure(this.queues, to, () => new Map<string, ResponseQueue>());
    const key = connectionOf(message);
    const link = context.linkTo(to);
    const queue: ResponseQueue = new ResponseQueue(context, link, {
      flow: key,
      needsHandshake,
      lastMile:
        sinceMs === undefined
          ? undefined
          : lastMileOf(context.world, { community: to, session, sinceMs }),
      closed() {
        if (queues.get(key) === queue) queues.delete(key);
      },
    });
    link.peerRestarted ??= () =>
      this.closeWhere((other) => other.link === link && link.spec.tcp !== undefined);
    queues.set(key, queue);
    this.sweepTimer ??= context.at(context.nowMs + SWEEP_MS, this.sweep);
    return queue;
  }

  /** A server keeps a connection a little longer than its client does, so that none is reset in vain. */
  private readonly sweep = (): void => {
    const { nowMs } = this.context;
    this.closeWhere(
      ({ idleSinceMs, link }) =>
        idleSinceMs + (link.spec.tcp?.keepAliveMs ?? 0) + link.userTimeoutMs < nowMs,
    );
    const isEmpty = [...this.queues.values()].every(({ size }) => size === 0);
    this.sweepTimer = isEmpty ? undefined : this.context.at(nowMs + SWEEP_MS, this.sweep);
  };

  private closeWhere(isChosen: (queue: ResponseQueue) => boolean): void {
    for (const queues of this.queues.values())
      for (const queue of queues.values()) if (isChosen(queue)) queue.broken();
  }
}

/** On `ideal` each session is a connection of its own. */
function connectionOf({ connection, session }: Addressed): string {
  return connection ?? session;
}
