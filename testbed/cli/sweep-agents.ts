import { sum } from '../../model/statistics.js';
import { InputError } from '../../topology/input-error.js';
import type { AgentCard } from '../engines/hosts/roll-call.js';
import { runsInRealTime } from '../engines/index.js';
import type { Bus } from '../engines/nats/bus.js';
import { RunError } from '../system/run-error.js';
import { printable } from '../system/table.js';
import { brokerFilesFrom } from './nats-options.js';
import { SPREAD_NEEDS_BROKER, type ExperimentOptions } from './scenario-options.js';

const namesOf = (agents: AgentCard[]): string =>
  printable(agents.map(({ host }) => host).join(', '));

/** Throws `RunError` if none may take runs with the user's own code. */
function trusting(agents: AgentCard[]): AgentCard[] {
  const wary = agents.filter(({ trustsScenarios }) => !trustsScenarios);
  const need = 'The scenario uses code of its own, which needs an agent with --trust-scenarios.';
  if (wary.length === agents.length) throw new RunError(`${need} None has it: ${namesOf(wary)}.`);
  if (wary.length > 0) console.error(`${need} Left out: ${namesOf(wary)}.`);
  return agents.filter(({ trustsScenarios }) => trustsScenarios);
}

/** With `--spread` it lends a bus to the agents, and refuses what would leave the runs waiting. */
export async function withAgents<Value>(
  hasOwnCode: boolean,
  options: ExperimentOptions,
  use: (bus?: Bus) => Promise<Value>,
): Promise<Value> {
  if (!options.spread) return use();
  if (options.nats === undefined) throw new InputError(SPREAD_NEEDS_BROKER);
  const { connectOrExplain } = await import('../engines/nats/bus.js');
  const { requireJetStream } = await import('../engines/nats/work-queue.js');
  const { AGENTS_CORNER } = await import('../engines/hosts/agent-protocol.js');
  const { findAgents } = await import('../engines/hosts/roll-call.js');
  const access = { url: options.nats, files: brokerFilesFrom(options) };
  const bus = await connectOrExplain({ ...access, runId: AGENTS_CORNER });
  try {
    // Live runs go one at a time, each over all agents, and need no queue.
    if (!runsInRealTime(options.engine)) await requireJetStream(bus);
    const found = await findAgents(bus);
    const agents = hasOwnCode ? trusting(found) : found;
    const cores = sum(agents.map((agent) => agent.cores));
    console.error(`Agents: ${namesOf(agents)}. Cores in all: ${cores}.`);
    return await use(bus);
  } finally {
    await bus.close();
  }
}
