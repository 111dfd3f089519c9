import type { Timer } from '../../model/agenda.js';
import type { Title } from '../../model/catalog.js';
import { SmallMap } from '../../model/collections.js';
import type { NodeContext } from '../runtime/context.js';
import type { Cancel, Decline, Frame, Open, SegmentId, SegmentRequest } from './messages.js';
import { segmentKey } from './segment.js';
import type { SessionConnections } from './session-connections.js';

export interface FetchOwner {
  /** Whom to ask, if not the upstream. Several race for it, and with none it is held back. */
  sourcesOf?(segment: SegmentId): readonly string[] | undefined;
  /** The next bytes of a segment, which have not come before. */
  received(frame: Frame, isLast: boolean, from: string): void;
  declined?(decline: Decline, from: string): void;
  /** Called before overdue segments are asked for again. */
  timedOut?(overdue: readonly SegmentId[]): void;
  /** The session's `open`, for as long as the upstream may have missed it. */
  hint?(): Open | undefined;
  /** The upstream that has been sent that already. */
  readonly hinted?: string;
  /** Whether the session's start waits for this segment. */
  isFirst?(index: number): boolean;
  /** The purpose under which links count the frames, if it is not `video`. */
  readonly traffic?: string;
}

/** What a fetch needs of its node's client. */
export interface FetchHost {
  readonly context: NodeContext;
  upstreamOf(video: number, session: string): string;
  closed(fetch: Fetch): void;
}

interface Missing extends SegmentId {
  key: number;
  sizeBytes: number;
  receivedBytes: number;
  /** Empty while it is held back. */
  askedOf: string[];
  /** When it was last asked for, or last grew, or a segment before it became whole. */
  heardMs: number;
}

/**
 * The segments that are awaited on behalf of one session. Lost packets are the connection's
 * business. After silence it asks again, from the first byte that it lacks.
 */
export class Fetch {
  private readonly context: NodeContext;
  private readonly missing = new SmallMap<number, Missing>();
  /** The upstream that has been sent the hint since the last silence. */
  private hinted: string | undefined;
  private timer: Timer | undefined;
  private timerMs = Infinity;

  constructor(
    private readonly host: FetchHost,
    readonly session: string,
    private readonly connections: SessionConnections,
    private readonly owner: FetchOwner,
  ) {
    this.context = host.context;
    this.hinted = owner.hinted;
  }

  get missingCount(): number {
    return this.missing.size;
  }

  need({ video, rendition }: Title, index: number): void {
    const { catalog } = this.context;
    const key = segmentKey(catalog, { video, rendition }, index);
    if (this.missing.get(key)) return;
    const sizeBytes = catalog.segmentBytes({ video, rendition }, index);
    const missing = {
      key,
      video,
      rendition,
      index,
      sizeBytes,
      receivedBytes: 0,
      askedOf: [],
      heardMs: NaN,
    };
    this.missing.set(key, missing);
    this.ask(missing);
  }

  cancel(title: Title, index: number): void {
    const missing = this.missing.get(segmentKey(this.context.catalog, title, index));
    if (missing) this.settle(missing, missing.askedOf);
  }

  /** Follows a change of upstream, or of the owner's sources. */
  reroute(): void {
    for (const missing of this.missing.values()) this.ask(missing);
  }

  close(): void {
    for (const missing of this.missing.values()) {
      this.withdraw(missing, missing.askedOf);
      this.missing.delete(missing.key);
    }
    this.timer?.cancel();
    this.host.closed(this);
  }

  /** Whether a frame has bytes that come next, or later. */
  lacks(frame: Frame): boolean {
    return isNews(frame, this.missing.get(this.keyOf(frame)));
  }

  accept(frame: Frame, from: string): void {
    const { context } = this;
    const missing = this.missing.get(this.keyOf(frame));
    // A gap means that the broker or a shared link lost a frame, which the next retry mends.
    if (!missing || !isNews(frame, missing) || frame.offsetBytes > missing.receivedBytes) {
      context.ignore('duplicate or stale frame', from);
      return;
    }
    const fresh = withoutFirst(missing.receivedBytes - frame.offsetBytes, frame);
    missing.receivedBytes += fresh.bytes;
    missing.heardMs = context.nowMs;
    const isLast = missing.receivedBytes >= missing.sizeBytes;
    if (isLast) {
      for (const later of this.missing.values())
        if (later.index > frame.index) later.heardMs = context.nowMs;
      const { askedOf } = missing;
      this.settle(missing, askedOf.length > 1 ? askedOf.filter((peer) => peer !== from) : []);
    }
    this.putOffCheck();
    this.owner.received(fresh, isLast, from);
  }

  decline(decline: Decline, from: string): void {
    const missing = this.missing.get(this.keyOf(decline));
    if (missing?.askedOf.includes(from)) {
      forget(missing, from);
      this.connections.release(from);
    }
    this.owner.declined?.(decline, from);
    this.reroute();
  }

  reset(connection: string, from: string): void {
    if (!this.connections.reset(from, connection)) return;
    this.hinted = undefined;
    for (const missing of this.missing.values()) forget(missing, from);
    this.reroute();
  }

