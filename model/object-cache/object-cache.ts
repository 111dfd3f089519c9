import { withRoom } from '../collections.js';
import { prefetch } from '../prefetch.js';
import { restoreState, stateOf } from './plain-state.js';
import {
  LOOK_AHEAD,
  REMEMBERS,
  type Cache,
  type LookingAhead,
  type Policy,
  type PolicyFactory,
  type Remembering,
} from './policy.js';

/** A policy threw, or broke its contract. The message names it. */
export class PolicyError extends Error {
  override readonly name = 'PolicyError';
}

export interface NamedPolicy {
  name: string;
  create: PolicyFactory;
}

export interface ObjectCacheState {
  usedBytes: number;
  requests: number;
  sizes: Float64Array<ArrayBuffer>;
  policy: Record<string, unknown>;
}

/** A cache of whole objects. It keeps the books, and holds its policy to the contract. */
export class ObjectCache implements Cache {
  #usedBytes = 0;
  #requests = 0;
  #sizes = new Float64Array(0);
  readonly #name: string;
  readonly #policy: Policy;

  constructor(
    { name, create }: NamedPolicy,
    readonly capacityBytes: number,
    private readonly evicted: (key: number) => void = () => undefined,
  ) {
    this.#name = name;
    let policy: Partial<Policy> | undefined;
    try {
      policy = create(this);
    } catch (error) {
      throw this.#blame(`threw while it was being created: ${String(error)}`, error);
    }
    // A user's function may have returned anything.
    // eslint-disable-next-line @typescript-eslint/no-unnecessary-condition
    if (typeof policy?.hit !== 'function' || typeof policy.miss !== 'function') {
      throw this.#blame('must return an object with the methods hit and miss.');
    }
    this.#policy = policy as Policy;
  }

  get usedBytes(): number {
    return this.#usedBytes;
  }

  get freeBytes(): number {
    return this.capacityBytes - this.#usedBytes;
  }

  get requests(): number {
    return this.#requests;
  }

  sizeOf(key: number): number {
    return key < this.#sizes.length ? (this.#sizes[key] ?? 0) : 0;
  }

  evict(key: number): void {
    const sizeBytes = this.sizeOf(key);
    if (sizeBytes === 0) throw this.#blame(`evicted key ${key}, which its cache does not hold.`);
    this.#usedBytes -= sizeBytes;
    this.#sizes[key] = 0;
    this.evicted(key);
  }

  /** Whether it holds the object or its policy may remember it, as a user's always may. */
  knows(key: number): boolean {
    return (
      this.sizeOf(key) > 0 || ((this.#policy as Partial<Remembering>)[REMEMBERS]?.(key) ?? true)
    );
  }

  /** Only a built-in policy is known to keep its state in plain fields. */
  get canBeSaved(): boolean {
    return REMEMBERS in this.#policy;
  }

  save(): ObjectCacheState {
    const policy = stateOf(this.#policy, this);
    return { usedBytes: this.#usedBytes, requests: this.#requests, sizes: this.#sizes, policy };
  }

  restore({ usedBytes, requests, sizes, policy }: ObjectCacheState): void {
    this.#usedBytes = usedBytes;
    this.#requests = requests;
    this.#sizes = sizes;
    restoreState(this.#policy, policy);
  }

  /** A hint that these keys come next, for speed alone. */
  lookAhead(keys: Int32Array): void {
    const victims = (this.#policy as Partial<LookingAhead>)[LOOK_AHEAD]?.(keys);
    const sizeWords = new Int32Array(this.#sizes.buffer);
    prefetch(sizeWords, keys, 2);
    if (victims) prefetch(sizeWords, victims, 2);
  }

  /** Says whether it was a hit. The key alone decides that, whatever the size. */
  request(key: number, sizeBytes: number, timeMs: number): boolean {
    const isHit = this.sizeOf(key) > 0;
    try {
      if (isHit) this.#policy.hit(key, sizeBytes, timeMs);
      else if (sizeBytes <= this.capacityBytes) this.#offer(key, sizeBytes, timeMs);
    } catch (error) {
      if (error instanceof PolicyError) throw error;
      throw this.#blame(`threw at request ${this.#requests + 1}: ${String(error)}`, error);
    }
    this.#requests++;
    return isHit;
  }

  /** A miss that the policy is not asked about. */
  pass(): void {
    this.#requests++;
  }

  #offer(key: number, sizeBytes: number, timeMs: number): void {
    const answer: unknown = this.#policy.miss(key, sizeBytes, timeMs);
    if (answer === false) return;
    if (answer !== true) throw this.#blame('must return true or false from miss.');
    if (sizeBytes > this.freeBytes) {
      throw this.#blame(
        `overfilled its cache at request ${this.#requests + 1}: it stored ${sizeBytes} bytes ` +
          `where ${this.freeBytes} were free. Evict until the object fits.`,
      );
    }
    if (key >= this.#sizes.length) this.#sizes = withRoom(this.#sizes, key);
    this.#sizes[key] = sizeBytes;
    this.#usedBytes += sizeBytes;
  }

  #blame(deed: string, cause?: unknown): PolicyError {
    return new PolicyError(`The policy ${this.#name} ${deed}`, { cause });
  }
}
