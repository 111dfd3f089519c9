import * as z from 'zod';
import type { LinkConditions } from '../model/links/conditions.js';
import { bytesPerMs, decimal, nodeName, oneOf, section, share, timeMs, whole } from './fields.js';
import { sharesField, type Shares } from './shares-field.js';

export type FaultEffect =
  | { kind: 'kill' | 'pause' | 'flush'; node: string }
  | ServerFault
  | LinkFault
  | Steering
  | { kind: 'surge'; node: string; factor: number; video?: number };

/** A node goes on running, and does not answer as it should. */
export interface ServerFault {
  kind: 'error' | 'refuse' | 'hang' | 'slow';
  node: string;
  status?: number;
  /** The work that it adds to a response. */
  byMs?: number;
  /** Of the requests, if not all. */
  share?: number;
  /** Playlists include manifests, and segments init segments. */
  only?: 'playlists' | 'segments';
}

/** An operator gives a community's pathways other shares. */
export interface Steering {
  kind: 'steer';
  node: string;
  to: Shares;
}

/** Service Unavailable. */
const DEFAULT_STATUS = 503;

/** A cut is the harshest way to degrade a link, so the two share a form. */
export interface LinkFault {
  kind: 'cut' | 'degrade';
  link: [from: string, to: string];
  oneWay: boolean;
  conditions: Partial<LinkConditions>;
}

export interface FaultSpec {
  /** One for each node or link that it strikes. Until `aimFault` they may name groups and patterns. */
  effects: FaultEffect[];
  atMs: number;
  /** Infinity for a fault that is never mended. */
  forMs: number;
  repeat?: { everyMs: number; times: number };
  random?: { meanUpMs: number; meanDownMs: number };
}

const targets = z.union(
  [nodeName().transform((name) => [name]), z.array(nodeName()).min(1, 'Name at least one node.')],
  {
    error: 'Expected the name of a node or a group, a pattern such as "edge*", or a list of them.',
  },
);
const ends = z.tuple([targets, targets], { error: 'Expected two nodes, such as [origin, b1].' });

const faultFields = section({
  at: timeMs().optional().describe('Counted from the end of the warm-up.'),
  for: timeMs('1ms').optional().describe('Without it the fault lasts to the end.'),
  every: timeMs('1ms').optional().describe('Repeats the fault.'),
  times: whole(1, 10_000).optional(),
  mttf: timeMs('1ms').optional().describe('Mean time to failure, for faults drawn from the seed.'),
  mttr: timeMs('1ms').optional().describe('Mean time to repair.'),
  kill: targets.optional().describe('Nodes, or `broker`.'),
  pause: targets.optional(),
  flush: targets.optional(),
  error: targets.optional().describe('Servers that answer with `status`.'),
  refuse: targets
    .optional()
    .describe('Servers that reset their connections, and take no new ones.'),
  hang: targets.optional().describe('Servers that take requests, and never answer them.'),
  slow: targets.optional().describe('Servers whose responses take more work.'),
  cut: ends.optional(),
  degrade: ends.optional(),
  surge: targets.optional().describe('Communities.'),
  steer: targets.optional().describe('Communities with pathways.'),
  to: sharesField().optional().describe('The new shares of their pathways.'),
  by: timeMs('1ms', '1h').optional().describe('How much more work.'),
  status: whole(400, 599).optional().describe(`The default is ${DEFAULT_STATUS}.`),
  share: share().optional().describe('Of the requests.'),
  only: oneOf(['playlists', 'segments']).optional(),
  oneWay: z.boolean({ error: 'Expected true or false.' }).optional(),
  latency: timeMs('0ms', '1h').optional(),
  jitter: timeMs('0ms', '1h').optional(),
  bandwidth: bytesPerMs().optional(),
  loss: share().optional(),
  factor: decimal(1, 10_000).optional().describe('How many times the usual arrival rate.'),
  video: whole(0, 1e9).optional().describe('The one video that the extra viewers ask for.'),
});
type FaultFields = z.output<typeof faultFields>;
type Key = keyof FaultFields;

const OPTIONS_OF_KIND = {
  kill: [],
  pause: [],
  flush: [],
  error: ['status', 'share', 'only'],
  refuse: [],
  hang: ['share', 'only'],
  slow: ['by', 'share', 'only'],
  cut: ['oneWay'],
  degrade: ['oneWay', 'latency', 'jitter', 'bandwidth', 'loss'],
  surge: ['factor', 'video'],
  steer: ['to'],
} satisfies Record<FaultEffect['kind'], Key[]>;

