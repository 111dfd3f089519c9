// The faults that change how a server answers. They act before its role sees a request.
import type { ObjectName } from '../../model/object-name.js';
import { Random } from '../../model/random.js';
import type { ServerFault } from '../../topology/faults.js';
import type { NodeContext } from '../runtime/context.js';

export function isRefusing({ serverFaults }: NodeContext): boolean {
  return serverFaults.some(({ kind }) => kind === 'refuse');
}

/** Draws the fault that strikes each request, if one does. */
export class FaultLottery {
  private readonly random: Random;

  constructor(private readonly context: NodeContext) {
    this.random = new Random(context.world.scenario.seed, 'server faults', context.name);
  }

  /** Of faults that overlap, the one that began first has the first turn. */
  draw({ kind }: ObjectName): ServerFault | undefined {
    const part = kind === 'manifest' || kind === 'playlist' ? 'playlists' : 'segments';
    return this.context.serverFaults.find(
      ({ only = part, share = 1 }) => only === part && this.random.fraction() < share,
    );
  }
}
