/** Which of a segment's frames have come, on a channel, where any may be lost. */
export class SegmentAssembly {
  private readonly offsets = new Set<number>();

  constructor(private missingBytes: number) {}

  /** Says whether the frame was new, and whether it makes the segment whole. */
  add({ offsetBytes, bytes }: { offsetBytes: number; bytes: number }): 'known' | 'part' | 'whole' {
    if (this.offsets.has(offsetBytes)) return 'known';
    this.offsets.add(offsetBytes);
    return (this.missingBytes -= bytes) > 0 ? 'part' : 'whole';
  }
}
