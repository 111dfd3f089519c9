// What a cache stores of a log's objects: an object whole, or the pieces that its byte ranges make.
import { ensure, withRoom } from '../../../model/collections.js';
import { pieceAt, sortedCuts, wholeEnd } from '../../../model/trace/cuts.js';
import { InputError } from '../../../topology/input-error.js';
import { UNKNOWN_OFFSET, WHOLE } from '../../inputs/traces/intake.js';
import type { Requests } from '../../inputs/traces/read-requests.js';

const BATCH_PIECES = 65_536;
/** Some minutes' work for each cache. */
const MAX_PIECES_PLAYED = 4e9;
/** An answer that is twice any before, and larger by this, shows that those were cut short. */
const LEAST_GROWTH_BYTES = 65_536;

/** What caches are asked for. Unless `pieceCounts` groups them, each entry is one request. */
export interface Lookups extends Omit<Requests, 'starts'> {
  /** By request: the trace's own key of its object, or -1 for one that is cut into pieces. */
  objects?: Int32Array;
  /** These two are by request. */
  pieceCounts?: Int32Array;
  requestBytes?: Float64Array;
}

/** Finds where a trace's objects must be cut. */
export class RangeSurvey {
  private readonly offsets = new Map<number, { starts: Set<number>; ends: Set<number> }>();
  private largestEnds = new Float64Array(0);

  get hasRanges(): boolean {
    return this.offsets.size > 0;
  }

  noteRanges({ keys, sizes, starts }: Requests): void {
    starts?.forEach((start, index) => {
      if (start < 0) return;
      const offsets = ensure(this.offsets, keys[index]!, () => ({
        starts: new Set<number>(),
        ends: new Set<number>(),
      }));
      offsets.starts.add(start);
      offsets.ends.add(start + sizes[index]!);
    });
  }

  /** These two take a pass each, in this order, once all ranges are noted. */
  noteLargest({ keys, sizes, starts }: Requests): void {
    keys.forEach((key, index) => {
      const ends = (this.largestEnds = withRoom(this.largestEnds, key));
      ends[key] = Math.max(ends[key]!, Math.max(0, starts?.[index] ?? 0) + sizes[index]!);
    });
  }

  noteWholes({ keys, sizes, starts }: Requests): void {
    keys.forEach((key, index) => {
      if ((starts?.[index] ?? WHOLE) !== WHOLE) return;
      this.offsets.get(key)?.ends.add(wholeEnd(sizes[index]!, this.largestEnds[key]!));
    });
  }

  cuts(): Map<number, Float64Array> {
    return new Map(
      [...this.offsets].map(([key, { starts, ends }]) => [key, sortedCuts(starts, ends)]),
    );
  }
}

/** Gives keys to what is stored. A trace that is no log keeps its own. */
export class Parts {
  private nextKey = 0;
  private piecesPlayed = 0;
  private isLog: boolean | undefined;
  /** These two are by object: its key, or its first piece's, plus one; and its largest answer. */
  private keys = new Int32Array(0);
  private largestBytes = new Float64Array(0);
  private readonly unplaced = new Map<string, number>();

  constructor(private readonly cuts = new Map<number, Float64Array>()) {}

  *lookupsOf(requests: Requests): Generator<Lookups> {
    const { keys, sizes, starts, timesMs } = requests;
    this.isLog ??= starts !== undefined;
    if (this.cuts.size > 0) yield* this.piecesOf(requests);
    else if (!this.isLog) yield { keys, sizes, timesMs, objects: keys };
    else
      yield {
        keys: keys.map((key, i) => this.keyOf(key, sizes[i]!, starts![i]!)),
        sizes,
        timesMs,
        objects: keys,
      };
  }

  /** The key that an object has or will have, unless it is cut into pieces. */
  keyAhead(object: number): number | undefined {
    if (this.cuts.has(object)) return undefined;
    if (!this.isLog && this.cuts.size === 0) return object;
    const keys = (this.keys = withRoom(this.keys, object));
    return (keys[object] ||= ++this.nextKey) - 1;
  }

  private *piecesOf({
    keys: objects,
    sizes: requestBytes,
    starts,
    timesMs: times,
  }: Requests): Generator<Lookups> {
    for (let index = 0; index < objects.length;) {
      const [keys, sizes, timesMs, counts]: [number[], number[], number[], number[]] = [
        [],
        [],
        [],
        [],
      ];
      const first = index;
      for (; index < objects.length && keys.length < BATCH_PIECES; index++) {
        const before = keys.length;
        this.addPieces(
          objects[index]!,
          requestBytes[index]!,
          starts?.[index] ?? WHOLE,
          keys,
          sizes,
        );
        counts.push(keys.length - before);
        while (timesMs.length < keys.length) timesMs.push(times?.[index] ?? 0);
      }
      if ((this.piecesPlayed += keys.length) > MAX_PIECES_PLAYED) {
        throw new InputError(
          'Its byte ranges overlap in too many ways to be played. Take a shorter part of it.',
        );
      }
      yield {
        keys: Int32Array.from(keys),
        sizes: Float64Array.from(sizes),
        timesMs: times && Float64Array.from(timesMs),
        pieceCounts: Int32Array.from(counts),
        objects: objects.subarray(first, index).map((key) => (this.cuts.has(key) ? -1 : key)),
        requestBytes: requestBytes.subarray(first, index),
      };
    }
  }

  private addPieces(
    object: number,
    sizeBytes: number,
    start: number,
    keys: number[],
    sizes: number[],
  ): void {
    const cuts = this.cuts.get(object);
    if (!cuts || start === UNKNOWN_OFFSET) {
      keys.push(this.keyOf(object, sizeBytes, start));
      sizes.push(sizeBytes);
      return;
    }
    this.keys = withRoom(this.keys, object);
    if (this.keys[object] === 0) {
      this.keys[object] = this.nextKey + 1;
      this.nextKey += cuts.length - 1;
    }
    const end = start === WHOLE ? wholeEnd(sizeBytes, cuts.at(-1)!) : start + sizeBytes;
    for (let piece = pieceAt(cuts, start); cuts[piece]! < end; piece++) {
      keys.push(this.keys[object]! - 1 + piece);
      sizes.push(cuts[piece + 1]! - cuts[piece]!);
    }
  }

  private keyOf(object: number, sizeBytes: number, start: number): number {
    if (start === UNKNOWN_OFFSET) {
      return ensure(this.unplaced, `${object} ${sizeBytes}`, () => this.nextKey++);
    }
    const keys = (this.keys = withRoom(this.keys, object));
    const largest = (this.largestBytes = withRoom(this.largestBytes, object));
    const hasGrown = sizeBytes - largest[object]! > Math.max(largest[object]!, LEAST_GROWTH_BYTES);
    if (keys[object] === 0 || (hasGrown && largest[object]! > 0)) keys[object] = ++this.nextKey;
    largest[object] = Math.max(largest[object]!, sizeBytes);
    return keys[object]! - 1;
  }
}

/** The room in which nothing would be evicted. */
export class DistinctBytes {
  total = 0;
  private isSeen = new Int32Array(0);

  constructor(private readonly parts: Parts) {}

  take(requests: Requests): void {
    for (const { keys, sizes } of this.parts.lookupsOf(requests)) {
      keys.forEach((key, index) => {
        const isSeen = (this.isSeen = withRoom(this.isSeen, key));
        if (isSeen[key] === 0) this.total += sizes[index]!;
        isSeen[key] = 1;
      });
    }
  }
}
