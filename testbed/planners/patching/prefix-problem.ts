import { Catalog } from '../../../model/catalog.js';
import type { Solve } from '../../../model/integer-program.js';
import {
  allocationOf,
  candidateOf,
  candidatesOf,
  shortfallOf,
  type Allocation,
  type Limits,
  type Shortfall,
} from '../../../model/patching/candidates.js';
import { leastPrefixMs, type Asset } from '../../../model/patching/equations.js';
import { allocateExactly } from '../../../model/patching/exact-allocation.js';
import { allocateByA1, allocateByHull } from '../../../model/patching/greedy-allocation.js';
import { sum } from '../../../model/statistics.js';
import type { World } from '../../../services/world.js';
import type { AllocationMethod, PatchingSettings } from '../../../topology/roles/patching-proxy.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import { videoRatesAt } from '../video-rates.js';

/** By default a video of mean size has up to this many grains, and the catalogue up to that. */
const GRAINS_PER_VIDEO = 600;
const GRAINS_PER_CATALOG = 1e6;
/** What fits in memory, and is done in seconds. */
const MAX_CANDIDATES = 3e6;
const MAX_TABLE_CELLS = 2e7;
const MAX_TABLE_STEPS = 5e9;

/** The prefixes of one proxy, as a problem for the model. */
export class PrefixProblem {
  readonly assets: Asset[];
  readonly grainBytes: number;
  private readonly settings: PatchingSettings;
  private readonly limits: Limits;
  private readonly catalog: Catalog;
  private readonly catalogBytes: number;

  constructor(world: World, { name, settings }: NodeSpec<PatchingSettings>) {
    const catalog = (this.catalog = new Catalog(world.catalog));
    const { segmentMs, segmentBytes, videoBytes } = world.catalog;
    this.settings = settings;
    this.limits = {
      storageBytes: settings.capacityBytes,
      proxyBytesPerMs: settings.bandwidthBytesPerMs,
    };
    this.assets = videoRatesAt(world, name).map((requestsPerMs, video) => ({
      bytesPerMs: segmentBytes[video]! / segmentMs,
      lengthMs: catalog.segments(video) * segmentMs,
      requestsPerMs,
      delayMs: settings.delaysMs[video] ?? settings.delayMs,
    }));
    this.catalogBytes = sum(videoBytes);
    const leastBytes = segmentBytes.reduce((a, b) => Math.min(a, b));
    const grains = Math.min(GRAINS_PER_CATALOG, GRAINS_PER_VIDEO * catalog.videos);
    this.grainBytes =
      settings.grainBytes ?? leastBytes * Math.ceil(this.catalogBytes / grains / leastBytes);
  }

  /** Whether a method would take too much time or memory at this grain. */
  isTooFineFor(method: AllocationMethod): boolean {
    const { catalog, grainBytes, catalogBytes, limits } = this;
    const candidates = Math.min(sum(catalog.data.videoSegments), catalogBytes / grainBytes);
    const grains = Math.min(catalogBytes, limits.storageBytes) / grainBytes;
    const isTableTooLarge =
      grains * catalog.videos > MAX_TABLE_CELLS || grains * candidates > MAX_TABLE_STEPS;
    return candidates > MAX_CANDIDATES || (method === 'exact' && isTableTooLarge);
  }

  /** What the proxy's settings ask for: the fixed prefix, or their method's answer. */
  choose(solve: Solve): Allocation | Shortfall {
    const { prefix, policy, allocation: method } = this.settings;
    if (!prefix) return this.allocate(method, solve);
    const { segmentMs } = this.catalog;
    const picks = this.assets.map((asset) => {
      const wantedMs = prefix.amount * (prefix.unit === 'share' ? asset.lengthMs : 1);
      const leastBlocks = Math.ceil(leastPrefixMs(asset, policy) / segmentMs);
      const prefixMs = Math.max(leastBlocks, Math.round(wantedMs / segmentMs)) * segmentMs;
      return candidateOf(asset, Math.min(asset.lengthMs, prefixMs), policy, 1);
    });
    const allocation = allocationOf(picks, Infinity);
    return shortfallOf(allocation, this.limits) ?? allocation;
  }

  allocate(method: AllocationMethod, solve: Solve): Allocation | Shortfall {
    const { grainBytes, limits } = this;
    const { policy, timeLimitMs } = this.settings;
    const granularity = { grainBytes, segmentMs: this.catalog.segmentMs };
    const curves = this.assets.map((asset) => candidatesOf(asset, policy, granularity));
    if (method === 'a1') return allocateByA1(curves, limits);
    if (method === 'hull') return allocateByHull(curves, limits);
    return allocateExactly({ curves, policy, grainBytes, limits }, { solve, timeLimitMs });
  }
}
