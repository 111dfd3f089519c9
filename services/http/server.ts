import type { Timer } from '../../model/agenda.js';
import { ensure } from '../../model/collections.js';
import { bytesOf, exists } from '../../model/object-name.js';
import { isWithin } from '../../model/workload/segment-range.js';
import { findLink } from '../../topology/scenario.js';
import type { LastMile } from '../network/connection.js';
import { lastMileOf } from '../network/last-mile.js';
import type { NodeContext } from '../runtime/context.js';
import { Exchange, goneBeforeMs } from './exchange.js';
import {
  CANCEL,
  REQUEST,
  STATUS,
  type Addressed,
  type Cancel,
  type Request,
  type Reset,
} from './messages.js';
import { ResponseQueue } from './response-queue.js';
import { FaultLottery, isRefusing } from './server-faults.js';
import { ServerWork } from './server-work.js';

/** How often idle connections are sought. */
const SWEEP_MS = 5000;

export interface RequestHandler {
  /** To be answered now or later. Not called for the repeat of a request that is being answered. */
  request(exchange: Exchange): void;
  /** For a request that this node is not answering itself. */
  cancel?(cancel: Cancel, from: string): void;
}

/** The serving half of HTTP: it accepts connections, and makes an exchange of each request. */
export class HttpServer {
  /** By the node that they send to, and then by connection. */
  private readonly queues = new Map<string, Map<string, ResponseQueue>>();
  /** By session: the last mile that a player's connections share. */
  private readonly lastMiles = new Map<string, LastMile>();
  private readonly faults: FaultLottery;
  private readonly work: ServerWork;
  private sweepTimer: Timer | undefined;

  constructor(
    private readonly context: NodeContext,
    handler: RequestHandler,
  ) {
    this.faults = new FaultLottery(context);
    this.work = new ServerWork(context, this.faults, (exchange) => handler.request(exchange));
    context.whenFaultsChange(() => {
      if (isRefusing(context)) this.resetAll();
    });
    context.on(REQUEST, (request, from) => {
      if (this.isPossible(request)) this.accept(request, from);
      else context.ignore('impossible request', from);
    });
    context.on(CANCEL, (cancel, from) => {
      const queue = this.queueOf(cancel, from);
      const handle = (): void => {
        const exchange = queue?.find(cancel.id);
        if (exchange) exchange.cancel();
        else if (exists(context.catalog, cancel.object)) handler.cancel?.(cancel, from);
      };
      if (queue) queue.connection.whenOpen(handle);
      else handle();
    });
    context.beforeLastReport(() => {
      for (const queues of this.queues.values())
        for (const queue of queues.values()) queue.recordAll();
    });
  }

  private queueOf(message: Addressed, from: string): ResponseQueue | undefined {
    const queue = this.queues.get(message.deliverTo ?? from)?.get(message.connection);
    return queue?.isClosed ? undefined : queue;
  }

  private isPossible({ viewing, deliverTo }: Request): boolean {
    const { catalog, world, name } = this.context;
    return (
      (viewing === undefined || isWithin(catalog, viewing)) &&
      (deliverTo === undefined || findLink(world.scenario.links, name, deliverTo) !== undefined)
    );
  }

  /** Holds a request until its connection is open. */
  private accept(request: Request, from: string): void {
    const { context } = this;
    const { id, session, isStart } = request;
    const queue = isRefusing(context)
      ? undefined
      : (this.queueOf(request, from) ?? this.addQueue(request, from));
    if (!queue) {
      this.reset(request, from);
      return;
    }
    const offeredMs = context.nowMs;
    queue.connection.whenOpen(() => {
      const { name, nowMs: dueMs } = context;
      if (isStart && dueMs > offeredMs) {
        const times = { offeredMs, startMs: offeredMs, endMs: offeredMs, dueMs };
        const hop = { from: name, to: name, message: 'handshake', lost: false, ...times };
        context.record({ kind: 'hop', request: session, ...hop });
      }
      const known = queue.find(id);
      if (known) known.askedMs = dueMs;
      else this.begin(queue, request, request.deliverTo ?? from);
      if (known?.isHung && request.isRetry) this.answer(known);
      if (known) queue.cancelHung(goneBeforeMs(context));
    });
  }

