// One community's trace: its objects' place in the catalogue, and the viewings that its rows make.
import type { CatalogData } from '../../../model/catalog.js';
import { sum } from '../../../model/statistics.js';
import { wholeEnd } from '../../../model/trace/cuts.js';
import type { TraceCatalog } from '../../../model/trace/trace-catalog.js';
import { ViewingGrouper, segmentsOf } from '../../../model/trace/viewing-grouper.js';
import type { ViewingList } from '../../../model/workload/listed-arrivals.js';
import { InputError } from '../../../topology/input-error.js';
import type { TraceSettings } from '../../../topology/trace-field.js';
import { WHOLE } from './intake.js';
import type { RequestList } from './request-list.js';
import {
  findAmbiguousSegment,
  findNumbered,
  isManifest,
  segmentFinder,
  type Segment,
} from './segment-urls.js';

const NO_VIDEO = -1;
/** So few bytes may be left out of sessions. */
const MOST_RANGED_SHARE = 0.01;
/** How an object was fetched. */
const [IN_ONE, FROM_THE_START, IN_RANGES] = [0, 1, 2];

type Found = (Segment | undefined)[];

export class CommunityTrace {
  isSegmented = false;
  /** Requests for playlists and the like, in a trace of segments or byte ranges. */
  notSegments = 0;
  /** What had to be guessed. */
  readonly notes: string[] = [];
  /** These are by key. */
  readonly ids: string[];
  readonly found: Found;
  readonly largestEnds: Float64Array;
  private readonly totalBytes: Float64Array;
  private readonly fetched: Uint8Array;
  private videos: number[] = [];
  private segments: (number | undefined)[] = [];

  constructor(
    readonly settings: TraceSettings,
    readonly list: RequestList,
    private readonly hasSizes: boolean,
  ) {
    const { size } = list.objects;
    list.finish(settings.gapMs);
    const ends = (this.largestEnds = new Float64Array(size));
    const totals = (this.totalBytes = new Float64Array(size));
    const fetched = (this.fetched = new Uint8Array(size));
    for (const request of list.order) {
      const [key, start, bytes] = [
        list.keys[request]!,
        list.startOf(request),
        list.sizes[request]!,
      ];
      ends[key] = Math.max(ends[key]!, Math.max(0, start) + bytes);
      totals[key]! += bytes;
      if (start === WHOLE || !hasSizes) continue;
      fetched[key] = Math.max(fetched[key]!, start > 0 ? IN_RANGES : FROM_THE_START);
    }
    this.ids = list.ids();
    this.found = this.findSegments(this.ids);
  }

  /** Why its requests cannot be joined into sessions, in words that follow its name. */
  get objectionToSessions(): string | undefined {
    const { found, fetched, totalBytes } = this;
    if (!this.isSegmented) return 'has mostly whole files or byte ranges';
    if (!this.hasSizes) return 'has no sizes';
    const ranged = totalBytes.filter((_, key) => fetched[key] === IN_RANGES && !found[key]);
    return sum(ranged) > MOST_RANGED_SHARE * sum(totalBytes)
      ? 'also has files that are loaded in byte ranges'
      : undefined;
  }

  enterInto(catalog: TraceCatalog, segmentBytes: number): void {
    const { list, ids, found, largestEnds, fetched, hasSizes } = this;
    const hasRanges = fetched.some((way) => way !== IN_ONE);
    this.segments = found.map((segment) => segment?.number);
    this.videos = ids.map((id, key) => {
      const [segment, bytes] = [found[key], largestEnds[key]!];
      if (segment)
        return catalog.addSegment(segment.video, segment.number, hasSizes ? bytes : segmentBytes);
      const isLeftOut =
        (this.isSegmented && fetched[key] !== IN_RANGES) || (hasRanges && isManifest(id));
      return isLeftOut ? NO_VIDEO : catalog.addObject(id, hasSizes ? bytes : 0);
    });
    if (!hasRanges) return;
    for (const request of list.order) {
      const key = list.keys[request]!;
      if (this.isRanged(key)) catalog.addRange(this.videos[key]!, ...this.rangeOf(request));
    }
  }

