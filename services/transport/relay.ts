import type { Title } from '../../model/catalog.js';
import type { NodeContext } from '../context.js';
import { BlockStore } from './block-store.js';
import { FrameSender, type Recipient } from './frame-sender.js';
import type { FrameContent } from './framing.js';
import type { Frame, Open, Want } from './messages.js';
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

/** Takes a whole block, in place of its frames being passed on. */
type BlockTaker = (block: number, frames: FrameContent[]) => void;

/** Whoever has waited for a block since before this time, and not asked again, has left. */
export function goneBeforeMs({ nowMs, world }: NodeContext): number {
  return nowMs - RETRIES_UNTIL_GONE * world.scenario.timeouts.retryMs;
}

interface PendingBlock {
  /** What has come so far, for those who join late. */
  frames: FrameContent[];
  waiters: { recipient: Recipient; askedMs: number; take?: BlockTaker }[];
}

/**
 * The data path of a cache. It serves what its store has, and fetches the rest once however many
 * wait for it (request coalescing), passing each frame on as it comes.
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

  /** Tells the harness how much of a request the store has. */
  recordHolding(open: Open): void {
    const { context, store } = this;
    const prefixEnd = Math.min(context.catalog.prefixBlocks(open.video), open.blocks);
    const { from = 0 } = open;
    const prefixBytes = store.heldBytes(open, from, prefixEnd);
    const suffixBytes = store.heldBytes(open, Math.max(from, prefixEnd), open.blocks);
    context.record({ kind: 'held', request: open.transfer, prefixBytes, suffixBytes });
  }

  serve(want: Want, recipient: Recipient): void {
    const isNeeded = this.sender.neededBy(want, recipient);
    if (this.ignoresMismatch(recipient)) return;
    for (let block = want.from; block < want.to; block++) {
      if (this.store.has(want, block)) {
        this.sender.sendBlock(recipient, block, 'local', isNeeded);
        continue;
      }
      for (const frame of this.join(recipient, block).frames) {
        if (isNeeded(block, frame.part)) this.sender.send(recipient, frame);
      }
    }
    this.transfers.get(want.transfer)?.dispatch();
  }

  /** Fetches blocks that the store lacks on a recipient's behalf, for the owner to work on. */
  fetch(recipient: Recipient, blocks: number[], take: BlockTaker): void {
    if (this.ignoresMismatch(recipient)) return;
    for (const block of blocks) this.join(recipient, block, take);
    this.transfers.get(recipient.transfer)?.dispatch();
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
    for (const { recipient, take } of pending.waiters) {
      if (!take) this.sender.send(recipient, content);
    }
    pending.frames.push(content);
    if (progress === 'part') return;
    if (this.owner.keeps(frame, block)) {
      this.store.add(frame, block, block + 1);
      if (this.context.catalog.isMedia(frame.video)) {
        this.store.media.put(frame.video, block, pending.frames);
      }
    }
    this.settle(transfer, block);
    for (const { take } of pending.waiters) take?.(block, pending.frames);
  }

  private ignoresMismatch(recipient: Recipient): boolean {
    const transfer = this.transfers.get(recipient.transfer);
    if (!transfer || this.keyOf(transfer.title, 0) === this.keyOf(recipient, 0)) return false;
    this.context.ignore('want for another video under one transfer', recipient.to);
    return true;
  }

  private join(recipient: Recipient, block: number, take?: BlockTaker): PendingBlock {
    let pending = this.pending.get(this.keyOf(recipient, block));
    if (!pending) {
      this.pending.set(this.keyOf(recipient, block), (pending = { frames: [], waiters: [] }));
      (this.transfers.get(recipient.transfer) ?? this.openTransfer(recipient)).need(block);
    }
    const { waiters } = pending;
    const askedMs = this.context.nowMs;
    const waiter = waiters.find(
      (other) =>
        other.recipient.transfer === recipient.transfer && other.recipient.to === recipient.to,
    );
    if (waiter) waiter.askedMs = askedMs;
    else waiters.push({ recipient, askedMs, take });
    return pending;
  }

  private openTransfer({ transfer: id, video, version }: Recipient): Transfer {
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
    const sinceMs = goneBeforeMs(this.context);
    for (const block of transfer.missingBlocks()) {
      const pending = this.pending.get(this.keyOf(transfer.title, block))!;
      pending.waiters = pending.waiters.filter((waiter) => waiter.askedMs >= sinceMs);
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
