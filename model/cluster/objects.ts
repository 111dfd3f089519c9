import type { Catalog } from '../catalog.js';

/** Blocks `from` up to, but not including, `to` of one video. */
export interface Extent {
  video: number;
  from: number;
  to: number;
}

/** Cuts every video into objects of one playing time, and numbers them in order. */
export class ObjectTable {
  /** By object. A video's last may be shorter than the rest. */
  readonly sizes: Float64Array;
  private readonly videos: Uint32Array;
  /** By video, with one more entry for the end. */
  private readonly firstObjects: Uint32Array;

  constructor(
    private readonly catalog: Catalog,
    private readonly objectSegments: number,
  ) {
    const firsts = (this.firstObjects = new Uint32Array(catalog.videos + 1));
    for (let video = 0; video < catalog.videos; video++) {
      firsts[video + 1] = firsts[video]! + Math.ceil(catalog.segments(video) / objectSegments);
    }
    this.videos = new Uint32Array(firsts[catalog.videos]!);
    for (let video = 0; video < catalog.videos; video++) {
      this.videos.fill(video, firsts[video], firsts[video + 1]);
    }
    this.sizes = new Float64Array(this.videos.length).map((_, object) => {
      const { video, from, to } = this.extentOf(object);
      return catalog.rangeBytes(video, from, to);
    });
  }

  get count(): number {
    return this.sizes.length;
  }

  objectOf(video: number, index: number): number {
    return this.firstObjects[video]! + Math.floor(index / this.objectSegments);
  }

  extentOf(object: number): Extent {
    const video = this.videos[object]!;
    const from = (object - this.firstObjects[video]!) * this.objectSegments;
    return { video, from, to: Math.min(from + this.objectSegments, this.catalog.segments(video)) };
  }

  /** Visits each object that a range of segments touches, with its part of the range. */
  forEachIn(
    { video, from, to }: Extent,
    visit: (object: number, from: number, to: number) => void,
  ): void {
    const { objectSegments } = this;
    for (let start = from; start < to;) {
      const index = Math.floor(start / objectSegments);
      const end = Math.min(to, (index + 1) * objectSegments);
      visit(this.firstObjects[video]! + index, start, end);
      start = end;
    }
  }
}
