import { drawLatencyMs, drawLoss } from '../../../model/links/conditions.js';
import { Link } from '../../../model/links/link.js';
import { Transmitter, traceLatencyMs } from '../../../model/links/transmitter.js';
import { Random } from '../../../model/random.js';
import { queueBytesOf } from '../../../topology/link-traces.js';
import type { lastMileOf } from '../../network/last-mile.js';
import type { NodeContext } from '../../runtime/context.js';
import { sizeOf, type Message } from '../../runtime/message.js';

/** The name of the far end of a last mile in a request's hops. */
export const VIEWER = '(viewer)';

interface Download {
  bytes: number;
  isReliable: boolean;
  arrived(): void;
}

/**
 * The community's part of one viewer's last mile: the way up, and the way down for shared channels.
 * A unicast connection's sender emulates the way down itself, as the last hop of its path.
 */
export class ViewerLink {
  private drawn: Random | undefined;
  private readonly up: Transmitter;
  private down: Link<Download> | undefined;
  private lastDueMs = -Infinity;
  private heldUntilMs = -Infinity;

  constructor(
    private readonly context: NodeContext,
    private readonly lastMile: NonNullable<ReturnType<typeof lastMileOf>>,
    private readonly session: string,
  ) {
    this.up = new Transmitter(context, lastMile.settings.bytesPerMs, lastMile.up);
  }

  /** Made when first needed, since most last miles have neither jitter nor loss. */
  private get random(): Random {
    return (this.drawn ??= new Random(
      this.context.world.scenario.seed,
      'access link',
      this.session,
    ));
  }

  /** Reliably and in order, as the viewer's connection would, and then over the community's link. */
  send(to: string, message: Message): void {
    const { context, up } = this;
    const { settings } = this.lastMile;
    const transport = context.transportTo(to);
    if (settings.loss >= 1) return;
    up.send(context.nowMs, sizeOf(message));
    const { startMs, endMs } = up;
    const isEven = settings.jitterMs + settings.loss === 0;
    let dueMs = endMs + (isEven ? settings.latencyMs : drawLatencyMs(settings, this.random));
    dueMs += traceLatencyMs(this.lastMile.up, endMs);
    for (let tries = 0; !isEven && drawLoss(settings.loss, this.random); tries++)
      dueMs += transport.repeatAfterMs(message, tries, this.lastMile);
    dueMs = this.lastDueMs = Math.max(dueMs, this.lastDueMs);
    if (message.isStart) {
      const hop = { from: VIEWER, to: context.name, message: message.type, lost: false };
      context.record({
        kind: 'hop',
        request: this.session,
        ...hop,
        offeredMs: context.nowMs,
        startMs,
        endMs,
        dueMs,
      });
    }
    // None may pass one that waits, or that the link may be holding for a repeat.
    if (context.nowMs <= this.heldUntilMs || !transport.sendAhead(message, dueMs)) {
      this.heldUntilMs = dueMs + transport.userTimeoutMs;
      context.at(dueMs, () => transport.sendInOrder(this.session, message));
    }
  }

  /** A frame that `isReliable` came over a connection, so it is neither dropped nor lost for good. */
  download(message: Message, isReliable: boolean, arrived: () => void): void {
    this.offer({ bytes: sizeOf(message), isReliable, arrived });
  }

  private offer(download: Download): void {
    const { context } = this;
    const { settings, down } = this.lastMile;
    this.down ??= new Link<Download>(
      context,
      settings,
      queueBytesOf(settings),
      this.random,
      {
        sent: ({ payload }, { dueMs }) => void context.at(dueMs, () => payload.arrived()),
        lost: ({ payload }, { dueMs }) => {
          if (payload.isReliable && settings.loss < 1)
            context.at(dueMs + settings.latencyMs, () => this.offer(payload));
        },
        dropped: () => context.count('accessDrops'),
      },
      down,
    );
    this.down.sendFrame(
      download.isReliable ? 'unicast' : 'channels',
      download.bytes,
      download,
      download.isReliable,
    );
  }
}
