import type { Timer } from '../../model/agenda.js';
import type { NodeContext } from '../context.js';
import type { Open } from '../transport/messages.js';

interface Inquiry {
  open: Open;
  undecided: Set<string>;
  timer: Timer;
}

export interface BorrowerListener {
  /** The question of where a video's prefix comes from has an answer, or a new one. */
  sourceChanged(video: number): void;
  borrowed(open: Open): void;
  fellSilent(sibling: string): void;
}

/**
 * Finds a missing prefix among the siblings. It asks them all at once for the first block, so that
 * borrowing costs one round trip, and takes the rest from the first that sends it.
 */
export class Borrower {
  /** Both by video. */
  private readonly inquiries = new Map<number, Inquiry>();
  private readonly lenders = new Map<number, string>();
  private readonly passedOverUntilMs = new Map<string, number>();

  constructor(
    private readonly context: NodeContext,
    private readonly siblings: readonly string[],
    private readonly listener: BorrowerListener,
  ) {}

  /** Whom to ask for a block of a prefix, if not the parent. Nobody, while that is still to be seen. */
  sourcesOf(video: number, block: number): string[] | undefined {
    const inquiry = this.inquiries.get(video);
    if (inquiry) return block === 0 ? [...inquiry.undecided] : [];
    const lender = this.lenderOf(video);
    return lender === undefined ? undefined : [lender];
  }

  isInquiring(video: number): boolean {
    return this.inquiries.has(video);
  }

  private lenderOf(video: number): string | undefined {
    const lender = this.lenders.get(video);
    return lender !== undefined && this.isAvailable(lender) ? lender : undefined;
  }

  inquire(open: Open): void {
    const { context } = this;
    const { video } = open;
    if (this.inquiries.has(video)) return;
    this.lenders.delete(video);
    const undecided = new Set(this.siblings.filter((sibling) => this.isAvailable(sibling)));
    if (undecided.size === 0) return;
    const timer = context.at(context.nowMs + context.world.scenario.timeouts.siblingMs, () => {
      for (const sibling of undecided) this.passOver(sibling);
      this.conclude(video);
    });
    this.inquiries.set(video, { open, undecided, timer });
  }

  frameCame(video: number, sibling: string): void {
    this.passedOverUntilMs.delete(sibling);
    const inquiry = this.inquiries.get(video);
    if (!inquiry) return;
    this.lenders.set(video, sibling);
    this.listener.borrowed(inquiry.open);
    this.conclude(video);
  }

  declined(video: number, sibling: string): void {
    this.passedOverUntilMs.delete(sibling);
    const inquiry = this.inquiries.get(video);
    if (inquiry?.undecided.delete(sibling) && inquiry.undecided.size === 0) this.conclude(video);
    if (this.lenders.get(video) !== sibling) return;
    this.lenders.delete(video);
    this.listener.sourceChanged(video);
  }

  lenderFellSilent(video: number): void {
    const lender = this.lenderOf(video);
    if (lender !== undefined) this.passOver(lender);
    this.lenders.delete(video);
  }

  private isAvailable(sibling: string): boolean {
    return (this.passedOverUntilMs.get(sibling) ?? -Infinity) <= this.context.nowMs;
  }

  private passOver(sibling: string): void {
    const { context } = this;
    this.passedOverUntilMs.set(
      sibling,
      context.nowMs + context.world.scenario.timeouts.siblingRetryMs,
    );
    context.count('siblingTimeouts');
    context.log('warn', `passing over silent sibling ${sibling}`);
    this.listener.fellSilent(sibling);
  }

  private conclude(video: number): void {
    this.inquiries.get(video)?.timer.cancel();
    this.inquiries.delete(video);
    this.listener.sourceChanged(video);
  }
}
