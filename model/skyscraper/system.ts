// What a placement of objects at regional proxies costs, in mean channels.
import { sum } from '../statistics.js';
import type { ChannelModel, Layout } from './layout.js';

/** Proxies that are alike, and that cache alike. */
export interface Kind {
  proxies: number;
  /** By object, at each one of them. */
  requestsPerUnit: number[];
  /** In the unit of `System.sizes`. */
  storage: number;
  channels: number;
}

export interface System {
  layout: Layout;
  channelsFor: ChannelModel;
  /** β: what a proxy's channel costs, where one of the origin's costs 1. */
  regionalCost: number;
  /** By object, then by the number of its sets that are held: the storage that they take. */
  sizes: number[][];
  kinds: Kind[];
}

/** By object, how many of its sets a proxy holds: none (R), the leading one (p) or both (r). */
export type Contents = number[];

/** By kind. */
export type Placement = Contents[];

export interface Evaluation {
  cost: number;
  originChannels: number;
  /** For one proxy of each kind. `ownCost` has its share of the origin's channels. */
  kinds: { channels: number; storage: number; ownCost: number }[];
}

/** One object's part in an evaluation, when each kind holds `held[kind]` of its sets. */
export function evaluateObject(system: System, object: number, held: number[]): Evaluation {
  const { layout, channelsFor, regionalCost, sizes } = system;
  const kinds = held.map((sets) => ({ channels: 0, storage: sizes[object]![sets]!, ownCost: 0 }));
  let [cost, originChannels] = [0, 0];
  layout.sets.forEach((set, index) => {
    const lacking = system.kinds.filter((_, kind) => held[kind]! <= index);
    const rates = lacking.map((kind) => kind.proxies * kind.requestsPerUnit[object]!);
    const shared = channelsFor(set, sum(rates));
    const sharers = sum(lacking.map((kind) => kind.proxies));
    originChannels += shared;
    cost += shared;
    system.kinds.forEach(({ proxies, requestsPerUnit }, kind) => {
      const holds = held[kind]! > index;
      const own = holds ? channelsFor(set, requestsPerUnit[object]!) : 0;
      kinds[kind]!.channels += own;
      kinds[kind]!.ownCost += holds ? regionalCost * own : shared / sharers;
      cost += regionalCost * proxies * own;
    });
  });
  return { cost, originChannels, kinds };
}

export function evaluate(system: System, placement: Placement): Evaluation {
  const parts = system.sizes.map((_, object) =>
    evaluateObject(
      system,
      object,
      placement.map((contents) => contents[object]!),
    ),
  );
  const total = (figure: (part: Evaluation) => number): number => sum(parts.map(figure));
  return {
    cost: total((part) => part.cost),
    originChannels: total((part) => part.originChannels),
    kinds: placement.map((_, kind) => ({
      channels: total((part) => part.kinds[kind]!.channels),
      storage: total((part) => part.kinds[kind]!.storage),
      ownCost: total((part) => part.kinds[kind]!.ownCost),
    })),
  };
}

/** The objects of which exactly `sets` sets are held, counted from 1, as in `1-6, 9`. */
export function objectsHeld(contents: Contents, sets: number): string {
  const runs: [first: number, last: number][] = [];
  contents.forEach((held, object) => {
    if (held !== sets) return;
    if (contents[object - 1] === sets) runs.at(-1)![1]++;
    else runs.push([object + 1, object + 1]);
  });
  const texts = runs.map(([first, last]) => (first === last ? `${first}` : `${first}-${last}`));
  return texts.join(', ') || 'none';
}
