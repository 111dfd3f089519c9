// What was asked of the servers, beside what viewers needed: by node, by group and by tier.
import { ensure } from '../../model/collections.js';
import { ratio } from '../../model/statistics.js';
import { addLoad, emptyLoad, type Load } from '../../services/runtime/load.js';
import { ancestorsOf, type NodeSpec, type Scenario } from '../../topology/scenario.js';
import type { Measurements } from './measurements.js';
import type { TierResult, TierStep, TimelineStep } from './result.js';
import { roundMs, type Figure } from './values.js';

/** A tier with more kinds of member is named by its first. */
const MAX_NAMES = 3;

function nameOf(members: NodeSpec[]): string {
  const names = [...new Set(members.map(({ group, name }) => group ?? name))];
  return names.length > MAX_NAMES ? `${names[0]!} and ${names.length - 1} more` : names.join(', ');
}

function stepOf({ requests, responses, peakBacklog, workMs, wastedWorkMs }: Load): TierStep {
  return {
    requests,
    responses: Object.fromEntries(responses),
    peakBacklog,
    workMs: roundMs(workMs),
    wastedWorkMs: roundMs(wastedWorkMs),
  };
}

export class ServerLoad {
  readonly neededRequests: number;
  /** By their distance from an origin. */
  private readonly tiers: NodeSpec[][];

  private constructor(
    private readonly scenario: Scenario,
    private readonly measurements: Measurements,
  ) {
    const byDepth = new Map<number, NodeSpec[]>();
    for (const node of scenario.nodes) {
      if (!node.traits.hasViewers)
        ensure(byDepth, ancestorsOf(scenario, node).length, () => []).push(node);
    }
    this.tiers = [...byDepth].sort(([a], [b]) => a - b).map(([, members]) => members);
    this.neededRequests = this.totalOf(scenario.nodes).neededRequests;
  }

  /** Nothing without a network, or with shared channels, whose viewers make no requests. */
  static of(scenario: Scenario, network: Measurements | undefined): ServerLoad | undefined {
    const hasRequests = !scenario.nodes.some(({ traits }) => traits.multicasts);
    return network && hasRequests ? new ServerLoad(scenario, network) : undefined;
  }

  /** Of a node or a group. Work and backlog are left out where there can be none. */
  figuresOf(members: NodeSpec[]): Record<string, Figure> {
    if (members.some(({ traits }) => traits.hasViewers)) return {};
    const { amplification, peakBacklog, wastedWork, workMs } = this.summaryOf(members);
    const works = workMs > 0 || members.some(({ server }) => server);
    return { amplification, ...(works && { peakBacklog, wastedWork, workMs }) };
  }

  tierResults(): TierResult[] {
    return this.tiers.map((members) => ({
      name: nameOf(members),
      members: members.map(({ name }) => name),
      ...this.summaryOf(members),
    }));
  }

  /** What was noted after the last step counts in it. */
  timeline(steps: number): Pick<TimelineStep, 'neededRequests' | 'tiers'>[] {
    const byStep = (members: NodeSpec[]): Load[] => {
      const loads = Array.from({ length: steps }, emptyLoad);
      for (const { name } of steps > 0 ? members : []) {
        for (const [step, load] of this.measurements.node(name).loads)
          addLoad(loads[Math.min(step, steps - 1)]!, load);
      }
      return loads;
    };
    const tiers = this.tiers.map(byStep);
    const viewers = byStep(this.scenario.nodes.filter(({ traits }) => traits.hasViewers));
    return viewers.map(({ neededRequests }, step) => ({
      neededRequests,
      tiers: tiers.map((loads) => stepOf(loads[step]!)),
    }));
  }

  private summaryOf(members: NodeSpec[]): Omit<TierResult, 'name' | 'members'> {
    const load = this.totalOf(members);
    return {
      ...stepOf(load),
      amplification: ratio(load.requests, this.neededRequests),
      wastedWork: ratio(load.wastedWorkMs, load.workMs),
    };
  }

  private totalOf(members: NodeSpec[]): Load {
    const total = emptyLoad();
    for (const { name } of members)
      for (const load of this.measurements.node(name).loads.values()) addLoad(total, load);
    return total;
  }
}
