import type { Timer } from '../../../model/agenda.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { NodeContext } from '../../runtime/context.js';

interface Inquiry {
  /** The segment that is sought. */
  index: number;
  borrowed(): void;
  undecided: Set<string>;
  timer: Timer;
}

export interface BorrowerListener {
  /** The question of where a rendition's prefix comes from has an answer, or a new one. */
  sourceChanged(titleKey: number): void;
  fellSilent(sibling: string): void;
}

/**
 * Finds a missing prefix among the siblings. It asks them all at once for the first segment, so that
 * borrowing costs one round trip, and takes the rest from the first that sends it.
 */
export class Borrower {
  /** Both by title. */
  private readonly inquiries = new Map<number, Inquiry>();
  private readonly lenders = new Map<number, string>();
  private readonly passedOverUntilMs = new Map<string, number>();

  constructor(
    private readonly context: NodeContext,
    private readonly siblings: readonly string[],
    private readonly listener: BorrowerListener,
  ) {}

  /** Whom to ask for a segment of a prefix, if not the parent. Nobody, while that is still to be seen. */
  lendersOf(titleKey: number, index: number): string[] | undefined {
    const inquiry = this.inquiries.get(titleKey);
    if (inquiry) return index === inquiry.index ? [...inquiry.undecided] : [];
    const lender = this.lenderOf(titleKey);
    return lender === undefined ? undefined : [lender];
  }

  isInquiring(titleKey: number): boolean {
    return this.inquiries.has(titleKey);
  }

  private lenderOf(titleKey: number): string | undefined {
    const lender = this.lenders.get(titleKey);
    return lender !== undefined && this.isAvailable(lender) ? lender : undefined;
  }

  inquire(viewing: Viewing, index: number, borrowed: () => void): void {
    const { context } = this;
    const titleKey = context.catalog.keyOf(viewing);
    if (this.inquiries.has(titleKey)) return;
    this.lenders.delete(titleKey);
    const undecided = new Set(this.siblings.filter((sibling) => this.isAvailable(sibling)));
    if (undecided.size === 0) return;
    const timer = context.at(context.nowMs + context.world.scenario.timeouts.siblingMs, () => {
      for (const sibling of undecided) this.passOver(sibling);
      this.conclude(titleKey);
    });
    this.inquiries.set(titleKey, { index, borrowed, undecided, timer });
  }

  frameCame(titleKey: number, sibling: string): void {
    this.passedOverUntilMs.delete(sibling);
    const inquiry = this.inquiries.get(titleKey);
    if (!inquiry) return;
    this.lenders.set(titleKey, sibling);
    inquiry.borrowed();
    this.conclude(titleKey);
  }

  declined(titleKey: number, sibling: string): void {
    this.passedOverUntilMs.delete(sibling);
    const inquiry = this.inquiries.get(titleKey);
    if (inquiry?.undecided.delete(sibling) && inquiry.undecided.size === 0) this.conclude(titleKey);
    if (this.lenders.get(titleKey) !== sibling) return;
    this.lenders.delete(titleKey);
    this.listener.sourceChanged(titleKey);
  }

  lenderFellSilent(titleKey: number): void {
    const lender = this.lenderOf(titleKey);
    if (lender !== undefined) this.passOver(lender);
    this.lenders.delete(titleKey);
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

  private conclude(titleKey: number): void {
    this.inquiries.get(titleKey)?.timer.cancel();
    this.inquiries.delete(titleKey);
    this.listener.sourceChanged(titleKey);
  }
}
