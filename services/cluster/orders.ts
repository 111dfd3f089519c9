import { listingBytes, type Errand, type Order } from './messages.js';
import { sendersOf, type MemberView } from './member-view.js';

/** Surplus objects go coldest first, and those that another member has yet to copy go last. */
function evictionsFor(
  bytes: number,
  member: MemberView,
  members: readonly MemberView[],
  sizes: Float64Array,
): number[] {
  const drop: number[] = [];
  let lackingBytes = bytes - member.freeBytes;
  for (const takesAwaited of [false, true]) {
    for (const object of member.surplus) {
      if (lackingBytes <= 0) return drop;
      if (members.some(({ missing }) => missing.has(object)) !== takesAwaited) continue;
      drop.push(object);
      lackingBytes -= sizes[object]!;
    }
  }
  return drop;
}

/**
 * The next step that takes an idle member towards the plan: one copy, with the room for it. The
 * rest of its surplus goes only when no member lacks anything, since it may serve until then.
 */
export function nextOrder(
  member: MemberView,
  members: readonly MemberView[],
  sizes: Float64Array,
): Order | undefined {
  const { stamp, state, errand, missing, surplus, settings } = member;
  if (stamp === undefined || state !== 'up' || errand.copy !== undefined) return undefined;
  const order = (drop: number[], next: Errand = {}): Order => {
    return { type: 'order', stamp, drop, ...next, bytes: listingBytes(drop.length) };
  };
  const [copy] = missing;
  if (copy !== undefined) {
    const source = sendersOf(members, copy, settings.copyBytesPerMs)[0]?.name;
    return order(evictionsFor(sizes[copy]!, member, members, sizes), { copy, source });
  }
  const isLast = surplus.size > 0 && members.every((other) => other.missing.size === 0);
  return isLast ? order([...surplus]) : undefined;
}
