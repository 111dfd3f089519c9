import { withRoom } from '../collections.js';
import { ObjectCache, type NamedPolicy } from './object-cache.js';

/** The requests that a cache got, in order. */
export interface History {
  keys: Int32Array;
  timesMs: Float64Array;
}

export interface WarmCacheSetup {
  policy: NamedPolicy;
  capacityBytes: number;
  /** How many of its first requests it must be able to save. */
  warmupRequests: number;
  sizeOf(key: number): number;
  evicted(key: number): void;
}

/**
 * A cache of a catalogue's objects that another process can take over. It saves its requests and
 * not its state, so no policy has to say how its state is copied.
 */
export class WarmCache {
  private readonly cache: ObjectCache;
  private keys = new Int32Array(0);
  private timesMs = new Float64Array(0);
  private isRestoring = false;
  private isRecording = true;

  constructor(private readonly setup: WarmCacheSetup) {
    this.cache = new ObjectCache(setup.policy, setup.capacityBytes, (key) => {
      if (!this.isRestoring) setup.evicted(key);
    });
  }

  get usedBytes(): number {
    return this.cache.usedBytes;
  }

  holds(key: number): boolean {
    return this.cache.sizeOf(key) > 0;
  }

  /** Says whether it was a hit. */
  request(key: number, timeMs: number): boolean {
    const { requests } = this.cache;
    if (this.isRecording && requests < this.setup.warmupRequests && !this.isRestoring) {
      (this.keys = withRoom(this.keys, requests))[requests] = key;
      (this.timesMs = withRoom(this.timesMs, requests))[requests] = timeMs;
    }
    return this.cache.request(key, Math.max(1, this.setup.sizeOf(key)), timeMs);
  }

  /** Later requests need not be saved. */
  endWarmUp(): void {
    this.isRecording = false;
  }

  save(): History {
    const { requests } = this.cache;
    return { keys: this.keys.slice(0, requests), timesMs: this.timesMs.slice(0, requests) };
  }

  restore({ keys, timesMs }: History): void {
    this.isRestoring = true;
    keys.forEach((key, index) => this.request(key, timesMs[index]!));
    this.isRestoring = false;
  }
}
