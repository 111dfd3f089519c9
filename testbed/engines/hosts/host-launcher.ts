import { findNode, type Scenario } from '../../../topology/scenario.js';
import { connectOrExplain, type BusAddress } from '../nats/bus.js';
import type { Launcher } from '../processes/launcher.js';
import { AGENTS_CORNER } from './agent-protocol.js';
import { RemoteHost } from './remote-host.js';

export interface HostsSetup {
  scenario: Scenario;
  address: BusAddress;
  logsPath: string;
  /** Starts the nodes that name no host. */
  local: Launcher;
}

/** Lends a launcher that starts each node on its host, and has the agents end them afterwards. */
export async function usingHosts(
  { scenario, address, logsPath, local }: HostsSetup,
  use: (launcher: Launcher) => Promise<void>,
): Promise<void> {
  const names = new Set(scenario.nodes.flatMap((node) => node.host ?? []));
  if (names.size === 0) return use(local);
  const bus = await connectOrExplain({ ...address, runId: AGENTS_CORNER });
  const hosts = new Map<string | undefined, RemoteHost>(
    [...names].map((name) => [name, new RemoteHost(bus, name, address.runId, logsPath)]),
  );
  try {
    await Promise.all([...hosts.values()].map((host) => host.greet()));
    await use({
      start: (name) => (hosts.get(findNode(scenario, name)?.host) ?? local).start(name),
    });
  } catch (error) {
    throw bus.refusal ?? error;
  } finally {
    await Promise.all([...hosts.values()].map((host) => host.close()));
    await bus.close();
  }
}