  private reset({ id, session, connection, isStart }: Request, to: string): void {
    const isRefused = isRefusing(this.context);
    const reset: Reset = { type: 'reset', id, session, connection, isStart, isRefused };
    this.context.transportTo(to).sendInOrder(connection, reset);
  }

  private resetAll(): void {
    for (const [to, queues] of this.queues) {
      for (const queue of queues.values()) {
        const unanswered = queue.lastUnanswered();
        if (unanswered) this.reset(unanswered.request, to);
        queue.close();
      }
    }
    this.queues.clear();
    this.work.dropBacklog();
  }

  private begin(queue: ResponseQueue, request: Request, client: string): void {
    const { context } = this;
    const { id, viewing } = request;
    const exchange = new Exchange(context, queue, request, client);
    if (viewing && queue.viewingId !== id) {
      queue.viewingId = id;
      exchange.viewing = { ...viewing, atMs: context.nowMs };
    }
    queue.add(exchange);
    this.answer(exchange);
  }

  private answer(exchange: Exchange): void {
    const { context } = this;
    const { object, fromByte } = exchange.request;
    const fault = context.serverFaults.length > 0 ? this.faults.draw(object) : undefined;
    exchange.isHung = fault?.kind === 'hang';
    if (exchange.isHung) return;
    if (fault) exchange.fail(fault.status!);
    else if (!exists(context.catalog, object)) exchange.fail(STATUS.notFound);
    else if (fromByte > 0 && fromByte >= bytesOf(context.catalog, object))
      exchange.fail(STATUS.badRange);
    else this.work.admit(exchange);
  }

  /** Nothing for a connection that this node should know, and does not. One that was handed over has had its handshake. */
  private addQueue(request: Request, from: string): ResponseQueue | undefined {
    const { context } = this;
    const { session, connection: flow, connectionState, viewerSinceMs, deliverTo } = request;
    const to = deliverTo ?? from;
    const transport = context.transportTo(to);
    const isWarm = connectionState === 'warm' && context.downSinceMs === undefined;
    const isNew = transport.hasHandshake && deliverTo === undefined && !isWarm;
    if (isNew && connectionState !== 'new') return undefined;
    const lastMile =
      viewerSinceMs === undefined
        ? undefined
        : (this.lastMiles.get(session) ?? lastMileOf(context.world, to, session, viewerSinceMs));
    if (lastMile && request.isForPlayer) this.lastMiles.set(session, lastMile);
    const queue = new ResponseQueue(context, transport, { flow, isNew, lastMile });
    ensure(this.queues, to, () => new Map<string, ResponseQueue>()).set(flow, queue);
    this.sweepTimer ??= context.at(context.nowMs + SWEEP_MS, this.sweep);
    return queue;
  }

  private forgetLastMiles(): void {
    const inUse = new Set<LastMile | undefined>();
    for (const queues of this.queues.values())
      for (const { setup } of queues.values()) inUse.add(setup.lastMile);
    for (const [session, lastMile] of this.lastMiles)
      if (!inUse.has(lastMile)) this.lastMiles.delete(session);
  }

  private readonly sweep = (): void => {
    const { context } = this;
    for (const [to, queues] of this.queues) {
      for (const [flow, queue] of queues) if (queue.isExpired && queues.delete(flow)) queue.close();
      if (queues.size === 0) this.queues.delete(to);
    }
    if (this.lastMiles.size > 0) this.forgetLastMiles();
    const isIdle = this.queues.size === 0;
    this.sweepTimer = isIdle ? undefined : context.at(context.nowMs + SWEEP_MS, this.sweep);
  };
}
