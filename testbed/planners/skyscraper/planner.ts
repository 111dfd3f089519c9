import type { Solve } from '../../../model/integer-program.js';
import type { SelfishPlay } from '../../../model/skyscraper/placement.js';
import { evaluate, objectsHeld, type Placement } from '../../../model/skyscraper/system.js';
import { formatBytes, formatShare } from '../../../topology/format.js';
import { table } from '../../system/table.js';
import type { Plan, Planner } from '../planner.js';
import { describeGap, gapFigure } from '../proof.js';
import { regionsOf, type Regions } from './regions.js';

const HOLDINGS = ['none', 'leading', 'whole'];
/** With two kinds, these are both orders of play. */
const OPENERS = 2;

function nameOf({ system }: Regions, kind: number): string {
  const [first, ...others] = system.kinds[kind]!.names;
  return others.length === 0 ? first! : `${first!} and ${others.length} more`;
}

function describePlacement(regions: Regions, placement: Placement): Plan {
  const { system, layout } = regions;
  const { cost, originChannels, kinds } = evaluate(system, placement);
  // Where k = K the one set is the whole video.
  const depths = placement.map((contents) =>
    contents.map((sets) => (sets === layout.sets.length ? 2 : sets)),
  );
  const rows = kinds.map(({ channels, storage, ownCost }, kind) => [
    nameOf(regions, kind),
    objectsHeld(depths[kind]!, 2),
    objectsHeld(depths[kind]!, 1),
    formatBytes(storage),
    channels.toFixed(2),
    ownCost.toFixed(2),
  ]);
  const header = ['proxies', 'whole', 'leading set', 'storage', 'channels', 'own cost'];
  const totals = `Cost ${cost.toFixed(2)}, of which ${originChannels.toFixed(2)} origin channels.`;
  return {
    text: `${table([header, ...rows], 3)}\n${totals}`,
    data: {
      cost,
      originChannels,
      kinds: kinds.map(({ channels, storage, ownCost }, kind) => ({
        proxies: system.kinds[kind]!.names,
        channels,
        storageBytes: storage,
        ownCost,
        contents: depths[kind]!.map((depth) => HOLDINGS[depth]),
      })),
    },
  };
}

function describePlay(regions: Regions, firstKind: number, play: SelfishPlay): Plan {
  const { outcome, moves, cycleMoves, gap } = play;
  const last = describePlacement(regions, play.placement);
  const ending = {
    equilibrium: moves.length === 0 ? 'nobody gains by moving' : 'an equilibrium',
    cycle: `a cycle, in which the last ${cycleMoves} moves repeat`,
    unsettled: `not settled after ${moves.length} moves`,
  }[outcome];
  const proof = gap > 0 ? ` (${describeGap(gap)})` : '';
  const lines = moves.map(
    ({ kind, saving }, move) =>
      `  move ${move + 1}: ${nameOf(regions, kind)}, own cost down by ${formatShare(saving)}`,
  );
  return {
    text: [
      `Best responses, ${nameOf(regions, firstKind)} first: ${ending}${proof}`,
      ...lines,
      ...(moves.length > 0 ? [last.text] : []),
    ].join('\n'),
    data: {
      firstKind,
      outcome,
      cycleMoves,
      gap: gapFigure(gap),
      moves: moves.map(({ kind, saving, placement }) => ({
        kind,
        saving,
        ...describePlacement(regions, placement).data,
      })),
      ...last.data,
    },
  };
}

function planRegions(regions: Regions, solve: Solve): Plan {
  const { origin, layout, model, system } = regions;
  const { placement, status, gap } = regions.socialOptimum(solve);
  const social = describePlacement(regions, placement);
  const plays = system.kinds
    .slice(0, OPENERS)
    .map((_, kind) => describePlay(regions, kind, regions.playFrom(placement, kind, solve)));
  const sizes = layout.sets.map(({ segments }) => segments.map(({ size }) => size));
  return {
    text: [
      `${origin}: ${model}; segments of ${sizes.map((set) => set.join(' ')).join(' | ')} units; ` +
        'videos are numbered from 1',
      `Least cost for all: ${describeGap(gap)}\n${social.text}`,
      ...plays.map(({ text }) => text),
    ].join('\n\n'),
    data: {
      model,
      segmentUnits: sizes,
      social: { status, gap: gapFigure(gap), ...social.data },
      selfish: plays.map(({ data }) => data),
    },
  };
}

export const skyscraperPlanner: Planner = {
  role: 'skyscraper-proxy',
  plan(world, solve) {
    const plans = regionsOf(world).map(
      (regions) => [regions.origin, planRegions(regions, solve)] as const,
    );
    return {
      text: plans.map(([, { text }]) => text).join('\n\n'),
      data: { skyscraper: Object.fromEntries(plans.map(([name, { data }]) => [name, data])) },
    };
  },
};
