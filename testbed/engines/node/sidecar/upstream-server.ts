import { once } from 'node:events';
import {
  createServer,
  type IncomingMessage,
  type OutgoingHttpHeaders,
  type ServerResponse,
} from 'node:http';
import type { AddressInfo } from 'node:net';
import { unescape } from 'node:querystring';
import type { Catalog } from '../../../../model/catalog.js';
import {
  FORMATS,
  bytesOf,
  keyOf,
  objectAt,
  type ObjectName,
} from '../../../../model/object-name.js';
import { STATUS } from '../../../../services/http/messages.js';
import type { Abort, Freshness, ProgramFetch } from '../../../../services/runtime/program-ports.js';
import { REQUEST_ID_HEADER } from '../../programs/software.js';

export const PROBE_PATH = '/streambed/ready';
const BACKLOG = 4096;

/** Says to the millisecond when a playlist was made, which `max-age` cannot. */
export const EXPIRES_HEADER = 'streambed-expires';

function headersOf(freshness: Freshness | undefined): OutgoingHttpHeaders {
  if (!freshness)
    return {
      'Cache-Control': 'public, max-age=31536000, immutable',
      'Last-Modified': new Date(0).toUTCString(),
    };
  const { lifetimeMs, expiresMs = '' } = freshness;
  const maxAge = Math.max(0, Math.round(lifetimeMs / 1000));
  return { 'Cache-Control': `public, max-age=${maxAge}`, [EXPIRES_HEADER]: String(expiresMs) };
}

function contentTypeOf(catalog: Catalog, object: ObjectName): string {
  if (catalog.isMedia(object.video)) return 'application/octet-stream';
  if (object.kind === 'segment' || object.kind === 'init') return 'video/iso.segment';
  return FORMATS[object.index] === 'dash'
    ? 'application/dash+xml'
    : 'application/vnd.apple.mpegurl';
}

function answer(
  catalog: Catalog,
  request: IncomingMessage,
  response: ServerResponse,
  handle: (fetch: ProgramFetch) => Abort,
): void {
  // A forward proxy may name the host too.
  const object = objectAt(catalog, request.url!.replace(/^http:\/\/[^/]*/, ''));
  if (!object || !['GET', 'HEAD'].includes(request.method!)) {
    const status = object ? 405 : request.url === PROBE_PATH ? 204 : 404;
    response.writeHead(status, { 'Cache-Control': 'no-store', Allow: 'GET, HEAD' }).end();
    return;
  }
  const writeHead = (freshness?: Freshness): ServerResponse =>
    response.writeHead(200, {
      ...headersOf(freshness),
      'Accept-Ranges': 'none',
      'Content-Type': contentTypeOf(catalog, object),
      'Content-Length': bytesOf(catalog, object),
      ETag: `"${keyOf(catalog, object)}-${freshness?.expiresMs ?? 0}"`,
    });
  if (request.method === 'HEAD') {
    writeHead().end();
    return;
  }
  const requestId = request.headers[REQUEST_ID_HEADER] as string | undefined;
  const abort = handle({
    object,
    requestId: requestId && unescape(requestId),
    fail(status) {
      if (response.headersSent || status === STATUS.refused) response.destroy();
      else response.writeHead(status, { 'Cache-Control': 'no-store' }).end();
    },
    write(bytes, isLast, freshness) {
      // The headers wait for the first frame, so that the program sees the true time to first byte.
      if (!response.headersSent) writeHead(freshness);
      if (isLast) response.end(bytes);
      else response.write(bytes);
    },
  });
  response.on('close', () => {
    if (!response.writableEnded) abort();
  });
}

/** What the program takes for its upstream. Gives its port on 127.0.0.1. */
export async function serveUpstream(
  catalog: Catalog,
  handle: (fetch: ProgramFetch) => Abort,
): Promise<number> {
  // Only the program closes an idle connection, so it never sends into one that is closing.
  const server = createServer({ keepAliveTimeout: 0 }, (request, response) =>
    answer(catalog, request, response, handle),
  );
  await once(server.listen(0, '127.0.0.1', BACKLOG), 'listening');
  return (server.address() as AddressInfo).port;
}
