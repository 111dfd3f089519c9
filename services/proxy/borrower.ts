import type { Timer } from '../../model/agenda.js';
import type { NodeContext } from '../context.js';
import type { Open, Want } from '../transport/messages.js';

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

  /** The request on whose behalf the siblings are being asked, while they are. */
  inquirerFor(video: number): string | undefined {
    return this.inquiries.get(video)?.open.transfer;
  }

  lenderOf(video: number): string | undefined {
    const lender = this.lenders.get(video);
    return lender !== undefined && this.isAvailable(lender) ? lender : undefined;
  }

  inquire(open: Open): void {
    const { context } = this;
    const { transfer, video, version } = open;
    if (this.inquiries.has(video)) return;
    this.lenders.delete(video);
    const undecided = new Set(this.siblings.filter((sibling) => this.isAvailable(sibling)));
    if (undecided.size === 0) return;
    const want: Want = { type: 'want', transfer, video, version, from: 0, to: 1, trace: transfer };
    for (const sibling of undecided) context.send(sibling, want);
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

  /** Returns whether this ends a loan that had begun. */
  declined(video: number, sibling: string): boolean {
    this.passedOverUntilMs.delete(sibling);
    const inquiry = this.inquiries.get(video);
    if (inquiry?.undecided.delete(sibling) && inquiry.undecided.size === 0) this.conclude(video);
    return this.lenders.get(video) === sibling && this.lenders.delete(video);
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
