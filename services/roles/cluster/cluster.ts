import { Catalog } from '../../../model/catalog.js';
import { ObjectTable } from '../../../model/cluster/objects.js';
import { PlacementProblem } from '../../../model/cluster/problem.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { CoordinatorSettings, MemberSettings } from '../../../topology/roles/cluster.js';
import { findNode, nodesOfRole, type NodeSpec } from '../../../topology/scenario.js';
import { nodesAbove } from '../../../topology/upstreams.js';
import type { Holding } from '../../runtime/records.js';
import { communitiesOf, type CommunitySpec, type World } from '../../world.js';
import { holdingOf } from '../holding.js';

/** What the coordinator and every member know of their cluster from the scenario. */
export class Cluster {
  readonly coordinator: NodeSpec<CoordinatorSettings>;
  readonly settings: CoordinatorSettings;
  readonly members: NodeSpec<MemberSettings>[];
  /** Those whose requests reach it. */
  readonly communities: CommunitySpec[];
  readonly catalog: Catalog;
  readonly objects: ObjectTable;

  constructor(
    readonly world: World,
    name: string,
  ) {
    const { scenario } = world;
    this.coordinator = findNode(scenario, name) as NodeSpec<CoordinatorSettings>;
    this.settings = this.coordinator.settings;
    this.members = nodesOfRole<MemberSettings>(scenario, 'member').filter(
      ({ parent }) => parent === name,
    );
    this.communities = communitiesOf(scenario).filter((community) =>
      nodesAbove(scenario, community).includes(this.coordinator),
    );
    this.catalog = new Catalog(world.catalog);
    this.objects = new ObjectTable(this.catalog, this.settings.objectSegments);
  }

  /** Rounds count from the start of the workload, as a community's rank changes do. */
  roundAfter(timeMs: number): number {
    const { startMs } = this.world;
    const { roundMs } = this.settings;
    let round = Math.floor((timeMs - startMs) / roundMs);
    while (startMs + round * roundMs <= timeMs) round++;
    return startMs + round * roundMs;
  }

  /** How much of a viewing these objects hold. */
  holdingOf(viewing: Viewing, isHeld: (object: number) => boolean): Holding {
    const { objects, catalog } = this;
    const { video, rendition } = viewing;
    return holdingOf(catalog, viewing, (from, to) => {
      let bytes = 0;
      objects.forEachIn({ video, from, to }, (object, start, end) => {
        if (rendition === 0 && isHeld(object)) bytes += catalog.rangeBytes(video, start, end);
      });
      return bytes;
    });
  }

  problemFor(demands: Float64Array, members = this.members): PlacementProblem {
    const capacities = members.map(({ settings }) => settings);
    return new PlacementProblem(this.objects.sizes, demands, capacities);
  }
}

/** To the kilobit a second. */
export function inMbps(bytesPerMs: number): number {
  return Math.round(bytesPerMs * 8) / 1000;
}
