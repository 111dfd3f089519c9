import { lifetimeMsOf, type ObjectName } from '../../../model/object-name.js';
import { ArrivingContent, noContent, wholeContent, type Content } from '../../http/content.js';
import { STATUS, type Request } from '../../http/messages.js';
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

/** An ideal viewer's request for a live segment that is still to come is held until then. */
function contentOf(context: NodeContext, { object, isForPlayer }: Request): Content {
  const { catalog, nowMs } = context;
  const lifetimeMs = lifetimeMsOf(catalog, object);
  const head =
    lifetimeMs === undefined ? FROM_ORIGIN : { ...FROM_ORIGIN, expiresMs: nowMs + lifetimeMs };
  const whole = wholeContent(context, object, head, readerOf(context, object));
  const availableMs = catalog.availableMs(object.video, object.index);
  if (availableMs <= nowMs || object.kind !== 'segment') return whole;
  if (isForPlayer) return noContent(STATUS.notFound);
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
        const { request } = exchange;
        exchange.respond(
          request.method === 'HEAD' ? noContent(STATUS.ok) : contentOf(context, request),
        );
      },
    });
    return serveChannels(context, roles);
  },
};
