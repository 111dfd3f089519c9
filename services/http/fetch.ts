import type { Timer } from '../../model/agenda.js';
import type { SmallMap } from '../../model/collections.js';
import { bytesOf, type ObjectName } from '../../model/object-name.js';
import type { Random } from '../../model/random.js';
import {
  retryDelayMs,
  type Backoff,
  type RetryPolicy,
  type Timeouts,
} from '../../model/retry-policy.js';
import type { NodeContext } from '../runtime/context.js';
import { Deadline } from './deadline.js';
import type { Failover } from './failover.js';
import {
  blamesServer,
  STATUS,
  type Addressed,
  type Frame,
  type Request,
  type Reset,
} from './messages.js';

/** What a fetch's requests say. */
export type Order = Pick<
  Request,
  'object' | 'session' | 'isStart' | 'viewing' | 'traffic' | 'isForPlayer' | 'isPrefetch'
> &
  Partial<Pick<Request, 'method'>> & {
    /** Whom to ask, for a client that chooses for itself. */
    upstream?: string;
    /** A cache's own timeouts and retries. Each of those is a new request, unlike a pipeline's repeats. */
    policy?: RetryPolicy;
  };

export interface FetchListener {
  /** The next bytes of the object, which have not come before. */
  received(frame: Frame, isLast: boolean, from: string): void;
  /** With this an error is final, unless the order has a policy. After silence the status is 504. */
  failed?(status: number): void;
  /** After silence or an error, before it is asked for again. */
  tryFailed?(fetch: Fetch): void;
  /** The caches to borrow it from, in place of the upstream. Several race for it, and with none it waits. */
  lendersOf?(object: ObjectName): readonly string[] | undefined;
  declined?(object: ObjectName, lender: string): void;
}

/** What a fetch needs of its node's client. */
export interface FetchHost {
  readonly context: NodeContext;
  /** By the id of their present exchange. */
  readonly fetches: SmallMap<number, Fetch>;
  nextId(): number;
  readonly failover: Failover;
  readonly random: Random;
}

/** What it needs of its pipeline. */
export interface Carrier {
  readonly policy: RetryPolicy;
  /** When bytes last came for any of its fetches. */
  receivedMs: number;
  /** Makes room for one more request, unless it has to wait for those before it. */
  hold(peer: string, index: number): boolean;
  release(peer: string): void;
  /** Has the connection closed, when it is released. */
  spend(peer: string): void;
  send(peer: string, message: Addressed): void;
  heard(fetch: Fetch): void;
  ended(fetch: Fetch): void;
  reset(peer: string, reset: Reset): void;
}

/** Gets one object, whoever waits for it. After a failure it asks again, from the first byte that it lacks. */
export class Fetch {
  isOver = false;
  /** Empty while it waits. */
  askedOf: readonly string[] = [];
  /** When it was last asked for, or last grew, or one before it ended. */
  heardMs = NaN;
  private id = -1;
  private readonly sizeBytes: number;
  private receivedBytes = 0;
  private isBorrowing = false;
  private repeats = 0;
  private errors = 0;
  /** The upstreams that have failed it since its last retry. */
  private tried: Set<string> | undefined;
  private backoffTimer: Timer | undefined;
  private deadline: Timer | undefined;

  constructor(
    private readonly host: FetchHost,
    readonly carrier: Carrier,
    readonly order: Order,
    private readonly listener: FetchListener,
  ) {
    this.sizeBytes = order.method === 'HEAD' ? 0 : bytesOf(host.context.catalog, order.object);
  }

  /** Asks whoever it is to come from now, and no longer anybody else. */
  ask(isRetry = false): void {
    if (this.isOver || this.backoffTimer) return;
    const { host, carrier, order } = this;
    const lenders = this.listener.lendersOf?.(order.object);
    const sources = lenders ?? [this.upstream()];
    if (sources.length === 0) return;
    for (const peer of this.askedOf) if (!sources.includes(peer)) this.withdraw(peer);
    const isNew = this.askedOf.length === 0;
    if (isNew) {
      host.fetches.delete(this.id);
      host.fetches.set((this.id = host.nextId()), this);
    }
    this.isBorrowing = lenders !== undefined;
    for (const peer of sources) {
      const isRepeat = this.askedOf.includes(peer);
      if (isRepeat ? !isRetry : !carrier.hold(peer, order.object.index)) continue;
      if (!isRepeat) this.askedOf = this.askedOf.concat(peer);
      this.heardMs = host.context.nowMs;
      carrier.send(peer, this.request(isRetry));
      carrier.heard(this);
    }
    // The wait for a connection has a timeout of its own.
    if (order.policy && isNew && (isAsked(this) || !this.deadline)) this.setDeadline(order.policy);
  }

  cancel(): void {
    if (this.isOver) return;
    for (const peer of this.askedOf) this.withdraw(peer);
    this.isOver = true;
    this.backoffTimer?.cancel();
    this.deadline?.cancel();
    this.host.fetches.delete(this.id);
    this.carrier.ended(this);
  }

  /** Whether a frame has bytes that come next, or later. */
  lacks({ object, offsetBytes, bytes }: Frame): boolean {
    const { video, rendition, index } = this.order.object;
    // An earlier life of this node may have used the id.
    const isOwn =
      object.index === index && object.video === video && object.rendition === rendition;
    return isOwn && offsetBytes + Math.max(1, bytes) > this.receivedBytes;
  }

