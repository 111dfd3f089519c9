import type { GatewaySettings } from '../../topology/roles/gateway.js';
import type { NodeSpec } from '../../topology/scenario.js';
import type { NodeContext } from '../context.js';
import type { PlayerControls, PlayerRequest } from '../media-ports.js';
import type { Figures } from '../records.js';
import type { Role, Service } from '../role.js';
import { SegmentClient } from '../transport/client.js';
import { countsBySegment } from '../transport/player-fetch.js';
import { Download, type Surroundings } from './download.js';

/** Stands in a community's place, and fetches what real players ask for. */
class Gateway implements Service {
  private readonly downloads = new Map<string, Download>();
  private readonly surroundings: Surroundings;
  /** After a kill the count starts again, and caches would take an old id for a repeat. */
  private readonly idPrefix: string;
  private serial = 0;

  constructor(
    private readonly context: NodeContext,
    node: NodeSpec<GatewaySettings>,
  ) {
    const { name, downSinceMs } = context;
    const { downloads } = this;
    this.idPrefix = downSinceMs === undefined ? `${name}-` : `${name}-${Math.round(downSinceMs)}.`;
    this.surroundings = {
      context,
      settings: node.settings,
      client: new SegmentClient(context, node),
      isBySegment: countsBySegment(context),
      closed: ({ id }) => void downloads.delete(id),
    };
    context.media!.serve((request) => this.admit(request));
  }

  status(): Figures {
    const { world, name } = this.context;
    return { url: world.gatewayUrls?.[name], downloads: this.downloads.size };
  }

  /** A player acts between events, so what it does becomes an event of that moment. */
  private admit(request: PlayerRequest): PlayerControls {
    const { context, downloads } = this;
    const id = `${this.idPrefix}${++this.serial}`;
    const soon = (action: () => void): void => void context.at(context.observedMs(), action);
    soon(() => {
      context.count('requests');
      downloads.set(id, new Download(this.surroundings, id, request));
    });
    return {
      resume: () => soon(() => downloads.get(id)?.resume()),
      cancel: () => soon(() => downloads.get(id)?.cancel()),
    };
  }
}

export const role: Role<GatewaySettings> = {
  counters: ['requests', 'completed', 'cancelled', 'timedOut', 'servedBytes'],
  createService: (context, node) => new Gateway(context, node),
};
