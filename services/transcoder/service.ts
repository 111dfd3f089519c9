import type { Title } from '../../model/catalog.js';
import { RecentMap } from '../../model/collections.js';
import { only, type VersionSet } from '../../model/transcoding/graph.js';
import type { SavedVersions, VersionCache } from '../../model/transcoding/version-cache.js';
import type { Viewing } from '../../model/workload/arrivals.js';
import type { NodeContext } from '../context.js';
import type { Figures } from '../records.js';
import type { Service } from '../role.js';
import { Failover } from '../transport/failover.js';
import { onWant, type Recipient } from '../transport/frame-sender.js';
import type { FrameContent } from '../transport/framing.js';
import { FRAME, type Open, type Want } from '../transport/messages.js';
import { onOpen } from '../transport/opens.js';
import { Relay, goneBeforeMs, type RelayOwner } from '../transport/relay.js';
import { cacheStatus, createCache, type TranscoderSpec } from './cache.js';
import { Planner } from './planner.js';
import { countRequest } from './tally.js';
import { Workers, type Job, type WorkersOwner } from './workers.js';

const REMEMBERED_VIEWERS = 20_000;

/**
 * A transcoder on the network. Its policy decides when a request arrives, as it does on `replay`.
 * Each block that is pulled is then sent from the store, made from a stored version, or made from
 * the original once the parent has sent that.
 */
export class TranscoderService implements Service, RelayOwner, WorkersOwner {
  private cache: VersionCache;
  private planner: Planner;
  private readonly relay: Relay;
  private readonly uplink: Failover;
  private readonly workers: Workers;
  /** By transfer: when it last asked for a block or was sent one that had to be made. */
  private readonly activeMs = new RecentMap<string, number>(REMEMBERED_VIEWERS);

  constructor(
    private readonly context: NodeContext,
    private readonly node: TranscoderSpec,
    handover: unknown,
  ) {
    this.relay = new Relay(context, this);
    this.workers = new Workers(context, node.settings.workers, this);
    this.cache = this.emptyCache();
    this.planner = new Planner(context, this.cache);
    if (handover !== undefined) this.takeOver(handover as SavedVersions);
    this.uplink = new Failover(context, node, () => {
      for (const transfer of this.relay.activeTransfers()) transfer.askAgain();
    });
    onOpen(
      context,
      (open, viewing) => this.decide(open, viewing),
      (open) => this.passUpIfLacking(open),
    );
    onWant(context, (want, recipient) => {
      if (want.version === 0) this.relay.serve(want, recipient);
      else this.serveVersion(want, recipient);
    });
    context.on(FRAME, (frame, from) => this.relay.accept(frame, from));
  }

  status(): Figures {
    const { storedBytes } = this.relay.store;
    const { peakQueuedBlocks } = this.workers;
    return { ...cacheStatus(this.cache, this.node), storedBytes, peakQueuedBlocks };
  }

  flush(): void {
    this.planner.stop();
    this.cache = this.emptyCache();
    this.planner = new Planner(this.context, this.cache);
    this.relay.store.clear();
  }

  sourceOf(): string {
    return this.uplink.current;
  }

  keeps(title: Title): boolean {
    return this.cache.holds(title);
  }

  isStillThere({ transfer }: Recipient): boolean {
    return (this.activeMs.get(transfer) ?? -Infinity) >= goneBeforeMs(this.context);
  }

  finished({ title, block, source }: Job, recipients: Recipient[]): void {
    if (this.keeps(title)) this.relay.store.add(title, block, block + 1);
    for (const recipient of recipients) {
      if (this.isStillThere(recipient)) this.activeMs.set(recipient.transfer, this.context.nowMs);
      this.relay.sender.sendBlock(recipient, block, source);
    }
  }

