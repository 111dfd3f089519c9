import { Random } from './random.js';
import { DrawnSizes, type ListedSizes, type Variation } from './segment-sizes.js';

/** A bound on input, above the length of the usual ladders. */
export const MAX_RENDITIONS = 16;

/** How videos are made ready for players. */
export interface Packaging {
  /** 0 if the video's segments carry the sound. */
  audioKbps: number;
  /** A real film's sizes, where it has such files. `hls` and `dash` are its manifests. */
  listedBytes?: Partial<Record<'hls' | 'dash' | 'playlist' | 'init', number>>;
}

/** A catalogue as plain data, which can be sent to another process. Arrays are by video. */
export interface CatalogData {
  segmentMs: number;
  prefixSegments: number;
  videoSegments: Uint32Array;
  /** The size of each segment of the original but the last, which takes what is left. Where sizes vary, their mean. */
  segmentBytes: Float64Array;
  videoBytes: Float64Array;
  /** Each rendition's size as a share of the original, which is rendition 0. */
  renditionShares: number[];
  /** By rendition, and so falling: the nominal rates among which adaptive viewers choose. */
  ladderKbps?: number[];
  variation?: Variation;
  listedSizes?: ListedSizes;
  /** Of a real film whose segments differ in length: when each begins, and then when it ends. */
  startsMs?: Float64Array;
  /** A file names the videos, and the scenario's `length` says how long they are. */
  hasDrawnLengths?: boolean;
  /** Live channels, which follow the videos on demand. Their first segment begins at `startMs`. */
  channels?: { firstVideo: number; count: number; startMs: number };
  /** Videos from this one on are files of real media, which only a gateway asks for. */
  firstMediaVideo?: number;
  /** Present if any viewers have a player. */
  packaging?: Packaging;
}

export interface CatalogSpec {
  videos: number;
  channels?: number;
  minSegments: number;
  maxSegments: number;
  /** Where `assets` lists only the first videos: the lengths of the others. */
  drawnSegments?: { min: number; max: number };
  /** Drawn lengths go up from the least in steps of this many segments, or of one. */
  stepSegments?: number;
  segmentMs: number;
  segmentBytes: number;
  prefixSegments: number;
  /** Videos given one by one, in place of drawn lengths and the common bit rate. */
  assets?: { segments: number; segmentBytes: number }[];
  renditionShares: number[];
  ladderKbps?: number[];
  variationShare?: number;
  audioKbps?: number;
  /** A file or a folder with real segment sizes. */
  sizesPath?: string;
}

/** Lengths are uniform, and independent of popularity. */
export function generateCatalog(spec: CatalogSpec, seed: number): CatalogData {
  const random = new Random(seed, 'catalog');
  const { min: minSegments = spec.minSegments, max: maxSegments = spec.maxSegments } =
    spec.drawnSegments ?? {};
  const { stepSegments = 1 } = spec;
  const steps = Math.floor((maxSegments - minSegments) / stepSegments);
  const videoSegments = new Uint32Array(spec.videos).map(
    (_, video) =>
      spec.assets?.[video]?.segments ?? minSegments + stepSegments * random.between(0, steps),
  );
  const segmentBytes = new Float64Array(spec.videos).map(
    (_, video) => spec.assets?.[video]?.segmentBytes ?? spec.segmentBytes,
  );
  const videoBytes = segmentBytes.map((bytes, video) => bytes * videoSegments[video]!);
  const { segmentMs, prefixSegments, renditionShares, ladderKbps, variationShare } = spec;
  return {
    segmentMs,
    prefixSegments,
    videoSegments,
    segmentBytes,
    videoBytes,
    renditionShares,
    ...(ladderKbps && { ladderKbps }),
    ...(variationShare && { variation: { share: variationShare, seed } }),
  };
}

/** One rendition of one video. */
export interface Title {
  video: number;
  rendition: number;
}

