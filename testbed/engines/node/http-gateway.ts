import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { extname } from 'node:path';
import type { MediaFile } from '../../../model/media.js';
import { STATUS } from '../../../services/http/messages.js';
import type { PlayerControls, PlayerRequest } from '../../../services/runtime/media-ports.js';
import { isManifest } from '../../inputs/media/folder.js';
import { parseRange } from './byte-range.js';
import { readCmcd } from './cmcd.js';
import { failedPrecondition, rangeInForce, validatorsOf } from './preconditions.js';

const METHODS = ['GET', 'HEAD', 'OPTIONS'];
/** Longer than players wait between segments, so that none sends into a closing connection. */
const KEEP_ALIVE_MS = 120_000;

const COMMON_HEADERS = {
  'Access-Control-Allow-Origin': '*',
  'Access-Control-Expose-Headers': 'Accept-Ranges, Content-Length, Content-Range, ETag',
  'Timing-Allow-Origin': '*',
  // A browser's own cache would hide the emulated ones.
  'Cache-Control': 'no-store',
  'X-Content-Type-Options': 'nosniff',
};

const CONTENT_TYPES: Partial<Record<string, string>> = {
  '.m3u8': 'application/vnd.apple.mpegurl',
  '.mpd': 'application/dash+xml',
  '.ts': 'video/mp2t',
  '.m4s': 'video/iso.segment',
  '.mp4': 'video/mp4',
  '.m4v': 'video/mp4',
  '.cmfv': 'video/mp4',
  '.m4a': 'audio/mp4',
  '.cmfa': 'audio/mp4',
  '.aac': 'audio/aac',
  '.mp3': 'audio/mpeg',
  '.webm': 'video/webm',
  '.vtt': 'text/vtt',
  '.jpg': 'image/jpeg',
  '.png': 'image/png',
  '.html': 'text/html',
  '.css': 'text/css',
  '.js': 'text/javascript',
};

export interface HttpGatewaySetup {
  url: string;
  files: readonly MediaFile[];
  firstMediaVideo: number;
  fetch(request: PlayerRequest): PlayerControls;
}

/** The file that a request's target names, or undefined if its escapes are broken. */
function pathOf(target: string): string | undefined {
  try {
    return decodeURIComponent(target.replace(/\?.*/s, '').slice(1));
  } catch {
    return undefined;
  }
}

function answerText(response: ServerResponse, status: number, text: string, headers = {}): void {
  response.writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8', ...headers });
  response.end(`${text}\n`);
}

/** A gateway's HTTP side. It knows the files' names and sizes, and opens none of them. */
export class HttpGateway {
  private readonly indexOfPath: Map<string, number>;

  constructor(private readonly setup: HttpGatewaySetup) {
    this.indexOfPath = new Map(setup.files.map(({ path }, index) => [path, index]));
  }

  async listen(): Promise<Server> {
    const { hostname, port } = new URL(this.setup.url);
    const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) =>
      this.answer(request, response),
    );
    // A URL leaves out the port that its scheme implies.
    await once(server.listen(Number(port || 80), hostname), 'listening');
    return server;
  }

  private answer(request: IncomingMessage, response: ServerResponse): void {
    for (const [name, value] of Object.entries(COMMON_HEADERS)) response.setHeader(name, value);
    const path = pathOf(request.url!);
    const index = path === undefined ? undefined : this.indexOfPath.get(path);
    const allowed = METHODS.join(', ');
    if (!METHODS.includes(request.method!)) {
      answerText(response, 405, `A gateway answers only ${allowed}.`, { Allow: allowed });
    } else if (request.method === 'OPTIONS') {
      response.setHeader('Access-Control-Allow-Methods', allowed);
      response.setHeader('Access-Control-Allow-Headers', '*, Range');
      response.writeHead(204, { Allow: allowed }).end();
    } else if (index !== undefined) this.answerFile(request, response, index);
    else if (path === '') answerText(response, 200, this.manifestUrls().join('\n'));
    else if (path === undefined) answerText(response, 400, 'The path has a broken % escape.');
    else answerText(response, 404, 'The media folder had no such file when the run began.');
  }

  private manifestUrls(): string[] {
    const { url, files } = this.setup;
    return files
      .filter(isManifest)
      .map(({ path }) => url + path.split('/').map(encodeURIComponent).join('/'));
  }

  private answerFile(request: IncomingMessage, response: ServerResponse, index: number): void {
    const file = this.setup.files[index]!;
    const { path, bytes } = file;
    const validators = validatorsOf(file, Date.now());
    const status = failedPrecondition(request.headers, validators);
    if (status !== undefined) {
      response.writeHead(status, { ...validators }).end();
      return;
    }
    const range = parseRange(rangeInForce(request.method, request.headers, validators), bytes);
    if (range === 'unsatisfiable') {
      const headers = { 'Content-Range': `bytes */${bytes}` };
      answerText(response, 416, `The file has ${bytes} bytes.`, headers);
      return;
    }
    const { fromByte, toByte } = range ?? { fromByte: 0, toByte: bytes };
    const writeHead = (): ServerResponse =>
      response.writeHead(range ? 206 : 200, {
        ...validators,
        'Accept-Ranges': 'bytes',
        'Content-Type': CONTENT_TYPES[extname(path).toLowerCase()] ?? 'application/octet-stream',
        'Content-Length': toByte - fromByte,
        ...(range && { 'Content-Range': `bytes ${fromByte}-${toByte - 1}/${bytes}` }),
      });
    if (request.method === 'HEAD' || bytes === 0) {
      writeHead().end();
      return;
    }
    const controls = this.setup.fetch({
      video: this.setup.firstMediaVideo + index,
      fromByte,
      toByte,
      clientData: readCmcd(request.url!, request.headers),
      // The headers wait for the first segment, so that a player sees the true time to first byte.
      write: (data) => (response.headersSent ? response : writeHead()).write(data),
      end: () => void response.end(),
      fail(failure, reason) {
        if (response.headersSent || failure === STATUS.refused) response.destroy();
        else answerText(response, failure, reason);
      },
    });
    response.on('drain', () => controls.resume());
    response.on('close', () => {
      if (!response.writableEnded) controls.cancel();
    });
  }
}
