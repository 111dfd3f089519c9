// Of a start-up's messages, finds the chain that the viewer waited for, and what each part cost.
import { VIEWER } from '../../services/roles/community/viewer-link.js';
import type { Hop } from '../../services/runtime/records.js';
import type { SlowStart } from '../results/result.js';

export const CAUSES = [
  'handshake',
  'slow start',
  'propagation',
  'transmission',
  'queueing',
  'recovery',
  'upstream',
  'backlog',
  'work',
  'waiting',
  'retry',
  'first byte',
  'download',
  'failure',
  'player',
] as const;
export type Cause = (typeof CAUSES)[number];

/** A message on a link, or a time spent at a node. */
export interface Leg {
  label: string;
  fromMs: number;
  /** Whether it lies beyond the viewer's own connection. */
  isUpstream: boolean;
  parts: { cause: Cause; ms: number }[];
}

/** Times in a result are rounded to the microsecond. */
const ROUNDING_MS = 0.002;

/**
 * A node may act on a message that travels just ahead of a request and is not recorded,
 * so a control message counts from when its first byte came.
 */
function noticedMs({ message, startMs, endMs, dueMs }: Hop): number {
  return message === 'frame' || message === 'work' ? dueMs : dueMs - (endMs - startMs);
}

function latest(hops: Hop[], byMs: number): Hop | undefined {
  return hops
    .filter((hop) => !hop.lost && noticedMs(hop) <= byMs + ROUNDING_MS)
    .sort((a, b) => a.dueMs - b.dueMs)
    .at(-1);
}

/** Backwards from the last message to reach the viewer, through whatever reached its sender last. */
function chainOf({ hops, community, startupMs }: SlowStart): Hop[] {
  const chain: Hop[] = [];
  const unusedTo = (node: string): Hop[] =>
    hops.filter((hop) => hop.to === node && !chain.includes(hop));
  const last = (node: string): Hop | undefined => latest(unusedTo(node), startupMs ?? 0);
  for (
    let hop = last(VIEWER) ?? last(community);
    hop;
    hop = latest(unusedTo(hop.from), hop.offeredMs)
  ) {
    chain.unshift(hop);
  }
  return chain;
}

/** The same request, sent by the same node before. */
function earlierAttempt(hops: Hop[], { from, message, offeredMs }: Hop): Hop | undefined {
  if (message === 'frame') return undefined;
  const earlier = hops.filter((hop) => hop.message === message && hop.offeredMs < offeredMs);
  const own = earlier.findLast((hop) => hop.from === from);
  // A last mile ends at the community, which only passes a request on.
  return from === VIEWER ? (earlier.findLast((hop) => hop.from === own?.to) ?? own) : own;
}

/** The legs follow one another without a gap, so their parts add up to the start-up delay. */
export function criticalPath(start: SlowStart): Leg[] {
  const endMs = start.startupMs ?? 0;
  const legs: Leg[] = [];
  let nowMs = 0;
  let isUpstream = false;
  const isOwn = ({ from, to }: Hop): boolean =>
    [from, to].some((end) => end === VIEWER || end === start.community);
  const addLeg = (label: string, ...ends: [Cause, untilMs: number][]): void => {
    const fromMs = nowMs;
    const parts = ends.map(([cause, untilMs]) => {
      const ms = Math.max(0, Math.min(untilMs, endMs) - nowMs);
      nowMs += ms;
      return { cause, ms };
    });
    legs.push({ label, fromMs, isUpstream, parts: parts.filter(({ ms }) => ms > 0) });
  };
  for (const hop of chainOf(start)) {
    // A handshake or a server's work belongs to the link by which the request before it came.
    if (hop.from !== hop.to) isUpstream = !isOwn(hop);
    if (hop.offeredMs > nowMs + ROUNDING_MS) {
      const asked = earlierAttempt(start.hops, hop);
      if (asked) addLeg(`${hop.from} gets no answer from ${asked.to}`, ['retry', hop.offeredMs]);
      else addLeg(`${hop.from} waits`, ['waiting', hop.offeredMs]);
    }
    if (hop.message === 'handshake') {
      addLeg(`handshake with ${hop.to}`, ['handshake', hop.dueMs]);
      continue;
    }
    if (hop.message === 'work') {
      addLeg(`${hop.to} works on it`, ['backlog', hop.startMs], ['work', hop.dueMs]);
      continue;
    }
    const { offeredMs, slowStartMs = 0, recoveryMs = 0 } = hop;
    addLeg(
      `${hop.from} → ${hop.to}: ${hop.message}`,
      ['slow start', offeredMs + slowStartMs],
      ['recovery', offeredMs + slowStartMs + recoveryMs],
      ['queueing', hop.startMs],
      ['transmission', hop.endMs],
      ['propagation', hop.dueMs],
    );
  }
  isUpstream = false;
  if (endMs > nowMs + ROUNDING_MS) addLeg(`${start.community} waits`, ['waiting', endMs]);
  return legs;
}

/** The start as its viewer sees it: all that happened beyond its own connection is one wait. */
export function viewersParts(legs: Leg[]): Leg['parts'] {
  return legs.flatMap(({ isUpstream, parts }) =>
    parts.map(({ cause, ms }) => ({ cause: isUpstream ? 'upstream' : cause, ms })),
  );
}
