import type { LinkConditions } from '../../model/links/conditions.js';
import type { FaultWindow } from '../../topology/fault-schedule.js';
import type { LinkFault } from '../../topology/faults.js';
import { BROKER } from '../../topology/scenario.js';

function covers({ link: [a, b], oneWay }: LinkFault, from: string, to: string): boolean {
  return (a === from && b === to) || (!oneWay && a === to && b === from);
}

/**
 * A link's conditions under the faults in force. A fault's value replaces the link's own, and
 * where faults overlap the worst wins, so they may begin and end in any order.
 */
export function conditionsUnder(
  active: readonly FaultWindow[],
  base: LinkConditions,
  from: string,
  to: string,
): LinkConditions {
  const imposed = active.flatMap(({ effect }) =>
    'link' in effect && covers(effect, from, to) ? [effect.conditions] : [],
  );
  const worst = (key: keyof LinkConditions, pick: (...values: number[]) => number): number => {
    const values = imposed.flatMap((conditions) => conditions[key] ?? []);
    return values.length > 0 ? pick(...values) : base[key];
  };
  return {
    latencyMs: worst('latencyMs', Math.max),
    jitterMs: worst('jitterMs', Math.max),
    loss: worst('loss', Math.max),
    bytesPerMs: worst('bytesPerMs', Math.min),
  };
}

/** Whether it is a fault of this link, of one of its ends or of the broker. */
export function touches({ effect }: FaultWindow, from: string, to: string): boolean {
  return 'link' in effect
    ? covers(effect, from, to) || covers(effect, to, from)
    : ['kill', 'pause', 'refuse'].includes(effect.kind) && [from, to, BROKER].includes(effect.node);
}

/** When a fault that touches this link next begins or ends. */
export function nextChangeMs(
  schedule: readonly FaultWindow[],
  nowMs: number,
  from: string,
  to: string,
): number {
  let nextMs = Infinity;
  for (const fault of schedule) {
    const { atMs, endMs } = fault;
    if (endMs > nowMs && touches(fault, from, to))
      nextMs = Math.min(nextMs, atMs > nowMs ? atMs : endMs);
  }
  return nextMs;
}
