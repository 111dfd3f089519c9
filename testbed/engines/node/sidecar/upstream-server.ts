import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { unescape } from 'node:querystring';
import type { Catalog } from '../../../../model/catalog.js';
import type { MediaListing } from '../../../../model/media.js';
import type { Abort, ProgramFetch } from '../../../../services/runtime/program-ports.js';
import type { SegmentId } from '../../../../services/http/messages.js';
import { REQUEST_ID_HEADER } from '../../programs/software.js';

export const PROBE_PATH = '/streambed/ready';
const SEGMENT_PATH = /^\/videos\/(\d+)\/(\d+)\/(\d+)(?:[./?]|$)/;
const BACKLOG = 4096;

/** A segment never changes, so these are the same in every run. */
const SEGMENT_HEADERS = {
  'Cache-Control': 'public, max-age=31536000, immutable',
  'Last-Modified': new Date(0).toUTCString(),
  'Accept-Ranges': 'none',
};

/** A segment of real media ends in its file's path, so that a configuration can tell playlists apart. */
export function pathOf(catalog: Catalog, segment: SegmentId, media?: MediaListing): string {
  const { video, rendition, index } = segment;
  const file = catalog.isMedia(video) ? media?.files[video - catalog.firstMediaVideo] : undefined;
  const ending = file ? `/${file.path.split('/').map(encodeURIComponent).join('/')}` : '.m4s';
  return `/videos/${video}/${rendition}/${index}${ending}`;
}

function segmentAt(catalog: Catalog, target: string): SegmentId | undefined {
  // A forward proxy may name the host too.
  const match = SEGMENT_PATH.exec(target.replace(/^http:\/\/[^/]*/, ''));
  if (!match) return undefined;
  const [video, rendition, index] = match.slice(1).map(Number) as [number, number, number];
  return catalog.contains({ video, rendition }, index) ? { video, rendition, index } : undefined;
}

function answer(
  catalog: Catalog,
  request: IncomingMessage,
  response: ServerResponse,
  handle: (fetch: ProgramFetch) => Abort,
): void {
  const segment = segmentAt(catalog, request.url!);
  if (!segment || !['GET', 'HEAD'].includes(request.method!)) {
    const status = segment ? 405 : request.url === PROBE_PATH ? 204 : 404;
    response.writeHead(status, { 'Cache-Control': 'no-store', Allow: 'GET, HEAD' }).end();
    return;
  }
  const { video, rendition, index } = segment;
  const writeHead = (): ServerResponse =>
    response.writeHead(200, {
      ...SEGMENT_HEADERS,
      'Content-Type': catalog.isMedia(video) ? 'application/octet-stream' : 'video/iso.segment',
      'Content-Length': catalog.segmentBytes(segment, index),
      ETag: `"${video}-${rendition}-${index}"`,
    });
  if (request.method === 'HEAD') {
    writeHead().end();
    return;
  }
  const requestId = request.headers[REQUEST_ID_HEADER] as string | undefined;
  const abort = handle({
    segment,
    requestId: requestId && unescape(requestId),
    write(bytes, isLast) {
      // The headers wait for the first frame, so that the program sees the true time to first byte.
      if (!response.headersSent) writeHead();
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
