// Nearly all messages are frames and requests. They travel as rows, without the names of their fields.
import type { Message } from '../../../services/runtime/message.js';
import type { Frame, SegmentRequest } from '../../../services/http/messages.js';

const FRAME_ROW = 0;
const REQUEST_ROW = 1;

/** Every field of a message, before it has been checked. */
type Unchecked<Body> = Record<keyof Body, unknown>;

export function toWire(message: Message): unknown {
  if (message.type === 'frame') return frameRow(message as Frame);
  return message.type === 'request' ? requestRow(message as SegmentRequest) : message;
}

export function fromWire(item: unknown): unknown {
  if (!Array.isArray(item)) return item;
  if (item[0] === FRAME_ROW) return frameOf(item);
  return item[0] === REQUEST_ROW ? requestOf(item) : undefined;
}

function frameRow(frame: Frame): unknown[] {
  return [
    FRAME_ROW,
    frame.session,
    frame.video,
    frame.rendition,
    frame.index,
    frame.offsetBytes,
    frame.bytes,
    frame.data,
    frame.source,
  ];
}

function frameOf(row: unknown[]): Unchecked<Omit<Frame, 'trace'>> {
  return {
    type: 'frame',
    session: row[1],
    video: row[2],
    rendition: row[3],
    index: row[4],
    offsetBytes: row[5],
    bytes: row[6],
    data: row[7],
    source: row[8],
  };
}

function requestRow(request: SegmentRequest): unknown[] {
  return [
    REQUEST_ROW,
    request.session,
    request.video,
    request.rendition,
    request.index,
    request.fromByte,
    request.isRetry,
    request.connection,
    request.connectionState,
    request.viewerSinceMs,
    request.deliverTo,
    request.traffic,
    request.trace,
  ];
}

function requestOf(row: unknown[]): Unchecked<Omit<SegmentRequest, 'bytes'>> {
  return {
    type: 'request',
    session: row[1],
    video: row[2],
    rendition: row[3],
    index: row[4],
    fromByte: row[5],
    isRetry: row[6],
    connection: row[7],
    connectionState: row[8],
    viewerSinceMs: row[9],
    deliverTo: row[10],
    traffic: row[11],
    trace: row[12],
  };
}
