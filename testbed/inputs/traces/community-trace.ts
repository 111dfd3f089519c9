// One community's trace: its rows, their place in the catalogue, and the viewings that they make.
import type { CatalogData } from '../../../model/catalog.js';
import { withRoom } from '../../../model/collections.js';
import { sum } from '../../../model/statistics.js';
import type { TraceCatalog } from '../../../model/trace/trace-catalog.js';
import { ViewingGrouper } from '../../../model/trace/viewing-grouper.js';
import type { ViewingList } from '../../../model/workload/listed-arrivals.js';
import { formatCount } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import type { TraceSettings } from '../../../topology/trace-field.js';
import { IdTable } from './id-table.js';
import type { Batch, Consumer } from './intake.js';
import { segmentFinder } from './segment-urls.js';

/** Each id is a string for a while, and each request is kept, since they must be put in order. */
const MAX_OBJECTS = 5_000_000;
const MAX_REQUESTS = 100_000_000;
const NO_VIDEO = -1;

export class CommunityTrace implements Consumer {
  readonly objects = new IdTable();
  readonly clients = new IdTable();
  readonly times = 'required';
  isSegmented = false;
  /** Requests for playlists and the like, in a trace of segments. */
  notSegments = 0;
  private requests = 0;
  /** These three are by request. */
  private keys = new Int32Array(0);
  private timesMs = new Float64Array(0);
  private clientOf = new Int32Array(0);
  /** These four are by key. */
  private largestBytes = new Float64Array(0);
  private totalBytes = new Float64Array(0);
  private videos: number[] = [];
  private segments: (number | undefined)[] = [];

  constructor(private readonly settings: TraceSettings) {}

  take({ keys, sizes, timesMs, clients }: Batch): void {
    const first = this.requests;
    this.requests += keys.length;
    if (this.objects.size > MAX_OBJECTS || this.requests > MAX_REQUESTS) {
      throw new InputError(
        `A community takes at most ${formatCount(MAX_REQUESTS)} requests for ` +
          `${formatCount(MAX_OBJECTS)} objects. Cut it short, or use "streambed replay".`,
      );
    }
    (this.keys = withRoom(this.keys, this.requests)).set(keys, first);
    (this.timesMs = withRoom(this.timesMs, this.requests)).set(timesMs, first);
    (this.clientOf = withRoom(this.clientOf, this.requests)).set(clients, first);
    const largest = (this.largestBytes = withRoom(this.largestBytes, this.objects.size));
    const total = (this.totalBytes = withRoom(this.totalBytes, this.objects.size));
    keys.forEach((key, index) => {
      largest[key] = Math.max(largest[key]!, sizes[index]!);
      total[key]! += sizes[index]!;
    });
  }

  /** Without a pattern of the user's, it is a trace of segments if they have most of its bytes. */
  enterInto(catalog: TraceCatalog): void {
    const { pattern, file } = this.settings;
    const ids = this.objects.ids();
    const found = pattern === 'none' ? [] : ids.map(segmentFinder(pattern));
    const segmentBytes = sum(found.map((segment, key) => (segment ? this.totalBytes[key]! : 0)));
    if (pattern !== undefined && pattern !== 'none' && segmentBytes === 0) {
      throw new InputError(`The pattern fits no id in ${file}.`);
    }
    this.isSegmented = segmentBytes > (pattern === undefined ? sum(this.totalBytes) / 2 : 0);
    this.segments = found.map((segment) => segment?.number);
    this.videos = ids.map((id, key) => {
      const [segment, bytes] = [found[key], this.largestBytes[key]!];
      if (!this.isSegmented) return catalog.addObject(id, bytes);
      return segment ? catalog.addSegment(segment.video, segment.number, bytes) : NO_VIDEO;
    });
  }

  /** With the file's own times. All traces must have been entered into the catalogue. */
  viewings(catalog: TraceCatalog, { videoBlocks }: CatalogData): ViewingList {
    const { keys, timesMs } = this;
    const order = Uint32Array.from({ length: this.requests }, (_, request) => request);
    order.sort((a, b) => timesMs[a]! - timesMs[b]! || a - b);
    if (!this.isSegmented) {
      const videos = order.map((request) => this.videos[keys[request]!]!);
      const atMs = Float64Array.from(order, (request) => timesMs[request]!);
      return { atMs, videos, blocks: videos.map((video) => videoBlocks[video]!) };
    }
    const grouper = new ViewingGrouper(this.settings.gapMs, this.clients.size > 0);
    for (const request of order) {
      const key = keys[request]!;
      const video = this.videos[key]!;
      if (video === NO_VIDEO) {
        this.notSegments++;
        continue;
      }
      const block = catalog.blockOf(video, this.segments[key]!);
      grouper.add(timesMs[request]!, this.clientOf[request]!, video, block);
    }
    const { viewings } = grouper;
    return {
      atMs: Float64Array.from(viewings, ({ atMs }) => atMs),
      videos: Uint32Array.from(viewings, ({ video }) => video),
      blocks: Uint32Array.from(viewings, (each) => Math.min(each.blocks, videoBlocks[each.video]!)),
    };
  }
}
