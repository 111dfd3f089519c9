import { sum } from '../../../model/statistics.js';
import type { Rates } from '../../../model/transcoding/rendition-cache.js';
import type { Audience } from '../../../model/workload/audience.js';
import type { RoleContext } from '../../runtime/context.js';
import { audienceOf, communitiesOf } from '../../world.js';

/** Looking the rates up costs a pass over the catalogue, so a large one is looked up less often. */
const VIDEOS_PER_REQUEST = 10;

/** The true rates of the communities below a node: the paper's assumption, which no real proxy has. */
export class KnownRates implements Rates {
  private readonly communities: { audience: Audience; devices: number[] }[];
  private shares: Float64Array;
  private requestsLeft = 0;

  constructor(
    private readonly context: RoleContext,
    name: string,
    nowMs: number,
  ) {
    const { world } = context;
    this.communities = communitiesOf(world.scenario)
      .filter(({ parent }) => parent === name)
      .map((community) => ({
        audience: audienceOf(world, community),
        devices: community.settings.audience.devices ?? [1],
      }));
    this.shares = this.sharesAt(nowMs);
  }

  shareOf(key: number): number {
    return this.shares[key]!;
  }

  request(_key: number, nowMs: number): boolean {
    if (--this.requestsLeft > 0) return false;
    this.requestsLeft = this.context.catalog.videos / VIDEOS_PER_REQUEST;
    const before = this.shares;
    this.shares = this.sharesAt(nowMs);
    return this.shares.some((share, key) => share !== before[key]);
  }

  save(): [Float64Array, number] {
    return [this.shares, this.requestsLeft];
  }

  restore(saved: [Float64Array, number]): void {
    [this.shares, this.requestsLeft] = saved;
  }

  private sharesAt(timeMs: number): Float64Array {
    const { catalog } = this.context;
    const shares = new Float64Array(catalog.videos * catalog.renditions);
    const totalPerMs = sum(
      this.communities.map(({ audience }) => audience.arrivalsPerMsAt(timeMs)),
    );
    for (const { audience, devices } of totalPerMs > 0 ? this.communities : []) {
      audience.videoRatesPerMsAt(timeMs).forEach((perMs, video) => {
        devices.forEach((share, rendition) => {
          shares[catalog.keyOf({ video, rendition })]! += (share * perMs) / totalPerMs;
        });
      });
    }
    return shares;
  }
}