/** The sizes of videos, which are numbered from 0, as their segments are. */
export class Catalog {
  readonly videos: number;
  /** The synthetic videos, which come first, without the live channels. */
  readonly onDemandVideos: number;
  readonly firstMediaVideo: number;
  readonly renditions: number;
  readonly segmentMs: number;
  private readonly drawn: DrawnSizes | undefined;

  constructor(readonly data: CatalogData) {
    this.videos = data.videoSegments.length;
    this.firstMediaVideo = data.firstMediaVideo ?? this.videos;
    this.onDemandVideos = data.channels?.firstVideo ?? this.firstMediaVideo;
    this.renditions = data.renditionShares.length;
    this.segmentMs = data.segmentMs;
    this.drawn = data.variation && new DrawnSizes(data.variation);
  }

  isMedia(video: number): boolean {
    return video >= this.firstMediaVideo;
  }

  isLive(video: number): boolean {
    return video >= this.onDemandVideos && video < this.firstMediaVideo;
  }

  /** When a segment comes to exist, which for a channel is when its last picture has been taken. */
  availableMs(video: number, index: number): number {
    return this.isLive(video)
      ? this.data.channels!.startMs + (index + 1) * this.segmentMs
      : -Infinity;
  }

  /** When a channel's segment had its first picture taken. */
  capturedMs(video: number, index: number): number | undefined {
    return this.isLive(video) ? this.availableMs(video, index) - this.segmentMs : undefined;
  }

  /** How many of a channel's segments exist at this time. */
  segmentsBy(video: number, timeMs: number): number {
    const existing = Math.floor((timeMs - this.data.channels!.startMs) / this.segmentMs);
    return Math.max(0, Math.min(this.segments(video), existing));
  }

  segments(video: number): number {
    return this.data.videoSegments[video] ?? 0;
  }

  /** The playing time of so many segments from this one on. */
  playingMs(from: number, count: number): number {
    const { startsMs } = this.data;
    const listedMs = startsMs && (startsMs[from + count] ?? NaN) - (startsMs[from] ?? NaN);
    return listedMs === undefined || Number.isNaN(listedMs) ? count * this.segmentMs : listedMs;
  }

  prefixSegments(video: number): number {
    return Math.min(this.data.prefixSegments, this.segments(video));
  }

  contains({ video, rendition }: Title, index: number): boolean {
    return rendition < this.renditions && index < this.segments(video);
  }

  /** A number that is different for every title. */
  keyOf({ video, rendition }: Title): number {
    return video * this.renditions + rendition;
  }

  /** `| 0` keeps the numbers small integers, which V8 looks up faster than doubles. */
  titleOf(key: number): Title {
    return { video: (key / this.renditions) | 0, rendition: (key | 0) % this.renditions };
  }

  /** The size of segments `from` up to, but not including, `to`. */
  rangeBytes(video: number, from: number, to: number, rendition = 0): number {
    return this.offsetBytes(video, to, rendition) - this.offsetBytes(video, from, rendition);
  }

  segmentBytes({ video, rendition }: Title, index: number): number {
    return this.rangeBytes(video, index, index + 1, rendition);
  }

  videoBytes(video: number, rendition = 0): number {
    return this.offsetBytes(video, this.segments(video), rendition);
  }

  private offsetBytes(video: number, index: number, rendition: number): number {
    const { segmentBytes, videoBytes, renditionShares, listedSizes } = this.data;
    const first = listedSizes?.firsts[video] ?? -1;
    if (first >= 0) {
      const { offsets } = listedSizes!;
      const at = first + Math.min(index, this.segments(video));
      return offsets[rendition]?.[at] ?? Math.round(offsets[0]![at]! * renditionShares[rendition]!);
    }
    if (this.drawn && !this.isMedia(video)) {
      const start = this.drawn.startOf(video, Math.min(index, this.segments(video)));
      return Math.round(start * segmentBytes[video]! * renditionShares[rendition]!);
    }
    const originalBytes = Math.min(index * segmentBytes[video]!, videoBytes[video]!);
    return rendition === 0
      ? originalBytes
      : Math.round(originalBytes * renditionShares[rendition]!);
  }
}
