import { addTo } from '../../../model/collections.js';
import type { SiblingGroup } from '../../../model/proxy-cache/adaptive/sibling-copies.js';
import type { ProxyCache } from '../../../model/proxy-cache/proxy-cache.js';
import type { ProxySettings } from '../../../topology/roles/proxy.js';
import type { NodeSpec } from '../../../topology/scenario.js';
import type { NodeContext } from '../../runtime/context.js';
import { CONTROL_BYTES, is, messageType, type Message } from '../../runtime/message.js';
import { countNotice, groupOf, listenersOf } from './group.js';

/** The sender has admitted or evicted a prefix. Its notices to each listener count from 1. */
interface Notice extends Message {
  type: 'notice';
  serial: number;
  video: number;
  isHeld: boolean;
}
const NOTICE = messageType<Notice>('notice', {
  serial: is.count,
  video: is.count,
  isHeld: is.flag,
});

/** All the sender's prefixes as of notice `serial`, one bit for each rendition of each video. */
interface Inventory extends Message {
  type: 'inventory';
  serial: number;
  bits: Uint8Array;
}
const INVENTORY = messageType<Inventory>('inventory', { serial: is.count, bits: is.binary });

const INVENTORY_REQUEST = messageType<{ type: 'inventory-request' }>('inventory-request', {});

/**
 * Keeps a policy informed of its siblings' prefixes, if it wants to be. Changes travel as numbered
 * notices. Whoever finds a number out of turn, or has lost track, asks for the whole inventory.
 */
export class Notices {
  readonly group: SiblingGroup | undefined;
  private readonly listeners: string[];
  /** By listener. */
  private readonly sent = new Map<string, number>();
  /** By sibling. One that is missing here owes an inventory. */
  private readonly received = new Map<string, number>();
  private readonly askedMs = new Map<string, number>();

  constructor(
    private readonly context: NodeContext,
    node: NodeSpec<ProxySettings>,
    private readonly cache: () => ProxyCache,
  ) {
    this.listeners = listenersOf(context, node);
    this.group = groupOf(context, node, (listener, video, isHeld) => {
      addTo(this.sent, listener, 1);
      context.send(listener, { type: 'notice', serial: this.sent.get(listener), video, isHeld });
    });
    for (const sibling of this.siblings) this.received.set(sibling, 0);
    context.on(NOTICE, (notice, from) => this.takeNotice(notice, from));
    context.on(INVENTORY, (inventory, from) => this.takeInventory(inventory, from));
    context.on(INVENTORY_REQUEST, (_request, from) => {
      if (this.listeners.includes(from)) this.sendInventory(from);
      else context.ignore('inventory-request from a stranger', from);
    });
    if (context.downSinceMs !== undefined) context.at(context.nowMs, () => this.startAfresh());
  }

  /** For a cache that has lost all it had and knew. */
  startAfresh(): void {
    if (!this.cache().siblingHolds) return;
    this.askedMs.clear();
    for (const listener of this.listeners) this.sendInventory(listener);
    for (const sibling of this.siblings) this.askForInventory(sibling);
  }

  /** What a silent sibling holds is out of reach, so no copy is spare on its account. */
  fellSilent(sibling: string): void {
    if (!this.cache().siblingHolds || !this.siblings.includes(sibling)) return;
    this.believe(sibling, new Uint8Array());
    this.askForInventory(sibling);
  }

  private get siblings(): readonly string[] {
    return this.group?.siblings ?? [];
  }

  private takeNotice({ serial, video, isHeld }: Notice, from: string): void {
    if (!this.siblings.includes(from) || video >= this.titles) {
      this.context.ignore('impossible notice', from);
    } else if (this.received.get(from) === serial - 1) {
      this.received.set(from, serial);
      this.cache().siblingHolds?.(from, video, isHeld);
    } else {
      this.context.ignore('notice out of turn', from);
      this.askForInventory(from);
    }
  }

  private takeInventory({ serial, bits }: Inventory, from: string): void {
    if (this.siblings.includes(from) && bits.length === this.inventoryBytes) {
      this.received.set(from, serial);
      this.askedMs.delete(from);
      this.believe(from, bits);
    } else {
      this.context.ignore('impossible inventory', from);
    }
  }

  private believe(sibling: string, bits: Uint8Array): void {
    const cache = this.cache();
    for (let video = 0; video < this.titles; video++) {
      cache.siblingHolds?.(sibling, video, ((bits[video >> 3] ?? 0) & (1 << (video & 7))) !== 0);
    }
  }

  private askForInventory(sibling: string): void {
    const { context } = this;
    const lastMs = this.askedMs.get(sibling) ?? -Infinity;
    this.received.delete(sibling);
    if (context.nowMs < lastMs + context.world.scenario.timeouts.siblingMs) return;
    this.askedMs.set(sibling, context.nowMs);
    countNotice(context);
    context.send(sibling, { type: 'inventory-request' });
  }

  private sendInventory(listener: string): void {
    const { context } = this;
    const cache = this.cache();
    const bits = new Uint8Array(this.inventoryBytes);
    for (let video = 0; video < this.titles; video++) {
      if (cache.holdsPrefix(video)) bits[video >> 3]! |= 1 << (video & 7);
    }
    const bytes = CONTROL_BYTES + bits.length;
    countNotice(context, bytes);
    context.send(listener, {
      type: 'inventory',
      serial: this.sent.get(listener) ?? 0,
      bits,
      bytes,
    });
  }

  private get titles(): number {
    const { videos, renditions } = this.context.catalog;
    return videos * renditions;
  }

  private get inventoryBytes(): number {
    return Math.ceil(this.titles / 8);
  }
}
