import type { Catalog, Title } from '../../model/catalog.js';
import { syntheticBytes } from '../../model/synthetic-video.js';
import type { RoleContext } from '../context.js';
import type { Frame } from './messages.js';

/** What a frame carries, whoever it is sent to. */
export type FrameContent = Pick<Frame, 'block' | 'part' | 'bytes' | 'data' | 'source'>;

/** Where a node that sends real media has a frame's bytes. */
export type MediaSource = (
  video: number,
  block: number,
  part: number,
  bytes: number,
) => Uint8Array | undefined;

/** Cuts blocks into frames, and knows what each must contain. */
export class Framing {
  private readonly catalog: Catalog;
  private readonly frameBytes: number;
  private readonly hasRealBytes: boolean;

  constructor(
    { catalog, world }: RoleContext,
    private readonly mediaSource?: MediaSource,
  ) {
    this.catalog = catalog;
    this.frameBytes = world.scenario.run.frameBytes;
    this.hasRealBytes = world.scenario.run.payload === 'real';
    // The first bytes take milliseconds to make, which no viewer should have to wait for.
    this.make({ video: 0, version: 0 }, 0, 0, '');
  }

  parts(title: Title, block: number): number {
    return Math.max(1, Math.ceil(this.catalog.blockBytes(title, block) / this.frameBytes));
  }

  make(title: Title, block: number, part: number, source: string): FrameContent {
    const offsetBytes = part * this.frameBytes;
    const bytes = Math.min(this.frameBytes, this.catalog.blockBytes(title, block) - offsetBytes);
    let data: Uint8Array | undefined;
    if (this.catalog.isMedia(title.video))
      data = this.mediaSource?.(title.video, block, part, bytes);
    else if (this.hasRealBytes) data = syntheticBytes(title, block, offsetBytes, bytes);
    return { block, part, bytes, data, source };
  }

  isIntact(title: Title, { block, part, bytes, data }: FrameContent): boolean {
    const expected = this.make(title, block, part, '');
    if (bytes !== expected.bytes) return false;
    if (this.catalog.isMedia(title.video)) return data?.length === bytes;
    return !expected.data || (data !== undefined && Buffer.compare(data, expected.data) === 0);
  }
}

/** Which frames of one block have come. */
export class BlockAssembly {
  private received: Set<number> | undefined;

  constructor(private readonly parts: number) {}

  get hasBegun(): boolean {
    return this.received !== undefined;
  }

  lacks(part: number): boolean {
    return part < this.parts && this.received?.has(part) !== true;
  }

  /** Adds a part that it lacks, and says whether that makes the block whole. */
  add(part: number): boolean {
    return this.parts === 1 || (this.received ??= new Set()).add(part).size === this.parts;
  }
}
