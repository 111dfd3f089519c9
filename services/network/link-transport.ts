import { INITIAL_RTO_MS, MIN_RTO_MS } from '../../model/tcp/rtt-estimator.js';
import { CONTROL_BYTES, type Message } from '../runtime/message.js';
import type { Connection, ConnectionSetup, LastMile, Source } from './connection.js';
import { IdealConnection } from './ideal-connection.js';
import type { OutboundLink } from './outbound-link.js';
import { TcpConnection } from './tcp-connection.js';
import type { Opening, Transport } from './transport.js';

/** On `ideal`, a message is repeated after a round trip, but no sooner than this. */
const LEAST_WAIT_MS = 1;
/** As Linux repeats a SYN. */
const MOST_DOUBLINGS = 6;

/** What the two transports share. They give a small message up in a cut, which leaves it to the node's retries. */
abstract class LinkTransport {
  abstract readonly hasHandshake: boolean;
  readonly userTimeoutMs: number;
  /** By flow, for those that wait for a repeat. */
  private readonly held = new Map<string, Opening[]>();

  constructor(
    protected readonly link: OutboundLink,
    readonly ingress: Transport['ingress'],
  ) {
    this.userTimeoutMs = link.userTimeoutMs;
  }

  protected abstract waitMs(roundTripMs: number, message: Opening, tries: number): number;

  sendInOrder(flow: string, message: Opening): void {
    const held = this.held.get(flow);
    if (held) held.push(message);
    else if (!this.link.send(message)) this.hold(flow, [message]);
  }

  sendAhead(message: Message, readyMs: number): boolean {
    return this.link.sendAhead(message, readyMs);
  }

  answersUntilMs(roundTripMs: number): number {
    const { sureUntilMs, conditions } = this.link;
    const oneWayMs = conditions.latencyMs + CONTROL_BYTES / conditions.bytesPerMs;
    return 2 * oneWayMs < roundTripMs ? sureUntilMs : -Infinity;
  }

  repeatAfterMs(message: Opening, tries: number, lastMile: LastMile): number {
    return this.waitMs(2 * this.link.propagationMs(lastMile), message, tries);
  }

  sendFrame(flow: string, frame: Message, traffic: string): void {
    this.link.sendFrame(flow, frame, traffic);
  }

  private hold(flow: string, messages: Opening[], sinceMs = this.link.host.nowMs, tries = 0): void {
    const { link } = this;
    const { host, conditions } = link;
    const roundTripMs = conditions.latencyMs + link.returnMs();
    const lastMs = sinceMs + link.userTimeoutMs;
    const nextMs = host.nowMs + this.waitMs(roundTripMs, messages[0]!, tries);
    if (conditions.loss >= 1 && !this.hasHandshake) return;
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

export class IdealTransport extends LinkTransport implements Transport {
  readonly hasHandshake = false;
  readonly keepAliveMs = this.link.userTimeoutMs;

  accept(source: Source, setup: ConnectionSetup): Connection {
    return new IdealConnection(this.link, source, setup);
  }

  protected waitMs(roundTripMs: number): number {
    return Math.max(LEAST_WAIT_MS, roundTripMs);
  }
}

export class TcpTransport extends LinkTransport implements Transport {
  readonly hasHandshake = true;
  private readonly settings = this.link.spec.tcp!;
  readonly keepAliveMs = this.settings.keepAliveMs;

  accept(source: Source, setup: ConnectionSetup): Connection {
    return new TcpConnection(this.link, this.settings, source, setup);
  }

  protected waitMs(roundTripMs: number, { connectionState }: Opening, tries: number): number {
    const firstMs = connectionState === 'new' ? INITIAL_RTO_MS : roundTripMs + MIN_RTO_MS;
    return firstMs * 2 ** Math.min(tries, MOST_DOUBLINGS);
  }
}
