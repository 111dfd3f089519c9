import type { Catalog, Title } from '../../model/catalog.js';
import { syntheticBytes } from '../../model/synthetic-video.js';
import type { RoleContext } from '../runtime/context.js';
import type { FrameContent, SegmentId } from './messages.js';

/** Above the most segments that a video may have. */
const KEYS_PER_TITLE = 2 ** 20;

/** A number that is different for every segment. */
export function segmentKey(catalog: Catalog, title: Title, index: number): number {
  return catalog.keyOf(title) * KEYS_PER_TITLE + index;
}

export function segmentOfKey(catalog: Catalog, key: number): SegmentId {
  const { video, rendition } = catalog.titleOf(Math.floor(key / KEYS_PER_TITLE));
  return { video, rendition, index: key % KEYS_PER_TITLE };
}

/** The bytes of synthetic video, or nothing if the payload is `sized`. */
export function payloadOf(
  { world }: RoleContext,
  title: Title,
  index: number,
  offsetBytes: number,
  bytes: number,
): Uint8Array | undefined {
  const isReal = world.scenario.run.payload === 'real';
  return isReal ? syntheticBytes(title, index, offsetBytes, bytes) : undefined;
}

/** Real media cannot be made again from its name, so only its length is checked. */
export function isIntact(context: RoleContext, title: Title, frame: FrameContent): boolean {
  const { index, offsetBytes, bytes, data } = frame;
  if (offsetBytes + bytes > context.catalog.segmentBytes(title, index)) return false;
  if (context.catalog.isMedia(title.video)) return data?.length === bytes;
  const expected = payloadOf(context, title, index, offsetBytes, bytes);
  return !expected || (data !== undefined && Buffer.compare(data, expected) === 0);
}

/** Whoever waits for a segment that is still arriving. */
export interface Reader {
  /** When it last asked. */
  readonly askedMs: number;
  grew(): void;
  cancel(): void;
}

/** A segment as a node has it: whole, or still arriving. */
export interface Segment {
  readonly sizeBytes: number;
  readonly availableBytes: number;
  readonly isWhole: boolean;
  readonly source: string;
  read(offsetBytes: number, bytes: number): Uint8Array | undefined;
  addReader?(reader: Reader): void;
  removeReader?(reader: Reader): void;
}

/** `read` is needed for real media only. */
export function wholeSegment(
  context: RoleContext,
  id: SegmentId,
  source: string,
  read?: Segment['read'],
): Segment {
  const sizeBytes = context.catalog.segmentBytes(id, id.index);
  read ??= (offsetBytes, bytes) => payloadOf(context, id, id.index, offsetBytes, bytes);
  return { sizeBytes, availableBytes: sizeBytes, isWhole: true, source, read };
}

/** A segment that is passed on as it comes. It keeps the bytes that came, so damage is passed on too. */
export class ArrivingSegment implements Segment {
  availableBytes = 0;
  isWhole = false;
  source = '';
  readonly readers = new Set<Reader>();
  private readonly frames: { offsetBytes: number; data: Uint8Array }[] = [];
  private whole: Segment | undefined;

  /** `deserted` is called when the last reader leaves before it is whole. */
  constructor(
    readonly sizeBytes: number,
    private readonly deserted?: () => void,
  ) {}

  addReader(reader: Reader): void {
    this.readers.add(reader);
  }

  removeReader(reader: Reader): void {
    if (this.readers.delete(reader) && this.readers.size === 0 && !this.isWhole) this.deserted?.();
  }

  append({ offsetBytes, bytes, data }: FrameContent, source: string): void {
    if (data) this.frames.push({ offsetBytes, data });
    this.grow(offsetBytes + bytes, source);
  }

  /** For a segment that is made in one go. */
  become(whole: Segment): void {
    this.whole = whole;
    this.grow(whole.sizeBytes, whole.source);
  }

  read(offsetBytes: number, bytes: number): Uint8Array | undefined {
    if (this.whole) return this.whole.read(offsetBytes, bytes);
    const { frames } = this;
    const parts: Uint8Array[] = [];
    const first = frames.findLastIndex((frame) => frame.offsetBytes <= offsetBytes);
    for (let index = first; index >= 0 && index < frames.length; index++) {
      const { data, offsetBytes: startByte } = frames[index]!;
      if (index > first && startByte >= offsetBytes + bytes) break;
      parts.push(
        data.subarray(Math.max(0, offsetBytes - startByte), offsetBytes + bytes - startByte),
      );
    }
    return parts.length > 1 ? Buffer.concat(parts) : parts[0];
  }

  private grow(availableBytes: number, source: string): void {
    this.availableBytes = Math.min(availableBytes, this.sizeBytes);
    this.isWhole = this.availableBytes === this.sizeBytes;
    this.source = source;
    for (const reader of this.readers) reader.grew();
  }
}
