import type { Title } from '../../model/catalog.js';
import { RecentMap } from '../../model/collections.js';
import { findLink } from '../../topology/scenario.js';
import type { NodeContext } from '../context.js';
import { Framing, type FrameContent, type MediaSource } from './framing.js';
import { WANT, type Frame, type Want } from './messages.js';

/** A transfer that is forgotten only notices its next gap later, by timeout. */
const REMEMBERED_TRANSFERS = 4000;

/** Where the frames of one transfer go. */
export interface Recipient extends Title {
  to: string;
  transfer: string;
  /** The purpose under which links count these bytes, if it is not `video`. */
  traffic?: string;
}

/** Handles only the wants that can be answered, and works out who gets the frames. */
export function onWant(
  context: NodeContext,
  handle: (want: Want, recipient: Recipient, from: string) => void,
): void {
  const { catalog, world, name } = context;
  context.on(WANT, (want, from) => {
    const { transfer, video, version, deliverTo, traffic } = want;
    const isInRange = want.from < want.to && catalog.contains(want, want.to - 1);
    if (isInRange && (deliverTo === undefined || findLink(world.scenario.links, name, deliverTo))) {
      handle(want, { to: deliverTo ?? from, transfer, video, version, traffic }, from);
    } else {
      context.ignore('impossible want', from);
    }
  });
}

/** Where frames are queued: the node's links, or something that limits them all together. */
export type Outlet = Pick<NodeContext, 'sendFrame' | 'backlog'>;

/** The sending half of the transfer protocol. */
export class FrameSender {
  readonly framing: Framing;
  private readonly lastSent = new RecentMap<string, { block?: number; part?: number }>(
    REMEMBERED_TRANSFERS,
  );

  constructor(
    context: NodeContext,
    private readonly outlet: Outlet = context,
    mediaSource?: MediaSource,
  ) {
    this.framing = new Framing(context, mediaSource);
  }

  /** A filter for the frames that a want still needs. */
  neededBy(want: Want, { to, transfer }: Recipient): (block: number, part: number) => boolean {
    if (want.again !== true) return () => true;
    const backlog = this.outlet.backlog(to, transfer) as Frame[];
    const queued = new Set(backlog.map((frame) => `${frame.block}.${frame.part}`));
    return (block, part) => (want.part ?? part) === part && !queued.has(`${block}.${part}`);
  }

  /** Answers a whole want from the node's own stock. */
  answer(want: Want, recipient: Recipient, source: string): void {
    const isNeeded = this.neededBy(want, recipient);
    for (let block = want.from; block < want.to; block++) {
      this.sendBlock(recipient, block, source, isNeeded);
    }
  }

  sendBlock(
    recipient: Recipient,
    block: number,
    source: string,
    isNeeded: (block: number, part: number) => boolean = () => true,
  ): void {
    for (let part = 0, parts = this.framing.parts(recipient, block); part < parts; part++) {
      if (isNeeded(block, part))
        this.send(recipient, this.framing.make(recipient, block, part, source));
    }
  }

  send(recipient: Recipient, { block, part, bytes, data, source }: FrameContent): void {
    const { to, transfer, video, version, traffic } = recipient;
    const last = this.lastSent.get(transfer) ?? { block: undefined, part: undefined };
    const completesStart = block === 0 && part === this.framing.parts(recipient, 0) - 1;
    const frame: Frame = {
      type: 'frame',
      transfer,
      video,
      version,
      block,
      part,
      bytes,
      data,
      source,
      afterBlock: last.block,
      afterPart: last.part,
      trace: completesStart ? transfer : undefined,
    };
    last.block = block;
    last.part = part;
    this.lastSent.set(transfer, last);
    this.outlet.sendFrame(to, transfer, frame, traffic);
  }
}
