// Nearly all messages are frames and requests. They travel as rows, without the names of their fields.
import { OBJECT_KINDS, TRACKS, type ObjectName } from '../../../model/object-name.js';
import type { Frame, Request } from '../../../services/http/messages.js';
import type { Message } from '../../../services/runtime/message.js';

const FRAME_ROW = 0;
const REQUEST_ROW = 1;

/** Every field of a message, before it has been checked. */
type Unchecked<Body> = Record<keyof Body, unknown>;

export function toWire(message: Message): unknown {
  if (message.type === 'frame') return frameRow(message as Frame);
  return message.type === 'request' ? requestRow(message as Request) : message;
}

export function fromWire(item: unknown): unknown {
  if (!Array.isArray(item)) return item;
  if (item[0] === FRAME_ROW) return frameOf(item);
  return item[0] === REQUEST_ROW ? requestOf(item) : undefined;
}

function objectRow({ kind, video, track, rendition, index }: ObjectName): number[] {
  return [OBJECT_KINDS.indexOf(kind), video, TRACKS.indexOf(track), rendition, index];
}

function objectOf(row: unknown): Unchecked<ObjectName> | undefined {
  if (!Array.isArray(row)) return undefined;
  const [kind, video, track, rendition, index] = row as number[];
  return { kind: OBJECT_KINDS[kind!], video, track: TRACKS[track!], rendition, index };
}

function frameRow(frame: Frame): unknown[] {
  const { id, object, status, cache, source, expiresMs, offsetBytes, bytes, data } = frame;
  return [
    FRAME_ROW,
    id,
    objectRow(object),
    status,
    cache,
    source,
    expiresMs,
    offsetBytes,
    bytes,
    data,
  ];
}

function frameOf(row: unknown[]): Unchecked<Omit<Frame, 'session' | 'isStart'>> {
  return {
    type: 'frame',
    id: row[1],
    object: objectOf(row[2]),
    status: row[3],
    cache: row[4],
    source: row[5],
    expiresMs: row[6],
    offsetBytes: row[7],
    bytes: row[8],
    data: row[9],
  };
}

function requestRow(request: Request): unknown[] {
  return [
    REQUEST_ROW,
    request.id,
    request.method,
    objectRow(request.object),
    request.fromByte,
    request.session,
    request.isStart,
    request.viewing,
    request.isRetry,
    request.isOnlyIfCached,
    request.traffic,
    request.connection,
    request.connectionState,
    request.viewerSinceMs,
    request.deliverTo,
    request.isForPlayer,
    request.isPrefetch,
  ];
}

function requestOf(row: unknown[]): Unchecked<Omit<Request, 'bytes'>> {
  return {
    type: 'request',
    id: row[1],
    method: row[2],
    object: objectOf(row[3]),
    fromByte: row[4],
    session: row[5],
    isStart: row[6],
    viewing: row[7],
    isRetry: row[8],
    isOnlyIfCached: row[9],
    traffic: row[10],
    connection: row[11],
    connectionState: row[12],
    viewerSinceMs: row[13],
    deliverTo: row[14],
    isForPlayer: row[15],
    isPrefetch: row[16],
  };
}
