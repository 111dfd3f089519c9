import { Catalog } from '../../../model/catalog.js';
import { addTo } from '../../../model/collections.js';
import {
  isVideoSegment,
  objectOf,
  seriesBytes,
  type ObjectName,
  type Series,
} from '../../../model/object-name.js';
import { routerOf, type Router } from '../../../model/routing.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { STATUS, type CacheStatus, type Method } from '../../../services/http/messages.js';
import { Outcome } from '../../../services/roles/outcome.js';
import type { Decider, DeciderContext, Roles } from '../../../services/roles/role.js';
import { beginRecord, tallyExchange } from '../../../services/runtime/exchange-record.js';
import { catalogOf, requestId, type World } from '../../../services/world.js';
import { ancestorsOf, type NodeSpec } from '../../../topology/scenario.js';
import { evaluate } from '../../inputs/own-policy/evaluate.js';
import type { Measurements, NodeMeasurements } from '../../results/measurements.js';

export interface Hop {
  node: NodeSpec;
  /** An origin has none. */
  decider: Decider | undefined;
  measured: NodeMeasurements;
}

/** Whoever asks, with the nodes that its requests meet, up to an origin. */
export interface Client {
  name: string;
  session: string;
  path: readonly Hop[];
  /** A cache on the path asks ahead of it. */
  isPrefetch?: boolean;
}

/** Where a run of segments came from, as its client would put it. */
export interface Found {
  source: string;
  isHit: boolean;
}

/** By place in the path: whether the node has taken a viewing as a request, and has yet to record that. */
type Notes = boolean[];

const FROM_ORIGIN: Found = { source: 'origin', isHit: false };

/** Every node's cache decisions, joined by function calls in place of links. */
export class DeciderTree {
  readonly catalog: Catalog;
  /** Only what is done for the measured viewers counts. */
  isMeasuring = false;
  private readonly hops = new Map<string, Hop>();
  /** By node: where it sends a request. */
  private readonly steps = new Map<string, Router>();

  constructor(
    private readonly world: World,
    roles: Roles,
    private readonly measurements: Measurements,
    takesSnapshot: boolean,
  ) {
    this.catalog = new Catalog(world.catalog);
    for (const node of world.scenario.nodes) {
      const { name } = node;
      const measured = measurements.node(name);
      const context: DeciderContext = {
        ...{ world, catalog: catalogOf(world, node), evaluate, takesSnapshot },
        count: (counter, amount = 1) => {
          if (this.isMeasuring) addTo(measured.counters, counter, amount);
        },
        tally: {
          isMeasuring: () => this.isMeasuring,
          add: (counter, amount) => addTo(measured.counters, counter, amount),
        },
        peer: (other) => this.hops.get(other)!.decider!,
        fetch: ({ video, from, to }, atMs) => {
          const client = { name, session: name, path: this.pathOf(node, video, name) };
          this.pull(client, { video, rendition: 0 }, from, to, atMs);
        },
      };
      const decider = roles.get(node.role)!.createDecider?.(context, node);
      this.hops.set(name, { node, decider, measured });
      this.steps.set(name, node.route ? routerOf(node.route) : () => node.parent);
    }
  }

  /** Gives the path of a community's request by its serial number. */
  pathsOf(community: NodeSpec): (video: number, serial: number) => readonly Hop[] {
    const { world } = this;
    if ([community, ...ancestorsOf(world.scenario, community)].some(({ route }) => route))
      return (video, serial) =>
        this.pathOf(community, video, requestId(world, community.name, serial));
    const path = this.pathOf(community, 0, '');
    return () => path;
  }

  /**
   * A whole viewing at once, as the papers have it: each node records it as one request, and the
   * origin sends what no policy holds.
   */
  decide(client: Client, viewing: Viewing, outcome: Outcome): void {
    const { path } = client;
    const { atMs, from: first = 0 } = viewing;
    let asked: Viewing | undefined = viewing;
    for (let at = 0; asked && at < path.length - 1; at++) {
      const { heldBytes } = outcome;
      const title = asked;
      asked = path[at]!.decider!.decide(asked, outcome);
      outcome.source = 'parent';
      const cache = outcome.heldBytes > heldBytes ? 'hit' : 'miss';
      this.record(client, at, 'HEAD', title, first, first + 1, atMs, cache, true);
    }
    const { lacking } = outcome;
    for (let run = 0; asked && run < lacking.length; run += 2)
      this.record(client, path.length - 1, 'GET', asked, lacking[run]!, lacking[run + 1]!, atMs);
  }

