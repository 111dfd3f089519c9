// LRU's miss ratios for a log, and for the requests that its fitted scenario makes.
import { setImmediate } from 'node:timers/promises';
import { Catalog } from '../../../model/catalog.js';
import { ensure } from '../../../model/collections.js';
import { Heap } from '../../../model/heap.js';
import { isVideoSegment, keyOfSeries, seriesBytes } from '../../../model/object-name.js';
import { sum } from '../../../model/statistics.js';
import { SessionEstimator } from '../../../services/roles/community/session-estimate.js';
import { arrivalsOf, communitiesOf, requestId, type World } from '../../../services/world.js';
import { sessionOf, type Session } from '../../engines/replay/sessions.js';
import type { StreamLog } from '../../inputs/sessions/streams.js';
import type { CacheFigures } from '../trace-replay/contender.js';
import { Contest } from '../trace-replay/contest.js';
import { Parts } from '../trace-replay/parts.js';

const BATCH_REQUESTS = 65_536;

/** Caches of several sizes, asked one request at a time. */
class Caches {
  private readonly keys = new Int32Array(BATCH_REQUESTS);
  private readonly sizes = new Float64Array(BATCH_REQUESTS);
  private length = 0;

  private constructor(private readonly contest: Contest) {}

  static async open(capacitiesBytes: number[]): Promise<Caches> {
    const rules = { policies: ['lru'], capacitiesBytes, warmup: {}, readsTimes: false };
    return new Caches(await Contest.open(rules, new Parts()));
  }

  /** Says whether a batch has been played. */
  ask(key: number, sizeBytes: number): boolean {
    this.keys[this.length] = key;
    this.sizes[this.length++] = sizeBytes;
    if (this.length === BATCH_REQUESTS) this.flush();
    return this.length === 0;
  }

  finish(): Promise<CacheFigures[]> {
    this.flush();
    return this.contest.finish();
  }

  private flush(): void {
    this.contest.take({
      keys: this.keys.subarray(0, this.length),
      sizes: this.sizes.subarray(0, this.length),
    });
    this.length = 0;
  }
}

export async function loggedCurve(
  { list }: StreamLog,
  capacitiesBytes: number[],
): Promise<CacheFigures[]> {
  const caches = await Caches.open(capacitiesBytes);
  for (const request of list.order) caches.ask(list.keys[request]!, list.sizes[request]!);
  return caches.finish();
}

/** It plays the viewers as the `replay` engine does, once for all sizes. `mix` is by rendition. */
export async function fittedCurve(
  world: World,
  capacitiesBytes: number[],
): Promise<{ curve: CacheFigures[]; mix: number[] }> {
  const caches = await Caches.open(capacitiesBytes);
  const catalog = new Catalog(world.catalog);
  const community = communitiesOf(world.scenario)[0]!;
  const estimator = new SessionEstimator({ world, catalog, evaluate: () => undefined }, community);
  const arrivals = arrivalsOf(world, community);
  const due = new Heap<Session>();
  const firstKeys = new Map<number, number>();
  const counts = new Array<number>(catalog.renditions).fill(0);
  let [serial, nextKey] = [0, 0];
  for (;;) {
    let session: Session | undefined;
    if (arrivals.nextMs <= Math.min(due.leastPriority, world.arrivalsEndMs)) {
      const viewing = arrivals.take();
      const estimate = estimator.begin(requestId(world, community.name, serial++), viewing);
      session = sessionOf(catalog, viewing, community.settings.bufferSegments, estimate);
    } else {
      session = due.pop();
      if (!session) break;
      const { video, index, kind = 'segment' } = session;
      // A manifest's index is its format.
      const room = kind === 'segment' ? catalog.segments(video) : 2;
      const first = ensure(
        firstKeys,
        keyOfSeries(catalog, session),
        () => (nextKey += room) - room,
      );
      if (isVideoSegment(session)) counts[session.rendition]!++;
      if (caches.ask(first + index, seriesBytes(catalog, session, index, index + 1)))
        await setImmediate();
      session.advance();
    }
    if (session.nextMs < Infinity) due.push(session.nextMs, session);
  }
  const total = Math.max(1, sum(counts));
  return { curve: await caches.finish(), mix: counts.map((count) => count / total) };
}
