import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { unescape } from 'node:querystring';
import type { Catalog } from '../../../../model/catalog.js';
import { bytesOf, objectAt } from '../../../../services/http/object-name.js';
import type { Abort, ProgramFetch } from '../../../../services/runtime/program-ports.js';
import { REQUEST_ID_HEADER } from '../../programs/software.js';

export const PROBE_PATH = '/streambed/ready';
const BACKLOG = 4096;

function cacheControlOf(lifetimeMs: number | undefined): string {
  const maxAge =
    lifetimeMs === undefined ? '31536000, immutable' : Math.max(0, Math.floor(lifetimeMs / 1000));
  return `public, max-age=${maxAge}`;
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
  const { video, rendition, index } = object;
  const writeHead = (lifetimeMs?: number): ServerResponse =>
    response.writeHead(200, {
      'Cache-Control': cacheControlOf(lifetimeMs),
      'Last-Modified': new Date(0).toUTCString(),
      'Accept-Ranges': 'none',
      'Content-Type': catalog.isMedia(video) ? 'application/octet-stream' : 'video/iso.segment',
      'Content-Length': bytesOf(catalog, object),
      ETag: `"${video}-${rendition}-${index}"`,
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
      if (response.headersSent) response.destroy();
      else response.writeHead(status, { 'Cache-Control': 'no-store' }).end();
    },
    write(bytes, isLast, lifetimeMs) {
      // The headers wait for the first frame, so that the program sees the true time to first byte.
      if (!response.headersSent) writeHead(lifetimeMs);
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
