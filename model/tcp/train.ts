/** What a packet of 1,500 bytes carries, after the IP and TCP headers with timestamps. */
export const MSS_BYTES = 1448;
export const HEADER_BYTES = 52;
export const PACKET_BYTES = MSS_BYTES + HEADER_BYTES;
/** Each packet is a bit of a small integer. */
export const MAX_TRAIN_PACKETS = 30;

export function countBits(bits: number): number {
  let count = bits - ((bits >> 1) & 0x55555555);
  count = (count & 0x33333333) + ((count >> 2) & 0x33333333);
  return Math.imul((count + (count >> 4)) & 0x0f0f0f0f, 0x01010101) >> 24;
}

/** What a train passes, and at last the connection that sent it. */
export interface Stage {
  take(train: Train): void;
}

/** Packets that leave together. They are timed as one, and lost one by one. */
export class Train {
  readonly packets: number;
  /** A bit for each packet that has not been lost, the first lowest. */
  survivors: number;
  /** When its first and last packets reach the next stage. */
  firstMs: number;
  lastMs: number;
  private stage = 0;

  constructor(
    private readonly stages: readonly Stage[],
    readonly payloadBytes: number,
    readonly sentMs: number,
  ) {
    this.packets = Math.max(1, Math.ceil(payloadBytes / MSS_BYTES));
    this.survivors = (1 << this.packets) - 1;
    this.firstMs = this.lastMs = sentMs;
  }

  /** On the wire. Only the last packet can be short. */
  bytesOf(packets: number): number {
    const missingBytes = this.packets * MSS_BYTES - this.payloadBytes;
    return countBits(packets) * PACKET_BYTES - (packets >> (this.packets - 1)) * missingBytes;
  }

  moveOn(): void {
    if (this.survivors === 0) this.stage = this.stages.length - 1;
    this.stages[this.stage++]!.take(this);
  }
}
