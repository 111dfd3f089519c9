import type { Scheduler } from '../../model/agenda.js';
import { Link } from '../../model/links/link.js';
import type { Random } from '../../model/random.js';
import { PacketHop } from '../../model/tcp/packet-hop.js';

/**
 * A rate that several of a node's links share on their way out: a member's port, or the one real
 * link by which a node reaches a whole cluster. The links behind it have the delay and the loss.
 */
export class SharedHop {
  readonly packets: PacketHop;
  private readonly frames: Link<() => void>;

  constructor(
    scheduler: Scheduler,
    bytesPerMs: number,
    queueBytes: number,
    random: Random,
    dropped: (packets: number, bytes: number) => void,
  ) {
    const conditions = { bytesPerMs, latencyMs: 0, jitterMs: 0, loss: 0 };
    const never = (): void => undefined;
    this.packets = new PacketHop(scheduler, conditions, queueBytes, random, { dropped });
    this.frames = new Link(
      scheduler,
      conditions,
      queueBytes,
      random,
      { sent: ({ payload: goOn }) => goOn(), lost: never, dropped: never },
      // A frame goes on as it starts to leave: the link behind is no faster, and takes the time.
      { announcesAtOnce: true },
    );
  }

  get bytesPerMs(): number {
    return this.frames.conditions.bytesPerMs;
  }

  setRate(bytesPerMs: number, queueBytes: number): void {
    this.packets.queueLimitBytes = queueBytes;
    this.packets.conditions = this.frames.conditions = { ...this.frames.conditions, bytesPerMs };
  }

  offerFrame(flow: string, bytes: number, goOn: () => void): void {
    this.frames.sendFrame(flow, bytes, goOn, true);
  }
}
