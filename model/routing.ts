// Rendezvous hashing (Thaler and Ravishankar, 1998): each member draws a score for a key, and the
// highest takes it. A member that leaves hands each of its keys to the runner-up, and no other key moves.
import { scramble } from './random.js';

export const ROUTE_KINDS = ['hash', 'spread'] as const;

/** One of several CDNs. With a share of 0 it is used only when the others have failed. */
export interface Pathway {
  /** Of a node or a group. */
  name: string;
  share: number;
  members: string[];
}

/** How a node uses the members of its parent group, or of its pathways. */
export interface Route {
  /** `hash` goes by the video, and `spread` by the viewer. */
  kind: (typeof ROUTE_KINDS)[number];
  members: string[];
  pathways?: Pathway[];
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

export function routerOf(route: Route): Router {
  return route.pathways ? pathwayRouter(route.kind, route.pathways) : memberRouter(route);
}

/** The same route with other shares. A pathway that is not named gets none. */
export function steered(route: Route, shares: Record<string, number>): Route {
  const shareOf = new Map(Object.entries(shares));
  const pathways = route.pathways!.map((one) => ({ ...one, share: shareOf.get(one.name) ?? 0 }));
  return { ...route, pathways };
}

/**
 * Weighted as by Schindelhauer and Schomaker (2005): each pathway draws an exponential time for the
 * viewer at the rate of its share, and the earliest takes it. New shares move only those who must move.
 */
function pathwayRouter(kind: Route['kind'], pathways: Pathway[]): Router {
  const ways = pathways.map(({ name, share, members }) => ({
    share,
    salt: hashOf(`pathway ${name}`),
    router: memberRouter({ kind, members }),
  }));
  return (video, session, isUp) => {
    const key = hashOf(session);
    let best: string | undefined;
    let bestTime = Infinity;
    for (const { share, salt, router } of ways) {
      const time = -Math.log((scramble(key ^ salt) + 0.5) / 2 ** 32) / share;
      const member = time < bestTime || !best ? router(video, session, isUp) : undefined;
      if (member !== undefined) [best, bestTime] = [member, time];
    }
    return best;
  };
}

function memberRouter({ kind, members }: Route): Router {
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
