import type { Timer } from '../../../model/agenda.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Open } from '../../http/messages.js';

interface Inquiry {
  /** The session that asked, from the block that is sought. */
  open: Open;
  undecided: Set<string>;
  timer: Timer;
}

export interface BorrowerListener {
  /** The question of where a rendition's prefix comes from has an answer, or a new one. */
  sourceChanged(rendition: number): void;
  borrowed(open: Open): void;
  fellSilent(sibling: string): void;
}

/**
 * Finds a missing prefix among the siblings. It asks them all at once for the first block, so that
 * borrowing costs one round trip, and takes the rest from the first that sends it.
 */
export class Borrower {
  /** Both by rendition. */
  private readonly inquiries = new Map<number, Inquiry>();
  private readonly lenders = new Map<number, string>();
  private readonly passedOverUntilMs = new Map<string, number>();

  constructor(
    private readonly context: NodeContext,
    private readonly siblings: readonly string[],
    private readonly listener: BorrowerListener,
  ) {}

  /** Whom to ask for a block of a prefix, if not the parent. Nobody, while that is still to be seen. */
  sourcesOf(rendition: number, block: number): string[] | undefined {
    const inquiry = this.inquiries.get(rendition);
    if (inquiry) return block === (inquiry.open.from ?? 0) ? [...inquiry.undecided] : [];
    const lender = this.lenderOf(rendition);
    return lender === undefined ? undefined : [lender];
  }

  isInquiring(rendition: number): boolean {
    return this.inquiries.has(rendition);
  }

  private lenderOf(rendition: number): string | undefined {
    const lender = this.lenders.get(rendition);
    return lender !== undefined && this.isAvailable(lender) ? lender : undefined;
  }

  inquire(open: Open): void {
    const { context } = this;
    const rendition = context.catalog.keyOf(open);
    if (this.inquiries.has(rendition)) return;
    this.lenders.delete(rendition);
    const undecided = new Set(this.siblings.filter((sibling) => this.isAvailable(sibling)));
    if (undecided.size === 0) return;
    const timer = context.at(context.nowMs + context.world.scenario.timeouts.siblingMs, () => {
      for (const sibling of undecided) this.passOver(sibling);
      this.conclude(rendition);
    });
    this.inquiries.set(rendition, { open, undecided, timer });
  }

  frameCame(rendition: number, sibling: string): void {
    this.passedOverUntilMs.delete(sibling);
    const inquiry = this.inquiries.get(rendition);
    if (!inquiry) return;
    this.lenders.set(rendition, sibling);
    this.listener.borrowed(inquiry.open);
    this.conclude(rendition);
  }

  declined(rendition: number, sibling: string): void {
    this.passedOverUntilMs.delete(sibling);
    const inquiry = this.inquiries.get(rendition);
    if (inquiry?.undecided.delete(sibling) && inquiry.undecided.size === 0)
      this.conclude(rendition);
    if (this.lenders.get(rendition) !== sibling) return;
    this.lenders.delete(rendition);
    this.listener.sourceChanged(rendition);
  }

  lenderFellSilent(rendition: number): void {
    const lender = this.lenderOf(rendition);
    if (lender !== undefined) this.passOver(lender);
    this.lenders.delete(rendition);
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

  private conclude(rendition: number): void {
    this.inquiries.get(rendition)?.timer.cancel();
    this.inquiries.delete(rendition);
    this.listener.sourceChanged(rendition);
  }
}