const FAULT_KINDS = Object.keys(OPTIONS_OF_KIND) as FaultEffect['kind'][];

function effectsOf(kind: FaultEffect['kind'], fault: FaultFields): FaultEffect[] {
  if (kind === 'surge') {
    return fault.surge!.map((node) => ({ kind, node, factor: fault.factor!, video: fault.video }));
  }
  if (kind === 'steer') return fault.steer!.map((node) => ({ kind, node, to: fault.to! }));
  if (kind === 'error' || kind === 'hang' || kind === 'slow') {
    const status = kind === 'error' ? (fault.status ?? DEFAULT_STATUS) : undefined;
    return fault[kind]!.map((node) => ({
      kind,
      node,
      status,
      byMs: fault.by,
      share: fault.share,
      only: fault.only,
    }));
  }
  if (kind !== 'cut' && kind !== 'degrade') return fault[kind]!.map((node) => ({ kind, node }));
  const { latency: latencyMs, jitter: jitterMs, bandwidth, loss, oneWay = false } = fault;
  const conditions =
    kind === 'cut' ? { loss: 1 } : { latencyMs, jitterMs, bytesPerMs: bandwidth, loss };
  const [from, to] = fault[kind]!;
  return from.flatMap((a) =>
    to.map((b): LinkFault => ({ kind, link: [a, b], oneWay, conditions })),
  );
}

/** What is wrong with this combination of keys. */
function objection(kinds: FaultEffect['kind'][], fault: FaultFields): string | undefined {
  const has = (key: Key): boolean => fault[key] !== undefined;
  const [kind] = kinds;
  if (kind === undefined || kinds.length > 1) {
    return `A fault has exactly one of: ${FAULT_KINDS.join(', ')}.`;
  }
  const own: Key[] = OPTIONS_OF_KIND[kind];
  const allOptions = Object.values<Key[]>(OPTIONS_OF_KIND).flat();
  const foreign = allOptions.find((key) => has(key) && !own.includes(key));
  if (foreign) return `"${foreign}" does not apply to ${kind}. Leave it out.`;
  if (kind === 'surge' && !has('factor')) return 'A surge needs a factor, such as "factor: 4".';
  if (kind === 'slow' && !has('by')) return 'Say how much slower, such as "by: 2s".';
  if (kind === 'steer' && !has('to')) return 'Say where to, such as "to: { cdnB: 100% }".';
  if (kind === 'degrade' && !own.some((key) => key !== 'oneWay' && has(key))) {
    return 'Say what gets worse: latency, jitter, bandwidth or loss.';
  }
  if (kind === 'flush' && (has('for') || has('mttr'))) {
    return 'A flush takes no time. Leave out "for" and "mttr".';
  }
  if (has('mttf')) {
    if (has('every') || has('times')) return 'Use either "mttf" or "every", not both.';
    if (kind === 'flush' || has('mttr') !== has('for')) return undefined;
    return 'With "mttf", give either "mttr" or a fixed "for".';
  }
  if (has('mttr')) return '"mttr" needs "mttf".';
  if (!has('at')) return 'Say when, with "at: 5s", or draw the times with "mttf".';
  if (has('times') && !has('every')) return '"times" needs "every".';
  if (has('every') && kind !== 'flush' && !has('for')) return 'A fault that repeats needs "for".';
  return undefined;
}

export const faultSchema: z.ZodType<FaultSpec> = faultFields.transform((fault, context) => {
  const kinds = FAULT_KINDS.filter((kind) => fault[kind] !== undefined);
  const message = objection(kinds, fault);
  if (message !== undefined) {
    context.addIssue({ code: 'custom', message });
    return z.NEVER;
  }
  const { every, times = Infinity, mttf, mttr = 0 } = fault;
  return {
    effects: effectsOf(kinds[0]!, fault),
    atMs: fault.at ?? 0,
    forMs: fault.flush === undefined ? (fault.for ?? Infinity) : 0,
    repeat: every === undefined ? undefined : { everyMs: every, times },
    random: mttf === undefined ? undefined : { meanUpMs: mttf, meanDownMs: mttr },
  };
});
