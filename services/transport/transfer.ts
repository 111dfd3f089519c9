import type { Timer } from '../../model/agenda.js';
import type { Title } from '../../model/catalog.js';
import type { NodeContext } from '../context.js';
import { BlockAssembly, type Framing } from './framing.js';
import type { Frame, Want } from './messages.js';

export interface TransferOwner {
  /** Whom to ask for a block. Undefined holds the want back until `dispatch`. */
  sourceOf(block: number): string | undefined;
  send(to: string, want: Want): void;
  /** Called before overdue blocks are asked for again. */
  timedOut(): void;
}

interface MissingBlock {
  /** Infinity while it is held back. */
  askedMs: number;
  isRepeat: boolean;
  assembly: BlockAssembly;
}

/**
 * The receiving half of the transfer protocol: the blocks that are awaited on behalf of one
 * request. It asks again for a frame when a later one shows it lost, and for blocks after silence.
 */
export class Transfer {
  private readonly missing = new Map<number, MissingBlock>();
  private readonly retryMs: number;
  private highestBlock = -1;
  private lastFrameMs = -Infinity;
  private timer: Timer | undefined;

  constructor(
    private readonly context: NodeContext,
    private readonly framing: Framing,
    readonly id: string,
    readonly title: Title,
    private readonly owner: TransferOwner,
  ) {
    this.retryMs = context.world.scenario.timeouts.retryMs;
  }

  get isIdle(): boolean {
    return this.missing.size === 0;
  }

  missingBlocks(): number[] {
    return [...this.missing.keys()];
  }

  /** Notes a block as needed. `dispatch` asks for it. */
  need(block: number): void {
    if (this.missing.has(block)) return;
    const assembly = new BlockAssembly(this.framing.parts(this.title, block));
    this.missing.set(block, { askedMs: Infinity, isRepeat: false, assembly });
  }

  forget(block: number): void {
    this.missing.delete(block);
    if (this.isIdle) this.close();
  }

  /** Asks for what has not been asked for yet, one want for each run of blocks with one source. */
  dispatch(): void {
    const runs: { to: string; first: number; end: number; isRepeat: boolean }[] = [];
    for (const [block, missing] of this.missing) {
      if (missing.askedMs < Infinity) continue;
      const to = this.owner.sourceOf(block);
      if (to === undefined) continue;
      missing.askedMs = this.context.nowMs;
      const { isRepeat, assembly } = missing;
      // A sibling's answer brings the first block unasked.
      if (assembly.hasBegun && !isRepeat) continue;
      const run = runs.at(-1);
      if (run?.to === to && run.end === block && run.isRepeat === isRepeat) run.end++;
      else runs.push({ to, first: block, end: block + 1, isRepeat });
    }
    for (const run of runs) this.ask(run.to, run.first, run.end, run.isRepeat);
    if (!this.isIdle)
      this.timer ??= this.context.at(this.context.nowMs + this.retryMs, this.checkOverdue);
  }

  /** Asks again for the chosen missing blocks, as when their source has changed. */
  askAgain(isChosen: (block: number) => boolean = () => true): void {
    for (const [block, missing] of this.missing) {
      if (!isChosen(block)) continue;
      missing.askedMs = Infinity;
      missing.isRepeat = true;
    }
    this.dispatch();
  }

  accept(frame: Frame): 'unwanted' | 'part' | 'block' {
    const { video, version, block, part } = frame;
    if (video !== this.title.video || version !== this.title.version) return 'unwanted';
    this.repairGapBefore(frame);
    const assembly = this.missing.get(block)?.assembly;
    if (!assembly?.lacks(part)) return 'unwanted';
    this.lastFrameMs = this.context.nowMs;
    this.highestBlock = Math.max(this.highestBlock, block);
    if (!assembly.add(part)) return 'part';
    this.forget(block);
    return 'block';
  }

  close(): void {
    this.missing.clear();
    this.timer?.cancel();
    this.timer = undefined;
  }

  private repairGapBefore({ afterBlock = -1, afterPart = 0, block, part }: Frame): void {
    const missing = this.missing.get(afterBlock);
    if (!missing?.assembly.lacks(afterPart)) return;
    // The sender has gone back to answer a retry, and will come to that block again.
    const hasGoneBack = afterBlock > block || (afterBlock === block && afterPart >= part);
    if (missing.isRepeat && hasGoneBack) return;
    const to = this.owner.sourceOf(afterBlock);
    if (to === undefined) return;
    this.context.count('gapsRepaired');
    this.ask(to, afterBlock, afterBlock + 1, true, afterPart);
  }

  /** A block that later ones have passed is overdue even while frames keep coming. */
  private overdueAtMs(block: number): number {
    const { askedMs } = this.missing.get(block)!;
    const sinceMs = block < this.highestBlock ? askedMs : Math.max(askedMs, this.lastFrameMs);
    return sinceMs + this.retryMs;
  }

  private readonly checkOverdue = (): void => {
    const { nowMs } = this.context;
    const isOverdue = (block: number): boolean => this.overdueAtMs(block) <= nowMs;
    if (this.missingBlocks().some(isOverdue)) {
      this.context.count('retries');
      this.owner.timedOut();
      // After silence all that is missing is suspect, however lately it was asked for.
      this.askAgain(this.lastFrameMs + this.retryMs <= nowMs ? undefined : isOverdue);
    }
    const nextMs = this.missingBlocks().reduce(
      (soonestMs, block) => Math.min(soonestMs, this.overdueAtMs(block)),
      nowMs + this.retryMs,
    );
    this.timer = this.isIdle ? undefined : this.context.at(nextMs, this.checkOverdue);
  };

  private ask(source: string, from: number, to: number, again: boolean, part?: number): void {
    const { video, version } = this.title;
    const trace = from === 0 ? this.id : undefined;
    const transfer = this.id;
    this.owner.send(source, {
      type: 'want',
      transfer,
      video,
      version,
      from,
      to,
      part,
      again,
      trace,
    });
  }
}
