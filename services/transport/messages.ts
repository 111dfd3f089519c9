// The transfer protocol. Receivers pull blocks, so a sender keeps no session that could be lost.
import type { Title } from '../../model/catalog.js';
import { is, messageType, type Message } from '../message.js';

interface OfTransfer extends Message, Title {
  /** The request on whose behalf the blocks travel. It is also the flow on each link. */
  transfer: string;
}

const ofTransfer = { transfer: is.text, video: is.count, version: is.count };

/** A viewer has arrived. Caches count it, decide, and pass it up. It moves no video. */
export interface Open extends OfTransfer {
  type: 'open';
  blocks: number;
  /** For a byte range of real media: the blocks before this one are not wanted. */
  from?: number;
}
export const OPEN = messageType<Open>('open', {
  ...ofTransfer,
  blocks: is.count,
  from: is.optional(is.count),
});

/** Asks for blocks `from` up to, but not including, `to`. */
export interface Want extends OfTransfer {
  type: 'want';
  from: number;
  to: number;
  /** Only this frame of the block. */
  part?: number;
  /** Asked before: what still waits in the sender's queue is not to be sent twice. */
  again?: boolean;
  /** Another neighbour of the sender that is to get the frames, in place of the one who asks. */
  deliverTo?: string;
  /** The purpose under which links count the frames, if it is not `video`. */
  traffic?: string;
}
export const WANT = messageType<Want>('want', {
  ...ofTransfer,
  from: is.count,
  to: is.count,
  part: is.optional(is.count),
  again: is.optional(is.flag),
  deliverTo: is.optional(is.text),
  traffic: is.optional(is.text),
});

/** One part of a block. */
export interface Frame extends OfTransfer {
  type: 'frame';
  block: number;
  part: number;
  bytes: number;
  /** Absent when the payload is `sized`. */
  data?: Uint8Array;
  /** Where the block was found, as its receiver would put it. It becomes `prefixFrom`. */
  source: string;
  /** The transfer's previous frame on this link, by which the receiver notices a gap. */
  afterBlock?: number;
  afterPart?: number;
}
export const FRAME = messageType<Frame>('frame', {
  ...ofTransfer,
  block: is.count,
  part: is.count,
  bytes: is.count,
  data: is.optional(is.binary),
  source: is.text,
  afterBlock: is.optional(is.count),
  afterPart: is.optional(is.count),
});

/** A sibling does not have what it was asked for. */
export interface Decline extends OfTransfer {
  type: 'decline';
}
export const DECLINE = messageType<Decline>('decline', ofTransfer);
