import { generateCatalog, type CatalogData, type CatalogSpec } from '../catalog.js';
import { ensure } from '../collections.js';
import { listSizes } from '../segment-sizes.js';
import { sum } from '../statistics.js';
import { pieceAt, sortedCuts } from './cuts.js';
import type { Run } from './viewing-grouper.js';

/** As in a scenario's own catalogue. A larger object gets larger segments. */
const MAX_SEGMENTS = 1_000_000;
/**
 * Ranges that end anywhere, as a browser's do, would cut an object into slivers that each play for
 * a segment's time. With more pieces than this to a range, and to a segment, it is cut evenly.
 */
const MAX_PIECES_PER_RANGE = 8;

interface WholeObject {
  /** 0 where no trace has its size. */
  bytes: number;
  /** The byte ranges that were asked for, as pairs of a start and an end. */
  ranges?: number[];
}

/**
 * The videos that traces ask for, numbered as they are first met. A log has the bytes that were
 * sent, which may be fewer than there are, so of all sizes seen the largest counts.
 */
export class TraceCatalog {
  /** How many objects with byte ranges were cut evenly. Known after `build`. */
  evenlyCut = 0;
  private readonly objects = new Map<string, number>();
  private readonly segmented = new Map<string, number>();
  /** By video: a whole object, or the size of each segment by its number. */
  private readonly videos: (WholeObject | Map<number, number>)[] = [];
  private readonly indexesByNumber = new Map<number, Map<number, number>>();
  private readonly cuts = new Map<number, Float64Array>();

  /** With a `seed`, objects without a size get lengths from the `spec`. */
  constructor(
    private readonly spec: CatalogSpec,
    private readonly seed?: number,
  ) {}

  /** Returns the video's number. */
  addObject(id: string, bytes: number): number {
    const video = ensure(this.objects, id, () => this.videos.push({ bytes: 0 }) - 1);
    const object = this.videos[video] as WholeObject;
    object.bytes = Math.max(object.bytes, bytes);
    return video;
  }

  addRange(video: number, start: number, end: number): void {
    ((this.videos[video] as WholeObject).ranges ??= []).push(start, end);
  }

  addSegment(name: string, segment: number, bytes: number): number {
    const video = ensure(this.segmented, name, () => this.videos.push(new Map()) - 1);
    const segments = this.videos[video] as Map<number, number>;
    segments.set(segment, Math.max(segments.get(segment) ?? 0, bytes));
    return video;
  }

  /** A segment's place among those of its video, whatever they are numbered by. After `build`. */
  indexOf(video: number, segment: number): number {
    return this.indexesByNumber.get(video)!.get(segment)!;
  }

  /** The segments that hold the bytes from `start` up to `end`. After `build`. */
  segmentsAt(video: number, start: number, end: number): Run {
    const cuts = this.cuts.get(video)!;
    return { first: pieceAt(cuts, start), last: pieceAt(cuts, end - 1) };
  }

  /** A logged segment stays whole. An object is cut where its ranges are, and into the scenario's segments. */
  build(): CatalogData {
    const { spec, seed, videos } = this;
    const { segmentMs, prefixSegments, renditionShares } = spec;
    const drawn =
      seed === undefined ? undefined : generateCatalog({ ...spec, videos: videos.length }, seed);
    const listed = videos.map((each, video) =>
      each instanceof Map ? this.segmentSizes(video, each) : this.pieceSizes(video, each),
    );
    const videoBytes = Float64Array.from(videos, (each, video) =>
      listed[video]
        ? sum(listed[video])
        : (each as WholeObject).bytes || (drawn?.videoBytes[video] ?? 1),
    );
    const segmentBytes = videoBytes.map((bytes, video) =>
      listed[video] ? Math.round(bytes / listed[video].length) : this.segmentBytesOf(bytes),
    );
    const videoSegments = Uint32Array.from(
      videoBytes,
      (bytes, video) => listed[video]?.length ?? Math.ceil(bytes / segmentBytes[video]!),
    );
    const data = {
      segmentMs,
      prefixSegments,
      videoSegments,
      segmentBytes,
      videoBytes,
      renditionShares,
    };
    if (!listed.some(Boolean)) return data;
    return { ...data, listedSizes: listSizes(listed.map((sizes) => sizes && [sizes])) };
  }

  private segmentBytesOf(videoBytes: number): number {
    return Math.min(
      videoBytes,
      Math.max(this.spec.segmentBytes, Math.ceil(videoBytes / MAX_SEGMENTS)),
    );
  }

  private segmentSizes(video: number, segments: Map<number, number>): number[] {
    const numbers = [...segments.keys()].sort((a, b) => a - b);
    this.indexesByNumber.set(video, new Map(numbers.map((number, index) => [number, index])));
    return numbers.map((number) => segments.get(number)!);
  }

  private pieceSizes(video: number, { bytes, ranges }: WholeObject): number[] | undefined {
    if (!ranges) return undefined;
    const segmentBytes = this.segmentBytesOf(bytes);
    const every = (half: number): number[] => ranges.filter((_, at) => at % 2 === half);
    let ends = sortedCuts(new Set(every(0)), new Set([bytes, ...every(1)]));
    let [pieces, segments] = [0, 0];
    for (let at = 0; at < ranges.length; at += 2) {
      pieces += pieceAt(ends, ranges[at + 1]! - 1) - pieceAt(ends, ranges[at]!) + 1;
      segments += Math.ceil((ranges[at + 1]! - ranges[at]!) / segmentBytes);
    }
    if (pieces > MAX_PIECES_PER_RANGE * segments) {
      ends = Float64Array.of(0, bytes);
      this.evenlyCut++;
    }
    const cuts = [0];
    for (const end of ends.subarray(1)) {
      const start = cuts.at(-1)!;
      const count = Math.max(1, Math.floor((end - start) / segmentBytes));
      for (let n = 1; n <= count; n++) cuts.push(start + Math.round((n * (end - start)) / count));
    }
    this.cuts.set(video, Float64Array.from(cuts));
    return cuts.slice(1).map((cut, index) => cut - cuts[index]!);
  }
}
