import { ensure, withRoom } from '../collections.js';
import type { ObjectName } from '../object-name.js';
import {
  ObjectCache,
  videoRequest,
  type NamedPolicy,
  type ObjectCacheState,
} from './object-cache.js';

/** A miss counts towards `admitAfter` for at least so many requests, or so many for each object held. */
const MISSES_LAST = { requests: 2 ** 20, perObject: 16 };

/** The requests that a cache got, in order. */
export interface History {
  keys: Int32Array;
  timesMs: Float64Array;
  /** For a policy that knows video: twice the number of each one's session, plus one for a prefetch. */
  askers: Int32Array;
  sessions: Map<string, number>;
}

/** By key: an object's misses since it was last stored, and the request that was the last of them. */
interface Misses {
  counts: Uint32Array;
  lastRequests: Float64Array;
}

export type SavedCache = History | { state: ObjectCacheState; misses: Misses; heldObjects: number };

export interface WarmCacheSetup {
  policy: NamedPolicy;
  capacityBytes: number;
  /** Whether `save` will be called, and whether it is to give the requests though it could do without. */
  saves?: 'state' | 'history';
  /** The miss at which an object is first offered to the policy. */
  admitAfter?: number;
  /** For a policy that knows video: what an object is, if it is a part of one. */
  partOf?(key: number): ObjectName | undefined;
  sizeOf(key: number): number;
  evicted(key: number): void;
}

/**
 * A cache of a catalogue's objects that another process can take over. For a user's policy it saves
 * its requests, so that no policy has to say how its state is copied.
 */
export class WarmCache {
  readonly knowsVideo: boolean;
  private readonly cache: ObjectCache;
  private readonly history: History | undefined;
  private misses: Misses = { counts: new Uint32Array(0), lastRequests: new Float64Array(0) };
  private heldObjects = 0;
  private isRestoring = false;

  constructor(private readonly setup: WarmCacheSetup) {
    this.cache = new ObjectCache(setup.policy, setup.capacityBytes, (key) => {
      this.heldObjects--;
      if (!this.isRestoring) setup.evicted(key);
    });
    this.knowsVideo = this.cache.knowsVideo;
    if (setup.saves === 'history' || (setup.saves && !this.cache.canBeSaved))
      this.history = {
        keys: new Int32Array(0),
        timesMs: new Float64Array(0),
        askers: new Int32Array(0),
        sessions: new Map(),
      };
  }

  get usedBytes(): number {
    return this.cache.usedBytes;
  }

  holds(key: number): boolean {
    return this.cache.sizeOf(key) > 0;
  }

  /** Says whether the policy held it. A prefetch does not wait for `admitAfter`. */
  request(key: number, timeMs: number, session = '', isPrefetch = false): boolean {
    const { cache, setup } = this;
    if (this.history) this.remember(this.history, key, timeMs, session, isPrefetch);
    if (!isPrefetch && !this.isAdmitted(key)) {
      cache.pass();
      return false;
    }
    const sizeBytes = Math.max(1, setup.sizeOf(key));
    const part = this.knowsVideo ? setup.partOf?.(key) : undefined;
    const isHit = part
      ? cache.requestVideo(key, sizeBytes, timeMs, videoRequest(part, session, isPrefetch))
      : cache.request(key, sizeBytes, timeMs);
    if (isHit) return true;
    if (this.holds(key)) {
      this.heldObjects++;
      this.forgetMisses(key);
    }
    return false;
  }

  takeWanted(): readonly ObjectName[] {
    return this.cache.takeWanted();
  }

  fetched(key: number, durationMs: number, timeMs: number): void {
    this.cache.fetched(key, durationMs, timeMs);
  }

  /** Forgets an object of which nothing is known but old misses, and says whether its key is free. */
  release(key: number): boolean {
    const { cache, misses } = this;
    if (this.history || cache.knows(key)) return false;
    const lastRequests = Math.max(MISSES_LAST.requests, MISSES_LAST.perObject * this.heldObjects);
    if (misses.counts[key] && cache.requests - misses.lastRequests[key]! < lastRequests)
      return false;
    this.forgetMisses(key);
    return true;
  }

  save(): SavedCache {
    const { cache, history, misses, heldObjects } = this;
    if (!history) return { state: cache.save(), misses, heldObjects };
    const { requests } = cache;
    return {
      keys: history.keys.slice(0, requests),
      timesMs: history.timesMs.slice(0, requests),
      askers: history.askers.slice(0, requests),
      sessions: history.sessions,
    };
  }

  restore(saved: SavedCache): void {
    if ('state' in saved) {
      this.cache.restore(saved.state);
      this.misses = saved.misses;
      this.heldObjects = saved.heldObjects;
      return;
    }
    this.isRestoring = true;
    const sessions = [...saved.sessions.keys()];
    saved.keys.forEach((key, index) => {
      const asker = saved.askers[index] ?? 0;
      this.request(key, saved.timesMs[index]!, sessions[asker >> 1], asker % 2 === 1);
    });
    this.takeWanted();
    this.isRestoring = false;
  }

  private remember(
    history: History,
    key: number,
    timeMs: number,
    session: string,
    isPrefetch: boolean,
  ): void {
    const { requests } = this.cache;
    const { sessions } = history;
    (history.keys = withRoom(history.keys, requests))[requests] = key;
    (history.timesMs = withRoom(history.timesMs, requests))[requests] = timeMs;
    const number = this.knowsVideo ? ensure(sessions, session, () => sessions.size) : 0;
    const asker = 2 * number + Number(isPrefetch);
    if (asker > 0) (history.askers = withRoom(history.askers, requests))[requests] = asker;
  }

  /** Counts a miss, and says whether the policy gets to see the request. */
  private isAdmitted(key: number): boolean {
    const { misses, setup } = this;
    const { admitAfter = 1 } = setup;
    if (admitAfter === 1 || this.holds(key)) return true;
    (misses.lastRequests = withRoom(misses.lastRequests, key))[key] = this.cache.requests;
    return ++(misses.counts = withRoom(misses.counts, key))[key]! >= admitAfter;
  }

  private forgetMisses(key: number): void {
    if (key < this.misses.counts.length) this.misses.counts[key] = 0;
  }
}