  /** Says whether it had a use for the frame. */
  accept(frame: Frame, from: string): boolean {
    if (!this.lacks(frame)) return false;
    if (frame.status !== STATUS.ok) {
      if (this.askedOf.length === 0) return false;
      const peer = this.askedAs(from);
      this.forget(peer);
      this.refused(frame.status, peer);
      return true;
    }
    // A gap means that the broker or a shared link lost a frame, which the next retry mends.
    if (frame.offsetBytes > this.receivedBytes) return false;
    const fresh = withoutFirst(this.receivedBytes - frame.offsetBytes, frame);
    this.receivedBytes += fresh.bytes;
    this.heardMs = this.carrier.receivedMs = this.host.context.nowMs;
    const isLast = this.receivedBytes >= this.sizeBytes;
    if (isLast) {
      this.host.failover.noteSuccess(this.askedAs(from));
      this.forget(this.askedAs(from));
      this.cancel();
    } else this.carrier.heard(this);
    this.listener.received(fresh, isLast, from);
    return true;
  }

  /** After silence. A server that has the request takes this for no new one. */
  repeat(): void {
    this.retry(this.carrier.policy.afterTimeout, ++this.repeats, STATUS.gatewayTimeout);
  }

  /** For a peer that is no longer sending it. */
  forget(peer: string): void {
    if (!this.askedOf.includes(peer)) return;
    this.askedOf = this.askedOf.filter((other) => other !== peer);
    this.carrier.release(peer);
  }

  /** For a peer that it has forgotten. Each upstream gets its turn before any gets a retry. */
  refused(status: number, peer: string | undefined): void {
    const { order, listener } = this;
    if (this.isOver) return;
    this.deadline?.cancel();
    this.deadline = undefined;
    const isBlamed = blamesServer(status);
    const ownBackoff = isBlamed ? order.policy?.afterError : undefined;
    const backoff = listener.failed ? ownBackoff : this.carrier.policy.afterError;
    if (this.isBorrowing) {
      listener.declined?.(order.object, peer!);
      this.ask();
    } else if (isBlamed && this.passOver(peer)) {
      this.host.context.count('retries');
      this.ask();
    } else if (backoff && this.errors < backoff.retries) {
      this.host.context.count('retries');
      this.tried = undefined;
      this.retry(backoff, ++this.errors, status);
    } else this.giveUp(status);
  }

  /** A request that was handed over is answered by another than the one asked. */
  private askedAs(from: string): string {
    return this.isBorrowing ? from : (this.askedOf[0] ?? from);
  }

  private upstream(): string {
    const { upstream, object, session } = this.order;
    return upstream ?? this.host.failover.upstreamOf(object.video, session, this.tried);
  }

  /** Says whether another upstream is left to try. */
  private passOver(peer: string | undefined): boolean {
    if (peer === undefined || this.order.upstream !== undefined) return false;
    this.host.failover.noteFailure(peer);
    return !(this.tried ??= new Set()).add(peer).has(this.upstream());
  }

  /** Siblings have timeouts of their own, and a live segment is not late before it exists. */
  private setDeadline(timeouts: Timeouts): void {
    const { context } = this.host;
    const { video, index } = this.order.object;
    const sinceMs = Math.max(context.nowMs, context.catalog.availableMs(video, index));
    const expired = (): void => {
      const [peer] = this.askedOf;
      if (peer !== undefined) {
        this.carrier.spend(peer);
        this.withdraw(peer);
      }
      context.count('upstreamTimeouts');
      this.refused(STATUS.gatewayTimeout, peer);
    };
    this.deadline?.cancel();
    this.deadline = this.isBorrowing
      ? undefined
      : new Deadline(context, timeouts, this.carrier, expired, sinceMs);
  }

  private retry(backoff: Backoff, failures: number, status: number): void {
    const { context } = this.host;
    const delayMs = retryDelayMs(backoff, failures, this.host.random);
    if (!this.isOver) this.listener.tryFailed?.(this);
    if (this.isOver) return;
    if (delayMs === undefined) this.giveUp(status);
    else if (delayMs === 0) this.ask(true);
    else {
      for (const peer of this.askedOf) this.withdraw(peer);
      this.backoffTimer = context.at(context.nowMs + delayMs, () => {
        this.backoffTimer = undefined;
        this.ask(true);
      });
    }
  }

  private giveUp(status: number): void {
    this.cancel();
    this.listener.failed?.(status);
  }

  /** Only the upstream is told of a viewing, and only until it has begun to answer. */
  private request(isRetry: boolean): Request {
    const { id, receivedBytes: fromByte, isBorrowing: isOnlyIfCached } = this;
    const {
      method = 'GET',
      object,
      session,
      isStart,
      isForPlayer,
      isPrefetch,
      traffic,
    } = this.order;
    const viewing =
      isOnlyIfCached || fromByte > 0 || this.errors > 0 ? undefined : this.order.viewing;
    return {
      type: 'request',
      id,
      method,
      object,
      fromByte,
      session,
      isStart,
      viewing,
      isRetry: isRetry && !this.carrier.policy.standsForTcp,
      isOnlyIfCached,
      isForPlayer,
      isPrefetch,
      traffic,
      connection: '',
      connectionState: undefined,
      viewerSinceMs: undefined,
      deliverTo: undefined,
    };
  }

  private withdraw(peer: string): void {
    const { object, session } = this.order;
    this.carrier.send(peer, { type: 'cancel', id: this.id, object, session, connection: '' });
    this.forget(peer);
  }
}

export function isAsked({ askedOf }: Fetch): boolean {
  return askedOf.length > 0;
}

/** Two senders may cut an object differently, so a frame can overlap what has come. */
function withoutFirst(bytes: number, frame: Frame): Frame {
  if (bytes === 0) return frame;
  const data = frame.data?.subarray(bytes);
  return { ...frame, offsetBytes: frame.offsetBytes + bytes, bytes: frame.bytes - bytes, data };
}
