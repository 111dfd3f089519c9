import { ensure } from '../../model/collections.js';
import type { FrameContent } from './framing.js';

/** The bytes of the real media that a cache has, which cannot be made again from their name. */
export class MediaStore {
  /** By video, block and part. */
  private readonly videos = new Map<number, Map<number, (Uint8Array | undefined)[]>>();

  /** Takes all frames of one block, in any order. */
  put(video: number, block: number, frames: readonly FrameContent[]): void {
    const parts: (Uint8Array | undefined)[] = [];
    // Copied, since a frame's bytes are a view of all that came from the broker with it.
    for (const { part, data } of frames) parts[part] = data && new Uint8Array(data);
    ensure(this.videos, video, () => new Map()).set(block, parts);
  }

  get(video: number, block: number, part: number): Uint8Array | undefined {
    return this.videos.get(video)?.get(block)?.[part];
  }

  remove(video: number, from: number, to: number): void {
    const blocks = this.videos.get(video);
    for (let block = from; blocks && block < to; block++) blocks.delete(block);
  }

  clear(): void {
    this.videos.clear();
  }
}
