// The integer programme behind every placement.
import { chooseOptions, type Choice, type Option, type Solver } from '../multiple-choice.js';
import type { Kind, System } from './system.js';

/** What a way of caching takes of one proxy. */
export interface Demand {
  storage: number;
  channels: number;
  /** For each object that it involves, how many sets are held. */
  held: number[];
}

export interface Way {
  cost: number;
  /** One for each proxy whose limits count. */
  demands: Demand[];
}

/**
 * With objects of one size, storage is so many trailing sets and as many leading ones as fit beside
 * them. Made to choose among these few divisions, the solver proves in a fraction of a second what
 * it cannot in minutes from the sum of sizes, which its bounds fill with part of an object.
 */
function divisionsOf({ sizes }: System, { storage }: Kind): [leading: number, trailing: number][] {
  const [, leadingSize = 0, wholeSize = Infinity] = sizes[0]!;
  const objects = sizes.length;
  if (sizes.some((size) => size[1] !== leadingSize || size.at(-1) !== sizes[0]!.at(-1))) {
    return [[objects, objects]];
  }
  const mostWhole = Math.min(objects, Math.floor(storage / wholeSize));
  return Array.from({ length: mostWhole + 1 }, (_, whole) => {
    const left = whole === 0 ? storage : storage - whole * wholeSize;
    return [Math.min(objects, whole + Math.floor(left / leadingSize)), whole];
  });
}

/** Picks one way for each item, at least cost, within the storage and channels of `proxies`. */
export function chooseWays(
  system: System,
  items: Way[][],
  proxies: Kind[],
  solver: Solver,
): Choice {
  // Storage may be in bytes, and the solver's tolerances suit numbers near 1.
  const scale = system.sizes[0]![1]!;
  const usesOf = ({ storage, channels, held }: Demand): number[] => [
    storage / scale,
    channels,
    held.filter((sets) => sets >= 1).length,
    held.filter((sets) => sets >= 2).length,
  ];
  const objects = items.map((ways) =>
    ways.map(({ cost, demands }): Option => ({ cost, uses: demands.flatMap(usesOf) })),
  );
  const divisions = proxies.map((proxy) =>
    divisionsOf(system, proxy).map(([leading, trailing]): Option => ({
      cost: 0,
      uses: proxies.flatMap((other) =>
        other === proxy ? [0, 0, -leading, -trailing] : [0, 0, 0, 0],
      ),
    })),
  );
  const limits = proxies.flatMap(({ storage, channels }) => [storage / scale, channels, 0, 0]);
  const choice = chooseOptions([...objects, ...divisions], limits, solver);
  return { ...choice, picks: choice.picks.slice(0, items.length) };
}
