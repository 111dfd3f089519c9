import { joinBytes } from '../../model/collections.js';
import { bytesOf, type ObjectName } from '../../model/object-name.js';
import { syntheticBytes } from '../../model/synthetic-video.js';
import type { RoleContext } from '../runtime/context.js';
import { STATUS, type CacheStatus, type Chunk, type Head } from './messages.js';

/** The bytes of synthetic video, or nothing if the payload is `sized`. */
export function payloadOf(
  { world }: RoleContext,
  name: ObjectName,
  offsetBytes: number,
  bytes: number,
): Uint8Array | undefined {
  const isReal = world.scenario.run.payload === 'real';
  return isReal ? syntheticBytes(name, name.index, offsetBytes, bytes) : undefined;
}

/** Real media cannot be made again from its name, so only its length is checked. */
export function isIntact(context: RoleContext, name: ObjectName, chunk: Chunk): boolean {
  const { offsetBytes, bytes, data } = chunk;
  if (offsetBytes + bytes > bytesOf(context.catalog, name)) return false;
  if (context.catalog.isMedia(name.video)) return data?.length === bytes;
  const expected = payloadOf(context, name, offsetBytes, bytes);
  return !expected || (data !== undefined && Buffer.compare(data, expected) === 0);
}

/** Whoever waits for content that is still arriving. */
export interface Reader {
  /** When it last asked. */
  readonly askedMs: number;
  grew(): void;
  /** The rest will never come. A stale copy may stand in for it. */
  fail(status: number, stale?: Content): void;
  cancel(): void;
}

/** An object as a node has it: whole, or still arriving. */
export interface Content extends Readonly<Head> {
  readonly sizeBytes: number;
  readonly availableBytes: number;
  readonly isWhole: boolean;
  read(offsetBytes: number, bytes: number): Uint8Array | undefined;
  addReader?(reader: Reader): void;
  removeReader?(reader: Reader): void;
}

/** `read` is needed for real media only. */
export function wholeContent(
  context: RoleContext,
  name: ObjectName,
  { source, cache, expiresMs }: Omit<Head, 'status'>,
  read: Content['read'] = (offsetBytes, bytes) => payloadOf(context, name, offsetBytes, bytes),
): Content {
  const size = bytesOf(context.catalog, name);
  return {
    status: STATUS.ok,
    source,
    cache,
    expiresMs,
    sizeBytes: size,
    availableBytes: size,
    isWhole: true,
    read,
  };
}

const NO_BODY = { sizeBytes: 0, availableBytes: 0, isWhole: true, read: () => undefined };

export function noContent(status: number): Content {
  return { status, source: '', cache: 'miss', expiresMs: undefined, ...NO_BODY };
}

/** Content that is passed on as it comes. It keeps the bytes that came, so damage is passed on too. */
export class ArrivingContent implements Content {
  readonly status = STATUS.ok;
  source = '';
  cache: CacheStatus = 'miss';
  expiresMs: number | undefined;
  availableBytes = 0;
  isWhole = false;
  readonly readers = new Set<Reader>();
  private readonly chunks: { offsetBytes: number; data: Uint8Array }[] = [];
  private whole: Content | undefined;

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

  append(chunk: Chunk & Omit<Head, 'status'>, source = chunk.source): void {
    const { offsetBytes, bytes, data } = chunk;
    if (data) this.chunks.push({ offsetBytes, data });
    this.grow(offsetBytes + bytes, source, chunk);
  }

  /** For content that is made in one go. */
  become(whole: Content): void {
    this.whole = whole;
    this.grow(whole.sizeBytes, whole.source, whole);
  }

  /** The error reaches all who wait. */
  fail(status: number, stale?: Content): void {
    for (const reader of this.readers) reader.fail(status, stale);
  }

  read(offsetBytes: number, bytes: number): Uint8Array | undefined {
    if (this.whole) return this.whole.read(offsetBytes, bytes);
    const { chunks } = this;
    const parts: Uint8Array[] = [];
    const first = chunks.findLastIndex((chunk) => chunk.offsetBytes <= offsetBytes);
    for (let at = first; at >= 0 && at < chunks.length; at++) {
      const { data, offsetBytes: startByte } = chunks[at]!;
      if (at > first && startByte >= offsetBytes + bytes) break;
      parts.push(
        data.subarray(Math.max(0, offsetBytes - startByte), offsetBytes + bytes - startByte),
      );
    }
    return parts.length > 1 ? joinBytes(parts) : parts[0];
  }

  private grow(availableBytes: number, source: string, head: Omit<Head, 'status'>): void {
    this.availableBytes = Math.min(availableBytes, this.sizeBytes);
    this.isWhole = this.availableBytes === this.sizeBytes;
    this.source = source;
    this.cache = head.cache;
    this.expiresMs = head.expiresMs;
    for (const reader of this.readers) reader.grew();
  }
}
