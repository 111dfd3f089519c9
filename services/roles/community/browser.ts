import type { Timer } from '../../../model/agenda.js';
import { pathOf, type ObjectName } from '../../../model/object-name.js';
import type { Http, TryListener } from '../../../model/players/load.js';
import type { Timeouts } from '../../../model/retry-policy.js';
import type { ViewingNote } from '../../../model/workload/arrivals.js';
import type { HttpClient } from '../../http/client.js';
import { ConnectionPool } from '../../http/connection-pool.js';
import { Deadline } from '../../http/deadline.js';
import type { FetchListener, Order } from '../../http/fetch.js';
import { blamesServer, STATUS, type Frame } from '../../http/messages.js';
import type { Pipeline } from '../../http/pipeline.js';
import type { NodeContext } from '../../runtime/context.js';
import type { FedViewer } from './reception.js';
import { carriesNote } from './viewing-notes.js';

interface TryHost {
  readonly context: NodeContext;
  readonly viewer: FedViewer;
  /** After a failure. Gives another upstream, if that is to be asked without the player's knowledge. */
  passOver(upstream: string, status: number | undefined): string | undefined;
}

/** One request, on a connection of its own, until it is whole or has failed. */
class Try implements FetchListener, Timer {
  private readonly askedMs: number;
  private firstByteMs: number | undefined;
  private deadline!: Timer;
  private isOver = false;

  constructor(
    private readonly host: TryHost,
    private readonly pipeline: Pipeline,
    private order: Order,
    private readonly timeouts: Timeouts,
    private readonly listener: TryListener,
  ) {
    this.askedMs = host.context.nowMs;
    this.ask();
  }

  received(frame: Frame, isLast: boolean): void {
    this.firstByteMs ??= this.host.context.nowMs;
    if (isLast) this.end(STATUS.ok, frame.source);
    this.host.viewer.receive(frame.object, frame, isLast);
    this.listener.received(frame, isLast);
  }

  failed(status?: number): void {
    const { host, order } = this;
    const upstream = host.passOver(order.upstream!, status);
    if (upstream !== undefined && this.firstByteMs === undefined) {
      this.order = { ...order, upstream };
      this.deadline.cancel();
      this.ask();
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

  private ask(): void {
    const { pipeline } = this;
    pipeline.fetch(this.order, this);
    this.deadline = new Deadline(this.host.context, this.timeouts, pipeline, () => {
      pipeline.abort();
      this.failed();
    });
  }

  private end(ending: number | 'timeout' | 'dropped', source?: string): void {
    const { context, viewer } = this.host;
    this.isOver = true;
    this.deadline.cancel();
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
    const { client, viewer } = this;
    if (isRetry) this.noteRetry();
    else client.noteNeed();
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

  /**
   * A browser that is refused tries the name's next address by itself. After any other failure the
   * whole of a pathway is left, and the request goes to the next before the player spends a retry.
   */
  passOver(upstream: string, status: number | undefined): string | undefined {
    const isRefused = status === STATUS.refused;
    const pathway = isRefused ? undefined : this.client.failover.pathwayOf(upstream);
    if (!pathway && status !== undefined && !blamesServer(status)) return undefined;
    const failing = (this.failing ??= new Set());
    for (const peer of pathway ?? [upstream]) failing.add(peer);
    const next = this.upstream();
    if (failing.has(next)) this.failing = undefined;
    else if (pathway) this.noteRetry();
    return this.failing && (isRefused || pathway) ? next : undefined;
  }

  private noteRetry(): void {
    this.context.count('retries');
    this.viewer.noteRetry();
  }

  private upstream(): string {
    const { client, viewer, failing } = this;
    return client.failover.upstreamOf(viewer.viewing.video, viewer.id, failing);
  }

  private takeNote(object: ObjectName): ViewingNote | undefined {
    const { pending } = this;
    if (!pending || !carriesNote(object, pending.note, pending.index)) return undefined;
    this.pending = undefined;
    return pending.note;
  }
}
