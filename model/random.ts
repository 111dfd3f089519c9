const BATCH_WORDS = 16;

/** Scrambles 32 bits so that near inputs give unrelated outputs. */
export function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/**
 * A seeded stream of random numbers (xoshiro128**, by Blackman and Vigna).
 *
 * Each use takes a stream of its own, named by labels, so that adding a node or a fault to a
 * scenario changes no draw that was made before.
 */
export class Random {
  private readonly state = new Int32Array(4);
  private readonly batch = new Uint32Array(BATCH_WORDS);
  private used = BATCH_WORDS;

  constructor(seed: number, ...labels: (string | number)[]) {
    const name = JSON.stringify([seed, ...labels]);
    for (let word = 0; word < this.state.length; word++) {
      let hash = word + 1;
      for (let i = 0; i < name.length; i++) hash = scramble(hash + name.charCodeAt(i));
      this.state[word] = hash;
    }
  }

  /** Uniform in [0, 1). */
  fraction(): number {
    if (this.used === BATCH_WORDS) this.refill();
    return this.batch[this.used++]! / 2 ** 32;
  }

  /** A whole number in [0, bound). */
  below(bound: number): number {
    return Math.floor(this.fraction() * bound);
  }

  /** A whole number in [min, max]. */
  between(min: number, max: number): number {
    return min + this.below(max - min + 1);
  }

  exponential(mean: number): number {
    return -mean * Math.log(1 - this.fraction());
  }

  /** A batch at a time, which keeps the state in registers. */
  private refill(): void {
    const { state, batch } = this;
    let a = state[0]!;
    let b = state[1]!;
    let c = state[2]!;
    let d = state[3]!;
    for (let word = 0; word < BATCH_WORDS; word++) {
      const product = Math.imul(b, 5);
      batch[word] = Math.imul((product << 7) | (product >>> 25), 9);
      const shifted = b << 9;
      c ^= a;
      d ^= b;
      b ^= c;
      a ^= d;
      c ^= shifted;
      d = (d << 11) | (d >>> 21);
    }
    state[0] = a;
    state[1] = b;
    state[2] = c;
    state[3] = d;
    this.used = 0;
  }
}
