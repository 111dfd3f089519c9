import type { Title } from '../../model/catalog.js';
import { RecentMap } from '../../model/collections.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import type { NodeSpec } from '../../topology/scenario.js';
import type { NodeContext } from '../runtime/context.js';
import { holdingOf } from '../roles/holding.js';
import type { Message } from '../runtime/message.js';
import { SegmentStore } from './segment-store.js';
import { SegmentClient } from './client.js';
import type { Fetch, FetchOwner } from './fetch.js';
import type { Decline, Frame, Open, SegmentId, SegmentRequest } from './messages.js';
import { ArrivingSegment, segmentKey } from './segment.js';
import { REMEMBERED_SESSIONS, SegmentServer, hintOf } from './server.js';

/** A client that lets this many of its own retries go by has left. */
const RETRIES_UNTIL_GONE = 3;

/** Requests with the same key share a fetch. */
type FetchKey = number | string;

export interface RelayOwner extends Pick<FetchOwner, 'sourcesOf' | 'declined' | 'timedOut'> {
  /** A viewer has arrived. Gives the hint that goes on to the upstream, if one does. */
  decide(open: Open, viewing: Viewing, from: string): Open | undefined;
  /** Whether a segment that has just become whole is to be stored. */
  keeps(title: Title, index: number): boolean;
  /** Sees each request first, and says whether it has dealt with it. */
  intercept?(request: SegmentRequest, from: string): boolean;
  /** Sees each frame that is fetched. Gives what to call its sender, if that is not `parent`. */
  fetched?(frame: Frame, from: string): string | undefined;
}

/** What all of a relay's fetches have in common. */
interface FetchEvents {
  owner: RelayOwner;
  hints: RecentMap<string, Open | null>;
  received: FetchOwner['received'];
  overdue(session: string, segment: SegmentId): void;
}

/** A class, since every miss makes one, and V8 would put an object of closures in its old generation. */
class UpstreamFetchOwner implements FetchOwner {
  constructor(
    private readonly events: FetchEvents,
    private readonly session: string,
    readonly hinted: string,
    private readonly tracedSegment: number | undefined,
  ) {}

  sourcesOf(segment: SegmentId): readonly string[] | undefined {
    return this.events.owner.sourcesOf?.(segment);
  }

  received(frame: Frame, isLast: boolean, from: string): void {
    this.events.received(frame, isLast, from);
  }

  declined(decline: Decline, from: string): void {
    this.events.owner.declined?.(decline, from);
  }

  timedOut(overdue: readonly SegmentId[]): void {
    for (const segment of overdue) this.events.overdue(this.session, segment);
    this.events.owner.timedOut?.(overdue);
  }

  hint(): Open | undefined {
    return this.events.hints.get(this.session) ?? undefined;
  }

  isFirst(index: number): boolean {
    return index === (this.tracedSegment ?? this.hint()?.from ?? 0);
  }
}

/**
 * The data path of a cache. It serves what its store has, and fetches the rest once however many
 * wait for it (request coalescing), passing each frame on as it comes.
 */
export class Relay {
  readonly store: SegmentStore;
  readonly server: SegmentServer;
  readonly client: SegmentClient;
  private readonly arriving = new Map<
    FetchKey,
    { segment: ArrivingSegment; id: SegmentId; fetch: Fetch }
  >();
  /** The hints that went up, until a frame shows that the upstream has heard of their session. */
  private readonly hints = new RecentMap<string, Open | null>(REMEMBERED_SESSIONS);
  private readonly fetchEvents: FetchEvents;

  constructor(
    private readonly context: NodeContext,
    node: NodeSpec,
    private readonly owner: RelayOwner,
    /** If not, each session's miss is a fetch of its own. */
    private readonly coalesces = true,
  ) {
    this.fetchEvents = {
      owner,
      hints: this.hints,
      received: (frame, isLast, from) => this.receive(frame, isLast, from),
      overdue: (session, segment) => this.dropDeserted(this.keyOf(session, segment)),
    };
    this.store = new SegmentStore(context);
    this.client = new SegmentClient(context, node);
    this.server = new SegmentServer(context, {
      open: (open, viewing, from) => this.passUp(owner.decide(open, viewing, from)),
      request: (request, from) => {
        if (owner.intercept?.(request, from) !== true) this.serve(request, from);
      },
    });
  }

