import type { CatalogData, CatalogSpec } from '../catalog.js';
import { ensure } from '../collections.js';
import { sum } from '../statistics.js';

/** As in a scenario's own catalogue. A larger object gets larger blocks. */
const MAX_BLOCKS = 1_000_000;

/**
 * The videos that traces ask for, numbered as they are first met. A log has the bytes that were
 * sent, which may be fewer than there are, so of all sizes seen the largest counts.
 */
export class TraceCatalog {
  private readonly objects = new Map<string, number>();
  private readonly segmented = new Map<string, number>();
  /** By video: the size of a whole object, or the size of each segment by its number. */
  private readonly sizes: (number | Map<number, number>)[] = [];
  private readonly blocksOfSegments = new Map<number, Map<number, number>>();

  constructor(private readonly spec: CatalogSpec) {}

  /** Returns the video's number. */
  addObject(id: string, bytes: number): number {
    const video = ensure(this.objects, id, () => this.sizes.push(0) - 1);
    this.sizes[video] = Math.max(this.sizes[video] as number, bytes);
    return video;
  }

  addSegment(name: string, segment: number, bytes: number): number {
    const video = ensure(this.segmented, name, () => this.sizes.push(new Map()) - 1);
    const segments = this.sizes[video] as Map<number, number>;
    segments.set(segment, Math.max(segments.get(segment) ?? 0, bytes));
    return video;
  }

  /** A segment's place among those of its video, whatever they are numbered by. Add all first. */
  blockOf(video: number, segment: number): number {
    return ensure(this.blocksOfSegments, video, () => {
      const numbers = [...(this.sizes[video] as Map<number, number>).keys()].sort((a, b) => a - b);
      return new Map(numbers.map((number, block) => [number, block]));
    }).get(segment)!;
  }

  /** A segment is a block, of its video's mean size. An object is cut into the scenario's blocks. */
  build(): CatalogData {
    const { blockMs, prefixBlocks, versionShares } = this.spec;
    const blockBytes = Float64Array.from(this.sizes, (size) =>
      typeof size === 'number'
        ? Math.min(size, Math.max(this.spec.blockBytes, Math.ceil(size / MAX_BLOCKS)))
        : Math.round(sum(size.values()) / size.size),
    );
    const videoBytes = Float64Array.from(this.sizes, (size, video) =>
      typeof size === 'number' ? size : size.size * blockBytes[video]!,
    );
    const videoBlocks = Uint32Array.from(videoBytes, (bytes, video) =>
      Math.ceil(bytes / blockBytes[video]!),
    );
    return { blockMs, prefixBlocks, videoBlocks, blockBytes, videoBytes, versionShares };
  }
}
