import { RecentMap, ensure } from '../../../model/collections.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import type { NodeContext } from '../../runtime/context.js';
import { UNMEASURED, type Abort, type ProgramFetch } from '../../runtime/program-ports.js';
import type { Figures } from '../../runtime/records.js';
import type { Service } from '../role.js';
import { SegmentClient } from '../../http/client.js';
import type { Fetch } from '../../http/fetch.js';
import type { Frame, Open, SegmentId, SegmentRequest } from '../../http/messages.js';
import { segmentKey } from '../../http/segment.js';
import { REMEMBERED_SESSIONS, SegmentServer, hintOf } from '../../http/server.js';
import { Exchange, soon, type Fill } from './exchange.js';

interface Transfer extends Fill {
  asked: ProgramFetch;
  fetch: Fetch;
}

/**
 * The sidecar of a real cache. It turns emulated requests into HTTP, and the program's own
 * requests into emulated ones. It stores and merges nothing, so all that is saved is the program's doing.
 */
export class ExternalService implements Service {
  private readonly server: SegmentServer;
  private readonly client: SegmentClient;
  /** By segment: the requests that the program has not begun to answer. */
  private readonly waiting = new Map<number, Set<Exchange>>();
  /** By segment: the fetches begun since it was last fetched whole, and could have been stored. */
  private readonly filling = new Map<number, Set<Fill>>();
  /** By session and segment. */
  private readonly transfers = new Map<string, Transfer>();
  /** By session: its latest request, until the next may go. */
  private readonly latest = new Map<string, Exchange>();
  /** A hint goes up with its session's first miss, and until a frame shows that it has arrived. */
  private readonly hints = new RecentMap<string, { open: Open; hasArrived: boolean }>(
    REMEMBERED_SESSIONS,
  );
  private serial = 0;

  constructor(
    private readonly context: NodeContext,
    node: NodeSpec,
  ) {
    this.client = new SegmentClient(context, node);
    this.server = new SegmentServer(context, {
      open: (open) => this.hints.set(open.session, { open: hintOf(open), hasArrived: false }),
      request: (request, from) => this.admit(request, from),
    });
    context.program!.serve((asked) => this.serveProgram(asked));
  }

  status(): Figures {
    return this.context.program!.status();
  }

  flush(): void {
    this.context.program!.flush();
  }

  /**
   * A session's next segment goes to the program once the one before is being fetched or sent. So
   * misses keep their order, and a viewer's whole buffer is not read into memory at once.
   */
  private admit(request: SegmentRequest, from: string): void {
    const { context, latest, waiting } = this;
    const { session, index } = request;
    const key = this.keyOf(request);
    const id = `${context.nowMs < 0 ? UNMEASURED : session}.${++this.serial}`;
    const exchange: Exchange = new Exchange(context, request, id, () =>
      removeFrom(waiting, key, exchange),
    );
    const begin = (): void => {
      if (!exchange.begin()) return;
      ensure(waiting, key, () => new Set()).add(exchange);
      exchange.fills.push(...(this.filling.get(key) ?? []));
    };
    const before = latest.get(session);
    latest.set(session, exchange);
    exchange.followers.push(() => latest.get(session) === exchange && latest.delete(session));
    this.server.respond(request, from, exchange);
    if (before && before.request.index < index) before.followers.push(begin);
    else begin();
  }

  private serveProgram(asked: ProgramFetch): Abort {
    const { context } = this;
    let transfer: Transfer | undefined;
    soon(context, () => (transfer = this.beginTransfer(asked)));
    return () => soon(context, () => this.endTransfer(transfer!));
  }

  private beginTransfer(asked: ProgramFetch): Transfer {
    const { context, transfers, client } = this;
    const { segment, requestId } = asked;
    const key = this.keyOf(segment);
    const waiters = [...(this.waiting.get(key) ?? [])];
    // If the program does not say whose miss this is, it counts for the first that is answered.
    const suspects = waiters.filter(({ id }) => id === (requestId ?? id));
    const cause = suspects.find(({ isForwarded }) => !isForwarded);
    const wanted = cause?.request.session;
    const session =
      wanted !== undefined && !transfers.has(`${wanted} ${key}`)
        ? wanted
        : `${context.name}-${context.downSinceMs ?? 0}-${++this.serial}`;
    const transfer: Transfer = { asked, fetch: client.find(session) ?? this.beginFetch(session) };
    transfers.set(`${session} ${key}`, transfer);
    ensure(this.filling, key, () => new Set()).add(transfer);
    for (const waiter of waiters) waiter.fills.push(transfer);
    for (const suspect of suspects) suspect.ownFills.push(transfer);
    if (cause) cause.isForwarded = true;
    context.count('fetches');
    transfer.fetch.need(segment, segment.index);
    cause?.letNextGo();
    return transfer;
  }

  private beginFetch(session: string): Fetch {
    const hint = this.hints.get(session);
    return this.client.begin(session, {
      received: (frame, isLast) => {
        if (hint) hint.hasArrived = true;
        this.receive(frame, isLast);
      },
      hint: () => (hint?.hasArrived === false ? hint.open : undefined),
      isFirst: (index) => hint !== undefined && index === (hint.open.from ?? 0),
    });
  }

  private receive(frame: Frame, isLast: boolean): void {
    const key = this.keyOf(frame);
    const transfer = this.transfers.get(`${frame.session} ${key}`)!;
    transfer.source = frame.source === 'local' ? 'parent' : frame.source;
    transfer.asked.write(frame.data ?? new Uint8Array(frame.bytes), isLast);
    if (!isLast) return;
    this.filling.delete(key);
    this.endTransfer(transfer);
  }

  private endTransfer(transfer: Transfer): void {
    const { fetch, asked } = transfer;
    const key = this.keyOf(asked.segment);
    if (this.transfers.get(`${fetch.session} ${key}`) !== transfer) return;
    this.transfers.delete(`${fetch.session} ${key}`);
    removeFrom(this.filling, key, transfer);
    fetch.cancel(asked.segment, asked.segment.index);
    if (fetch.missingCount === 0) fetch.close();
  }

  private keyOf(segment: SegmentId): number {
    return segmentKey(this.context.catalog, segment, segment.index);
  }
}

function removeFrom<Item>(sets: Map<number, Set<Item>>, key: number, item: Item): void {
  const set = sets.get(key);
  if (set?.delete(item) && set.size === 0) sets.delete(key);
}
