// The placements of least cost: for all regions together, and for each by itself.
import type { Choice, Solver } from '../multiple-choice.js';
import { sum } from '../statistics.js';
import { chooseWays, type Demand, type Way } from './program.js';
import { evaluate, evaluateObject, type Placement, type System } from './system.js';

export interface Optimum extends Pick<Choice, 'status' | 'gap'> {
  placement: Placement;
}

/** A move must save more than this share of the mover's cost, or ties would pass for a cycle. */
const LEAST_SAVING = 1e-6;

/** Every way in which so many kinds can each hold some of an object's sets. */
function holdings({ layout }: System, kinds: number): number[][] {
  const depths = layout.sets.length + 1;
  return Array.from({ length: depths ** kinds }, (_, code) =>
    Array.from({ length: kinds }, (_, kind) => Math.floor(code / depths ** kind) % depths),
  );
}

/** Caching nothing, the first way, is always possible; it stands if the solver finds no other. */
function optimumOf(ways: number[][], items: number, { picks, status, gap }: Choice): Optimum {
  const placement = ways[0]!.map((_, kind) =>
    Array.from({ length: items }, (_, item) => ways[picks[item] ?? 0]![kind]!),
  );
  return { placement, status, gap };
}

/** The homogeneous model for one kind, the paper's C.1 for two, and likewise for more. */
export function socialOptimum(system: System, solver: Solver): Optimum {
  const ways = holdings(system, system.kinds.length);
  const items = system.sizes.map((_, object) =>
    ways.map((held): Way => {
      const { cost, kinds } = evaluateObject(system, object, held);
      return { cost, demands: kinds.map((use, kind) => ({ ...use, held: [held[kind]!] })) };
    }),
  );
  return optimumOf(ways, items.length, chooseWays(system, items, system.kinds, solver));
}

/**
 * The paper's C.2. The G kinds must differ only in their tastes: objects are dealt in turn to G
 * like groups, and kind g prefers group g. Every kind then caches its own group in one way and all
 * other groups in another, which leaves nine options for each rank within a group.
 */
export function symmetricOptimum(system: System, solver: Solver): Optimum {
  const groups = system.kinds.length;
  const ways = holdings(system, 2);
  const items = Array.from({ length: system.sizes.length / groups }, (_, rank) =>
    ways.map(([preferred, other]): Way => {
      const held = system.kinds.map((_, kind) => (kind === 0 ? preferred! : other!));
      // By symmetry, what all kinds spend on one object is what one spends on the whole rank.
      const { cost, kinds } = evaluateObject(system, rank * groups, held);
      const demand: Demand = {
        storage: sum(kinds.map((kind) => kind.storage)),
        channels: sum(kinds.map((kind) => kind.channels)),
        held,
      };
      return { cost: groups * cost, demands: [demand] };
    }),
  );
  const choice = chooseWays(system, items, system.kinds.slice(0, 1), solver);
  const { placement: byRank, ...proof } = optimumOf(ways, items.length, choice);
  const placement = system.kinds.map((_, kind) =>
    system.sizes.map(
      (_, object) => byRank[object % groups === kind ? 0 : 1]![Math.floor(object / groups)]!,
    ),
  );
  return { placement, ...proof };
}

export interface Response extends Optimum {
  /** The kind that moved. */
  kind: number;
  /** The share of its own cost that it saved. At 0 the placement is as it was. */
  saving: number;
}

/** What one kind would cache to lower its own cost, while the others stay as they are. */
export function bestResponse(
  system: System,
  before: Placement,
  kind: number,
  solver: Solver,
): Response {
  const ways = holdings(system, 1);
  const items = system.sizes.map((_, object) =>
    ways.map(([sets]): Way => {
      const held = before.map((contents) => contents[object]!).with(kind, sets!);
      const use = evaluateObject(system, object, held).kinds[kind]!;
      return { cost: use.ownCost, demands: [{ ...use, held: [sets!] }] };
    }),
  );
  const choice = chooseWays(system, items, [system.kinds[kind]!], solver);
  const { placement, ...proof } = optimumOf(ways, items.length, choice);
  const after = before.with(kind, placement[0]!);
  const ownCost = (tried: Placement): number => evaluate(system, tried).kinds[kind]!.ownCost;
  const saving = 1 - ownCost(after) / ownCost(before);
  return saving > LEAST_SAVING
    ? { ...proof, kind, saving, placement: after }
    : { ...proof, kind, saving: 0, placement: before };
}

export interface SelfishPlay {
  /** In an `equilibrium` no kind wants to move; `unsettled` ran out of moves. */
  outcome: 'equilibrium' | 'cycle' | 'unsettled';
  moves: Response[];
  /** How many of the last moves repeat for ever; 0 unless it is a cycle. */
  cycleMoves: number;
  /** After the last move. */
  placement: Placement;
  /** The widest of any response, whether or not it was a move. */
  gap: number;
}

/** The kinds take turns at their best response, beginning with `firstKind`. */
export function playSelfishly(
  system: System,
  start: Placement,
  { firstKind, maxMoves }: { firstKind: number; maxMoves: number },
  solver: Solver,
): SelfishPlay {
  const kinds = system.kinds.length;
  const play: SelfishPlay = {
    outcome: 'equilibrium',
    moves: [],
    cycleMoves: 0,
    placement: start,
    gap: 0,
  };
  const movesAtState = new Map<string, number>();
  for (let kind = firstKind, content = 0; content < kinds; kind = (kind + 1) % kinds) {
    const state = JSON.stringify([kind, play.placement]);
    const earlier = movesAtState.get(state);
    if (earlier !== undefined) {
      return { ...play, outcome: 'cycle', cycleMoves: play.moves.length - earlier };
    }
    movesAtState.set(state, play.moves.length);
    const response = bestResponse(system, play.placement, kind, solver);
    play.gap = Math.max(play.gap, response.gap);
    if (response.saving > 0) {
      if (play.moves.length === maxMoves) return { ...play, outcome: 'unsettled' };
      play.moves.push(response);
      play.placement = response.placement;
      content = 0;
    }
    content++;
  }
  return play;
}
