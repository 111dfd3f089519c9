import { drawLastMile } from '../../services/network/last-mile.js';
import { communitiesOf, type World } from '../../services/world.js';
import type { Scenario } from '../../topology/scenario.js';
import { HitCaveats } from './hit-caveats.js';
import type { RequestRow } from './result.js';
import { HeadlineBatches } from './uncertainty.js';
import { ViewerTally, type TallySetup } from './viewer-figures.js';

/** A run's viewers, added up by community and by the kind of their last mile. */
export class Tallies {
  readonly byCommunity = new Map<string, ViewerTally>();
  readonly byAccess = new Map<string, ViewerTally>();
  readonly caveats: HitCaveats;
  readonly headlines: HeadlineBatches;
  /** Whether a viewer's kind depends on its id. */
  readonly hasMix: boolean;
  private readonly scenario: Scenario;
  private readonly setup: TallySetup;
  private readonly kindsOfCommunity = new Map<string, (string | undefined)[]>();

  constructor(world: World, hasNetwork: boolean) {
    const scenario = (this.scenario = world.scenario);
    const setup = (this.setup = { delayedAfterMs: scenario.run.delayedAfterMs, hasNetwork });
    this.caveats = new HitCaveats(world);
    this.headlines = new HeadlineBatches(setup, world.arrivalsEndMs);
    for (const { name, traits } of scenario.nodes)
      if (traits.hasViewers) this.byCommunity.set(name, new ViewerTally(setup));
    for (const { name, settings } of communitiesOf(scenario)) {
      const kinds = [...new Set(settings.access?.map(({ kind }) => kind))];
      this.kindsOfCommunity.set(name, kinds);
      for (const kind of kinds)
        if (kind !== undefined) this.byAccess.set(kind, new ViewerTally(setup));
    }
    this.hasMix = [...this.kindsOfCommunity.values()].some(({ length }) => length > 1);
  }

  /** Also names the viewer's kind in its row. */
  add(row: RequestRow): void {
    this.byCommunity.get(row.community)!.add(row);
    this.caveats.add(row);
    this.headlines.add(row);
    const kind = this.kindOf(row);
    if (kind === undefined) return;
    row.access = kind;
    this.byAccess.get(kind)!.add(row);
  }

  addCarriedOver(row: RequestRow): void {
    this.byCommunity.get(row.community)!.addCarriedOver(row);
    this.headlines.addCarriedOver(row);
    const kind = this.kindOf(row);
    if (kind !== undefined) this.byAccess.get(kind)!.addCarriedOver(row);
  }

  total(communities = [...this.byCommunity.keys()]): ViewerTally {
    const total = new ViewerTally(this.setup);
    for (const name of communities) total.merge(this.byCommunity.get(name)!);
    return total;
  }

  private kindOf({ community, id }: RequestRow): string | undefined {
    if (this.byAccess.size === 0) return undefined;
    const kinds = this.kindsOfCommunity.get(community) ?? [];
    return kinds.length > 1 ? drawLastMile(this.scenario, community, id)!.kind : kinds[0];
  }
}