  isFetching(title: Title, index: number): boolean {
    return this.arriving.has(segmentKey(this.context.catalog, title, index));
  }

  /** Has the fetches of a video look again for their sources. */
  reroute(video: number): void {
    const own = [...this.arriving.values()].filter(({ id }) => id.video === video);
    for (const fetch of new Set(own.map((entry) => entry.fetch))) fetch.reroute();
  }

  /** Tells the harness how much of a viewing the store has. */
  recordHolding(open: Open): void {
    const { context, store } = this;
    const holding = holdingOf(context.catalog, open, (from, to) =>
      store.heldBytes(open, from, to, 0),
    );
    context.record({ kind: 'held', request: open.session, ...holding });
  }

  serve(request: SegmentRequest, from: string): void {
    const { server, store } = this;
    if (store.has(request, request.index)) {
      server.respond(request, from, store.segmentOf(request), 'hit');
    } else {
      const servedAs = this.arriving.has(this.keyOf(request.session, request))
        ? 'coalesced'
        : 'miss';
      server.respond(request, from, this.fetch(request.session, request), servedAs);
    }
  }

  /** A segment that the store lacks, as it arrives. The caller must add a reader to it. */
  fetch(
    session: string,
    { video, rendition, index, trace }: SegmentId & Pick<Message, 'trace'>,
  ): ArrivingSegment {
    const { catalog } = this.context;
    const id = { video, rendition, index };
    const key = this.keyOf(session, id);
    const known = this.arriving.get(key);
    if (known) return known.segment;
    // What is to be stored is fetched to its end, though nobody waits for it.
    const segment = new ArrivingSegment(catalog.segmentBytes(id, index), () => {
      if (!this.owner.keeps(id, index)) this.settle(key);
    });
    const fetch =
      this.client.find(session) ??
      this.beginFetch(session, video, trace === undefined ? undefined : index);
    this.arriving.set(key, { segment, id, fetch });
    fetch.need(id, index);
    return segment;
  }

  private keyOf(session: string, id: SegmentId): FetchKey {
    const key = segmentKey(this.context.catalog, id, id.index);
    return this.coalesces ? key : `${key} ${session}`;
  }

  private passUp(open: Open | undefined): void {
    if (!open) return;
    const hint = hintOf(open);
    this.hints.set(hint.session, hint);
    this.context.sendInOrder(this.client.upstreamOf(hint.video, hint.session), hint.session, hint);
  }

  private beginFetch(session: string, video: number, tracedSegment?: number): Fetch {
    const { client } = this;
    const hinted = client.upstreamOf(video, session);
    return client.begin(
      session,
      new UpstreamFetchOwner(this.fetchEvents, session, hinted, tracedSegment),
    );
  }

  private receive(frame: Frame, isLast: boolean, from: string): void {
    const { owner, hints } = this;
    const key = this.keyOf(frame.session, frame);
    const { segment } = this.arriving.get(key)!;
    if (
      frame.offsetBytes === 0 &&
      hints.get(frame.session) &&
      from === this.client.upstreamOf(frame.video, frame.session)
    ) {
      hints.set(frame.session, null);
    }
    if (isLast) this.settle(key);
    const holder = owner.fetched?.(frame, from) ?? 'parent';
    segment.append(frame, frame.source === 'local' ? holder : frame.source);
    if (isLast && owner.keeps(frame, frame.index)) this.store.put(frame, segment);
  }

  /** A cancel can be lost, so a fetch that is stuck ends when nobody asks for it any more. */
  private dropDeserted(key: FetchKey): void {
    const { nowMs, world } = this.context;
    const readers = this.arriving.get(key)?.segment.readers;
    const sinceMs = nowMs - RETRIES_UNTIL_GONE * world.scenario.timeouts.retryMs;
    for (const reader of readers ?? []) if (reader.askedMs < sinceMs) reader.cancel();
    if (readers?.size === 0) this.settle(key);
  }

  private settle(key: FetchKey): void {
    const entry = this.arriving.get(key);
    if (!entry) return;
    const { id, fetch } = entry;
    this.arriving.delete(key);
    fetch.cancel(id, id.index);
    if (fetch.missingCount === 0) fetch.close();
  }
}
