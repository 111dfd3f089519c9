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
    const state = this.state;
    const second = state[1]!;
    const third = state[2]! ^ state[0]!;
    const fourth = state[3]! ^ second;
    state[0] = state[0]! ^ fourth;
    state[1] = second ^ third;
    state[2] = third ^ (second << 9);
    state[3] = (fourth << 11) | (fourth >>> 21);
    const product = Math.imul(second, 5);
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

  exponential(mean: number): number {
    return -mean * Math.log(1 - this.fraction());
  }
}
