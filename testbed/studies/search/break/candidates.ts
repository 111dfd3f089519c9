// Every single fault that `break` can try on a scenario.
import { sum } from '../../../../model/statistics.js';
import { objectionToFault } from '../../../../topology/check-references.js';
import { faultSchema, type FaultEffect } from '../../../../topology/faults.js';
import {
  MBPS_PER_BYTE_PER_MS,
  formatBandwidth,
  formatDuration,
} from '../../../../topology/format.js';
import { capacityBytesPerMs } from '../../../../topology/link-traces.js';
import {
  findNode,
  type LinkSpec,
  type NodeSpec,
  type Scenario,
} from '../../../../topology/scenario.js';
import { upstreamsOf } from '../../../../topology/upstreams.js';
import type { FaultEntry } from '../../../engines/fault-board.js';
import type { Result } from '../../../results/result.js';

export type Kind = FaultEffect['kind'];

/** A node, or a link with the end that is nearer to the origin first. */
export type Target = [node: string] | [upper: string, lower: string];

/** One way for a target to fail: the fault's own keys at each strength, the mildest first. */
type Strengths = FaultEntry[];

export interface Candidate {
  kind: Kind;
  target: Target;
  strengths: Strengths;
  /** The same for the same way to fail, whatever the target. */
  type: string;
}

interface KindEntry {
  ofServer?: Strengths[];
  ofViewers?(node: NodeSpec): Strengths[];
  /** `bytesPerMs` is what its lower end takes in a healthy run. */
  ofLink?(link: LinkSpec, bytesPerMs: number): Strengths[];
}

/** As a scenario has it, without the space. */
export function timeText(ms: number): string {
  return ms % 100 === 0 && ms >= 1000 ? `${ms / 1000}s` : `${Number(ms.toFixed(3))}ms`;
}

const PLAIN: Strengths[] = [[{}]];
const BY_SHARE: Strengths[] = [[...['5%', '10%', '25%', '50%'].map((share) => ({ share })), {}]];
const ADDED_MS = [20, 50, 100, 200, 500, 1000, 2000];
const LOSSES = ['0.5%', '1%', '2%', '5%', '10%', '20%'];
const SHARES_OF_LOAD = [4, 2, 1.5, 1, 0.75, 0.5, 0.25, 0.1];
const SURGES = [1.25, 1.5, 2, 3, 4];

/** What lies beyond these is not tried, and the report says so. */
export const HARSHEST =
  `${formatDuration(ADDED_MS.at(-1)!)} of added delay or work, ${LOSSES.at(-1)!} loss, a bandwidth of ` +
  `${100 * SHARES_OF_LOAD.at(-1)!}% of the load, or ${SURGES.at(-1)!} times the viewers`;

function degradations(link: LinkSpec, loadBytesPerMs: number): Strengths[] {
  const bandwidths = SHARES_OF_LOAD.map((share) => share * loadBytesPerMs)
    .filter((rate) => rate > 0.1 && rate < capacityBytesPerMs(link, 'down'))
    .map((rate) => ({ bandwidth: formatBandwidth(rate).replace(' ', '') }));
  return [
    ADDED_MS.map((addedMs) => ({ latency: timeText(Math.round(link.latencyMs + addedMs)) })),
    LOSSES.filter((loss) => parseFloat(loss) > 100 * link.loss).map((loss) => ({ loss })),
    bandwidths,
  ];
}

/** In the order in which they are tried, and in which one stands for others of the same cause. */
const KINDS: Record<Kind, KindEntry> = {
  kill: { ofServer: PLAIN },
  cut: { ofLink: () => PLAIN },
  refuse: { ofServer: PLAIN },
  pause: { ofServer: PLAIN },
  error: { ofServer: BY_SHARE },
  hang: { ofServer: BY_SHARE },
  slow: { ofServer: [ADDED_MS.map((addedMs) => ({ by: timeText(addedMs) }))] },
  degrade: { ofLink: degradations },
  flush: { ofServer: PLAIN },
  surge: { ofViewers: () => [SURGES.map((factor) => ({ factor }))] },
  steer: {
    ofViewers: ({ route }) =>
      (route?.pathways ?? []).map(({ name }) => [{ to: { [name]: '100%' } }]),
  },
};

export const KIND_NAMES = Object.keys(KINDS) as Kind[];

/** The target is simply gone, which is the first thing that a design must survive. */
export function isOutage({ kind }: Candidate): boolean {
  return kind === 'kill' || kind === 'cut';
}

/** A candidate at one of its strengths. */
export interface Strike {
  candidate: Candidate;
  strength: number;
}

export function harshest(candidate: Candidate): Strike {
  return { candidate, strength: candidate.strengths.length - 1 };
}

export function entryOf({ candidate, strength }: Strike, atMs: number, forMs: number): FaultEntry {
  const { kind, target, strengths } = candidate;
  return {
    at: timeText(atMs),
    ...(kind !== 'flush' && { for: timeText(forMs) }),
    [kind]: target.length === 1 ? target[0] : target,
    ...strengths[strength],
  };
}

export function targetOfLink(scenario: Scenario, { between: [a, b] }: LinkSpec): Target {
  const first = findNode(scenario, a)!;
  return first.traits.hasViewers || upstreamsOf(first).includes(b) ? [b, a] : [a, b];
}

/** Viewers can only surge or be steered: to kill them would break any design. */
export function candidatesOf(
  scenario: Scenario,
  healthy: Result,
  kinds: readonly Kind[],
): Candidate[] {
  const loadInto = (name: string): number =>
    sum(healthy.links.map(({ to, meanMbps }) => (to === name ? (meanMbps ?? 0) : 0))) /
    MBPS_PER_BYTE_PER_MS;
  const loads = new Map(scenario.nodes.map(({ name }) => [name, loadInto(name)]));
  const canStrike = (candidate: Candidate): boolean =>
    faultSchema
      .parse(entryOf(harshest(candidate), 0, 1))
      .effects.every((effect) => objectionToFault(scenario, effect) === undefined);
  return KIND_NAMES.filter((kind) => kinds.includes(kind)).flatMap((kind) => {
    const entry = KINDS[kind];
    const on = (target: Target, ways: Strengths[] = []): Candidate[] =>
      ways
        .map((strengths, way) => ({ kind, target, strengths, type: `${kind} ${way}` }))
        .filter(({ strengths }) => strengths.length > 0);
    const ofNodes = scenario.nodes.flatMap((node) =>
      on([node.name], node.traits.hasViewers ? entry.ofViewers?.(node) : entry.ofServer),
    );
    const ofLinks = scenario.links.flatMap((link) => {
      const target = targetOfLink(scenario, link);
      return on(target, entry.ofLink?.(link, loads.get(target[1]!)!));
    });
    return [...ofNodes.filter(canStrike), ...ofLinks];
  });
}
