import { ensure } from '../../model/collections.js';
import { Random } from '../../model/random.js';
import type { FaultWindow } from '../../topology/fault-schedule.js';
import { queueBytesOf } from '../../topology/link-traces.js';
import { findLink, findNode, type LinkSpec } from '../../topology/scenario.js';
import { Ingress } from './ingress.js';
import { conditionsUnder } from './link-faults.js';
import { IdealTransport, TcpTransport } from './link-transport.js';
import { OutboundLink, type LinkHost } from './outbound-link.js';
import { SharedHop } from './shared-hop.js';
import type { Transport } from './transport.js';

/** What a port's queue holds, in time at its rate. */
const PORT_QUEUE_MS = 100;

/** A node's links by neighbour, and the hops that some of them share. */
export class NodeLinks extends Map<string, OutboundLink> {
  readonly transports = new Map<string, Transport>();
  /** By the neighbour whose link they are. */
  private readonly sharedHops = new Map<string, SharedHop>();
  private readonly port: SharedHop | undefined;

  constructor(private readonly host: LinkHost) {
    super();
    const { name, world } = host;
    const { portBytesPerMs } = findNode(world.scenario, name)!.traits;
    const random = new Random(world.scenario.seed, 'port', name);
    if (portBytesPerMs !== undefined) {
      const queueBytes = portBytesPerMs * PORT_QUEUE_MS;
      const dropped = (packets: number): void => host.count('portDrops', packets);
      this.port = new SharedHop(host, portBytesPerMs, queueBytes, random, dropped);
    }
    for (const spec of world.scenario.links) {
      const [a, b] = spec.between;
      const peer = a === name ? b : b === name ? a : undefined;
      if (peer === undefined) continue;
      this.set(peer, new OutboundLink(host, peer, spec, this.port ?? this.hopOf(spec, random)));
    }
    const ingresses = new Map<string, Ingress>();
    for (const [peer, link] of this) {
      const via = this.port ? undefined : link.spec.via;
      const ingress =
        via === undefined ? via : ensure(ingresses, via, () => new Ingress(this.get(via)!));
      this.transports.set(peer, new (link.spec.tcp ? TcpTransport : IdealTransport)(link, ingress));
    }
  }

  applyFaults(active: readonly FaultWindow[], schedule: readonly FaultWindow[]): void {
    for (const [via, hop] of this.sharedHops) {
      const { spec } = this.get(via)!;
      const { bytesPerMs } = conditionsUnder(active, spec, this.host.name, via);
      hop.setRate(bytesPerMs, queueBytesOf({ ...spec, bytesPerMs }));
    }
    for (const link of this.values()) link.applyFaults(active, schedule);
  }

  private hopOf({ via }: LinkSpec, random: Random): SharedHop | undefined {
    if (via === undefined) return undefined;
    const { host } = this;
    const real = findLink(host.world.scenario.links, host.name, via)!;
    const dropped = (packets: number, bytes: number): void =>
      this.get(via)!.countDrops(packets, bytes);
    return ensure(
      this.sharedHops,
      via,
      () => new SharedHop(host, real.bytesPerMs, queueBytesOf(real), random, dropped),
    );
  }
}
