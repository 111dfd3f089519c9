import type { NodeContext, Service } from '../role.js';
import { serveClusters } from '../skyscraper-proxy/origin-clusters.js';
import { areWithin, JOIN } from './messages.js';
import { Streams } from './streams.js';

/** The origin's part in shared delivery. It sends nothing until a proxy asks. */
export function serveChannels(context: NodeContext): Service {
  const streams = new Streams(context, 'origin');
  context.on(JOIN, ({ video, leg }, listener) => {
    if (areWithin(context.catalog, video, [leg])) streams.originate({ video, leg, listener });
    else context.ignore('impossible join', listener);
  });
  return serveClusters(context, streams);
}
