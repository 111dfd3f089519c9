// HTTP, as far as the emulation needs it. A receiver asks for each object, so a sender keeps nothing
// that it could not be asked for again.
import { OBJECT_KINDS, TRACKS, isVideoSegment, type ObjectName } from '../../model/object-name.js';
import type { ViewingNote } from '../../model/workload/arrivals.js';
import { is, isViewingNote, messageType, type Message } from '../runtime/message.js';

export const STATUS = {
  /** The connection was refused or reset, as a browser reports it. */
  refused: 0,
  ok: 200,
  handedOver: 307,
  notFound: 404,
  badRange: 416,
  /** As nginx logs it. */
  clientLeft: 499,
  badGateway: 502,
  unavailable: 503,
  gatewayTimeout: 504,
};

/** Whether another server, or another try, may do better. */
export function blamesServer(status: number): boolean {
  return status === STATUS.refused || status >= 500;
}

/** A `HEAD` moves no video. It carries a viewing to the caches above one that had no need to fetch. */
export type Method = 'GET' | 'HEAD';

/**
 * What a cache did with a request. As in RFC 9211, `collapsed` joined another's fetch. As in nginx's
 * log, `expired` was fetched anew, and `stale` was served past its time.
 */
const CACHE_STATUSES = ['hit', 'stale', 'collapsed', 'expired', 'miss'] as const;
export type CacheStatus = (typeof CACHE_STATUSES)[number];

/** A hit is a request that a cache answered without waiting for a fetch of its own. */
export function isHit(cache: CacheStatus | undefined): boolean {
  return cache === 'hit' || cache === 'stale' || cache === 'collapsed';
}

/** A connection is `warm` at its first use, if it stands for one that the warm-up left open. */
export type ConnectionState = 'new' | 'warm';

/** What a client's message says of its exchange, and of the way by which it is to be answered. */
export interface Addressed extends Message {
  /** The client's number for the exchange. */
  id: number;
  object: ObjectName;
  session: string;
  connection: string;
  /** Given with a connection's first message. */
  connectionState?: ConnectionState;
  /** When the viewer came, if the answer is to cross its last mile. */
  viewerSinceMs?: number;
  /** Another neighbour of the server that is to get the answer, in place of the one who asks. */
  deliverTo?: string;
}

function isObjectName(value: unknown): value is ObjectName {
  const { kind, video, track, rendition, index } = (value ?? {}) as ObjectName;
  const hasNumbers = is.count(video) && is.count(rendition) && is.count(index);
  return hasNumbers && OBJECT_KINDS.includes(kind) && TRACKS.includes(track);
}

const addressed = {
  id: is.count,
  object: isObjectName,
  session: is.text,
  connection: is.text,
  connectionState: is.optional(is.oneOf<ConnectionState>(['new', 'warm'])),
  viewerSinceMs: is.optional(is.number),
  deliverTo: is.optional(is.text),
};

export interface Request extends Addressed {
  type: 'request';
  method: Method;
  /** What comes before this, the client has. */
  fromByte: number;
  /** With the first request for a rendition, for the roles that decide by whole viewings. */
  viewing?: ViewingNote;
  /** It was asked for before, and silence followed. */
  isRetry?: boolean;
  /** A cache that lacks it is to answer 504, and not to fetch it (RFC 9111, section 5.2.1.7). */
  isOnlyIfCached?: boolean;
  /** On a player's behalf, so a live segment that is still to come is a 404. Other requests wait for it. */
  isForPlayer?: boolean;
  /** A cache asks ahead of the viewer, so those above prefetch nothing because of it. */
  isPrefetch?: boolean;
  /** The purpose under which links count the frames, if it is not `video`. */
  traffic?: string;
}
export const REQUEST = messageType<Request>('request', {
  ...addressed,
  method: is.oneOf<Method>(['GET', 'HEAD']),
  fromByte: is.count,
  viewing: is.optional(isViewingNote),
  isRetry: is.optional(is.flag),
  isOnlyIfCached: is.optional(is.flag),
  isForPlayer: is.optional(is.flag),
  isPrefetch: is.optional(is.flag),
  traffic: is.optional(is.text),
});

export interface Cancel extends Addressed {
  type: 'cancel';
}
export const CANCEL = messageType<Cancel>('cancel', addressed);

/** Part of an object, whoever it is sent to. */
export interface Chunk {
  offsetBytes: number;
  bytes: number;
  /** Absent when the payload is `sized`. */
  data?: Uint8Array;
  /** Where the object was found, as its receiver would put it. It becomes `prefixFrom`. */
  source: string;
}

export const ofChunk = {
  offsetBytes: is.count,
  bytes: is.count,
  data: is.optional(is.binary),
  source: is.text,
};

/** What a response says beside its bytes. */
export interface Head extends Pick<Chunk, 'source'> {
  status: number;
  /** Of the first cache on the way that had no need to fetch it, and `miss` if none did. */
  cache: CacheStatus;
  /** From when no cache may serve it. Without this it never changes. */
  expiresMs?: number;
}

/** The next bytes of a response. One that has no body is a single frame of none. */
export interface Frame extends Message, Head, Chunk {
  type: 'frame';
  id: number;
  object: ObjectName;
  bytes: number;
}
export const FRAME = messageType<Frame>('frame', {
  ...ofChunk,
  id: is.count,
  object: isObjectName,
  status: is.count,
  cache: is.oneOf(CACHE_STATUSES),
  expiresMs: is.optional(is.number),
});

/** The server does not know this connection: it has restarted, or has given the connection up. */
export interface Reset extends Message {
  type: 'reset';
  id: number;
  connection: string;
  /** Nor would it take another. */
  isRefused?: boolean;
}
export const RESET = messageType<Reset>('reset', {
  id: is.count,
  connection: is.text,
  isRefused: is.optional(is.flag),
});

/** The video segment at which a request's viewing stands. */
export function segmentOf(object: ObjectName, viewing: ViewingNote): number {
  return isVideoSegment(object) ? object.index : (viewing.from ?? 0);
}
