export type SegmentScheme = { kind: 'pyramid' } | { kind: 'fixed'; blocks: number };

/**
 * How the blocks after the prefix are grouped (Satsiou, chapter 2). Segments count from 0 here;
 * the caller cuts the last one at the video's end.
 */
export class Segments {
  private readonly firstNumber: number;

  constructor(
    private readonly scheme: SegmentScheme,
    private readonly prefixSegments: number,
  ) {
    // In a pyramid segment i ends at block 2^i, so the first after a 32-block prefix is the sixth.
    this.firstNumber = scheme.kind === 'pyramid' ? Math.floor(Math.log2(prefixSegments)) + 1 : 1;
  }

  /** The block at which the first `count` segments end. */
  endSegment(count: number): number {
    return this.scheme.kind === 'pyramid'
      ? this.prefixSegments * (1 << count)
      : this.prefixSegments + count * this.scheme.blocks;
  }

  /** The thesis's number i of a segment. */
  numberOf(segment: number): number {
    return this.firstNumber + segment;
  }
}
