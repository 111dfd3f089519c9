import { Catalog } from '../../../model/catalog.js';
import { ensure } from '../../../model/collections.js';
import type { Solve } from '../../../model/integer-program.js';
import {
  layoutOf,
  listenedChannels,
  reservedChannels,
  unitsOfSets,
  type Layout,
} from '../../../model/skyscraper/layout.js';
import {
  playSelfishly,
  socialOptimum,
  symmetricOptimum,
  type Optimum,
  type SelfishPlay,
} from '../../../model/skyscraper/placement.js';
import type { Kind, Placement, System } from '../../../model/skyscraper/system.js';
import { unitBlocks } from '../../../services/roles/skyscraper-proxy/plan.js';
import type { World } from '../../../services/world.js';
import {
  skyscraperOf,
  type RegionSettings,
  type SkyscraperSettings,
} from '../../../topology/roles/skyscraper-proxy.js';
import { nodesOfRole, type NodeSpec } from '../../../topology/scenario.js';
import { videoRatesAt } from '../video-rates.js';

/** Each further kind of region triples the options for every video. */
export const MAX_OPTIONS = 100_000;
const MAX_MOVES_PER_KIND = 10;
/** Rates that agree to this many digits are the same rate, summed in another order. */
const DIGITS = 8;

type NamedKind = Kind & { names: string[] };

const isSameRate = (a: number, b: number): boolean => Math.abs(a - b) <= 10 ** -DIGITS * a;

/** The kinds in the order of the groups that they prefer, if they differ in nothing else. */
function orderedByTaste(kinds: NamedKind[], sizes: number[][]): NamedKind[] | undefined {
  const groups = kinds.length;
  if (groups < 3 || sizes.length % groups !== 0) return undefined;
  const preferredGroup = ({ requestsPerUnit }: Kind): number => {
    const tops = requestsPerUnit.slice(0, groups);
    return tops.findIndex((rate) => tops.filter((other) => isSameRate(rate, other)).length === 1);
  };
  const ordered = kinds.toSorted((a, b) => preferredGroup(a) - preferredGroup(b));
  const first = ordered[0]!;
  const mirrorsFirst = (kind: Kind, group: number): boolean =>
    (['proxies', 'storage', 'channels'] as const).every((key) => kind[key] === first[key]) &&
    kind.requestsPerUnit.every((rate, video) => {
      const twin = video - (video % groups) + (video % groups === group ? 0 : 1);
      const isAsLarge = String(sizes[video]) === String(sizes[twin]);
      return isAsLarge && isSameRate(rate, first.requestsPerUnit[twin]!);
    });
  return ordered.every(mirrorsFirst) ? ordered : undefined;
}

/** The proxies that share one origin's channels, as a system for the model. */
export class Regions {
  readonly settings: SkyscraperSettings;
  readonly catalog: Catalog;
  readonly layout: Layout;
  readonly system: Omit<System, 'kinds'> & { kinds: NamedKind[] };
  /** Which of the paper's models they make. */
  readonly model: 'homogeneous' | 'unequal regions' | 'unequal tastes';

  constructor(
    world: World,
    readonly origin: string,
    proxies: NodeSpec<RegionSettings>[],
  ) {
    const catalog = (this.catalog = new Catalog(world.catalog));
    const settings = (this.settings = skyscraperOf(world.scenario, origin));
    const layout = (this.layout = layoutOf(settings.shape));
    const sizes = Array.from({ length: catalog.videos }, (_, video) =>
      Array.from({ length: layout.sets.length + 1 }, (_, sets) =>
        catalog.rangeBytes(video, 0, this.heldSegments(video, sets)),
      ),
    );
    const kinds = this.kindsOf(world, proxies);
    const byTaste = orderedByTaste(kinds, sizes);
    this.model = byTaste ? 'unequal tastes' : kinds.length > 1 ? 'unequal regions' : 'homogeneous';
    this.system = {
      layout,
      channelsFor: settings.costs === 'reserved' ? reservedChannels : listenedChannels,
      regionalCost: settings.regionalCost,
      sizes,
      kinds: byTaste ?? kinds,
    };
  }

  /** The size of the programme for the social optimum. */
  get options(): number {
    const { kinds, sizes } = this.system;
    const depths = this.layout.sets.length + 1;
    return this.model === 'unequal tastes'
      ? (sizes.length / kinds.length) * depths ** 2
      : sizes.length * depths ** kinds.length;
  }

  heldSegments(video: number, sets: number): number {
    const { catalog, layout } = this;
    const blocks = unitsOfSets(layout, sets) * unitBlocks(catalog, video, layout);
    return Math.min(catalog.segments(video), blocks);
  }

  socialOptimum(solve: Solve): Optimum {
    const optimum = this.model === 'unequal tastes' ? symmetricOptimum : socialOptimum;
    return optimum(this.system, { solve, timeLimitMs: this.settings.timeLimitMs });
  }

  playFrom(start: Placement, firstKind: number, solve: Solve): SelfishPlay {
    const { system, settings } = this;
    const turns = { firstKind, maxMoves: MAX_MOVES_PER_KIND * system.kinds.length };
    return playSelfishly(system, start, turns, { solve, timeLimitMs: settings.timeLimitMs });
  }

  private kindsOf(world: World, proxies: NodeSpec<RegionSettings>[]): NamedKind[] {
    const { catalog, layout } = this;
    const kinds = new Map<string, NamedKind>();
    for (const { name, settings } of proxies) {
      const { capacityBytes: storage, channels } = settings;
      const requestsPerUnit = videoRatesAt(world, name).map(
        (perMs, video) => perMs * unitBlocks(catalog, video, layout) * catalog.segmentMs,
      );
      const key = String([storage, channels, requestsPerUnit.map((n) => n.toPrecision(DIGITS))]);
      const create = (): NamedKind => ({
        names: [],
        proxies: 0,
        requestsPerUnit,
        storage,
        channels,
      });
      const kind = ensure(kinds, key, create);
      kind.proxies = kind.names.push(name);
    }
    return [...kinds.values()];
  }
}

/** One for each origin that has such proxies. */
export function regionsOf(world: World): Regions[] {
  const byOrigin = new Map<string, NodeSpec<RegionSettings>[]>();
  for (const proxy of nodesOfRole<RegionSettings>(world.scenario, 'skyscraper-proxy')) {
    ensure(byOrigin, proxy.parent!, () => []).push(proxy);
  }
  return [...byOrigin].map(([origin, proxies]) => new Regions(world, origin, proxies));
}
