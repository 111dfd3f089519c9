import { toMbps } from '../../../topology/format.js';
import type { LinkResult, Result } from '../../results/result.js';

const LEAST_INTERVAL_MS = 1000;
/** A snapshot of a long run is slow, and the controller has faults to apply on time. */
const MAX_SHARE_OF_TIME = 0.05;
/** Link loads are taken over this many intervals between snapshots. */
const LOAD_INTERVALS = 3;

/** Rations a run's snapshots, however many pages and scrapers ask for one. */
export class Watch {
  private current: Result | undefined;
  private earlier: Pick<Result, 'measuredMs' | 'links'>[] = [];
  private nextAtMs = -Infinity;

  constructor(
    private readonly takeSnapshot: () => Result,
    private readonly nowMs = (): number => performance.now(),
  ) {}

  /** The same object until a new snapshot is taken. */
  snapshot(): Result {
    const beganMs = this.nowMs();
    if (this.current && beganMs < this.nextAtMs) return this.current;
    const intervalMs = (): number =>
      Math.max(LEAST_INTERVAL_MS, (this.nowMs() - beganMs) / MAX_SHARE_OF_TIME);
    if (this.current) {
      const { measuredMs, links } = this.current;
      this.earlier = [...this.earlier, { measuredMs, links }].slice(-LOAD_INTERVALS);
    }
    this.current = this.takeSnapshot();
    this.nextAtMs = beganMs + intervalMs();
    return this.current;
  }

  /** The links of the last snapshot, with their mean load over the last few. */
  recentLinks(): { links: LinkResult[]; periodMs: number } {
    const { links, measuredMs } = this.current ?? this.snapshot();
    const [before] = this.earlier;
    const periodMs = measuredMs - (before?.measuredMs ?? 0);
    const recent = links.map((link, index) => {
      const bytes = (link.bytes ?? 0) - (before?.links[index]?.bytes ?? 0);
      return { ...link, meanMbps: periodMs > 0 ? toMbps(bytes / periodMs) : 0 };
    });
    return { links: recent, periodMs };
  }
}
