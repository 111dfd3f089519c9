// The segment protocol. A receiver asks for each segment, so a sender keeps nothing that it could not
// be asked for again.
import type { Title } from '../../model/catalog.js';
import { is, messageType, type Message } from '../runtime/message.js';

/** One segment of one rendition of a video. */
export interface SegmentId extends Title {
  index: number;
}

interface OfSession extends Message, Title {
  /** The viewing on whose behalf it travels. */
  session: string;
}

const ofSession = { session: is.text, video: is.count, rendition: is.count };
const ofSegment = { ...ofSession, index: is.count };

/** A connection is `warm` at its first use, if it stands for one that the warm-up left open. */
export type ConnectionState = 'new' | 'warm';

/** What a client's message says of the way by which it is to be answered. */
export interface Addressed extends OfSession {
  /** On `tcp` only. The state is given with a connection's first message. */
  connection?: string;
  connectionState?: ConnectionState;
  /** When the viewer came, if the answer is to cross its last mile. */
  viewerSinceMs?: number;
  /** Another neighbour of the server that is to get the answer, in place of the one who asks. */
  deliverTo?: string;
}

const addressed = {
  connection: is.optional(is.text),
  connectionState: is.optional(
    (value): value is ConnectionState => value === 'new' || value === 'warm',
  ),
  viewerSinceMs: is.optional(is.number),
  deliverTo: is.optional(is.text),
};

/** A hint that a viewer has arrived, for the roles that decide by whole viewings. It moves no video. */
export interface Open extends Addressed {
  type: 'open';
  segments: number;
  /** The segments before this one are not asked for. */
  from?: number;
  /** All that are asked for, if some between are not. */
  only?: number[];
}
export const OPEN = messageType<Open>('open', {
  ...ofSession,
  ...addressed,
  segments: is.count,
  from: is.optional(is.count),
  only: is.optional(is.listOf(is.count)),
});

export interface SegmentRequest extends Addressed, SegmentId {
  type: 'request';
  /** What comes before this, the client has. */
  fromByte: number;
  /** It was asked for before, and silence followed. */
  isRetry?: boolean;
  /** The purpose under which links count the frames, if it is not `video`. */
  traffic?: string;
}
export const REQUEST = messageType<SegmentRequest>('request', {
  ...ofSegment,
  ...addressed,
  fromByte: is.count,
  isRetry: is.optional(is.flag),
  traffic: is.optional(is.text),
});

export interface Cancel extends Addressed, SegmentId {
  type: 'cancel';
}
export const CANCEL = messageType<Cancel>('cancel', { ...ofSegment, ...addressed });

/** Part of a segment, whoever it is sent to. */
export interface FrameContent {
  index: number;
  offsetBytes: number;
  bytes: number;
  /** Absent when the payload is `sized`. */
  data?: Uint8Array;
  /** Where the segment was found, as its receiver would put it. It becomes `prefixFrom`. */
  source: string;
}

export const frameContent = {
  index: is.count,
  offsetBytes: is.count,
  bytes: is.count,
  data: is.optional(is.binary),
  source: is.text,
};

export interface Frame extends OfSession, FrameContent {
  type: 'frame';
  bytes: number;
}
export const FRAME = messageType<Frame>('frame', { ...ofSession, ...frameContent });

/** A sibling does not have what it was asked for. */
export interface Decline extends OfSession, SegmentId {
  type: 'decline';
}
export const DECLINE = messageType<Decline>('decline', ofSegment);

/** The server does not know this connection: it has restarted, or has given the connection up. */
export interface Reset extends Message {
  type: 'reset';
  session: string;
  connection: string;
}
export const RESET = messageType<Reset>('reset', { session: is.text, connection: is.text });
