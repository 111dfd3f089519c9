import type { Timer } from '../../../model/agenda.js';
import { isShared, keyOf, type ObjectName } from '../../../model/object-name.js';
import type { NodeContext } from '../../runtime/context.js';

interface Inquiry {
  sought: ObjectName;
  borrowed(): void;
  undecided: Set<string>;
  timer: Timer;
}

export interface BorrowerListener {
  /** The question of where one of a video's prefixes comes from has an answer, or a new one. */
  sourceChanged(video: number): void;
  fellSilent(sibling: string): void;
}

/**
 * Finds a missing prefix among the siblings. It asks them all at once for the first object, so that
 * borrowing costs one round trip, and takes the rest from the first that sends it.
 */
export class Borrower {
  /** Both by `prefixOf`. */
  private readonly inquiries = new Map<number, Inquiry>();
  private readonly lenders = new Map<number, string>();
  private readonly passedOverUntilMs = new Map<string, number>();

  constructor(
    private readonly context: NodeContext,
    private readonly siblings: readonly string[],
    private readonly listener: BorrowerListener,
  ) {}

  /** Whom to ask for an object of a prefix, if not the parent. Nobody, while that is still to be seen. */
  lendersOf(object: ObjectName): string[] | undefined {
    const { catalog } = this.context;
    const inquiry = this.inquiries.get(this.prefixOf(object));
    if (inquiry)
      return keyOf(catalog, object) === keyOf(catalog, inquiry.sought)
        ? [...inquiry.undecided]
        : [];
    const lender = this.lenderOf(object);
    return lender === undefined ? undefined : [lender];
  }

  isInquiring(object: ObjectName): boolean {
    return this.inquiries.has(this.prefixOf(object));
  }

  lenderOf(object: ObjectName): string | undefined {
    const lender = this.lenders.get(this.prefixOf(object));
    return lender !== undefined && this.isAvailable(lender) ? lender : undefined;
  }

  inquire(sought: ObjectName, borrowed: () => void): void {
    const { context } = this;
    const prefix = this.prefixOf(sought);
    if (this.inquiries.has(prefix)) return;
    this.lenders.delete(prefix);
    const undecided = new Set(this.siblings.filter((sibling) => this.isAvailable(sibling)));
    if (undecided.size === 0) return;
    const timer = context.at(context.nowMs + context.world.scenario.timeouts.siblingMs, () => {
      for (const sibling of undecided) this.passOver(sibling);
      this.conclude(sought);
    });
    this.inquiries.set(prefix, { sought, borrowed, undecided, timer });
  }

  frameCame(object: ObjectName, sibling: string): void {
    this.passedOverUntilMs.delete(sibling);
    const inquiry = this.inquiries.get(this.prefixOf(object));
    if (!inquiry) return;
    this.lenders.set(this.prefixOf(object), sibling);
    inquiry.borrowed();
    this.conclude(object);
  }

  declined(object: ObjectName, sibling: string): void {
    const prefix = this.prefixOf(object);
    this.passedOverUntilMs.delete(sibling);
    const inquiry = this.inquiries.get(prefix);
    if (inquiry?.undecided.delete(sibling) && inquiry.undecided.size === 0) this.conclude(object);
    if (this.lenders.get(prefix) !== sibling) return;
    this.lenders.delete(prefix);
    this.listener.sourceChanged(object.video);
  }

  lenderFellSilent(object: ObjectName): void {
    const lender = this.lenderOf(object);
    if (lender !== undefined) this.passOver(lender);
    this.lenders.delete(this.prefixOf(object));
  }

  /** Each rendition has a prefix, and what they share is one more. */
  private prefixOf(object: ObjectName): number {
    return isShared(object) ? -1 - object.video : this.context.catalog.keyOf(object);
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

  private conclude(object: ObjectName): void {
    const prefix = this.prefixOf(object);
    this.inquiries.get(prefix)?.timer.cancel();
    this.inquiries.delete(prefix);
    this.listener.sourceChanged(object.video);
  }
}
