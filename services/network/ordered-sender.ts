import { INITIAL_RTO_MS, MIN_RTO_MS } from '../../model/tcp/rtt-estimator.js';
import type { Message } from '../runtime/message.js';
import type { OutboundLink } from './outbound-link.js';

/** On `ideal`, a message is repeated after a round trip, but no sooner than this. */
const LEAST_WAIT_MS = 1;
/** As Linux repeats a SYN. */
const MOST_DOUBLINGS = 6;

/** A message that opens a connection stands for its SYN. */
type Opening = Message & { connectionState?: string };

/** How long a connection waits before it repeats a small message that has been repeated `tries` times. */
export function repeatAfterMs(
  link: OutboundLink,
  message: Opening,
  roundTripMs: number,
  tries: number,
): number {
  if (!link.spec.tcp) return Math.max(LEAST_WAIT_MS, roundTripMs);
  const firstMs = message.connectionState === 'new' ? INITIAL_RTO_MS : roundTripMs + MIN_RTO_MS;
  return firstMs * 2 ** Math.min(tries, MOST_DOUBLINGS);
}

/**
 * Carries small messages over a link as their connection would: one that is lost is sent again, and
 * holds up those of its flow behind it. It gives up in a cut, at once on `ideal` and after doubling
 * waits on `tcp`, which leaves the rest to the node's own retries.
 */
export class OrderedSender {
  /** By flow, for those that wait for a repeat. */
  private readonly held = new Map<string, Message[]>();

  constructor(private readonly link: OutboundLink) {}

  send(flow: string, message: Message): void {
    const held = this.held.get(flow);
    if (held) held.push(message);
    else if (!this.link.send(message)) this.hold(flow, [message]);
  }

  private hold(flow: string, messages: Message[], sinceMs = this.link.host.nowMs, tries = 0): void {
    const { link } = this;
    const { host, spec, conditions } = link;
    if (!spec.tcp && conditions.loss >= 1) return;
    const roundTripMs = conditions.latencyMs + link.returnMs();
    const lastMs = sinceMs + link.userTimeoutMs;
    const nextMs = host.nowMs + repeatAfterMs(link, messages[0]!, roundTripMs, tries);
    this.held.set(flow, messages);
    host.at(Math.min(nextMs, lastMs), () => {
      this.held.delete(flow);
      if (nextMs > lastMs) return;
      link.tally.retransmissions++;
      const stuck = messages.findIndex((message) => !link.send(message));
      if (stuck === 0) this.hold(flow, messages, sinceMs, tries + 1);
      else if (stuck > 0) this.hold(flow, messages.slice(stuck));
    });
  }
}
