import { ensure } from '../../../model/collections.js';
import { keyOf } from '../../../model/object-name.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import { HttpClient } from '../../http/client.js';
import { noContent } from '../../http/content.js';
import type { Exchange } from '../../http/exchange.js';
import { STATUS } from '../../http/messages.js';
import { HttpServer } from '../../http/server.js';
import type { NodeContext } from '../../runtime/context.js';
import { UNMEASURED, type Abort, type ProgramFetch } from '../../runtime/program-ports.js';
import type { Figures } from '../../runtime/records.js';
import type { Service } from '../role.js';
import { ProgramResponse, soon, type ProgramFill } from './program-response.js';

/**
 * The sidecar of a real cache. It turns emulated requests into HTTP, and the program's own
 * requests into emulated ones. It stores and merges nothing, so all that is saved is the program's doing.
 */
export class ExternalService implements Service {
  private readonly client: HttpClient;
  /** By object: the requests that the program has not begun to answer. */
  private readonly waiting = new Map<number, Set<ProgramResponse>>();
  /** By object: the fetches begun since it was last fetched whole, and could have been stored. */
  private readonly filling = new Map<number, Set<ProgramFill>>();
  /** By connection: its latest request, until the next may go. */
  private readonly latest = new Map<Exchange['queue'], ProgramResponse>();
  private serial = 0;

  constructor(
    private readonly context: NodeContext,
    node: NodeSpec,
  ) {
    this.client = new HttpClient(context, node);
    new HttpServer(context, { request: (exchange) => this.admit(exchange) });
    context.program!.serve((asked) => {
      let abort: Abort;
      soon(context, () => (abort = this.fetch(asked)));
      return () => soon(context, () => abort());
    });
  }

  status(): Figures {
    return this.context.program!.status();
  }

  flush(): void {
    this.context.program!.flush();
  }

  /**
   * A connection's next request goes to the program once the one before is being fetched or sent. So
   * misses keep their order, and a viewer's whole buffer is not read into memory at once.
   */
  private admit(exchange: Exchange): void {
    const { context, latest, waiting } = this;
    const { request, queue } = exchange;
    if (request.method === 'HEAD') {
      exchange.respond(noContent(STATUS.ok));
      this.passUp(exchange);
      return;
    }
    const key = keyOf(context.catalog, request.object);
    const id = `${context.isRampingUp ? UNMEASURED : request.session}.${++this.serial}`;
    const response: ProgramResponse = new ProgramResponse(context, exchange, id, () => {
      removeFrom(waiting, key, response);
      if (exchange.viewing) soon(context, () => this.passUp(exchange));
    });
    const begin = (): void => {
      if (!response.begin()) return;
      ensure(waiting, key, () => new Set()).add(response);
      response.fills.push(...(this.filling.get(key) ?? []));
    };
    const before = latest.get(queue);
    latest.set(queue, response);
    response.followers.push(() => latest.get(queue) === response && latest.delete(queue));
    exchange.respond(response);
    if (before && before.exchange.request.object.index < request.object.index)
      before.followers.push(begin);
    else begin();
  }

  /** For a viewing that no fetch has carried up. */
  private passUp(exchange: Exchange): void {
    if (exchange.viewing) this.client.announce(exchange.viewing, exchange.request);
    exchange.viewing = undefined;
  }

  private fetch(asked: ProgramFetch): Abort {
    const { context, client, filling } = this;
    const { object, requestId } = asked;
    const key = keyOf(context.catalog, object);
    const fill: ProgramFill = {};
    const cause = this.noteFill(key, fill, requestId);
    const { session = context.name, isStart, isForPlayer } = cause?.exchange.request ?? {};
    const pipeline = cause?.exchange.queue.pipelineInUse() ?? client.pipeline();
    context.count('fetches');
    const fetch = pipeline.fetch(
      { object, session, isStart, isForPlayer, viewing: cause?.exchange.viewing },
      {
        received({ source, cache, expiresMs, bytes, data }, isLast) {
          fill.provenance = { source: source === 'local' ? 'parent' : source, cache };
          const { speed } = context.world.scenario.run;
          const freshness =
            expiresMs === undefined
              ? undefined
              : { lifetimeMs: (expiresMs - context.nowMs) / speed, expiresMs };
          asked.write(data ?? new Uint8Array(bytes), isLast, freshness);
          if (isLast) filling.delete(key);
        },
        failed(status) {
          removeFrom(filling, key, fill);
          asked.fail(status);
        },
      },
    );
    if (cause) {
      Object.assign(cause.exchange, { pipeline, viewing: undefined });
      cause.letNextGo();
    }
    return () => {
      removeFrom(filling, key, fill);
      fetch.cancel();
    };
  }

  /** Gives the request whose miss it is. If the program does not say, that is the first to be answered. */
  private noteFill(
    key: number,
    fill: ProgramFill,
    requestId: string | undefined,
  ): ProgramResponse | undefined {
    const waiters = [...(this.waiting.get(key) ?? [])];
    const suspects = waiters.filter(({ id }) => id === (requestId ?? id));
    const cause = suspects.find(({ isForwarded }) => !isForwarded);
    ensure(this.filling, key, () => new Set()).add(fill);
    for (const waiter of waiters) waiter.fills.push(fill);
    for (const suspect of suspects) suspect.ownFills.push(fill);
    if (cause) cause.isForwarded = true;
    return cause;
  }
}

function removeFrom<Item>(sets: Map<number, Set<Item>>, key: number, item: Item): void {
  const set = sets.get(key);
  if (set?.delete(item) && set.size === 0) sets.delete(key);
}
