import { ensure } from '../../../model/collections.js';
import { ChannelPool } from '../../../model/skyscraper/channel-pool.js';
import { Clusters, type Pace } from '../../../model/skyscraper/clusters.js';
import { layoutOf, type Layout } from '../../../model/skyscraper/layout.js';
import type { Leg } from '../../multicast/messages.js';
import { SteadyMean } from '../../multicast/steady-mean.js';
import type { Streams } from '../../multicast/streams.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Figures } from '../../runtime/records.js';
import { unitBlocks, type ServerPlan } from './plan.js';

/** Which sets of which video a server is to send, to a viewer who watches so many blocks. */
interface Order {
  video: number;
  blocks: number;
  firstSet: number;
  endSet: number;
}

/** The timetable of one server's channels. */
export class ClusterServer {
  private readonly layout: Layout;
  private readonly pool: ChannelPool;
  private readonly clusters = new Map<string, Clusters>();
  private readonly reservedMs: SteadyMean;

  constructor(
    private readonly context: NodeContext,
    private readonly plan: ServerPlan,
    private readonly streams: Streams,
  ) {
    this.layout = layoutOf(plan.shape);
    this.pool = new ChannelPool(plan.channels);
    this.reservedMs = new SteadyMean(context);
  }

  status(): Figures {
    const { reservedMs, streams } = this;
    return {
      predicted: this.plan.predicted,
      measured: {
        reservedChannels: reservedMs.perMs,
        listenedChannels: streams.sendingMs.perMs,
        overMs: reservedMs.spanMs,
      },
    };
  }

  /** Gives the request a place in a cluster of each set. It starts no stream. */
  book({ video, blocks, firstSet, endSet }: Order, arrival: Pace): { legs: Leg[]; pace: Pace } {
    const { context, layout, pool } = this;
    const { nowMs, catalog, name } = context;
    const perUnit = unitBlocks(catalog, video, layout);
    const legs: Leg[] = [];
    let pace: Pace = { ...arrival, admittedMs: Math.max(nowMs, arrival.admittedMs) };
    const askedMs = pace.admittedMs;
    for (let index = firstSet; index < Math.min(endSet, layout.sets.length); index++) {
      const set = layout.sets[index]!;
      if (set.segments[0]!.offset * perUnit >= blocks) break;
      const create = (): Clusters => new Clusters(set, perUnit * catalog.segmentMs, pool);
      const clusters = ensure(this.clusters, `${video}/${index}`, create);
      const { transmissions, reserved, ...next } = clusters.book(nowMs, pace);
      pace = next;
      for (const { startMs, endMs } of reserved) {
        context.at((startMs + endMs) / 2, () => this.reservedMs.add(endMs - startMs));
      }
      for (const { offset, size, startMs: atMs } of transmissions) {
        const [from, to] = [offset * perUnit, Math.min(blocks, (offset + size) * perUnit)];
        if (from < to) legs.push({ stream: `${name}/${video}/${from}@${atMs}`, from, to, atMs });
      }
    }
    context.count('queuedRequests', pace.admittedMs > askedMs ? 1 : 0);
    context.count('queuedMs', pace.admittedMs - askedMs);
    return { legs, pace };
  }
}
