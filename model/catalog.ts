import { Random } from './random.js';
import { DrawnSizes, type ListedSizes, type Variation } from './segment-sizes.js';

/** A catalogue as plain data, which can be sent to another process. Arrays are by video. */
export interface CatalogData {
  blockMs: number;
  prefixBlocks: number;
  videoBlocks: Uint32Array;
  /** The size of each block of the original but the last, which takes what is left. Where sizes vary, their mean. */
  blockBytes: Float64Array;
  videoBytes: Float64Array;
  /** Each version's size as a share of the original, which is version 0. */
  versionShares: number[];
  /** By version, and so falling: the nominal rates among which adaptive viewers choose. */
  ladderKbps?: number[];
  variation?: Variation;
  listedSizes?: ListedSizes;
  /** A file names the videos, and the scenario's `length` says how long they are. */
  hasDrawnLengths?: boolean;
  /** Live channels, which follow the videos on demand. Their first block begins at `startMs`. */
  channels?: { firstVideo: number; count: number; startMs: number };
  /** Videos from this one on are files of real media, which only a gateway asks for. */
  firstMediaVideo?: number;
}

export interface CatalogSpec {
  videos: number;
  channels?: number;
  minBlocks: number;
  maxBlocks: number;
  /** Drawn lengths go up from `minBlocks` in steps of this many blocks, or of one. */
  stepBlocks?: number;
  blockMs: number;
  blockBytes: number;
  prefixBlocks: number;
  /** Videos given one by one, in place of drawn lengths and the common bit rate. */
  assets?: { blocks: number; blockBytes: number }[];
  versionShares: number[];
  ladderKbps?: number[];
  variationShare?: number;
  /** A file or a folder with real segment sizes. */
  sizesPath?: string;
}

/** Lengths are uniform, and independent of popularity. */
export function generateCatalog(spec: CatalogSpec, seed: number): CatalogData {
  const random = new Random(seed, 'catalog');
  const { minBlocks, maxBlocks, stepBlocks = 1 } = spec;
  const steps = Math.floor((maxBlocks - minBlocks) / stepBlocks);
  const videoBlocks = new Uint32Array(spec.videos).map(
    (_, video) => spec.assets?.[video]?.blocks ?? minBlocks + stepBlocks * random.between(0, steps),
  );
  const blockBytes = new Float64Array(spec.videos).map(
    (_, video) => spec.assets?.[video]?.blockBytes ?? spec.blockBytes,
  );
  const videoBytes = blockBytes.map((bytes, video) => bytes * videoBlocks[video]!);
  const { blockMs, prefixBlocks, versionShares, ladderKbps, variationShare } = spec;
  return {
    blockMs,
    prefixBlocks,
    videoBlocks,
    blockBytes,
    videoBytes,
    versionShares,
    ...(ladderKbps && { ladderKbps }),
    ...(variationShare && { variation: { share: variationShare, seed } }),
  };
}

/** One version of one video. */
export interface Title {
  video: number;
  version: number;
}

/** The sizes of videos, which are numbered from 0, as their blocks are. */
export class Catalog {
  readonly videos: number;
  /** The synthetic videos, which come first, without the live channels. */
  readonly onDemandVideos: number;
  readonly firstMediaVideo: number;
  readonly versions: number;
  readonly blockMs: number;
  private readonly drawn: DrawnSizes | undefined;

  constructor(readonly data: CatalogData) {
    this.videos = data.videoBlocks.length;
    this.firstMediaVideo = data.firstMediaVideo ?? this.videos;
    this.onDemandVideos = data.channels?.firstVideo ?? this.firstMediaVideo;
    this.versions = data.versionShares.length;
    this.blockMs = data.blockMs;
    this.drawn = data.variation && new DrawnSizes(data.variation);
  }

  isMedia(video: number): boolean {
    return video >= this.firstMediaVideo;
  }

  isLive(video: number): boolean {
    return video >= this.onDemandVideos && video < this.firstMediaVideo;
  }

  /** When a block comes to exist, which for a channel is when its last picture has been taken. */
  availableMs(video: number, block: number): number {
    return this.isLive(video)
      ? this.data.channels!.startMs + (block + 1) * this.blockMs
      : -Infinity;
  }

  blocks(video: number): number {
    return this.data.videoBlocks[video] ?? 0;
  }

  prefixBlocks(video: number): number {
    return Math.min(this.data.prefixBlocks, this.blocks(video));
  }

  contains({ video, version }: Title, block: number): boolean {
    return version < this.versions && block < this.blocks(video);
  }

  /** A number that is different for every title. */
  keyOf({ video, version }: Title): number {
    return video * this.versions + version;
  }

  titleOf(key: number): Title {
    return { video: Math.floor(key / this.versions), version: key % this.versions };
  }

  /** The size of blocks `from` up to, but not including, `to`. */
  rangeBytes(video: number, from: number, to: number, version = 0): number {
    return this.offsetBytes(video, to, version) - this.offsetBytes(video, from, version);
  }

  blockBytes({ video, version }: Title, block: number): number {
    return this.rangeBytes(video, block, block + 1, version);
  }

  videoBytes(video: number, version = 0): number {
    return this.offsetBytes(video, this.blocks(video), version);
  }

  private offsetBytes(video: number, block: number, version: number): number {
    const { blockBytes, videoBytes, versionShares, listedSizes } = this.data;
    const first = listedSizes?.firsts[video] ?? -1;
    if (first >= 0) {
      const { offsets } = listedSizes!;
      const at = first + Math.min(block, this.blocks(video));
      return offsets[version]?.[at] ?? Math.round(offsets[0]![at]! * versionShares[version]!);
    }
    if (this.drawn && !this.isMedia(video)) {
      const start = this.drawn.startOf(video, Math.min(block, this.blocks(video)));
      return Math.round(start * blockBytes[video]! * versionShares[version]!);
    }
    const originalBytes = Math.min(block * blockBytes[video]!, videoBytes[video]!);
    return version === 0 ? originalBytes : Math.round(originalBytes * versionShares[version]!);
  }
}
