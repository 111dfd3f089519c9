// An estimate by round trips knows nothing of overflowing queues, or of what a sender remembers of them.
// So it is set against the real TCP model, once for each kind of path and size of download.
import { Agenda } from '../agenda.js';
import { ensure } from '../collections.js';
import { Transmitter } from '../links/transmitter.js';
import { timeDownloads, type SteadyPath } from '../tcp/steady-downloads.js';
import { PathEstimate } from './path-estimate.js';

/** A connection's first downloads are unlike the later ones. Random loss takes more to show its spread. */
const DOWNLOADS = { first: 2, later: 8, laterWithLoss: 48 };

/** Ladders have about this factor between their rungs, and then some. */
const ERRATIC_SPREAD = 3;

/** Where later downloads take this much longer than the best, estimated bit rates were up to 30% off. */
const NOTABLE_SLOWING = 1.3;

export class PathCalibration {
  /** By size, and negative for downloads with pauses between them. */
  private readonly factors = new Map<number, number[]>();

  /** `periodMs` is the time between the downloads of a viewer whose buffer is full. */
  constructor(
    private readonly path: SteadyPath,
    private readonly periodMs: number,
  ) {}

  /** How many times the estimate a body really takes, in a connection's download of this number. */
  factorOf(bytes: number, isPaced: boolean, serial: number, turn: number): number {
    const factors = this.factorsOf(bytes, isPaced);
    const { first } = DOWNLOADS;
    const at = serial < first ? serial : first + ((serial + turn) % (factors.length - first));
    return factors[at] ?? 1;
  }

  /** Whether downloads of one size differ widely though nothing is lost by chance, as when a short queue causes timeouts. */
  isErratic(bytes: number): boolean {
    const factors = this.factorsOf(bytes, false).slice(DOWNLOADS.first);
    return this.path.loss === 0 && Math.max(...factors) > ERRATIC_SPREAD * Math.min(...factors);
  }

  /**
   * Whether a connection gets slower over downloads without pauses, as its losses add up. Of the
   * falling `sizes`, those count between which a viewer would switch.
   */
  slowsDown(sizes: readonly number[]): boolean {
    const fitting = sizes.filter((bytes) => bytes < this.path.bytesPerMs * this.periodMs);
    return (
      this.path.loss === 0 &&
      fitting.slice(0, 2).some((bytes) => {
        const factors = this.factorsOf(bytes, false);
        return factors.at(-1)! > NOTABLE_SLOWING * Math.min(...factors);
      })
    );
  }

  private factorsOf(bytes: number, isPaced: boolean): number[] {
    return ensure(this.factors, isPaced ? -bytes : bytes, () => this.measure(bytes, isPaced));
  }

  private measure(bytes: number, isPaced: boolean): number[] {
    const { bytesPerMs, latencyMs, loss, tcp } = this.path;
    const count = DOWNLOADS.first + (loss > 0 ? DOWNLOADS.laterWithLoss : DOWNLOADS.later);
    const hop = new Transmitter(new Agenda(0), bytesPerMs, { announcesAtOnce: true });
    const estimate = new PathEstimate({ hop, latencyMs: () => latencyMs, loss, tcp });
    let [realMs, estimatedMs] = [0, 0];
    const periodMs = isPaced ? this.periodMs : 0;
    return timeDownloads(this.path, { bytes, periodMs, count }).map(({ askedMs, doneMs }) => {
      // The estimate gets the same pause, on a clock of its own.
      const firstByteMs = estimate.request(estimatedMs + askedMs - realMs);
      [realMs, estimatedMs] = [doneMs, estimate.send(bytes)];
      const bodyMs = estimatedMs - firstByteMs;
      // A body can take next to no time, and a factor on that would make one more round trip last minutes.
      const paddingMs = Math.max(0, 2 * latencyMs - bodyMs);
      return (doneMs - askedMs - 2 * latencyMs + paddingMs) / (bodyMs + paddingMs) || 1;
    });
  }
}