  /** One object as over a network, where a viewing that comes with it is decided on first. */
  request(client: Client, object: ObjectName, atMs: number, viewing?: Viewing): Found {
    const { index } = object;
    if (!viewing) return this.pull(client, object, index, index + 1, atMs);
    const { path } = client;
    const notes: Notes = [];
    const segment = isVideoSegment(object) ? index : viewing.from!;
    for (let asked: Viewing | undefined = viewing, at = 0; asked && at < path.length - 1; at++) {
      const { decider, node } = path[at]!;
      const isHeeded = decider!.heeds?.(asked, segment) !== false;
      notes[at] = isHeeded && node.traits.decidesByViewing === true;
      if (isHeeded) asked = decider!.decide(asked, new Outcome(this.catalog, asked));
    }
    const found = this.pull(client, object, index, index + 1, atMs, 0, notes);
    notes.forEach((isViewing, at) => {
      if (isViewing)
        this.record(client, at, 'HEAD', viewing, segment, segment + 1, atMs, 'miss', true);
    });
    return found;
  }

  /** Pulls segments through the stores on the path, and says where the first came from. */
  pull(
    client: Client,
    series: Series,
    from: number,
    to: number,
    atMs: number,
    at = 0,
    notes?: Notes,
  ): Found {
    const { decider } = client.path[at]!;
    if (!decider) {
      this.record(client, at, 'GET', series, from, to, atMs);
      return FROM_ORIGIN;
    }
    let first: Found | undefined;
    while (from < to) {
      const served = decider.serve(series, from, to, atMs, client.session, client.isPrefetch);
      const { to: end, cache, source, asks = series, prefetches } = served;
      this.record(client, at, 'GET', series, from, end, atMs, cache, notes?.[at]);
      if (notes) notes[at] = false;
      const isHeld = cache === 'hit' || source !== undefined;
      const above = isHeld ? undefined : this.pull(client, asks, from, end, atMs, at + 1, notes);
      if (prefetches) this.prefetch(client, prefetches, atMs, at + 1);
      // A stale copy is served while it is fetched anew.
      const found =
        above && cache !== 'stale'
          ? above
          : { source: source ?? (at === 0 ? 'local' : 'parent'), isHit: true };
      first ??= found;
      from = end;
    }
    return first!;
  }

  advanceTo(timeMs: number): void {
    for (const { decider } of this.hops.values()) decider?.advanceTo?.(timeMs);
  }

  reportStatus(): void {
    for (const { decider, measured } of this.hops.values())
      measured.status = decider?.status?.() ?? {};
  }

  /** By node. */
  snapshot(): Map<string, unknown> {
    return new Map([...this.hops].map(([name, { decider }]) => [name, decider?.snapshot?.()]));
  }

  private prefetch(
    { name, session, path }: Client,
    objects: ObjectName[],
    atMs: number,
    at: number,
  ): void {
    const client = { name, session, path, isPrefetch: true };
    for (const object of objects)
      this.pull(client, object, object.index, object.index + 1, atMs, at);
  }

  private pathOf({ name: start }: NodeSpec, video: number, session: string): Hop[] {
    const path: Hop[] = [];
    let name: string | undefined = start;
    while ((name = this.steps.get(name)!(video, session)) !== undefined)
      path.push(this.hops.get(name)!);
    return path;
  }

  /** The exchanges for the segments `from` up to `to`, at this place in the path. */
  private record(
    { name, session, path }: Client,
    at: number,
    method: Method,
    series: Series,
    from: number,
    to: number,
    atMs: number,
    cache?: CacheStatus,
    isViewing = false,
  ): void {
    if (!this.isMeasuring || from >= to) return;
    const { catalog, world, measurements } = this;
    const { node, measured } = path[at]!;
    const status = STATUS.ok;
    const bytes = method === 'HEAD' ? 0 : seriesBytes(catalog, series, from, to);
    tallyExchange(measured.exchanges, { method, status, cache, isViewing }, bytes, to - from);
    for (let index = from; world.keepsAccessLog && index < to; index++) {
      const request = { session, method, object: objectOf(series, index) };
      const record = beginRecord(request, path[at - 1]?.node.name ?? name, atMs);
      measurements.logExchange(node.name, {
        ...record,
        status,
        cache,
        bytes: bytes && seriesBytes(catalog, series, index, index + 1),
        isViewing,
      });
    }
  }
}
