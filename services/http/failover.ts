import { addTo } from '../../model/collections.js';
import { routerOf, steered, type Route, type Router } from '../../model/routing.js';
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

/** As Envoy's outlier detection, and for as long as nginx's `fail_timeout`. */
const USUAL_EJECTION = { maxFails: 5, failTimeoutMs: 10_000 };

/**
 * Failover between a node's upstreams. If it has a choice it health-checks each parent over their
 * link, passes over one that is silent or late, and goes back to it at its first timely answer.
 * It also ejects one for a while whose requests keep failing.
 */
export class Failover {
  private router: Router | undefined;
  private readonly down = new Set<string>();
  private readonly ejected = new Set<string>();
  /** For each parent that can be left: how many requests have failed there in a row. */
  private readonly failures = new Map<string, number>();

  constructor(
    private readonly context: NodeContext,
    private readonly node: NodeSpec,
    private readonly moved: () => void,
  ) {
    const parents = parentsOf(node);
    this.router = node.route && routerOf(node.route);
    if (node.route?.pathways) this.obeySteering(node.route);
    const hasChoice = node.fallback !== undefined || parents.length > 1;
    if (!hasChoice || node.traits.sendsNoProbes) return;
    for (const parent of parents) this.failures.set(parent, 0);
    this.watch(parents);
  }

  /** The upstream of a node without a route. */
  get current(): string {
    return this.choose(0, '', this.isUp);
  }

  /** Of those that the caller has not `tried`, if there are any. An ejected one is the last resort. */
  upstreamOf(video: number, session: string, tried?: ReadonlySet<string>): string {
    if (!tried) return this.choose(video, session, this.isUp);
    const healthy = this.choose(video, session, (peer) => this.isUp(peer) && !tried.has(peer));
    if (!tried.has(healthy)) return healthy;
    return this.choose(video, session, (peer) => !this.down.has(peer) && !tried.has(peer));
  }

  /** All that are on the same pathway as this upstream, if it is on one. */
  pathwayOf(peer: string): string[] | undefined {
    return this.node.route?.pathways?.find(({ members }) => members.includes(peer))?.members;
  }

  noteSuccess(peer: string): void {
    if (this.failures.get(peer)) this.failures.set(peer, 0);
  }

  /** One that is tried again after its time is ejected at its next failure, unless a success comes first. */
  noteFailure(peer: string): void {
    const { context, failures, ejected } = this;
    const { maxFails = USUAL_EJECTION.maxFails, failTimeoutMs = USUAL_EJECTION.failTimeoutMs } =
      this.node.upstream ?? {};
    if (!failures.has(peer) || ejected.has(peer)) return;
    addTo(failures, peer, 1);
    if (failures.get(peer)! < maxFails) return;
    // As an event, so that the fetch that has failed is not asked for twice.
    context.at(context.nowMs, () => {
      if (ejected.has(peer)) return;
      this.mark(ejected, peer, true);
      context.at(context.nowMs + failTimeoutMs, () => this.mark(ejected, peer, false));
    });
  }

  /** With every member down and no fallback, it keeps trying the one that it would use. */
  private choose(video: number, session: string, isUp: (peer: string) => boolean): string {
    const { router, node } = this;
    if (!router)
      return node.fallback === undefined || isUp(node.parent!) ? node.parent! : node.fallback;
    return router(video, session, isUp) ?? node.fallback ?? router(video, session)!;
  }

  private readonly isUp = (peer: string): boolean =>
    !this.down.has(peer) && !this.ejected.has(peer);

  private obeySteering(route: Route): void {
    const { context } = this;
    context.whenFaultsChange(() => {
      this.router = routerOf(context.steering ? steered(route, context.steering) : route);
      this.moved();
    });
  }

  private watch(parents: string[]): void {
    const { context } = this;
    const { probeMs, failoverMs } = context.world.scenario.timeouts;
    // Counted in probes sent, so that a node that was itself paused does not blame its parents.
    const unanswered = new Map(parents.map((parent) => [parent, 0]));
    let serial = 0;
    const transports = parents.map((parent) => context.transportTo(parent));
    let sureUntilMs = -Infinity;
    const probe = (): void => {
      serial++;
      context.at(context.nowMs + probeMs, probe);
      const untilMs = context.nowMs + failoverMs;
      if (untilMs < sureUntilMs) return;
      sureUntilMs = Infinity;
      parents.forEach((parent, at) => {
        const probes = unanswered.get(parent)!;
        const ownMs = probes === 0 ? transports[at]!.answersUntilMs(probeMs) : -Infinity;
        sureUntilMs = Math.min(sureUntilMs, ownMs);
        if (untilMs < ownMs) return;
        unanswered.set(parent, context.isOverloaded ? 0 : probes + 1);
        if (probes * probeMs >= failoverMs) this.mark(this.down, parent, true);
        context.send(parent, { type: 'ping', serial });
      });
    };
    context.on(PONG, (pong, from) => {
      const isLate = (serial - pong.serial) * probeMs >= failoverMs && !context.isOverloaded;
      if (isLate || !unanswered.has(from)) return;
      unanswered.set(from, 0);
      this.mark(this.down, from, false);
    });
    context.at(context.nowMs, probe);
  }

  private mark(reason: Set<string>, parent: string, applies: boolean): void {
    const wasUp = this.isUp(parent);
    if (applies) reason.add(parent);
    else reason.delete(parent);
    const isUp = this.isUp(parent);
    if (isUp === wasUp) return;
    this.context.count(isUp ? 'failbacks' : 'failovers');
    const news = this.router
      ? `now routing ${isUp ? 'to' : 'round'} ${parent}`
      : `now fetching from ${this.current}`;
    this.context.log('warn', news);
    this.moved();
  }
}
