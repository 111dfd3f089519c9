import type { Timer } from '../../model/agenda.js';
import type { Extent } from '../../model/cluster/objects.js';
import type { NodeContext } from '../context.js';
import { Failover } from '../transport/failover.js';
import { Framing } from '../transport/framing.js';
import { DECLINE, FRAME, type Frame, type Want } from '../transport/messages.js';
import { Transfer, type TransferOwner } from '../transport/transfer.js';
import type { Cluster } from './cluster.js';
import type { CopyTask } from './messages.js';

/** The name of copies in a link's `bytesByTraffic`. */
const COPY_TRAFFIC = 'copy';

interface Copy {
  object: number;
  source: string | undefined;
  /** Turns with every silence, since either of the two may be the one that is dead. */
  asksSource: boolean;
  /** The blocks that have not been asked for. */
  rest: Extent;
  transfer: Transfer;
}

/** Fetches one object at a time for a member, from another member or from above, at a set rate. */
export class Copier implements TransferOwner {
  private readonly framing: Framing;
  private readonly uplink: Failover;
  private copy: Copy | undefined;
  private nextAskMs = -Infinity;
  private timer: Timer | undefined;

  constructor(
    private readonly context: NodeContext,
    private readonly cluster: Cluster,
    private readonly bytesPerMs: number,
    private readonly completed: (object: number) => void,
  ) {
    this.framing = new Framing(context);
    this.uplink = new Failover(context, cluster.coordinator, () => this.copy?.transfer.askAgain());
    context.on(FRAME, (frame, from) => this.receive(frame, from));
    context.on(DECLINE, ({ transfer }, from) => {
      const { copy } = this;
      if (copy?.transfer.id !== transfer || copy.source !== from) {
        context.ignore('stale decline', from);
        return;
      }
      copy.source = undefined;
      copy.transfer.askAgain();
    });
  }

  get upstream(): string {
    return this.uplink.current;
  }

  get copyTask(): CopyTask {
    return { copy: this.copy?.object, source: this.copy?.source };
  }

  /** `id` must not have been used before, or a late frame could be taken for this copy's. */
  start(id: string, object: number, source: string | undefined): void {
    const rest = this.cluster.objects.extentOf(object);
    const title = { video: rest.video, version: 0 };
    const transfer = new Transfer(this.context, this.framing, id, title, this);
    this.copy = { object, source, asksSource: true, rest, transfer };
    this.askOnward();
  }

  cancel(): void {
    this.copy?.transfer.close();
    this.copy = undefined;
  }

  sourceOf(): string {
    return (this.copy?.asksSource ? this.copy.source : undefined) ?? this.upstream;
  }

  send(to: string, want: Want): void {
    this.context.send(to, { ...want, traffic: COPY_TRAFFIC, trace: undefined });
  }

  timedOut(): void {
    this.copy!.asksSource = !this.copy!.asksSource;
  }

  /** Asks for blocks at the set rate, with no more outstanding than one retry's worth. */
  private readonly askOnward = (): void => {
    const { context, copy, bytesPerMs } = this;
    this.timer?.cancel();
    if (!copy || copy.rest.from === copy.rest.to) return;
    const { transfer, rest } = copy;
    const blockMs = context.catalog.blockBytes(transfer.title, rest.from) / bytesPerMs;
    if (transfer.missingBlocks().length * blockMs > context.world.scenario.timeouts.retryMs) return;
    if (this.nextAskMs <= context.nowMs) {
      this.nextAskMs = context.nowMs + blockMs;
      transfer.need(rest.from++);
      transfer.dispatch();
    }
    this.timer = context.at(this.nextAskMs, this.askOnward);
  };

  private receive(frame: Frame, from: string): void {
    const { context, copy } = this;
    if (copy?.transfer.id !== frame.transfer) {
      context.ignore('frame of a copy that is over', from);
    } else if (!this.framing.isIntact(copy.transfer.title, frame)) {
      // A member stores only an index, so damage that it let in could never be found later.
      context.ignore('damaged frame', from);
    } else if (copy.transfer.accept(frame) === 'unwanted') {
      context.ignore('duplicate or stale frame', from);
    } else if (copy.transfer.isIdle && copy.rest.from === copy.rest.to) {
      this.copy = undefined;
      this.completed(copy.object);
    } else {
      this.askOnward();
    }
  }
}
