import type { Roles, Service } from '../roles/role.js';
import type { NodeContext } from '../runtime/context.js';
import type { Figures } from '../runtime/records.js';
import { areWithin, JOIN } from './messages.js';
import { Streams } from './streams.js';

/** The origin's part in shared delivery. It sends nothing until a proxy asks. */
export function serveChannels(context: NodeContext, roles: Roles): Service {
  const streams = new Streams(context, 'origin');
  context.on(JOIN, ({ video, leg }, listener) => {
    if (areWithin(context.catalog, video, [leg])) streams.originate({ video, leg, listener });
    else context.ignore('impossible join', listener);
  });
  const services = [...roles.values()].flatMap(
    (role) => role.createOriginService?.(context, streams) ?? [],
  );
  return {
    status: () =>
      services.reduce<Figures>((all, service) => ({ ...all, ...service.status?.() }), {}),
  };
}
