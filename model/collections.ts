/** The map's value for a key, made on first use. */
export function ensure<Key, Value>(
  map: Pick<Map<Key, Value>, 'get'> & { set(key: Key, value: Value): unknown },
  key: Key,
  create: () => Value,
): Value {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}

export function addTo<Key>(counts: Map<Key, number>, key: Key, amount: number): void {
  counts.set(key, (counts.get(key) ?? 0) + amount);
}

/** The first index below `length` that passes a test which all later ones pass too. */
export function firstPassing(length: number, passes: (index: number) => boolean): number {
  let low = 0;
  for (let high = length; low < high;) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** A map that remembers at least the `capacity` keys set last, and at most twice as many. */
export class RecentMap<Key, Value> {
  private newer = new Map<Key, Value>();
  private older = new Map<Key, Value>();

  constructor(private readonly capacity: number) {}

  get(key: Key): Value | undefined {
    return this.newer.get(key) ?? this.older.get(key);
  }

  set(key: Key, value: Value): void {
    this.newer.set(key, value);
    if (this.newer.size < this.capacity) return;
    this.older = this.newer;
    this.newer = new Map();
  }
}

/**
 * A map that mostly has one entry, which it keeps in itself. A `Map` that is filled and emptied keeps
 * making new tables, and once it is old they keep its values from being collected young.
 */
export class SmallMap<Key, Value> {
  private key: Key | undefined;
  private value: Value | undefined;
  /** Those that came after it. */
  private rest: Map<Key, Value> | undefined;

  get size(): number {
    return Number(this.key !== undefined) + (this.rest?.size ?? 0);
  }

  get(key: Key): Value | undefined {
    return key === this.key ? this.value : this.rest?.get(key);
  }

  set(key: Key, value: Value): void {
    if (key === this.key || this.size === 0) {
      this.key = key;
      this.value = value;
    } else (this.rest ??= new Map()).set(key, value);
  }

  delete(key: Key): void {
    if (key === this.key) this.key = this.value = undefined;
    else if (this.rest?.delete(key) && this.rest.size === 0) this.rest = undefined;
  }

  /** In the order of their coming, as they are now. */
  values(): Value[] {
    const first = this.key === undefined ? [] : [this.value!];
    return this.rest ? [...first, ...this.rest.values()] : first;
  }
}

/** Without a copy, if they lie one after another in one buffer. */
export function joinBytes(parts: Uint8Array[]): Uint8Array {
  const { buffer, byteOffset } = parts[0]!;
  let end = byteOffset;
  for (const part of parts) {
    if (part.buffer !== buffer || part.byteOffset !== end) return Buffer.concat(parts);
    end += part.length;
  }
  return new Uint8Array(buffer, byteOffset, end - byteOffset);
}

type NumberArray = Uint8Array | Int32Array | Uint32Array | Float64Array;

/** The array itself if it has a place at `index`, and otherwise a copy that does, a power of two long. */
export function withRoom<Numbers extends NumberArray>(array: Numbers, index: number): Numbers {
  return index < array.length ? array : grown(array, index);
}

function grown<Numbers extends NumberArray>(array: Numbers, index: number): Numbers {
  const Kind = array.constructor as new (length: number) => Numbers;
  const longer = new Kind(2 ** Math.ceil(Math.log2(index + 64)));
  longer.set(array);
  return longer;
}
