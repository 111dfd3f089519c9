import { sendersOf, type MemberView } from './member-view.js';
import { listingBytes, type CopyTask, type Order } from './messages.js';

/**
 * Surplus objects go coldest first, and those that another member has yet to copy go last. One
 * that is being copied from here stays; undefined says to wait for that.
 */
function evictionsFor(
  bytes: number,
  member: MemberView,
  members: readonly MemberView[],
  sizes: Float64Array,
): number[] | undefined {
  const drop: number[] = [];
  const lent = members.flatMap(({ state, copyTask }) =>
    state === 'up' && copyTask.source === member.name ? [copyTask.copy] : [],
  );
  let lackingBytes = bytes - member.freeBytes;
  for (const takesAwaited of [false, true]) {
    for (const object of member.surplus) {
      if (lackingBytes <= 0) return drop;
      const isAwaited = members.some(({ missing }) => missing.has(object));
      if (isAwaited !== takesAwaited || lent.includes(object)) continue;
      drop.push(object);
      lackingBytes -= sizes[object]!;
    }
  }
  return lackingBytes <= 0 ? drop : undefined;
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
  const { stamp, state, copyTask, missing, surplus, settings } = member;
  if (stamp === undefined || state !== 'up' || copyTask.copy !== undefined) return undefined;
  const order = (drop: number[], next: CopyTask = {}): Order => {
    return { type: 'order', stamp, drop, ...next, bytes: listingBytes(drop.length) };
  };
  const [copy] = missing;
  if (copy !== undefined) {
    const source = sendersOf(members, copy, settings.copyBytesPerMs)[0]?.name;
    const drop = evictionsFor(sizes[copy]!, member, members, sizes);
    return drop && order(drop, { copy, source });
  }
  const isLast = surplus.size > 0 && members.every((other) => other.missing.size === 0);
  return isLast ? order([...surplus]) : undefined;
}
