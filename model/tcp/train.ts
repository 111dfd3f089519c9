/** What a packet of 1,500 bytes carries, after the IP and TCP headers with timestamps. */
export const MSS_BYTES = 1448;
export const HEADER_BYTES = 52;
export const PACKET_BYTES = MSS_BYTES + HEADER_BYTES;

/** What a train passes, and at last the connection that sent it. */
export interface Stage {
  take(train: Train): void;
}

/** Packets that leave together. They are timed as one, and lost one by one. */
export class Train {
  payloadBytes = 0;
  packets = 0;
  /** The packets that have not been lost, and their size on the wire. */
  survivors = 0;
  wireBytes = 0;
  sentMs = NaN;
  /** When its first and last packets reach the next stage. */
  firstMs = NaN;
  lastMs = NaN;
  /** By packet. Most trains lose none. */
  protected losses: Uint8Array | undefined = undefined;
  private stages: readonly Stage[] = [];
  private stage = 0;

  load(stages: readonly Stage[], payloadBytes: number, sentMs: number): this {
    this.stages = stages;
    this.stage = 0;
    this.payloadBytes = payloadBytes;
    this.survivors = this.packets = Math.max(1, Math.ceil(payloadBytes / MSS_BYTES));
    this.wireBytes = payloadBytes + this.packets * HEADER_BYTES;
    this.sentMs = this.firstMs = this.lastMs = sentMs;
    this.losses = undefined;
    return this;
  }

  lose(packet: number): void {
    const losses = (this.losses ??= new Uint8Array(this.packets));
    if (losses[packet] === 1) return;
    losses[packet] = 1;
    this.survivors--;
    // Only the last packet can be short.
    this.wireBytes -= HEADER_BYTES + Math.min(MSS_BYTES, this.payloadBytes - packet * MSS_BYTES);
  }

  moveOn(): void {
    if (this.survivors === 0) this.stage = this.stages.length - 1;
    this.stages[this.stage++]!.take(this);
  }
}
