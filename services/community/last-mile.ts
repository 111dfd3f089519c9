import { periodMsOf, type LinkTrace } from '../../model/links/link-trace.js';
import { Link, type LinkListener, type Packet, type Passage } from '../../model/links/link.js';
import { Random } from '../../model/random.js';
import { traceOf } from '../../topology/link-traces.js';
import type { LinkSettings } from '../../topology/scenario.js';
import type { NodeContext } from '../context.js';
import { sizeOf, type Message } from '../message.js';
import { hopRecord } from '../records.js';

interface Payload {
  message: Message;
  arrived(): void;
}

/** The name of the far end of a last mile in a request's hops. */
export const VIEWER = '(viewer)';

/** One viewer's last mile: a link like any other, with both ends inside the community. */
export class LastMile {
  private readonly down: Link<Payload>;
  private readonly up: Link<Payload>;

  constructor(
    private readonly context: NodeContext,
    spec: LinkSettings,
    request: string,
  ) {
    const random = new Random(context.world.scenario.seed, 'access', request);
    const [down, up] = [traceOf(spec, 'down'), traceOf(spec, 'up')];
    // Each viewer is somewhere else in the trace, or all would lose their signal together.
    const trace = down ?? up;
    const offsetMs = trace ? random.below(periodMsOf(trace)) : 0;
    const link = (from: string, to: string, own?: LinkTrace): Link<Payload> =>
      new Link(context, spec, spec.queueBytes, random, this.listener(from, to), own, offsetMs);
    this.down = link(context.name, VIEWER, down);
    this.up = link(VIEWER, context.name, up);
  }

  download(message: Message, arrived: () => void): void {
    this.down.sendFrame('', sizeOf(message), { message, arrived });
  }

  upload(message: Message, arrived: () => void): void {
    this.up.sendControl(sizeOf(message), { message, arrived });
  }

  private listener(from: string, to: string): LinkListener<Payload> {
    const { context } = this;
    const trace = (packet: Packet<Payload>, passage: Passage, lost: boolean): void => {
      const hop = hopRecord(
        from,
        to,
        { ...packet, payload: packet.payload.message },
        passage,
        lost,
      );
      if (hop) context.record(hop);
    };
    return {
      sent(packet, passage) {
        trace(packet, passage, false);
        context.at(passage.dueMs, () => packet.payload.arrived());
      },
      lost: (packet, passage) => trace(packet, passage, true),
      dropped: () => context.count('accessDrops'),
    };
  }
}
