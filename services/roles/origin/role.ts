import { ArrivingContent, noContent, wholeContent, type Content } from '../../http/content.js';
import { STATUS } from '../../http/messages.js';
import type { ObjectName } from '../../http/object-name.js';
import { HttpServer } from '../../http/server.js';
import { serveChannels } from '../../multicast/origin-channels.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Role } from '../role.js';

const FROM_ORIGIN = { source: 'origin', cache: 'miss' } as const;

function readerOf(
  { catalog, media }: NodeContext,
  { video, index }: ObjectName,
): Content['read'] | undefined {
  if (!catalog.isMedia(video)) return undefined;
  const startByte = catalog.rangeBytes(video, 0, index);
  return (offsetBytes, bytes) => media?.read(video, startByte + offsetBytes, bytes);
}

/** A request for a live segment that is still to come is held until then. */
function contentOf(context: NodeContext, object: ObjectName): Content {
  const whole = wholeContent(context, object, FROM_ORIGIN, readerOf(context, object));
  const availableMs = context.catalog.availableMs(object.video, object.index);
  if (availableMs <= context.nowMs) return whole;
  const awaited = new ArrivingContent(whole.sizeBytes, () => timer.cancel());
  const timer = context.at(availableMs, () => awaited.become(whole));
  return awaited;
}

/** Has every segment of every video, and keeps no state that a restart would miss. */
export const role: Role = {
  shows: ['requests', 'responses'],
  createService(context, _node, _snapshot, roles) {
    new HttpServer(context, {
      request(exchange) {
        const { method, object } = exchange.request;
        exchange.respond(method === 'HEAD' ? noContent(STATUS.ok) : contentOf(context, object));
      },
    });
    return serveChannels(context, roles);
  },
};
