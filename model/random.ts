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
  /** The four words of the state. */
  private a = 0;
  private b = 0;
  private c = 0;
  private d = 0;

  constructor(seed: number, ...labels: (string | number)[]) {
    const name = JSON.stringify([seed, ...labels]);
    const hashFrom = (hash: number): number => {
      for (let i = 0; i < name.length; i++) hash = scramble(hash + name.charCodeAt(i));
      return hash | 0;
    };
    this.a = hashFrom(1);
    this.b = hashFrom(2);
    this.c = hashFrom(3);
    this.d = hashFrom(4);
  }

  /** Uniform in [0, 1). */
  fraction(): number {
    const { a, b } = this;
    const c = this.c ^ a;
    const d = this.d ^ b;
    this.a = a ^ d;
    this.b = b ^ c;
    this.c = c ^ (b << 9);
    this.d = (d << 11) | (d >>> 21);
    const product = Math.imul(b, 5);
    return (Math.imul((product << 7) | (product >>> 25), 9) >>> 0) / 2 ** 32;
  }

  /** A whole number in [0, bound). */
  below(bound: number): number {
    return Math.floor(this.fraction() * bound);
  }

  /** A whole number in [min, max]. */
  between(min: number, max: number): number {
    return min + this.below(max - min + 1);
  }

  /** With the mean 0 and the standard deviation 1 (Box and Muller). */
  normal(): number {
    return Math.sqrt(this.exponential(2)) * Math.cos(2 * Math.PI * this.fraction());
  }

  exponential(mean: number): number {
    return -mean * Math.log(1 - this.fraction());
  }
}
