// The faults that change how a server answers. They act before its role sees a request.
import type { ObjectName } from '../../model/object-name.js';
import { Random } from '../../model/random.js';
import { sum } from '../../model/statistics.js';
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

  /** Of errors and hangs that overlap, the one that began first has the first turn. */
  draw(object: ObjectName): ServerFault | undefined {
    return this.context.serverFaults.find(
      (fault) => fault.kind !== 'slow' && this.strikes(fault, object),
    );
  }

  /** Slowness that overlaps adds up. */
  extraWorkMs(object: ObjectName): number {
    const slow = this.context.serverFaults.filter(
      (fault) => fault.kind === 'slow' && this.strikes(fault, object),
    );
    return sum(slow.map(({ byMs }) => byMs!));
  }

  private strikes({ only, share = 1 }: ServerFault, { kind }: ObjectName): boolean {
    const part = kind === 'manifest' || kind === 'playlist' ? 'playlists' : 'segments';
    return (only ?? part) === part && this.random.fraction() < share;
  }
}
