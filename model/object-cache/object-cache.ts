import { withRoom } from '../collections.js';
import { OBJECT_KINDS, TRACKS, type ObjectName } from '../object-name.js';
import { preload } from '../preload.js';
import { restoreState, stateOf } from './plain-state.js';
import {
  LOOK_AHEAD,
  REMEMBERS,
  type Cache,
  type LookingAhead,
  type Policy,
  type PolicyFactory,
  type Remembering,
  type VideoRequest,
} from './policy.js';

/** For one request. It is an hour of short segments, so more means a loop that does not end. */
const MOST_PREFETCHES = 2000;
const NO_OBJECTS: readonly ObjectName[] = [];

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

export function videoRequest(
  object: ObjectName,
  session: string,
  isPrefetch: boolean,
): VideoRequest {
  const { kind, video, track, rendition, index } = object;
  return { kind, video, track, rendition, index, session, isPrefetch };
}

/** A cache of whole objects. It keeps the books, and holds its policy to the contract. */
export class ObjectCache implements Cache {
  #usedBytes = 0;
  #requests = 0;
  #sizes = new Float64Array(0);
  readonly #name: string;
  readonly #policy: Policy;
  /** Whether a viewer's request is being handled, and what the policy has asked for during it. */
  #mayPrefetch = false;
  #wanted: ObjectName[] | undefined;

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

  get knowsVideo(): boolean {
    return this.#policy.knowsVideo === true;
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

  prefetch(object: ObjectName): void {
    if (!this.knowsVideo) throw this.#blame('must set knowsVideo to true before it can prefetch.');
    // A user's function may have passed anything.
    const { kind, video, track, rendition, index } = { ...object };
    const isNamed = OBJECT_KINDS.includes(kind) && TRACKS.includes(track);
    if (!isNamed || ![video, rendition, index].every(Number.isInteger)) {
      throw this.#blame(
        `asked to prefetch ${JSON.stringify(object)}. An object has a kind, a track, and whole ` +
          'numbers for video, rendition and index, as in { ...request, index: request.index + 1 }.',
      );
    }
    if (!this.#mayPrefetch || Math.min(video, rendition, index) < 0) return;
    if ((this.#wanted ??= []).push({ kind, video, track, rendition, index }) > MOST_PREFETCHES)
      throw this.#blame(`asked for more than ${MOST_PREFETCHES} prefetches at one request.`);
  }

  /** What the policy asked to have prefetched at the last request. */
  takeWanted(): readonly ObjectName[] {
    const wanted = this.#wanted ?? NO_OBJECTS;
    this.#wanted = undefined;
    return wanted;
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
    preload(sizeWords, keys, 2);
    if (victims) preload(sizeWords, victims, 2);
  }

  /** Says whether it was a hit. The key alone decides that, whatever the size. */
  request(key: number, sizeBytes: number, timeMs: number): boolean {
    const isHit = this.sizeOf(key) > 0;
    try {
      if (isHit) this.#policy.hit(key, sizeBytes, timeMs);
      else if (sizeBytes <= this.capacityBytes)
        this.#settle(key, sizeBytes, this.#policy.miss(key, sizeBytes, timeMs));
    } catch (error) {
      throw this.#blameForThrowing(error);
    }
    this.#requests++;
    return isHit;
  }

  /** As `request`, for a part of a video and a policy that `knowsVideo`. */
  requestVideo(key: number, sizeBytes: number, timeMs: number, request: VideoRequest): boolean {
    const isHit = this.sizeOf(key) > 0;
    this.#wanted = undefined;
    this.#mayPrefetch = !request.isPrefetch;
    try {
      if (isHit) this.#policy.hit(key, sizeBytes, timeMs, request);
      else if (sizeBytes <= this.capacityBytes)
        this.#settle(key, sizeBytes, this.#policy.miss(key, sizeBytes, timeMs, request));
    } catch (error) {
      throw this.#blameForThrowing(error);
    }
    this.#mayPrefetch = false;
    this.#requests++;
    return isHit;
  }

  fetched(key: number, durationMs: number, timeMs: number): void {
    try {
      if (this.knowsVideo) this.#policy.fetched?.(key, durationMs, timeMs);
    } catch (error) {
      if (error instanceof PolicyError) throw error;
      throw this.#blame(`threw in fetched: ${String(error)}`, error);
    }
  }

  /** A miss that the policy is not asked about. */
  pass(): void {
    this.#requests++;
  }

  /** `answer` is what the policy's `miss` gave. */
  #settle(key: number, sizeBytes: number, answer: unknown): void {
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

  #blameForThrowing(error: unknown): PolicyError {
    return error instanceof PolicyError
      ? error
      : this.#blame(`threw at request ${this.#requests + 1}: ${String(error)}`, error);
  }

  #blame(deed: string, cause?: unknown): PolicyError {
    return new PolicyError(`The policy ${this.#name} ${deed}`, { cause });
  }
}
