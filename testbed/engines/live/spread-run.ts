import { addTo } from '../../../model/collections.js';
import { communitiesOf, type World } from '../../../services/world.js';
import { programNodesOf } from '../../../topology/roles/external.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import { spreadNodes, type NodeLoad } from '../../../topology/spread.js';
import { sharesAbove } from '../../../topology/upstreams.js';
import { AGENTS_CORNER } from '../hosts/agent-protocol.js';
import { findAgents } from '../hosts/roll-call.js';
import { connectOrExplain, type BrokerAccess } from '../nats/bus.js';
import { framesPerSOf } from './ramp-up.js';

/** As the benchmark `delay` measures it. */
const IDLE_CORES = 0.005;
/** A rough guess, which only weighs traffic against the number of processes. */
const FRAMES_PER_CORE_S = 10_000;

/** Hit ratios are not known before the run, so a cache is taken to pass on all that it is asked. */
export function estimateLoads(world: World): NodeLoad[] {
  const { scenario } = world;
  const framesPerS = new Map<string, number>();
  for (const community of communitiesOf(scenario)) {
    const own = framesPerSOf(world, community, world.arrivalsEndMs - world.startMs);
    addTo(framesPerS, community.name, own);
    for (const [{ name }, share] of sharesAbove(scenario, community))
      addTo(framesPerS, name, own * share);
  }
  const programs = new Set<NodeSpec>(programNodesOf(scenario));
  // Real programs, the folder of real video and its player have been found on this machine only.
  const staysHere = (node: NodeSpec): boolean =>
    programs.has(node) || Boolean(scenario.media && node.traits.opensMedia);
  return scenario.nodes
    .filter((node) => node.host !== undefined || !staysHere(node))
    .map(({ name, host }) => {
      return { name, host, cores: IDLE_CORES + (framesPerS.get(name) ?? 0) / FRAMES_PER_CORE_S };
    });
}

/** Gives the nodes that name no host one of the agents that answer. */
export async function spreadOverAgents(world: World, access: BrokerAccess): Promise<void> {
  const bus = await connectOrExplain({ ...access, runId: AGENTS_CORNER });
  const agents = await findAgents(bus).finally(() => bus.close());
  const { nodes, links } = world.scenario;
  const hosts = spreadNodes(estimateLoads(world), links, agents);
  for (const node of nodes) node.host ??= hosts.get(node.name);
}
