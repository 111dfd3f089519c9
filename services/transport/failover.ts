import type { NodeSpec } from '../../topology/scenario.js';
import type { NodeContext } from '../context.js';
import { messageType } from '../message.js';

const PING = messageType<{ type: 'ping' }>('ping', {});
const PONG = messageType<{ type: 'pong' }>('pong', {});

/** Every node answers, whatever its role. */
export function answerProbes(context: NodeContext): void {
  context.on(PING, (_ping, from) => context.send(from, { type: 'pong' }));
}

/**
 * Failover between a node's upstreams. With a fallback it health-checks the parent over their link,
 * moves when the parent falls silent, and moves back at its first answer.
 */
export class Failover {
  current: string;

  constructor(
    private readonly context: NodeContext,
    { parent, fallback }: NodeSpec,
    private readonly moved: () => void,
  ) {
    this.current = parent!;
    if (fallback !== undefined) this.watch(parent!, fallback);
  }

  private watch(parent: string, fallback: string): void {
    const { context } = this;
    const { probeMs, failoverMs } = context.world.scenario.timeouts;
    // Counted in probes sent, so that a node that was itself paused does not blame its parent.
    let unanswered = 0;
    const probe = (): void => {
      if (unanswered++ * probeMs >= failoverMs) this.moveTo(fallback, 'failovers');
      context.send(parent, { type: 'ping' });
      context.at(context.nowMs + probeMs, probe);
    };
    context.on(PONG, (_pong, from) => {
      if (from !== parent) return;
      unanswered = 0;
      this.moveTo(parent, 'failbacks');
    });
    context.at(context.nowMs, probe);
  }

  private moveTo(target: string, counter: string): void {
    if (this.current === target) return;
    this.current = target;
    this.context.count(counter);
    this.context.log('warn', `now fetching from ${target}`);
    this.moved();
  }
}
