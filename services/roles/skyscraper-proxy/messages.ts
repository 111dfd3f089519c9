import { isLegs, type Leg } from '../../multicast/messages.js';
import { is, messageType, type Message } from '../../runtime/message.js';

interface OfRequest extends Message {
  session: string;
  video: number;
  /** The origin repeats it, so that the proxy need remember nothing meanwhile. */
  community: string;
}

const ofRequest = { session: is.text, video: is.count, community: is.text };

/** Asks the origin for places in its clusters, for the sets from `firstSet` on. */
export interface Book extends OfRequest {
  type: 'book';
  blocks: number;
  firstSet: number;
  admittedMs: number;
  playMs?: number;
}
export const BOOK = messageType<Book>('book', {
  ...ofRequest,
  blocks: is.count,
  firstSet: is.count,
  admittedMs: is.number,
  playMs: is.optional(is.number),
});

/** The legs that the origin is going to send. */
export interface Booked extends OfRequest {
  type: 'booked';
  legs: Leg[];
}
export const BOOKED = messageType<Booked>('booked', { ...ofRequest, legs: isLegs });
