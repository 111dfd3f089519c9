// One run, as it travels to an agent, which reads no file of its own machine for it.
import { loadRoles } from '../../../../services/roles/index.js';
import type { World } from '../../../../services/world.js';
import type { Experiment } from '../../../engines/experiment.js';
import { runsInRealTime } from '../../../engines/index.js';
import { pack, unpack } from '../../../engines/nats/harness-protocol.js';
import { resolveFiles } from '../../../inputs/scenario-file.js';
import { fileOf, outcomeOf, prepareOrder, type Order, type Outcome } from '../order.js';

interface Parcel extends Pick<Order, 'scenario' | 'engine'> {
  /** If the scenario names files: what was read from them. Otherwise the agent makes the world. */
  world?: World;
}

/** A copy, since `pack` gives a view of a buffer that it goes on using. */
function packed(value: Parcel | Outcome): Uint8Array {
  return new Uint8Array(pack(value));
}

export async function packParcel(order: Order): Promise<Uint8Array> {
  const { scenario, engine } = order;
  if (resolveFiles(fileOf(order)).length === 0) return packed({ scenario, engine });
  return packed({ scenario, engine, world: (await prepareOrder(order)).world });
}

async function openParcel(bytes: Uint8Array): Promise<Experiment> {
  const { scenario, engine, world } = unpack(bytes) as Parcel;
  if (runsInRealTime(engine)) throw new Error('An agent takes only sim and replay runs.');
  const file = fileOf({ scenario, engine });
  if (world)
    return { file, world, engine, roles: await loadRoles(world.scenario.nodes), options: {} };
  if (resolveFiles(file).length > 0) throw new Error('An agent reads no files for a sweep.');
  return prepareOrder({ scenario, engine });
}

/** Gives the packed `Outcome`. */
export async function runParcel(bytes: Uint8Array): Promise<Uint8Array> {
  return packed(await outcomeOf(openParcel(bytes)));
}