  private decide(open: Open, viewing: Viewing): void {
    const { context, cache } = this;
    // First, because making room for a version may cost the very source that would have made it.
    cache.request(viewing, context.nowMs);
    const prefixEnd = Math.min(context.catalog.prefixBlocks(open.video), open.blocks);
    context.record({
      kind: 'held',
      request: open.transfer,
      prefixBytes: this.servableBytes(open, 0, prefixEnd),
      suffixBytes: this.servableBytes(open, prefixEnd, open.blocks),
    });
    countRequest(context, cache.delays, viewing, this.storedVersions(open.video, 0));
    this.passUpIfLacking(open);
    this.planner.startIfDue();
  }

  private passUpIfLacking(open: Open): void {
    const { context } = this;
    const bytes = context.catalog.rangeBytes(open.video, 0, open.blocks);
    if (this.servableBytes(open, 0, open.blocks) < bytes) {
      context.send(this.uplink.current, { ...open, version: 0 });
    }
  }

  private serveVersion(want: Want, recipient: Recipient): void {
    const { sender, store } = this.relay;
    const isNeeded = sender.neededBy(want, recipient);
    const lacking: number[] = [];
    this.activeMs.set(want.transfer, this.context.nowMs);
    for (let block = want.from; block < want.to; block++) {
      // Frames leave in order, so while a block's last one waits there is nothing to make again.
      const lastPart = want.part ?? sender.framing.parts(want, block) - 1;
      if (store.has(want, block)) {
        sender.sendBlock(recipient, block, 'local', isNeeded);
      } else if (isNeeded(block, lastPart) && !this.workers.join(recipient, block)) {
        const source = this.sourceFor(want, this.storedVersions(want.video, block));
        if (source === undefined) lacking.push(block);
        else this.transcode(recipient, block, source, 'transcoded');
      }
    }
    this.relay.fetch({ ...recipient, version: 0 }, lacking, (block, frames) => {
      this.transcodeFetched(recipient, block, frames);
    });
  }

  private transcodeFetched(recipient: Recipient, block: number, frames: FrameContent[]): void {
    const { video, transfer: request } = recipient;
    // The viewer gets new bytes, so damage to the original would escape its own check.
    for (const frame of frames) {
      if (this.relay.sender.framing.isIntact({ video, version: 0 }, frame)) continue;
      this.context.record({ kind: 'corrupt', request });
    }
    this.transcode(recipient, block, 0, frames[0]!.source);
  }

  private transcode(recipient: Recipient, block: number, from: number, source: string): void {
    const { video, version } = recipient;
    const bytes = this.context.catalog.rangeBytes(video, block, block + 1);
    const durationMs = this.cache.delays.transcodeMs(bytes, from, version);
    this.workers.add({ title: { video, version }, block, durationMs, source }, recipient);
  }

  private sourceFor({ video, version }: Title, stored: VersionSet): number | undefined {
    return this.cache.delays.sourceOf(this.context.catalog.videoBytes(video), version, stored);
  }

  private storedVersions(video: number, block: number): VersionSet {
    let stored = 0;
    for (let version = 0; version < this.context.catalog.versions; version++) {
      if (this.relay.store.has({ video, version }, block)) stored |= only(version);
    }
    return stored;
  }

  /** How much of a range needs no fetch, in bytes of the original, by the version that has most. */
  private servableBytes(title: Title, from: number, to: number): number {
    const { catalog } = this.context;
    const { video } = title;
    let mostShare = 0;
    for (let version = 0; version < catalog.versions; version++) {
      const bytes = this.relay.store.heldBytes({ video, version }, from, to);
      if (bytes === 0 || this.sourceFor(title, only(version)) === undefined) continue;
      mostShare = Math.max(mostShare, bytes / catalog.rangeBytes(video, from, to, version));
    }
    return Math.round(mostShare * catalog.rangeBytes(video, from, to));
  }

  private emptyCache(): VersionCache {
    const { context } = this;
    return createCache(context, this.node, context.nowMs, (title) => {
      this.relay.store.remove(title, 0, context.catalog.blocks(title.video));
    });
  }

  private takeOver(saved: SavedVersions): void {
    this.cache.restore(saved);
    for (const title of this.cache.heldTitles()) {
      this.relay.store.add(title, 0, this.context.catalog.blocks(title.video));
    }
  }
}
