const STEPS = 32;
/** What is left of the past after an epoch. */
const PAST_KEPT = 63 / 64;

export type SavedRetention = [leavers: Float64Array, staying: Float64Array];

/** How far into a video its viewers stay, over all videos together. */
export class Retention {
  /** Both by step of a video's length. */
  private readonly leavers = new Float64Array(STEPS);
  private readonly staying = new Float64Array(STEPS).fill(1);

  /** The share of viewers who reach a block, as of the last `update`. */
  shareReaching(block: number, videoSegments: number): number {
    return this.staying[stepOf(block, videoSegments)]!;
  }

  add(watchedSegments: number, videoSegments: number): void {
    // The very last block counts as the end, though a short video has none in the last step.
    this.leavers[
      watchedSegments < videoSegments ? stepOf(watchedSegments - 1, videoSegments) : STEPS - 1
    ]!++;
  }

  update(): void {
    const { leavers, staying } = this;
    let viewers = 0;
    for (let step = STEPS - 1; step >= 0; step--) {
      staying[step] = viewers += leavers[step]!;
      leavers[step]! *= PAST_KEPT;
    }
    for (let step = 0; step < STEPS; step++) staying[step]! /= viewers;
  }

  save(): SavedRetention {
    return [this.leavers.slice(), this.staying.slice()];
  }

  restore([leavers, staying]: SavedRetention): void {
    this.leavers.set(leavers);
    this.staying.set(staying);
  }
}

function stepOf(block: number, videoSegments: number): number {
  return Math.floor((STEPS * block) / videoSegments);
}
