// Who made each request, as far as a log tells: a named session, or an address and perhaps a token.
import { ensure } from '../../../model/collections.js';
import type { Recognised } from '../../../topology/trace-field.js';
import { SESSION_MARK } from '../traces/intake.js';
import type { RequestList } from '../traces/request-list.js';

export interface Viewers {
  count: number;
  byRequest: Int32Array;
  /** Whether the log names this one's session, so that it is one person. */
  isNamed(viewer: number): boolean;
  /** What tells most of them apart. */
  toldBy: NonNullable<Recognised['sessions']>['toldBy'];
}

/** A viewer's token serves this many requests or more. One that signs a single URL serves fewer. */
const LEAST_USES = 4;
/** If more tokens than this begin in mid-viewing, they expire, or each rendition has its own. */
const MOST_RENEWED_SHARE = 0.2;

/** By request: its address and token as one number, unless tokens do not last for a session. */
function withTokens(
  { keys, clientOf, tokens, order, clients }: RequestList,
  isNamed: boolean[],
  numberOf: (key: number) => number,
): { count: number; byRequest: Int32Array } | undefined {
  const byRequest = clientOf.slice();
  const pairs = new Map<number, number>();
  const lastNumbers = new Float64Array(clients.size).fill(NaN);
  const hasSegment = new Set<number>();
  let renewed = 0;
  for (const request of order) {
    const [client, token] = [clientOf[request]!, tokens[request] ?? 0];
    if (token === 0 || isNamed[client]) continue;
    const viewer = ensure(pairs, client * 2 ** 30 + token, () => clients.size + pairs.size);
    if (LEAST_USES * pairs.size > order.length) return undefined;
    byRequest[request] = viewer;
    const number = numberOf(keys[request]!);
    if (Number.isNaN(number)) continue;
    const step = number - lastNumbers[client]!;
    if (!hasSegment.has(viewer) && (step === 1 || step === 0) && number > 1) renewed++;
    hasSegment.add(viewer);
    lastNumbers[client] = number;
  }
  const lasts = pairs.size > 0 && renewed <= MOST_RENEWED_SHARE * hasSegment.size;
  // Tokens that only manifests have would part those from their segments.
  return lasts && 2 * hasSegment.size >= pairs.size && hasSegment.size > 0
    ? { count: clients.size + pairs.size, byRequest }
    : undefined;
}

/** `numberOf` gives a segment's number, and NaN for another object. */
export function viewersOf(list: RequestList, numberOf: (key: number) => number): Viewers {
  const named = list.clients.ids().map((id) => id.startsWith(SESSION_MARK));
  const split = list.tokens.length > 0 ? withTokens(list, named, numberOf) : undefined;
  const byAddress = split ? 'address and token' : list.knowsClients ? 'address' : 'nothing';
  return {
    ...(split ?? { count: named.length, byRequest: list.clientOf }),
    isNamed: (viewer) => named[viewer] === true,
    toldBy: 2 * named.filter(Boolean).length > named.length ? 'session' : byAddress,
  };
}
