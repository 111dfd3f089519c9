import { Link } from '../../model/links/link.js';
import { Random } from '../../model/random.js';
import type { NodeContext } from '../context.js';
import { sizeOf, type Message } from '../message.js';
import type { Outlet } from '../transport/frame-sender.js';

/** A frame that waits longer than this has been asked for elsewhere. */
const QUEUE_MS = 10_000;

interface Payload {
  to: string;
  flow: string;
  frame: Message;
  traffic: string | undefined;
}

/** A member's network port: all its frames share one rate, whichever links they take after it. */
export class SharedPort implements Outlet {
  private readonly port: Link<Payload>;

  constructor(
    private readonly context: NodeContext,
    bytesPerMs: number,
  ) {
    const { seed, run } = context.world.scenario;
    this.port = new Link(
      context,
      { bytesPerMs, latencyMs: 0, jitterMs: 0, loss: 0 },
      Math.max(bytesPerMs * QUEUE_MS, run.frameBytes),
      new Random(seed, 'port', context.name),
      {
        // Passed on as it starts to leave: the link behind is no faster, and takes the time.
        sent: ({ payload: { to, flow, frame, traffic } }) =>
          context.sendFrame(to, flow, frame, traffic),
        lost: () => context.count('portDrops'),
        dropped: () => context.count('portDrops'),
      },
    );
  }

  sendFrame(to: string, flow: string, frame: Message, traffic?: string): void {
    this.port.sendFrame(`${to} ${flow}`, sizeOf(frame), { to, flow, frame, traffic });
  }

  backlog(to: string, flow: string): Message[] {
    const waiting = this.port.backlogOf(`${to} ${flow}`).map(({ frame }) => frame);
    return [...waiting, ...this.context.backlog(to, flow)];
  }
}
