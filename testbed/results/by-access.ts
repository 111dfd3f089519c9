// Viewers' figures by the kind of their last mile, over all communities.
import { drawLastMile } from '../../services/http/last-mile.js';
import { communitiesOf } from '../../services/world.js';
import type { Scenario } from '../../topology/scenario.js';
import type { SessionRecord } from './ledger.js';
import type { RequestRow, ViewerFigures } from './result.js';
import { RequestTallies, RequestTally } from './viewer-figures.js';

/** A tally for each kind, beside those for each community. */
export class TalliesWithAccess extends RequestTallies {
  /** Whether a viewer's kind depends on its id. */
  readonly hasMix: boolean;
  private readonly tallies = new Map<string, RequestTally>();
  private readonly kindsOfCommunity = new Map<string, (string | undefined)[]>();

  constructor(
    private readonly scenario: Scenario,
    ...rest: ConstructorParameters<typeof RequestTallies>
  ) {
    super(...rest);
    for (const { name, settings } of communitiesOf(scenario)) {
      const kinds = [...new Set(settings.access?.map(({ kind }) => kind))];
      this.kindsOfCommunity.set(name, kinds);
      for (const kind of kinds) {
        if (kind !== undefined)
          this.tallies.set(kind, new RequestTally(scenario.run.delayedAfterMs));
      }
    }
    this.hasMix = [...this.kindsOfCommunity.values()].some(({ length }) => length > 1);
  }

  /** Also names the request's kind in its row. */
  override add(row: RequestRow): void {
    super.add(row);
    const kind = this.tallies.size > 0 ? this.kindOf(row) : undefined;
    if (kind === undefined) return;
    row.access = kind;
    this.tallies.get(kind)!.add(row);
  }

  /** Undefined if no last mile has a name. Drops are counted by link, and so not by kind. */
  figuresByAccess(
    sessions: SessionRecord[],
    figuresOf: (tally: RequestTally, own: SessionRecord[]) => ViewerFigures,
  ): Record<string, ViewerFigures> | undefined {
    if (this.tallies.size === 0) return undefined;
    const kinds = sessions.map((session) => this.kindOf(session));
    return Object.fromEntries(
      [...this.tallies].map(([kind, tally]) => {
        const own = sessions.filter((_, index) => kinds[index] === kind);
        return [kind, { ...figuresOf(tally, own), lastMileDrops: null }];
      }),
    );
  }

  private kindOf({ community = '', id }: { community?: string; id: string }): string | undefined {
    const kinds = this.kindsOfCommunity.get(community) ?? [];
    return kinds.length > 1 ? drawLastMile(this.scenario, community, id)!.kind : kinds[0];
  }
}