  /** With the file's own times. All traces must have been entered into the catalogue. */
  viewings(catalog: TraceCatalog, { videoSegments }: CatalogData): ViewingList {
    const { keys, timesMs, clientOf, order, knowsClients } = this.list;
    if (!this.isSegmented && this.fetched.every((way) => way === IN_ONE)) {
      const videos = order.map((request) => this.videos[keys[request]!]!);
      const atMs = Float64Array.from(order, (request) => timesMs[request]!);
      return { atMs, videos, segments: videos.map((video) => videoSegments[video]!) };
    }
    const grouper = new ViewingGrouper(this.settings.gapMs, knowsClients);
    const { viewings } = grouper;
    for (const request of order) {
      const [key, atMs, client] = [keys[request]!, timesMs[request]!, clientOf[request]!];
      const [video, segment] = [this.videos[key]!, this.segments[key]];
      if (video === NO_VIDEO) {
        this.notSegments++;
      } else if (segment !== undefined) {
        const first = catalog.indexOf(video, segment);
        grouper.add(atMs, client, video, { first, last: first }, false);
      } else if (this.isRanged(key)) {
        grouper.add(atMs, client, video, catalog.segmentsAt(video, ...this.rangeOf(request)), true);
      } else {
        viewings.push({
          atMs,
          video,
          runs: [{ first: 0, last: videoSegments[video]! - 1 }],
          lastMs: atMs,
        });
      }
    }
    const [from, segments] = [new Uint32Array(viewings.length), new Uint32Array(viewings.length)];
    const only: Record<number, number[]> = {};
    viewings.forEach((viewing, index) => {
      const asked = segmentsOf(viewing);
      from[index] = asked[0]!;
      segments[index] = asked.at(-1)! + 1;
      if (asked.length < segments[index] - from[index]) only[index] = asked;
    });
    const atMs = Float64Array.from(viewings, (viewing) => viewing.atMs);
    return { atMs, videos: Uint32Array.from(viewings, ({ video }) => video), from, segments, only };
  }

  private isRanged(key: number): boolean {
    return (
      this.fetched[key] !== IN_ONE &&
      this.segments[key] === undefined &&
      this.videos[key] !== NO_VIDEO
    );
  }

  private rangeOf(request: number): [start: number, end: number] {
    const { list } = this;
    const [start, bytes] = [list.startOf(request), list.sizes[request]!];
    if (start !== WHOLE) return [start, start + bytes];
    return [0, wholeEnd(bytes, this.largestEnds[list.keys[request]!]!)];
  }

  /** Without a pattern of the user's, it is a trace of segments if they have most of its bytes. */
  private findSegments(ids: string[]): Found {
    const { pattern, file } = this.settings;
    if (pattern === 'none') return [];
    const usual = ids.map(segmentFinder(pattern));
    if (pattern !== undefined) {
      if (!usual.some(Boolean)) throw new InputError(`The pattern fits no id in ${file}.`);
      this.isSegmented = true;
      return usual;
    }
    this.isSegmented = true;
    const named = this.withoutRangedFiles(usual);
    if (this.haveMostBytes(named)) return named;
    const ambiguous = this.withoutRangedFiles(
      ids.map((id, key) => named[key] ?? findAmbiguousSegment(id)),
    );
    if (this.haveMostBytes(ambiguous) && this.areFetchedInTurn(ambiguous)) {
      this.notes.push(
        'Its numbered files are taken for segments, since clients fetch them in turn. ' +
          'If they are whole videos, set trace.pattern to none.',
      );
      return ambiguous;
    }
    this.isSegmented = false;
    const numbered = ids.map(findNumbered);
    if (this.haveMostBytes(numbered) && this.areFetchedInTurn(numbered)) {
      this.notes.push(
        'Its URLs look numbered, but have no usual name of a segment, so each is a video of its own. ' +
          'If they are segments, set trace.pattern, as in "/vod/{video}/part{segment}.bin".',
      );
    }
    return [];
  }

  private haveMostBytes(found: Found): boolean {
    const { totalBytes } = this;
    return sum(found.map((segment, key) => (segment ? totalBytes[key]! : 0))) > sum(totalBytes) / 2;
  }

  /** `main_720.ts`, fetched in byte ranges and with no `main_721.ts` beside it, is a whole stream. */
  private withoutRangedFiles(found: Found): Found {
    if (!this.fetched.includes(IN_RANGES)) return found;
    const names = new Set(found.map((each) => each && `${each.number} ${each.video}`));
    const hasNeighbour = ({ video, number }: Segment): boolean =>
      names.has(`${number - 1} ${video}`) || names.has(`${number + 1} ${video}`);
    return found.map((each, key) =>
      each && (this.fetched[key] !== IN_RANGES || hasNeighbour(each)) ? each : undefined,
    );
  }

  /** Whether half of the requests soon follow their client's request for the number before. */
  private areFetchedInTurn(found: Found): boolean {
    const { keys, timesMs, clientOf, order } = this.list;
    const latest = new Map<string, number>();
    let [requests, inTurn] = [0, 0];
    for (const request of order) {
      const segment = found[keys[request]!];
      if (!segment) continue;
      const name = `${clientOf[request]!} ${segment.video}`;
      const before = latest.get(name);
      latest.set(name, request);
      requests++;
      if (before === undefined || timesMs[request]! - timesMs[before]! > this.settings.gapMs)
        continue;
      if (found[keys[before]!]!.number === segment.number - 1) inTurn++;
    }
    return 2 * inTurn >= requests;
  }
}
