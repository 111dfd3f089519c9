// The contract of a whole-object policy. The built-in ones and a user's own implement the same.
import type { ObjectName } from '../object-name.js';

/** A part of a video, and who wants it. Videos count from 0, and rendition 0 is the highest. */
export interface VideoRequest extends Readonly<ObjectName> {
  /** The same for all requests of one viewer. It is empty if a log names no clients. */
  readonly session: string;
  /** Nobody has asked for it yet: the cache would fetch it ahead of this viewer. */
  readonly isPrefetch: boolean;
}

/** The cache that a policy decides for. It keeps the books; the policy only chooses. */
export interface Cache {
  readonly capacityBytes: number;
  readonly freeBytes: number;
  /** How many requests came before the present one: a clock that never stands still. */
  readonly requests: number;
  /** The size with which an object was stored, or 0 if the cache does not hold it. */
  sizeOf(key: number): number;
  /** Removes an object that the cache holds. */
  evict(key: number): void;
  /**
   * For a policy that `knowsVideo`: asks for an object to be fetched after the present request.
   * If it exists and the cache lacks it, it then comes to `miss`. Only a viewer's request can
   * bring a prefetch, so at other times this does nothing.
   */
  prefetch(object: ObjectName): void;
}

/**
 * Keys are whole numbers from 0 up, so they may index an array. The same requests must always give
 * the same decisions, because a node repeats its warm-up to take it over.
 */
export interface Policy {
  /** Set it to be given `request`, wherever the object is known to be part of a video. */
  readonly knowsVideo?: boolean;
  /** The cache holds the object. */
  hit(key: number, sizeBytes: number, timeMs: number, request?: VideoRequest): void;
  /**
   * The cache lacks the object, which is no larger than its capacity. To store it, evict until it
   * fits in `freeBytes` and return true. Return false to let it pass.
   */
  miss(key: number, sizeBytes: number, timeMs: number, request?: VideoRequest): boolean;
  /** For a policy that `knowsVideo`: the object's last byte has come. Only a network takes time. */
  fetched?(key: number, durationMs: number, timeMs: number): void;
}

/** What a policy's file exports as its default. It is called once for each empty cache. */
export type PolicyFactory = (cache: Cache) => Policy;

/** A symbol, so that no method of a user's policy is taken for it. */
export const LOOK_AHEAD = Symbol('look ahead');

/** A built-in policy that runs faster when it is told which keys come next. It decides the same. */
export interface LookingAhead {
  /** Gives the keys that it may soon evict. */
  [LOOK_AHEAD](keys: Int32Array): Int32Array;
}

/** A symbol for the same reason. */
export const REMEMBERS = Symbol('remembers');

/**
 * A built-in policy says what it still knows of, so that a key can be given to another object. It also
 * keeps its state in fields that `stateOf` can copy.
 */
export interface Remembering {
  /** Whether it keeps a ghost of an object that the cache does not hold. */
  [REMEMBERS](key: number): boolean;
}
