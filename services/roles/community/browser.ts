import type { Timer } from '../../../model/agenda.js';
import { pathOf, type ObjectName } from '../../../model/object-name.js';
import type { Http, TryListener } from '../../../model/players/load.js';
import type { Timeouts } from '../../../model/retry-policy.js';
import type { ViewingNote } from '../../../model/workload/arrivals.js';
import type { HttpClient } from '../../http/client.js';
import { ConnectionPool } from '../../http/connection-pool.js';
import type { FetchListener, Order } from '../../http/fetch.js';
import { STATUS, type Frame } from '../../http/messages.js';
import type { Pipeline } from '../../http/pipeline.js';
import type { NodeContext } from '../../runtime/context.js';
import type { FedViewer } from './reception.js';
import { carriesNote } from './viewing-notes.js';

interface TryHost {
  readonly context: NodeContext;
  readonly viewer: FedViewer;
  /** It has had no answer, or one that blames the server. Gives another that has not failed, if there is one. */
  passOver(upstream: string): string | undefined;
}

/** One request, on a connection of its own, until it is whole or has failed. */
class Try implements FetchListener, Timer {
  private readonly askedMs: number;
  private firstByteMs: number | undefined;
  private heardMs = NaN;
  private timer: Timer | undefined;
  private isOver = false;

  constructor(
    private readonly host: TryHost,
    private readonly pipeline: Pipeline,
    private order: Order,
    private readonly timeouts: Timeouts,
    private readonly listener: TryListener,
  ) {
    this.askedMs = host.context.nowMs;
    pipeline.fetch(order, this);
    this.check();
  }

  received(frame: Frame, isLast: boolean): void {
    const isFirst = this.firstByteMs === undefined;
    this.heardMs = this.host.context.nowMs;
    this.firstByteMs ??= this.heardMs;
    if (isLast) this.end(STATUS.ok, frame.source);
    else if (isFirst && this.timeouts.silenceMs < Infinity) this.check();
    this.host.viewer.receive(frame.object, frame, isLast);
    this.listener.received(frame, isLast);
  }

  failed(status?: number): void {
    const { host, order } = this;
    const isBlamed = status === undefined || status === STATUS.refused || status >= 500;
    const upstream = isBlamed ? host.passOver(order.upstream!) : undefined;
    // A browser that is refused tries the name's next address, and the player learns nothing of it.
    if (upstream !== undefined && status === STATUS.refused && this.firstByteMs === undefined) {
      this.pipeline.fetch((this.order = { ...order, upstream }), this);
      return;
    }
    this.end(status ?? 'timeout');
    this.listener.failed(status);
  }

  cancel(): void {
    if (this.isOver) return;
    this.end('dropped');
    this.pipeline.abort();
  }

  /** Gives up if it is overdue, and otherwise looks again when it could be. */
  private check(): void {
    const { context } = this.host;
    const { firstByteMs, silenceMs, totalMs } = this.timeouts;
    const quietMs =
      this.firstByteMs === undefined ? this.askedMs + firstByteMs : this.heardMs + silenceMs;
    const dueMs = Math.min(quietMs, this.askedMs + totalMs);
    this.timer?.cancel();
    if (dueMs > context.nowMs) this.timer = context.at(dueMs, () => this.check());
    else {
      this.pipeline.abort();
      this.failed();
    }
  }

  private end(ending: number | 'timeout' | 'dropped', source?: string): void {
    const { context, viewer } = this.host;
    this.isOver = true;
    this.timer?.cancel();
    if (viewer.hasStarted) return;
    context.record({
      kind: 'load',
      request: viewer.id,
      url: pathOf(context.catalog, this.order.object),
      askedMs: this.askedMs,
      firstByteMs: this.firstByteMs,
      endMs: context.nowMs,
      outcome: source ?? (ending === STATUS.refused ? 'refused' : String(ending)),
    });
  }
}

/**
 * A player's HTTP/1.1. Each request takes a free connection or opens another, and none is pipelined.
 * A browser allows six, which is as many as two tracks can use.
 */
export class Browser implements Http, TryHost {
  readonly context: NodeContext;
  private readonly pool: ConnectionPool;
  /** The upstreams that have failed it. It sends no probes, and so tries them again only when all have. */
  private failing: Set<string> | undefined;
  private pending: { note: ViewingNote; index: number } | undefined;

  /** A viewer from the warm-up has a connection open for each of its `tracks`. */
  constructor(
    private readonly client: HttpClient,
    readonly viewer: FedViewer,
    tracks: number,
  ) {
    const { id, viewing, hasStarted } = viewer;
    const warmPeer = hasStarted && client.upstreamOf(viewing.video, id);
    this.context = client.context;
    this.pool = new ConnectionPool(client.context, id, (peer) => (peer === warmPeer ? tracks : 0));
  }

  /** The note is for the video segment `index`. */
  announce(note: ViewingNote, index: number): void {
    this.pending = { note, index };
  }

  get(object: ObjectName, timeouts: Timeouts, isRetry: boolean, listener: TryListener): Timer {
    const { client, context, viewer } = this;
    if (isRetry) {
      context.count('retries');
      viewer.noteRetry();
    }
    const order: Order = {
      object,
      session: viewer.id,
      isStart: !viewer.hasStarted,
      isForPlayer: true,
      viewing: this.takeNote(object),
      upstream: this.upstream(),
    };
    return new Try(this, client.pipeline(this.pool, viewer), order, timeouts, listener);
  }

  passOver(upstream: string): string | undefined {
    const failing = (this.failing ??= new Set()).add(upstream);
    const next = this.upstream();
    if (!failing.has(next)) return next;
    this.failing = undefined;
    return undefined;
  }

  private upstream(): string {
    const { client, viewer, failing } = this;
    return client.upstreamOf(viewer.viewing.video, viewer.id, (peer) => !failing?.has(peer));
  }

  private takeNote(object: ObjectName): ViewingNote | undefined {
    const { pending } = this;
    if (!pending || !carriesNote(object, pending.note, pending.index)) return undefined;
    this.pending = undefined;
    return pending.note;
  }
}
