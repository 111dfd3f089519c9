import type { Title } from '../../../model/catalog.js';
import { RecentMap } from '../../../model/collections.js';
import type { CacheSettings } from '../../../topology/roles/cache.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';
import type { Service } from '../role.js';
import type { Open, SegmentRequest } from '../../http/messages.js';
import { Relay, type RelayOwner } from '../../http/relay.js';
import { REMEMBERED_SESSIONS } from '../../http/server.js';
import { CacheDecisions, type CacheSnapshot } from './cache-decisions.js';

/**
 * A cache on the network. Its policy decides on a video when a viewer arrives, or on a segment when
 * that is asked for. The segments that it admits are stored as viewers pull them through.
 */
export class CacheService implements Service, RelayOwner {
  private cache: CacheDecisions;
  private readonly relay: Relay;
  /** By adaptive session: the renditions that have counted as requests for whole videos. */
  private readonly renditions = new RecentMap<string, number[]>(REMEMBERED_SESSIONS);

  constructor(
    private readonly context: NodeContext,
    private readonly node: NodeSpec<CacheSettings>,
    snapshot: unknown,
  ) {
    this.relay = new Relay(context, node, this, node.settings.coalesces);
    this.cache = this.emptyCache();
    if (snapshot === undefined) return;
    this.cache.restore(snapshot as CacheSnapshot);
    for (const object of this.cache.heldObjects())
      this.relay.store.add(object, object.from, object.to);
  }

  status(): Figures {
    return { ...this.cache.status(), storedBytes: this.relay.store.storedBytes };
  }

  flush(): void {
    this.cache = this.emptyCache();
    this.relay.store.clear();
  }

  keeps(title: Title, index: number): boolean {
    return this.cache.holds(title, index);
  }

  decide(open: Open): Open | undefined {
    const { context, relay } = this;
    this.cache.dropStale(open, open.from ?? 0, open.segments, context.nowMs);
    relay.recordHolding(open);
    if (this.followsSwitches) this.renditions.set(open.session, [open.rendition]);
    const isHit =
      this.node.settings.unit === 'video'
        ? this.cache.request(open, 0, context.nowMs)
        : relay.store.hasAll(open, open.from ?? 0, open.segments);
    return isHit ? undefined : open;
  }

  intercept(request: SegmentRequest): boolean {
    if (this.node.settings.unit === 'segment' || (this.followsSwitches && this.isSwitch(request)))
      this.cache.request(request, request.index, this.context.nowMs);
    return false;
  }

  private get followsSwitches(): boolean {
    return (
      this.node.settings.unit === 'video' && this.context.catalog.data.ladderKbps !== undefined
    );
  }

  /** Whether this is the first that its session asks of this rendition. */
  private isSwitch({ session, rendition }: SegmentRequest): boolean {
    const known = this.renditions.get(session) ?? [];
    const isNew = !known.includes(rendition);
    this.renditions.set(session, isNew ? [...known, rendition] : known);
    return isNew;
  }

  private emptyCache(): CacheDecisions {
    return new CacheDecisions(this.context, this.node.settings, (object) => {
      this.relay.store.remove(object, object.from, object.to);
    });
  }
}
