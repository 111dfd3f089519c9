// Rendezvous hashing (Thaler and Ravishankar, 1998): each member draws a score for a key, and the
// highest takes it. A member that leaves hands each of its keys to the runner-up, and no other key moves.
import { scramble } from './random.js';

export const ROUTE_KINDS = ['hash', 'spread'] as const;

/** How a node uses the members of its parent group. */
export interface Route {
  /** `hash` goes by the video, and `spread` by the viewer. */
  kind: (typeof ROUTE_KINDS)[number];
  members: string[];
}

function hashOf(text: string): number {
  let hash = text.length;
  for (let i = 0; i < text.length; i++) hash = scramble(hash + text.charCodeAt(i));
  return hash;
}

/**
 * The member that a viewer's requests for a video go to, or none if all are down. It depends on
 * neither the seed nor who asks, so nodes that see the same members up agree.
 */
export type Router = (
  video: number,
  session: string,
  isUp?: (member: string) => boolean,
) => string | undefined;

export function routerOf({ kind, members }: Route): Router {
  const salts = members.map(hashOf);
  return (video, session, isUp) => {
    const key = kind === 'hash' ? scramble(video + 1) : hashOf(session);
    let best: string | undefined;
    let bestScore = -1;
    for (let index = 0; index < members.length; index++) {
      const score = scramble(key ^ salts[index]!);
      if (score <= bestScore || isUp?.(members[index]!) === false) continue;
      best = members[index];
      bestScore = score;
    }
    return best;
  };
}
