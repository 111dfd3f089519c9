// Between a coordinator and its members. A member's holdings are the truth and the coordinator's
// map is a copy. Each state of the holdings has a stamp, by which a lost message is noticed.
import { CONTROL_BYTES, is, messageType, type Message } from '../../runtime/message.js';

const BYTES_PER_OBJECT = 4;

/** The size on a link of a message that lists objects. */
export function listingBytes(objects: number): number {
  return CONTROL_BYTES + objects * BYTES_PER_OBJECT;
}

/** Asks for a `stock`, and shows that way whether the member lives. */
export interface Poll extends Message {
  type: 'poll';
  /** The state that the coordinator knows, if any. */
  stamp?: string;
}
export const POLL = messageType<Poll>('poll', { stamp: is.optional(is.text) });

/** A copy that is ordered, or under way. */
export interface CopyTask {
  copy?: number;
  /** The member to copy from. Without one, the object comes from above the cluster. */
  source?: string;
}
const copyTask = { copy: is.optional(is.count), source: is.optional(is.text) };

/** What a member holds. It answers a poll, and goes out unasked after every change. */
export interface Stock extends Message, CopyTask {
  type: 'stock';
  stamp: string;
  /** The state to which the lists apply. Without one, `added` is the whole inventory. */
  since?: string;
  added: number[];
  dropped: number[];
}
export const STOCK = messageType<Stock>('stock', {
  ...copyTask,
  stamp: is.text,
  since: is.optional(is.text),
  added: is.listOf(is.count),
  dropped: is.listOf(is.count),
});

/** Drop these objects, then copy that one. It is void unless the member is still at `stamp`. */
export interface Order extends Message, CopyTask {
  type: 'order';
  stamp: string;
  drop: number[];
}
export const ORDER = messageType<Order>('order', {
  ...copyTask,
  stamp: is.text,
  drop: is.listOf(is.count),
});

/** The coordinator was flushed, which empties the whole cluster. */
export const PURGE = messageType<{ type: 'purge' }>('purge', {});
