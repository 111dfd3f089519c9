import type { DataTrain } from './data-train.js';
import { MSS_BYTES } from './train.js';

export interface ByteRange {
  startByte: number;
  endByte: number;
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

  /** When the oldest train is acknowledged, if that is on its way. */
  get nextAckMs(): number {
    return this.trains[0]?.ackMs ?? Infinity;
  }

  add(train: DataTrain): void {
    this.trains.push(train);
    this.inFlight += train.packets;
  }

  /** Acknowledgements are selective and cumulative, so one makes up for any that were lost. */
  acknowledge(train: DataTrain): void {
    this.acked = this.lost = 0;
    if (train.isAcked || train.outstanding === 0) return;
    for (let earlier = this.trains[0]!; earlier !== train; earlier = this.trains[0]!) {
      this.ack(earlier);
      this.miss(earlier, earlier.packets);
      this.trains.shift();
    }
    this.ack(train);
    // Packets behind the train's last survivor are not missed before another train has come.
    this.miss(train, train.survivorsEnd);
    if (train.outstanding === 0) this.trains.shift();
  }

  /** After a timeout. What is only late stays in flight, as F-RTO (RFC 5682) would find. */
  expire(): void {
    this.acked = this.lost = 0;
    for (const train of this.trains) if (train.hasPassed) this.miss(train, train.packets);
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

  private ack(train: DataTrain): void {
    if (train.isAcked) return;
    train.isAcked = true;
    train.outstanding -= train.survivors;
    this.inFlight -= train.survivors;
    this.acked += train.survivors;
  }

  private miss(train: DataTrain, upTo: number): void {
    if (train.survivors < train.packets && upTo > train.missedUpTo) this.addHoles(train, upTo);
  }

  private addHoles(train: DataTrain, upTo: number): void {
    const addHole = (startByte: number, endByte: number): void => {
      const packets = Math.ceil((endByte - startByte) / MSS_BYTES);
      const place = this.holes.findLastIndex((hole) => hole.startByte < startByte) + 1;
      this.holes.splice(place, 0, { startByte, endByte });
      train.outstanding -= packets;
      this.inFlight -= packets;
      this.lost += packets;
    };
    train.forEachRun(true, addHole, train.missedUpTo, upTo);
    train.missedUpTo = upTo;
  }
}

/** The receiver's side: how far the stream has come without a gap. */
export class Reassembly {
  nextByte = 0;
  /** Ends by start, of what has come beyond a gap. */
  private ahead: Map<number, number> | undefined;

  readonly add = (startByte: number, endByte: number): void => {
    if (startByte > this.nextByte) {
      (this.ahead ??= new Map()).set(startByte, endByte);
      return;
    }
    this.nextByte = Math.max(this.nextByte, endByte);
    for (let end; (end = this.ahead?.get(this.nextByte)) !== undefined;) {
      this.ahead!.delete(this.nextByte);
      if (this.ahead!.size === 0) this.ahead = undefined;
      this.nextByte = end;
    }
  };
}
