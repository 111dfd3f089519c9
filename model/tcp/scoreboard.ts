import { MSS_BYTES, Train, countBits, type Stage } from './train.js';

export interface ByteRange {
  startByte: number;
  endByte: number;
}

/** A train of a connection's data, with what its sender knew as it left. */
export class DataTrain extends Train {
  /** The packets that still count as in flight. */
  outstanding = this.survivors;
  hasPassed = false;
  /** How far the receiver had everything, once this train had come. */
  cumulativeAckByte = 0;
  /** For the delivery rate: the packets delivered by then, when, and when the last of them left. */
  priorDelivered = 0;
  priorDeliveredMs = 0;
  priorSentMs = 0;
  isAppLimited = false;

  constructor(
    stages: readonly Stage[],
    readonly startByte: number,
    payloadBytes: number,
    sentMs: number,
  ) {
    super(stages, payloadBytes, sentMs);
  }

  /** The bytes of each run of these packets. */
  forEachRun(packets: number, visit: (startByte: number, endByte: number) => void): void {
    for (let first = 0; packets >> first !== 0; first++) {
      if (((packets >> first) & 1) === 0) continue;
      let end = first + 1;
      while ((packets >> end) & 1) end++;
      const endByte = this.startByte + Math.min(this.payloadBytes, end * MSS_BYTES);
      visit(this.startByte + first * MSS_BYTES, endByte);
      first = end;
    }
  }
}

/**
 * What is in flight and what must be sent again. A path never reorders, so by RACK (RFC 8985) a
 * packet is lost as soon as a later one is acknowledged.
 */
export class Scoreboard {
  inFlight = 0;
  /** By the latest call of `acknowledge` or `expire`. */
  acked = 0;
  lost = 0;
  /** In the order of sending. */
  private readonly trains: DataTrain[] = [];
  private readonly holes: ByteRange[] = [];

  get hasHoles(): boolean {
    return this.holes.length > 0;
  }

  add(train: DataTrain): void {
    this.trains.push(train);
    this.inFlight += train.packets;
  }

  /** Acknowledgements are selective and cumulative, so one makes up for any that were lost. */
  acknowledge(train: DataTrain): void {
    this.acked = this.lost = 0;
    if ((train.outstanding & train.survivors) === 0) return;
    while (this.trains[0] !== train) this.settle(this.trains.shift()!, -1);
    // Packets behind the train's last survivor are not missed before another train has come.
    this.settle(train, 0x7fffffff >> (Math.clz32(train.survivors) - 1));
    if (train.outstanding === 0) this.trains.shift();
  }

  /** After a timeout. What is only late stays in flight, as F-RTO (RFC 5682) would find. */
  expire(): void {
    this.acked = this.lost = 0;
    for (const train of this.trains) if (train.hasPassed) this.settle(train, ~train.survivors);
    this.trains.splice(0, Infinity, ...this.trains.filter((train) => train.outstanding !== 0));
  }

  /** For when all data is acknowledged, and only probes can be left. */
  clear(): void {
    for (const train of this.trains.splice(0)) train.outstanding = 0;
    this.holes.length = this.inFlight = 0;
  }

  takeHole(mostBytes: number): ByteRange | undefined {
    const hole = this.holes[0];
    if (!hole || hole.endByte - hole.startByte <= mostBytes) return this.holes.shift();
    return { startByte: hole.startByte, endByte: (hole.startByte += mostBytes) };
  }

  private settle(train: DataTrain, packets: number): void {
    const settled = train.outstanding & packets;
    const lost = settled & ~train.survivors;
    train.outstanding &= ~settled;
    this.inFlight -= countBits(settled);
    this.acked += countBits(settled & train.survivors);
    if (lost === 0) return;
    this.lost += countBits(lost);
    train.forEachRun(lost, (startByte, endByte) => {
      const place = this.holes.findLastIndex((hole) => hole.startByte < startByte) + 1;
      this.holes.splice(place, 0, { startByte, endByte });
    });
  }
}

/** The receiver's side: how far the stream has come without a gap. */
export class Reassembly {
  nextByte = 0;
  /** Ends by start, of what has come beyond a gap. */
  private readonly ahead = new Map<number, number>();

  readonly add = (startByte: number, endByte: number): void => {
    if (startByte > this.nextByte) {
      this.ahead.set(startByte, endByte);
      return;
    }
    this.nextByte = Math.max(this.nextByte, endByte);
    for (let end; this.ahead.size > 0 && (end = this.ahead.get(this.nextByte)) !== undefined;) {
      this.ahead.delete(this.nextByte);
      this.nextByte = end;
    }
  };
}
