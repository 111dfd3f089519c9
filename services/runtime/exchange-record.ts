// The one record that a server keeps of an exchange, and the sums that every count of requests comes from.
import { addTo } from '../../model/collections.js';
import type { ObjectName } from '../../model/object-name.js';
import { sum } from '../../model/statistics.js';
import { isHit, type CacheStatus, type Method } from '../http/messages.js';

/** Like a line of an access log. */
export interface ExchangeRecord {
  kind: 'exchange';
  /** When the request came, and how long it was until the response's last byte was due. */
  atMs: number;
  durationMs: number;
  /** The node that asked, and the viewing on whose behalf it did. */
  client: string;
  session: string;
  method: Method;
  object: ObjectName;
  /** Unset if the node's life, or the run, ended before it had answered. */
  status: number | undefined;
  /** Unset at a node that is no cache. */
  cache: CacheStatus | undefined;
  /** Of the object's, those that crossed the link. */
  bytes: number;
  /** Whether a role that decides by whole viewings took it as a request for one. */
  isViewing: boolean;
}

export function beginRecord(
  { session, method, object }: Pick<ExchangeRecord, 'session' | 'method' | 'object'>,
  client: string,
  atMs: number,
): ExchangeRecord {
  return {
    kind: 'exchange',
    atMs,
    durationMs: 0,
    client,
    session,
    method,
    object,
    status: undefined,
    cache: undefined,
    bytes: 0,
    isViewing: false,
  };
}

interface Count {
  requests: number;
  hits: number;
}

export interface ExchangeTally {
  objects: Count;
  viewings: Count;
  expirations: number;
  /** By what a cache did. All that an origin sends is a miss. */
  servedBytes: Record<'hit' | 'stale' | 'coalesced' | 'miss', number>;
  /** By status. */
  responses: Map<number, number>;
}

export function emptyExchangeTally(): ExchangeTally {
  return {
    objects: { requests: 0, hits: 0 },
    viewings: { requests: 0, hits: 0 },
    expirations: 0,
    servedBytes: { hit: 0, stale: 0, coalesced: 0, miss: 0 },
    responses: new Map(),
  };
}

type Tallied = Pick<ExchangeRecord, 'method' | 'status' | 'cache' | 'isViewing'>;

/**
 * `replay` adds a run of exchanges that are alike at once, with their bytes together. Those stay out of
 * the record, since V8 would change its layout for a large count, and `replay` would slow down.
 */
export function tallyExchange(
  tally: ExchangeTally,
  record: Tallied,
  bytes: number,
  exchanges = 1,
): void {
  const { method, status, cache } = record;
  const { objects, viewings, servedBytes } = tally;
  const hit = Number(isHit(cache));
  if (record.isViewing) {
    viewings.requests++;
    viewings.hits += hit;
  }
  if (method === 'HEAD') return;
  objects.requests += exchanges;
  objects.hits += hit * exchanges;
  if (status !== undefined) addTo(tally.responses, status, exchanges);
  if (cache === 'expired' || cache === 'stale') tally.expirations += exchanges;
  if (cache === 'hit' || cache === 'stale') servedBytes[cache] += bytes;
  else if (cache === 'collapsed') servedBytes.coalesced += bytes;
  else servedBytes.miss += bytes;
}

export function addExchanges(total: ExchangeTally, part: ExchangeTally): void {
  for (const unit of ['objects', 'viewings'] as const) {
    total[unit].requests += part[unit].requests;
    total[unit].hits += part[unit].hits;
  }
  total.expirations += part.expirations;
  for (const source of ['hit', 'stale', 'coalesced', 'miss'] as const)
    total.servedBytes[source] += part.servedBytes[source];
  for (const [status, count] of part.responses) addTo(total.responses, status, count);
}

export function sentBytesOf({ servedBytes }: ExchangeTally): number {
  return sum(Object.values(servedBytes));
}
