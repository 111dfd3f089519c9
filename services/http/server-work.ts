import { Random } from '../../model/random.js';
import { drawResponseMs } from '../../model/response-time.js';
import { WorkerPool } from '../../model/worker-pool.js';
import { findNode, type ServerSpec } from '../../topology/scenario.js';
import type { NodeContext } from '../runtime/context.js';
import type { Exchange } from './exchange.js';
import { STATUS } from './messages.js';
import type { FaultLottery } from './server-faults.js';

/**
 * The work that a server does before a first byte. As a real one, it finds that a client has left
 * only when it comes to answer, so a request that was accepted is worked on whatever happens.
 */
export class ServerWork {
  private readonly spec: ServerSpec | undefined;
  private readonly pool: WorkerPool;
  private readonly random: Random;
  /** The backlog as it was last noted, and when that was. */
  private noted = { requests: 0, atMs: 0 };

  /** `answer` gets each exchange whose work is done, and whose client is still there. */
  constructor(
    private readonly context: NodeContext,
    private readonly faults: FaultLottery,
    private readonly answer: (exchange: Exchange) => void,
  ) {
    const { scenario } = context.world;
    this.spec = findNode(scenario, context.name)!.server;
    this.pool = new WorkerPool(context, this.spec?.workers ?? Infinity);
    this.random = new Random(scenario.seed, 'response time', context.name);
    context.beforeLastReport(() => this.noteBacklog());
  }

  admit(exchange: Exchange): void {
    const { spec, pool, context } = this;
    // A `HEAD` only tells the papers' roles of a viewing, and stands for no real request.
    const isFree =
      exchange.request.method === 'HEAD' || (!spec && context.serverFaults.length === 0);
    if (isFree) this.answer(exchange);
    else if (pool.isBusy && pool.waitingJobs >= spec!.backlog) exchange.fail(STATUS.unavailable);
    else this.enqueue(exchange);
    if (pool.waitingJobs > 0) this.noteBacklog();
  }

  /** For a server that goes down. */
  dropBacklog(): void {
    this.pool.dropWaitingJobs();
    this.noteBacklog();
  }

  private enqueue(exchange: Exchange): void {
    const { context, spec } = this;
    const offeredMs = context.nowMs;
    let workMs = 0;
    const begin = (): number | undefined => {
      if (this.noted.requests > 0) this.noteBacklog();
      const ownMs = spec ? drawResponseMs(spec.responseTime, this.random) : 0;
      workMs = ownMs + this.faults.extraWorkMs(exchange.request.object);
      if (workMs > 0) return workMs;
      this.finish(exchange, offeredMs, 0);
      return undefined;
    };
    this.pool.add({ begin, finished: () => this.finish(exchange, offeredMs, workMs) });
  }

  private finish(exchange: Exchange, offeredMs: number, workMs: number): void {
    const { context } = this;
    const { name, nowMs } = context;
    const load = context.loadAt(nowMs);
    load.workMs += workMs;
    if (exchange.isCancelled) {
      load.wastedWorkMs += workMs;
      return;
    }
    if (exchange.isStart && nowMs > offeredMs) {
      const times = { offeredMs, startMs: nowMs - workMs, endMs: nowMs, dueMs: nowMs };
      const hop = { from: name, to: name, message: 'work', lost: false, ...times };
      context.record({ kind: 'hop', request: exchange.request.session, ...hop });
    }
    this.answer(exchange);
  }

  /** A backlog also counts in the steps through which it stood still. */
  private noteBacklog(): void {
    const { context, noted } = this;
    const { nowMs, world } = context;
    const raise = (timeMs: number, requests: number): void => {
      const load = context.loadAt(timeMs);
      load.peakBacklog = Math.max(load.peakBacklog, requests);
    };
    for (let ms = nowMs; noted.requests > 0 && ms > noted.atMs; ms -= world.timelineStepMs)
      raise(ms, noted.requests);
    this.noted = { requests: this.pool.waitingJobs, atMs: nowMs };
    raise(nowMs, this.noted.requests);
  }
}
