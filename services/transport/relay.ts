import type { Title } from '../../model/catalog.js';
import type { NodeContext } from '../role.js';
import { BlockStore } from './block-store.js';
import { FrameSender, type Recipient } from './frame-sender.js';
import type { FrameContent } from './framing.js';
import type { Frame, Want } from './messages.js';
import { Transfer } from './transfer.js';

/** A waiter that lets this many of its own retries go by has left. */
const RETRIES_UNTIL_GONE = 3;
/** Above the most blocks that a video may have. */
const KEYS_PER_TITLE = 2 ** 20;

export interface RelayOwner {
  /** Whom to ask for a block. Undefined holds the want back until the transfer is dispatched. */
  sourceOf(transfer: Transfer, block: number): string | undefined;
  /** Whether a block that has just become whole is to be stored. */
  keeps(title: Title, block: number): boolean;
  timedOut?(transfer: Transfer): void;
}

interface PendingBlock {
  /** What has come so far, for those who join late. */
  frames: FrameContent[];
  waiters: { recipient: Recipient; askedMs: number }[];
}

/**
 * The data path of a cache. It serves what its store has, and fetches the rest once however many
 * wait for it, passing each frame on as it comes.
 */
export class Relay {
  readonly store: BlockStore;
  readonly sender: FrameSender;
  private readonly pending = new Map<number, PendingBlock>();
  private readonly transfers = new Map<string, Transfer>();

  constructor(
    private readonly context: NodeContext,
    private readonly owner: RelayOwner,
  ) {
    this.store = new BlockStore(context.catalog);
    this.sender = new FrameSender(context, context, (video, block, part) =>
      this.store.media.get(video, block, part),
    );
  }

  isFetching(title: Title, block: number): boolean {
    return this.pending.has(this.keyOf(title, block));
  }

  /** The fetches under way. */
  activeTransfers(): Iterable<Transfer> {
    return this.transfers.values();
  }

  serve(want: Want, recipient: Recipient): void {
    const isNeeded = this.sender.neededBy(want, recipient);
    let transfer = this.transfers.get(want.transfer);
    if (transfer && this.keyOf(transfer.title, 0) !== this.keyOf(want, 0)) {
      this.context.ignore('want for another video under one transfer', recipient.to);
      return;
    }
    for (let block = want.from; block < want.to; block++) {
      if (this.store.has(want, block)) {
        this.sender.sendBlock(recipient, block, 'local', isNeeded);
        continue;
      }
      let pending = this.pending.get(this.keyOf(want, block));
      if (!pending) {
        this.pending.set(this.keyOf(want, block), (pending = { frames: [], waiters: [] }));
        (transfer ??= this.openTransfer(want)).need(block);
      }
      this.join(pending, recipient);
      for (const frame of pending.frames) {
        if (isNeeded(block, frame.part)) this.sender.send(recipient, frame);
      }
    }
    transfer?.dispatch();
  }

  /** `holder` is what to call the sender if it had the block itself. */
  accept(frame: Frame, from: string, holder = 'parent'): void {
    const transfer = this.transfers.get(frame.transfer);
    const progress = transfer?.accept(frame) ?? 'unwanted';
    if (!transfer || progress === 'unwanted') {
      this.context.ignore('duplicate or stale frame', from);
      return;
    }
    const { block, part, bytes, data } = frame;
    const source = frame.source === 'local' ? holder : frame.source;
    const content = { block, part, bytes, data, source };
    const pending = this.pending.get(this.keyOf(frame, block))!;
    for (const { recipient } of pending.waiters) this.sender.send(recipient, content);
    if (progress === 'part') {
      pending.frames.push(content);
      return;
    }
    if (this.owner.keeps(frame, block)) {
      this.store.add(frame, block, block + 1);
      if (this.context.catalog.isMedia(frame.video)) {
        this.store.media.put(frame.video, block, [...pending.frames, content]);
      }
    }
    this.settle(transfer, block);
  }

  private join({ waiters }: PendingBlock, recipient: Recipient): void {
    const askedMs = this.context.nowMs;
    const waiter = waiters.find(
      (other) =>
        other.recipient.transfer === recipient.transfer && other.recipient.to === recipient.to,
    );
    if (waiter) waiter.askedMs = askedMs;
    else waiters.push({ recipient, askedMs });
  }

  private openTransfer({ transfer: id, video, version }: Want): Transfer {
    const transfer: Transfer = new Transfer(
      this.context,
      this.sender.framing,
      id,
      { video, version },
      {
        sourceOf: (block) => this.owner.sourceOf(transfer, block),
        send: (to, want) => this.context.send(to, want),
        timedOut: () => {
          this.dropDeserted(transfer);
          this.owner.timedOut?.(transfer);
        },
      },
    );
    this.transfers.set(id, transfer);
    return transfer;
  }

  /** Nobody says goodbye, so a fetch that is stuck ends when nobody asks for it any more. */
  private dropDeserted(transfer: Transfer): void {
    const { nowMs, world } = this.context;
    const goneBeforeMs = nowMs - RETRIES_UNTIL_GONE * world.scenario.timeouts.retryMs;
    for (const block of transfer.missingBlocks()) {
      const pending = this.pending.get(this.keyOf(transfer.title, block))!;
      pending.waiters = pending.waiters.filter((waiter) => waiter.askedMs >= goneBeforeMs);
      if (pending.waiters.length === 0) this.settle(transfer, block);
    }
  }

  private settle(transfer: Transfer, block: number): void {
    this.pending.delete(this.keyOf(transfer.title, block));
    transfer.forget(block);
    if (transfer.isIdle) this.transfers.delete(transfer.id);
  }

  private keyOf(title: Title, block: number): number {
    return this.context.catalog.keyOf(title) * KEYS_PER_TITLE + block;
  }
}
