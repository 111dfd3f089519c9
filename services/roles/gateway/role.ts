import type { GatewaySettings } from '../../../topology/roles/gateway.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import { countsBySegment } from '../../../topology/upstreams.js';
import { HttpClient } from '../../http/client.js';
import type { NodeContext } from '../../runtime/context.js';
import type { PlayerControls, PlayerRequest } from '../../runtime/media-ports.js';
import type { Figures } from '../../runtime/records.js';
import type { Role, Service } from '../role.js';
import { Download, type DownloadHost } from './download.js';
import { PlayerSession } from './player-session.js';

/** The least recently heard is forgotten, and only the latest are listed in each report. */
const SESSIONS = { kept: 10_000, listed: 100 };

/** Stands in a community's place, and fetches what real players ask for. */
class Gateway implements Service {
  private readonly downloads = new Map<string, Download>();
  /** By download, for those that came with CMCD. */
  private readonly whenClosed = new Map<string, () => void>();
  /** By the player's own id, the most recently heard last. */
  private readonly sessions = new Map<string, PlayerSession>();
  private readonly host: DownloadHost;
  /** After a kill the count starts again, and an old id would be taken for the same download. */
  private readonly idPrefix: string;
  private serial = 0;

  constructor(
    private readonly context: NodeContext,
    node: NodeSpec<GatewaySettings>,
  ) {
    const { name, downSinceMs } = context;
    const { downloads, whenClosed } = this;
    this.idPrefix = downSinceMs === undefined ? `${name}-` : `${name}-${Math.round(downSinceMs)}.`;
    this.host = {
      context,
      settings: node.settings,
      client: new HttpClient(context, node),
      isBySegment: countsBySegment(context.world.scenario, node),
      closed({ id }) {
        downloads.delete(id);
        whenClosed.get(id)?.();
        whenClosed.delete(id);
      },
    };
    context.media!.serve((request) => this.admit(request));
  }

  status(): Figures {
    const { world, name } = this.context;
    const latest = [...this.sessions].slice(-SESSIONS.listed);
    const sessions = latest.map(([sid, session]) => ({ sid, ...session.figures() }));
    return {
      url: world.gatewayUrls?.[name],
      downloads: this.downloads.size,
      ...(sessions.length > 0 && { sessions }),
    };
  }

  /** The same request, whose outcome also goes to its player's session. */
  private withSession(id: string, request: PlayerRequest): PlayerRequest {
    const { context, sessions } = this;
    const { clientData } = request;
    if (!clientData || context.nowMs > context.world.arrivalsEndMs) return request;
    const session = sessions.get(clientData.session) ?? new PlayerSession();
    sessions.delete(clientData.session);
    sessions.set(clientData.session, session);
    if (sessions.size > SESSIONS.kept) sessions.delete(sessions.keys().next().value!);
    const finish = session.begin(clientData, context.nowMs);
    let isWhole = false;
    this.whenClosed.set(id, () =>
      context.record({ kind: 'reported', request: id, ...finish(isWhole, context.nowMs) }),
    );
    return {
      ...request,
      end() {
        isWhole = true;
        request.end();
      },
    };
  }

  /** A player acts between events, so what it does becomes an event of that moment. */
  private admit(request: PlayerRequest): PlayerControls {
    const { context, downloads } = this;
    const id = `${this.idPrefix}${++this.serial}`;
    const soon = (action: () => void): void => void context.at(context.observedMs(), action);
    soon(() => {
      context.count('requests');
      downloads.set(id, new Download(this.host, id, this.withSession(id, request)));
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
