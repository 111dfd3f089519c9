// BOLA as dash.js has it: Spiteri, Sitaraman and Sparacio, "From Theory to Practice", 2018.
import type { AbrSetup } from './rule.js';

/** It takes the lowest level up to the first buffer, and the top one from the second more for each level. */
const BUFFER_MS = { lowest: 10_000, perLevel: 2000 };
/** What each download leaves of the placeholder. */
const DECAY = 0.99;

/** It adds an imagined buffer, the placeholder, for the time that it did not spend on downloads. */
export class DashJsBola {
  /** By level: the buffer at which it is worth nothing to download. */
  private readonly worthMs: number[];
  private readonly msPerUtility: number;
  private placeholderMs = 0;
  private hasBegun = false;

  constructor(private readonly setup: AbrSetup) {
    const { bitratesKbps, maxBufferMs } = setup;
    const { lowest, perLevel } = BUFFER_MS;
    const utilities = bitratesKbps.map((kbps) => Math.log(kbps / bitratesKbps[0]!));
    const topMs = Math.max(maxBufferMs, lowest + perLevel * utilities.length);
    this.msPerUtility = (topMs - lowest) / (utilities.at(-1)! || 1);
    this.worthMs = utilities.map((utility) => lowest + this.msPerUtility * utility);
  }

  /** It begins at the level that the throughput sustains, and never rises above that. */
  choose(bufferMs: number, idleMs: number, current: number, sustained: number): number {
    if (!this.hasBegun) {
      this.hasBegun = true;
      this.placeholderMs = Math.max(0, this.leastBufferMs(sustained) - bufferMs);
      return sustained;
    }
    const imaginedMs = bufferMs + this.placeholderMs + idleMs;
    const level = Math.min(this.bestAt(imaginedMs), Math.max(current, sustained));
    const mostMs = this.worthMs[level]! + this.msPerUtility;
    this.placeholderMs = Math.max(0, Math.min(imaginedMs, mostMs) - bufferMs);
    return level;
  }

  downloaded(hasStalled: boolean): void {
    this.placeholderMs *= hasStalled ? 0 : DECAY;
  }

  abandonedFor(level: number, bufferMs: number): void {
    const wantedMs = level > 0 ? this.leastBufferMs(level) : BUFFER_MS.lowest;
    this.placeholderMs = Math.min(this.placeholderMs, Math.max(0, wantedMs - bufferMs));
  }

  private bestAt(bufferMs: number): number {
    let level = this.worthMs.length - 1;
    while (level > 0 && bufferMs < this.stepMs(level)) level--;
    return level;
  }

  /** The buffer from which this level has more utility for each bit than the one below. */
  private stepMs(level: number): number {
    const kbps = this.setup.bitratesKbps[level]!;
    const lowerKbps = this.setup.bitratesKbps[level - 1]!;
    return (
      (kbps * this.worthMs[level - 1]! - lowerKbps * this.worthMs[level]!) / (kbps - lowerKbps)
    );
  }

  /** dash.js counts its utilities from 1 here, and from 0 in its scores. */
  private leastBufferMs(level: number): number {
    return level > 0 ? this.stepMs(level) + this.msPerUtility : 0;
  }
}
