// All communities' requests in time order, for `replay` and the warm-up.
import { sum } from '../../../model/statistics.js';
import { earliest, type Arrivals, type Viewing } from '../../../model/workload/arrivals.js';
import { arrivalsOf, communitiesOf, type World } from '../../../services/world.js';
import { batchesFrom, hasSpareCore } from '../../system/producer.js';

/** Batches grow to this, so that a short run draws few that it does not need. */
const BATCH_REQUESTS = 4096;
/** Each shift moves every video. This many moves take longer than starting a thread. */
const THREAD_FROM_MOVES = 3e7;

/** As columns. */
export interface RequestBatch {
  length: number;
  /** By their places in the scenario. */
  communities: Int32Array;
  atMs: Float64Array;
  videos: Int32Array;
  renditions: Int32Array;
  segments: Int32Array;
  /** By their places in the batch: those that name their first segment, which columns cannot hold. */
  whole: Map<number, Viewing>;
}

export function viewingAt(
  { whole, atMs, videos, renditions, segments }: RequestBatch,
  place: number,
): Viewing {
  return (
    (whole.size > 0 ? whole.get(place) : undefined) ?? {
      atMs: atMs[place]!,
      video: videos[place]!,
      rendition: renditions[place]!,
      segments: segments[place]!,
    }
  );
}

export function* drawBatches(world: World): Generator<RequestBatch, void> {
  const streams = communitiesOf(world.scenario).map((community) => arrivalsOf(world, community));
  for (let size = 64; earliest(streams) >= 0; size = Math.min(2 * size, BATCH_REQUESTS)) {
    yield drawBatch(streams, size);
  }
}

function drawBatch(streams: Arrivals[], size: number): RequestBatch {
  const atMs = new Float64Array(size);
  const [communities, videos, renditions, segments] = [
    new Int32Array(size),
    new Int32Array(size),
    new Int32Array(size),
    new Int32Array(size),
  ];
  const whole = new Map<number, Viewing>();
  let length = 0;
  for (; length < size; length++) {
    const community = earliest(streams);
    if (community < 0) break;
    const viewing = streams[community]!.take();
    communities[length] = community;
    atMs[length] = viewing.atMs;
    videos[length] = viewing.video;
    renditions[length] = viewing.rendition;
    segments[length] = viewing.segments;
    if (viewing.from !== undefined) whole.set(length, viewing);
  }
  return { length, communities, atMs, videos, renditions, segments, whole };
}

function driftMovesPerRequest({ scenario, catalog }: World): number {
  const audiences = communitiesOf(scenario).map(({ settings }) => settings.audience);
  const shifts = audiences.map(({ arrivalsPerMs, drift }) =>
    drift ? arrivalsPerMs / drift.everyRequests : 0,
  );
  const requests = audiences.map(({ arrivalsPerMs }) => arrivalsPerMs);
  return (catalog.videoSegments.length * sum(shifts)) / sum(requests);
}

/** `requests` is about how many will be taken. Where drift is much work, a second thread draws them. */
export function requestBatches(
  world: World,
  requests: number,
): Generator<RequestBatch, void> | AsyncGenerator<RequestBatch, void> {
  const isWorthAThread =
    hasSpareCore() && requests * driftMovesPerRequest(world) >= THREAD_FROM_MOVES;
  return isWorthAThread
    ? batchesFrom('engines/replay/requests-main.js', world)
    : drawBatches(world);
}
