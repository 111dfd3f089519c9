// The placement heuristics of Guo et al., sections III-B and V-B.
import { Heap } from '../heap.js';
import type { Capacity, Placement, PlacementProblem } from './problem.js';

/** Ratios that differ by less than this share tie, and the lower member wins. */
const TIE = 1e-12;

export interface Layout {
  placement: Placement;
  /** By member: the bandwidth that its objects were promised. */
  reserved: number[];
}

/** SOP: the hottest objects fill the largest member, then the next. Bandwidth plays no part. */
function placeBySpace(problem: PlacementProblem): Layout {
  const { members, sizes, demands } = problem;
  const rooms = members.map(({ spaceBytes }) => ({ spaceBytes, objects: [] as number[] }));
  const largestFirst = rooms.toSorted((a, b) => b.spaceBytes - a.spaceBytes);
  for (const object of problem.hottestFirst) {
    if (demands[object] === 0) break;
    const room = largestFirst.find(({ spaceBytes }) => spaceBytes >= sizes[object]!);
    if (!room) continue;
    room.objects.push(object);
    room.spaceBytes -= sizes[object]!;
  }
  const placement = rooms.map(({ objects }) => objects);
  const reserved = members.map(({ bytesPerMs }, member) =>
    Math.min(bytesPerMs, problem.demandOf(placement[member]!)),
  );
  return { placement, reserved };
}

interface Room extends Capacity {
  objects: number[];
  ratio: number;
}

const ratioOf = ({ bytesPerMs, spaceBytes }: Capacity): number => bytesPerMs / spaceBytes;

function bestRoom(rooms: readonly Room[], sizeBytes: number): Room | undefined {
  let best: Room | undefined;
  for (const room of rooms) {
    if (room.spaceBytes < sizeBytes || room.bytesPerMs === 0) continue;
    if (!best || room.ratio > best.ratio * (1 + TIE)) best = room;
  }
  return best;
}

/**
 * The hottest object goes to the member with the most bandwidth for each byte of space. Demand
 * that the member cannot meet waits its turn again, which makes replicas. Unlike the paper's
 * Fig. 2, this drops an object that fits nowhere, and retires a member on an exact fit.
 */
function firstFit(problem: PlacementProblem, isDynamic: boolean): Layout {
  const { members, sizes, hottestFirst } = problem;
  const rooms = members.map(({ spaceBytes, bytesPerMs }): Room => {
    return { spaceBytes, bytesPerMs, objects: [], ratio: bytesPerMs / spaceBytes };
  });
  const remainders = new Heap<{ object: number; demand: number }>();
  const place = (object: number, demand: number): void => {
    const room = bestRoom(rooms, sizes[object]!);
    if (!room) return;
    const excess = demand - room.bytesPerMs;
    room.objects.push(object);
    room.spaceBytes -= sizes[object]!;
    room.bytesPerMs = -excess > demand * TIE ? -excess : 0;
    if (isDynamic) room.ratio = ratioOf(room);
    if (excess > demand * TIE)
      remainders.push(-excess / sizes[object]!, { object, demand: excess });
  };
  const placeRemaindersAbove = (heat: number): void => {
    while (-remainders.leastPriority > heat) {
      const { object, demand } = remainders.pop()!;
      place(object, demand);
    }
  };
  for (const object of hottestFirst) {
    if (problem.demands[object] === 0) break;
    placeRemaindersAbove(problem.heatOf(object));
    place(object, problem.demands[object]!);
  }
  placeRemaindersAbove(0);
  return {
    placement: rooms.map(({ objects }) => objects),
    reserved: rooms.map((room, member) => members[member]!.bytesPerMs - room.bytesPerMs),
  };
}

export const HEURISTICS = {
  sop: placeBySpace,
  /** Static first fit ranks the members once. */
  sff: (problem: PlacementProblem): Layout => firstFit(problem, false),
  /** Dynamic first fit ranks them by what they have left. */
  dff: (problem: PlacementProblem): Layout => firstFit(problem, true),
};

export type HeuristicName = keyof typeof HEURISTICS;
