// Run by deploy.sh in a machine's container: `node swarm-wait-main.js <machines>`. A container
// that runs is not yet part of the cluster, and a run that began then would miss its machine.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../system/run-error.js';
import { AGENTS_CORNER } from '../hosts/agent-protocol.js';
import { findAgents } from '../hosts/roll-call.js';
import { connectOrExplain } from '../nats/bus.js';
import { requireJetStream } from '../nats/work-queue.js';
import { SWARM_BROKER } from './layout.js';

const PATIENCE_MS = 120_000;
const LOOK_EVERY_MS = 500;

async function requireAll(machines: number): Promise<string> {
  const bus = await connectOrExplain({ ...SWARM_BROKER, runId: AGENTS_CORNER });
  try {
    const hosts = [...new Set((await findAgents(bus)).map(({ host }) => host))];
    if (hosts.length < machines) {
      throw new Error(
        `Of ${machines} machines only these answer: ${hosts.join(', ')}. ` +
          'Each needs a host name of its own, and the ports of a Swarm open to the others.',
      );
    }
    await requireJetStream(bus);
    return hosts.join(', ');
  } finally {
    await bus.close();
  }
}

for (;;) {
  try {
    console.log(`Agents: ${await requireAll(Number(process.argv[2]))}.`);
    break;
  } catch (error) {
    if (performance.now() > PATIENCE_MS) {
      console.error(`${messageOf(error)}\nSee: docker service logs streambed_machine`);
      process.exit(1);
    }
    await sleep(LOOK_EVERY_MS);
  }
}
