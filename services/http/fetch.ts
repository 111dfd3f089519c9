import type { Timer } from '../../model/agenda.js';
import type { SmallMap } from '../../model/collections.js';
import { bytesOf, type ObjectName } from '../../model/object-name.js';
import { retryDelayMs, type Backoff, type RetryPolicy } from '../../model/retry-policy.js';
import type { NodeContext } from '../runtime/context.js';
import { STATUS, type Addressed, type Frame, type Request, type Reset } from './messages.js';

/** What a fetch's requests say. */
export type Order = Pick<
  Request,
  'object' | 'session' | 'isStart' | 'viewing' | 'traffic' | 'isForPlayer'
> &
  Partial<Pick<Request, 'method'>> & {
    /** Whom to ask, for a client that chooses for itself. */
    upstream?: string;
  };

export interface FetchListener {
  /** The next bytes of the object, which have not come before. */
  received(frame: Frame, isLast: boolean, from: string): void;
  /** With this an error is final, and without it is retried. After silence the status is 504. */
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
  upstreamOf(video: number, session: string): string;
}

/** What it needs of its pipeline. */
export interface Carrier {
  readonly policy: RetryPolicy;
  /** Makes room for one more request, unless it has to wait for those before it. */
  hold(peer: string, index: number): boolean;
  release(peer: string): void;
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
  private timeouts = 0;
  private errors = 0;
  private backoffTimer: Timer | undefined;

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
    const sources = lenders ?? [
      order.upstream ?? host.upstreamOf(order.object.video, order.session),
    ];
    if (sources.length === 0) return;
    for (const peer of this.askedOf) if (!sources.includes(peer)) this.withdraw(peer);
    if (this.askedOf.length === 0) {
      host.fetches.delete(this.id);
      host.fetches.set((this.id = host.nextId()), this);
    }
    this.isBorrowing = lenders !== undefined;
    for (const peer of sources) {
      const isAsked = this.askedOf.includes(peer);
      if (isAsked ? !isRetry : !carrier.hold(peer, order.object.index)) continue;
      if (!isAsked) this.askedOf = this.askedOf.concat(peer);
      this.heardMs = host.context.nowMs;
      carrier.send(peer, this.request(isRetry));
      carrier.heard(this);
    }
  }

  cancel(): void {
    if (this.isOver) return;
    for (const peer of this.askedOf) this.withdraw(peer);
    this.isOver = true;
    this.backoffTimer?.cancel();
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
      this.forget(this.isBorrowing ? from : this.askedOf[0]);
      this.refused(frame.status, from);
      return true;
    }
    // A gap means that the broker or a shared link lost a frame, which the next retry mends.
    if (frame.offsetBytes > this.receivedBytes) return false;
    const fresh = withoutFirst(this.receivedBytes - frame.offsetBytes, frame);
    this.receivedBytes += fresh.bytes;
    this.heardMs = this.host.context.nowMs;
    const isLast = this.receivedBytes >= this.sizeBytes;
    if (isLast) {
      // One that was handed over is answered by another than the one asked.
      this.forget(this.isBorrowing ? from : this.askedOf[0]);
      this.cancel();
    } else this.carrier.heard(this);
    this.listener.received(fresh, isLast, from);
    return true;
  }

  timedOut(): void {
    this.retry(this.carrier.policy.afterTimeout, ++this.timeouts, STATUS.gatewayTimeout);
  }

  /** For a peer that is no longer sending it. */
  forget(peer: string | undefined): void {
    if (peer === undefined || !this.askedOf.includes(peer)) return;
    this.askedOf = this.askedOf.filter((other) => other !== peer);
    this.carrier.release(peer);
  }

  refused(status: number, from: string): void {
    const { policy } = this.carrier;
    if (this.isOver) return;
    if (this.isBorrowing) {
      this.listener.declined?.(this.order.object, from);
      this.ask();
    } else if (this.listener.failed) this.giveUp(status);
    else {
      this.host.context.count('retries');
      this.retry(policy.afterError, ++this.errors, status);
    }
  }

  private retry(backoff: Backoff, failures: number, status: number): void {
    const { context } = this.host;
    const delayMs = retryDelayMs(backoff, failures);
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
    const { method = 'GET', object, session, isStart, isForPlayer, traffic } = this.order;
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

/** Two senders may cut an object differently, so a frame can overlap what has come. */
function withoutFirst(bytes: number, frame: Frame): Frame {
  if (bytes === 0) return frame;
  const data = frame.data?.subarray(bytes);
  return { ...frame, offsetBytes: frame.offsetBytes + bytes, bytes: frame.bytes - bytes, data };
}