  private ask(missing: Missing, isRetry = false): void {
    const { context, connections } = this;
    // Asking for one before it may have settled it.
    if (this.missing.get(missing.key) !== missing) return;
    const sources = this.owner.sourcesOf?.(missing) ?? [
      this.host.upstreamOf(missing.video, this.session),
    ];
    const hasMoved = sources.length > 0 && missing.askedOf.some((peer) => !sources.includes(peer));
    if (hasMoved)
      this.withdraw(
        missing,
        missing.askedOf.filter((peer) => !sources.includes(peer)),
      );
    for (const peer of sources) {
      const isAsked = missing.askedOf.includes(peer);
      if (isAsked ? !isRetry : !connections.hold(peer, missing.index)) continue;
      if (!isAsked) missing.askedOf = missing.askedOf.concat(peer);
      missing.heardMs = context.nowMs;
      this.request(missing, peer, isRetry);
    }
    if (!this.timer) this.checkAt(context.nowMs + this.retryMs);
  }

  private request(
    { video, rendition, index, receivedBytes }: Missing,
    peer: string,
    isRetry: boolean,
  ): void {
    const { session, owner, connections } = this;
    if (this.hinted !== peer && peer === this.host.upstreamOf(video, session)) {
      const hint = owner.hint?.();
      if (hint) connections.send(peer, { ...hint });
      this.hinted = peer;
    }
    const request: SegmentRequest = {
      type: 'request',
      session,
      video,
      rendition,
      index,
      fromByte: receivedBytes,
      isRetry,
      traffic: owner.traffic,
      trace: owner.isFirst?.(index) ? session : undefined,
    };
    connections.send(peer, request);
  }

  /** Tells these peers that the segment is no longer wanted of them. */
  private withdraw(missing: Missing, peers: readonly string[]): void {
    const { video, rendition, index } = missing;
    for (const peer of peers) {
      const cancel: Cancel = { type: 'cancel', session: this.session, video, rendition, index };
      this.connections.send(peer, cancel);
      this.connections.release(peer);
      forget(missing, peer);
    }
  }

  private settle(missing: Missing, stillSending: readonly string[]): void {
    this.withdraw(missing, stillSending);
    for (const peer of missing.askedOf) this.connections.release(peer);
    this.missing.delete(missing.key);
    if (this.connections.hasRefused()) this.reroute();
  }

  private get retryMs(): number {
    return this.context.world.scenario.timeouts.retryMs;
  }

  /** When silence will have lasted too long. Only the first segment can show it, since the others wait behind. */
  private overdueMs(): number {
    let first: Missing | undefined;
    for (const missing of this.missing.values())
      if (missing.askedOf.length > 0 && missing.index < (first?.index ?? Infinity)) first = missing;
    if (!first) return Infinity;
    // Nor is it silence to wait for a live segment that does not exist yet.
    const availableMs = this.context.catalog.availableMs(first.video, first.index);
    return Math.max(first.heardMs, availableMs) + this.retryMs;
  }

  private checkAt(dueMs: number): void {
    this.timer?.cancel();
    this.timerMs = dueMs;
    this.timer =
      this.missing.size > 0 ? this.context.at(dueMs, () => this.checkOverdue()) : undefined;
  }

  /** A check that is soon to find nothing costs more than moving it does. */
  private putOffCheck(): void {
    const latestMs = this.context.nowMs + this.retryMs;
    if (this.missing.size === 0 || this.timerMs < latestMs - this.retryMs / 2)
      this.checkAt(Math.min(latestMs, this.overdueMs()));
  }

  private checkOverdue(): void {
    const { context } = this;
    const [dueMs, latestMs] = [this.overdueMs(), context.nowMs + this.retryMs];
    this.checkAt(dueMs > context.nowMs ? Math.min(dueMs, latestMs) : latestMs);
    if (dueMs > context.nowMs || context.isOverloaded) return;
    const overdue = this.missing.values().filter(({ askedOf }) => askedOf.length > 0);
    overdue.sort((a, b) => a.index - b.index);
    context.count('retries');
    this.hinted = undefined;
    this.owner.timedOut?.(overdue);
    for (const missing of overdue) this.ask(missing, true);
  }

  private keyOf(segment: SegmentId): number {
    return segmentKey(this.context.catalog, segment, segment.index);
  }
}

function isNews({ offsetBytes, bytes }: Frame, missing: Missing | undefined): boolean {
  return missing !== undefined && offsetBytes + Math.max(1, bytes) > missing.receivedBytes;
}

function forget(missing: Missing, peer: string): void {
  missing.askedOf = missing.askedOf.filter((other) => other !== peer);
}

/** Two senders may cut a segment differently, so a frame can overlap what has come. */
function withoutFirst(bytes: number, frame: Frame): Frame {
  if (bytes === 0) return frame;
  const data = frame.data?.subarray(bytes);
  return { ...frame, offsetBytes: frame.offsetBytes + bytes, bytes: frame.bytes - bytes, data };
}
