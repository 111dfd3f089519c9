import { ensure } from '../../../model/collections.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import { crossingLinks, pairOfHosts, type HostMeasurements } from '../../results/host-findings.js';
import { RunError, messageOf } from '../../system/run-error.js';
import type { Job } from '../engine.js';
import type { Bus } from '../nats/bus.js';
import { machineMs } from '../nats/clock.js';
import { ClockEstimate } from './clock-estimate.js';
import { roundTripMs, sampleClock } from './time-calls.js';

const FIRST_SAMPLES = 20;
const SAMPLE_EVERY_MS = 500;

/** Names the machine whose clock a node reads, unless that is the controller's. */
export type HostOf = (node: NodeSpec) => string | undefined;

interface Host {
  name: string;
  nodes: string[];
  estimate: ClockEstimate;
  samples: number;
  nextSampleAtMs: number;
}

/** Follows the clocks of the other machines in a run, by asking their nodes in turn. */
export class HostWatch {
  /** Rises whenever an offset changes. */
  revision = 0;
  private readonly hosts = new Map<string, Host>();
  private readonly measured: HostMeasurements;

  constructor(
    private readonly bus: Bus,
    private readonly job: Job,
    hostOf: HostOf = (node) => node.host,
  ) {
    this.measured = job.measurements.hosts;
    for (const node of job.world.scenario.nodes) {
      const name = hostOf(node);
      if (name === undefined) continue;
      const blank = { name, estimate: new ClockEstimate(), samples: 0, nextSampleAtMs: 0 };
      ensure(this.hosts, name, () => ({ ...blank, nodes: [] })).nodes.push(node.name);
    }
  }

  /** By node: how far its clock is ahead of the controller's. */
  offsetsMs(): Map<string, number> {
    return new Map(
      [...this.hosts.values()].flatMap(({ nodes, estimate }) =>
        nodes.map((node) => [node, estimate.offsetMs] as const),
      ),
    );
  }

  /** Measures clocks and real latencies, once all nodes are ready and before they are busy. */
  async survey(): Promise<void> {
    try {
      await this.surveyLinks();
      await Promise.all([...this.hosts.values()].map((host) => this.surveyClock(host)));
    } catch (error) {
      throw new RunError(
        `The clocks of the hosts cannot be compared, since a node does not answer: ${messageOf(error)}.`,
      );
    }
  }

  /** Takes the samples that are due, without waiting for them. */
  keepCurrent(): void {
    for (const host of this.hosts.values()) {
      if (machineMs() < host.nextSampleAtMs) continue;
      host.nextSampleAtMs = Infinity;
      void this.sample(host)
        .then(
          () => this.settle(host),
          // A fault may have struck the node or the broker. The next sample asks another node.
          () => undefined,
        )
        .finally(() => (host.nextSampleAtMs = machineMs() + SAMPLE_EVERY_MS));
    }
  }

  private async surveyLinks(): Promise<void> {
    const { realLatenciesMs } = this.measured;
    for (const link of crossingLinks(this.job.world.scenario)) {
      const pair = pairOfHosts(link.hosts);
      if (realLatenciesMs.has(pair)) continue;
      realLatenciesMs.set(pair, (await roundTripMs(this.bus, ...link.between)) / 2);
    }
  }

  private async surveyClock(host: Host): Promise<void> {
    while (host.samples < FIRST_SAMPLES) await this.sample(host);
    host.estimate.adjust();
    this.settle(host);
  }

  private async sample(host: Host): Promise<void> {
    const node = host.nodes[host.samples++ % host.nodes.length]!;
    host.estimate.add(await sampleClock(this.bus, node));
  }

  /** The uncertainty is taken first: it is that of the offset which the nodes used until now. */
  private settle({ name, estimate }: Host): void {
    const { clocks } = this.measured;
    const uncertaintyMs = Math.max(clocks.get(name)?.uncertaintyMs ?? 0, estimate.uncertaintyMs);
    if (estimate.adjust()) this.revision++;
    clocks.set(name, { offsetMs: estimate.offsetMs, uncertaintyMs });
  }
}
