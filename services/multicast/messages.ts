// Shared channels. A stream is pushed on a timetable, once over each link that has a listener.
import type { Catalog } from '../../model/catalog.js';
import type { ViewingNote } from '../../model/workload/arrivals.js';
import { ofChunk, type Chunk } from '../http/messages.js';
import { is, isViewingNote, messageType, type Message } from '../runtime/message.js';

/** The segments `from` up to, but not including, `to` of one stream, which come at playing speed. */
export interface Leg {
  stream: string;
  from: number;
  to: number;
  /** When segment `from` is due to leave the node that tells of the leg, or is told to send it. */
  atMs: number;
}

function isLeg(value: unknown): value is Leg {
  if (typeof value !== 'object' || value === null) return false;
  const { stream, from, to, atMs } = value as Record<string, unknown>;
  return is.text(stream) && is.count(from) && is.count(to) && from < to && is.number(atMs);
}

export const isLegs = is.listOf(isLeg);

export function areWithin(catalog: Catalog, video: number, legs: Leg[]): boolean {
  return legs.every(({ to }) => to <= catalog.segments(video));
}

/** A viewer asks its proxy what to listen to. */
export interface Open extends Message {
  type: 'open';
  session: string;
  viewing: ViewingNote;
}
export const OPEN = messageType<Open>('open', { session: is.text, viewing: isViewingNote });

/** Tells a viewer what to listen to. Segments that no leg covers are left to unicast. */
export interface Itinerary extends Message {
  type: 'itinerary';
  session: string;
  legs: Leg[];
  /** False while another server has yet to add its legs. */
  isLast: boolean;
}
export const ITINERARY = messageType<Itinerary>('itinerary', {
  session: is.text,
  legs: isLegs,
  isLast: is.flag,
});

/** Asks the origin for a leg. It carries the timetable, so a restarted origin picks it up. */
export interface Join extends Message {
  type: 'join';
  video: number;
  leg: Leg;
}
export const JOIN = messageType<Join>('join', { video: is.count, leg: isLeg });

/** One frame of a stream. */
export interface Cast extends Message, Chunk {
  type: 'cast';
  stream: string;
  index: number;
  bytes: number;
}
export const CAST = messageType<Cast>('cast', {
  stream: is.text,
  index: is.count,
  ...ofChunk,
});
