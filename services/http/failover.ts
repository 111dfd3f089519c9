import { routerOf, type Router } from '../../model/routing.js';
import type { NodeSpec } from '../../topology/scenario.js';
import { parentsOf } from '../../topology/upstreams.js';
import type { NodeContext } from '../runtime/context.js';
import { is, messageType } from '../runtime/message.js';
import { isRefusing } from './server-faults.js';

const PING = messageType<{ type: 'ping'; serial: number }>('ping', { serial: is.count });
const PONG = messageType<{ type: 'pong'; serial: number }>('pong', { serial: is.count });

/** Every node answers, whatever its role, unless it refuses connections. */
export function answerProbes(context: NodeContext): void {
  context.on(PING, ({ serial }, from) => {
    if (!isRefusing(context)) context.send(from, { type: 'pong', serial });
  });
}

/**
 * Failover between a node's upstreams. If it has a choice it health-checks each parent over their
 * link, passes over one that is silent or late, and goes back to it at its first timely answer.
 */
export class Failover {
  private readonly router: Router | undefined;
  private readonly down = new Set<string>();

  constructor(
    private readonly context: NodeContext,
    private readonly node: NodeSpec,
    private readonly moved: () => void,
  ) {
    const parents = parentsOf(node);
    this.router = node.route && routerOf(node.route);
    const hasChoice = node.fallback !== undefined || parents.length > 1;
    if (hasChoice && !node.traits.sendsNoProbes) this.watch(parents);
  }

  /** The upstream of a node without a route. */
  get current(): string {
    return this.down.size > 0 ? this.node.fallback! : this.node.parent!;
  }

  /** With every member silent and no fallback, it keeps trying the one that it would use. */
  upstreamOf(video: number, session: string, isUp = this.isUp): string {
    const { router, node } = this;
    if (!router)
      return node.fallback === undefined || isUp(node.parent!) ? node.parent! : node.fallback;
    return router(video, session, isUp) ?? node.fallback ?? router(video, session)!;
  }

  private readonly isUp = (peer: string): boolean => !this.down.has(peer);

  private watch(parents: string[]): void {
    const { context } = this;
    const { probeMs, failoverMs } = context.world.scenario.timeouts;
    // Counted in probes sent, so that a node that was itself paused does not blame its parents.
    const unanswered = new Map(parents.map((parent) => [parent, 0]));
    let serial = 0;
    const probe = (): void => {
      serial++;
      for (const [parent, probes] of unanswered) {
        unanswered.set(parent, context.isOverloaded ? 0 : probes + 1);
        if (probes * probeMs >= failoverMs) this.mark(parent, false);
        context.send(parent, { type: 'ping', serial });
      }
      context.at(context.nowMs + probeMs, probe);
    };
    context.on(PONG, (pong, from) => {
      const isLate = (serial - pong.serial) * probeMs >= failoverMs && !context.isOverloaded;
      if (isLate || !unanswered.has(from)) return;
      unanswered.set(from, 0);
      this.mark(from, true);
    });
    context.at(context.nowMs, probe);
  }

  private mark(parent: string, isUp: boolean): void {
    if (this.isUp(parent) === isUp) return;
    if (isUp) this.down.delete(parent);
    else this.down.add(parent);
    this.context.count(isUp ? 'failbacks' : 'failovers');
    const news = this.router
      ? `now routing ${isUp ? 'to' : 'round'} ${parent}`
      : `now fetching from ${this.current}`;
    this.context.log('warn', news);
    this.moved();
  }
}
