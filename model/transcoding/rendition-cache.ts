import type { Catalog, Title } from '../catalog.js';
import { IndexedHeap, type SavedHeap } from '../indexed-heap.js';
import type { Delays } from './delays.js';
import { includes, only } from './graph.js';
import { solveKnapsack, type Sliced } from './knapsack.js';
import type { Offer, Situation, RenditionPolicy } from './policies.js';
import { Profits } from './profits.js';

/** Each title's share of the requests, by `Catalog.keyOf`. */
export interface Rates {
  shareOf(key: number): number;
  /** Returns whether the shares of other titles have changed too. */
  request(key: number, nowMs: number): boolean;
  save?(): unknown;
  restore?(saved: unknown): void;
}

export interface RenditionCacheSetup {
  catalog: Catalog;
  capacityBytes: number;
  policy: RenditionPolicy;
  delays: Delays;
  rates: Rates;
  /** The fewest requests between two knapsacks. */
  replanRequests: number;
  evicted(title: Title): void;
}

interface Progress {
  serial: number;
  requestsUntilReplan: number;
  /** Whether contents or rates have changed since the last knapsack began. */
  isPlanStale: boolean;
}

export interface SavedRenditions {
  order: SavedHeap;
  planned: Uint16Array;
  progress: Progress;
  rates: unknown;
}

/** The decisions of a transcoding proxy: which renditions of which videos it holds, each whole. */
export class RenditionCache implements Situation {
  readonly catalog: Catalog;
  readonly capacityBytes: number;
  readonly delays: Delays;
  readonly profits: Profits;
  readonly held: Uint16Array;
  /** How many videos it holds in each rendition. */
  readonly heldByVersion: Uint32Array;
  planned: Uint16Array;
  usedBytes = 0;
  private readonly policy: RenditionPolicy;
  /** Titles by worth, then by age. */
  private readonly order: IndexedHeap;
  private progress: Progress = { serial: 0, requestsUntilReplan: 0, isPlanStale: true };

  constructor(private readonly setup: RenditionCacheSetup) {
    const { catalog, policy, delays, rates } = setup;
    this.catalog = catalog;
    this.capacityBytes = setup.capacityBytes;
    this.delays = delays;
    this.policy = policy;
    this.heldByVersion = new Uint32Array(catalog.renditions);
    this.profits = new Profits(catalog, delays, policy.aim, rates);
    this.held = new Uint16Array(catalog.videos);
    this.planned = new Uint16Array(catalog.videos);
    this.order = new IndexedHeap();
  }

  /** Whether its owner should now run `replan`. */
  get needsPlan(): boolean {
    const { isPlanStale, requestsUntilReplan } = this.progress;
    return this.policy.offersOf !== undefined && isPlanStale && requestsUntilReplan <= 0;
  }

  holds({ video, rendition }: Title): boolean {
    return includes(this.held[video]!, rendition);
  }

  request(title: Title, nowMs: number): void {
    const { progress, catalog } = this;
    progress.requestsUntilReplan--;
    if (this.setup.rates.request(catalog.keyOf(title), nowMs)) {
      progress.isPlanStale = true;
      for (const key of this.order.allKeys()) this.price(this.titleOf(key));
    } else {
      this.reprice(title.video);
    }
    if (!this.holds(title)) this.consider(title);
    else if (this.policy.renewsOnHit) this.price(title, ++progress.serial);
  }

  /**
   * Solves the knapsack, and gives whether the answer is proven optimal. Requests may come between
   * the slices; they are decided by the plan before.
   */
  *replan(): Sliced<boolean> {
    this.progress.isPlanStale = false;
    this.progress.requestsUntilReplan = this.setup.replanRequests;
    const { chosen, isOptimal } = yield* solveKnapsack(this.offers(), this.capacityBytes);
    const before = this.planned;
    this.planned = new Uint16Array(this.catalog.videos);
    for (const { video, renditions } of chosen) this.planned[video]! |= renditions;
    for (const key of this.order.allKeys()) {
      const { video } = this.titleOf(key);
      if (this.planned[video] !== before[video]) this.reprice(video);
    }
    return isOptimal;
  }

  /** Plain data, from which `restore` on an empty cache continues with the same decisions. */
  save(): SavedRenditions {
    return {
      order: this.order.save(),
      planned: this.planned.slice(),
      progress: { ...this.progress },
      rates: this.setup.rates.save?.(),
    };
  }

  restore(saved: SavedRenditions): void {
    this.setup.rates.restore?.(saved.rates);
    this.order.restore(saved.order);
    this.planned.set(saved.planned);
    this.progress = { ...saved.progress };
    for (const title of this.heldTitles()) this.account(title, 1);
  }

  heldTitles(): Title[] {
    return this.order.allKeys().map((key) => this.titleOf(key));
  }

  private consider(title: Title): void {
    const { whenFull } = this.policy;
    const { capacityBytes } = this;
    const bytes = this.bytesOf(title);
    if (bytes > capacityBytes) return;
    if (whenFull === 'compete') {
      this.insert(title);
      this.shrinkTo(capacityBytes, title);
    } else if (
      whenFull === 'admit' ||
      this.usedBytes + bytes <= capacityBytes ||
      includes(this.planned[title.video]!, title.rendition)
    ) {
      this.shrinkTo(capacityBytes - bytes, title);
      this.insert(title);
    }
  }

  private insert(title: Title): void {
    this.account(title, 1);
    this.price(title, ++this.progress.serial);
    this.contentsChanged(title.video);
  }

  private shrinkTo(bytes: number, newcomer: Title): void {
    while (this.usedBytes > bytes) {
      const key = this.order.pop()!;
      const victim = this.titleOf(key);
      this.account(victim, -1);
      this.contentsChanged(victim.video);
      if (key !== this.catalog.keyOf(newcomer)) this.setup.evicted(victim);
    }
  }

  private account(title: Title, sign: 1 | -1): void {
    this.held[title.video]! += sign * only(title.rendition);
    this.heldByVersion[title.rendition]! += sign;
    this.usedBytes += sign * this.bytesOf(title);
  }

  private contentsChanged(video: number): void {
    this.progress.isPlanStale = true;
    this.reprice(video);
  }

  private reprice(video: number): void {
    for (let rendition = 0; this.held[video]! >> rendition !== 0; rendition++) {
      if (includes(this.held[video]!, rendition)) this.price({ video, rendition });
    }
  }

  private price(title: Title, serial?: number): void {
    this.order.set(this.catalog.keyOf(title), this.policy.worthOf(this, title), serial);
  }

  private *offers(): Iterable<Offer[]> {
    for (let video = 0; video < this.catalog.videos; video++) {
      yield* this.policy.offersOf!(this, video);
    }
  }

  private bytesOf({ video, rendition }: Title): number {
    return this.catalog.videoBytes(video, rendition);
  }

  private titleOf(key: number): Title {
    const { renditions } = this.catalog;
    return { video: Math.floor(key / renditions), rendition: key % renditions };
  }
}
